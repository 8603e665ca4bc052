"""Vectors and matrices in text files, as people type and save them."""

import io
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import simpol
from simpol.config.income import Income
from simpol.config.number_file import matrix_in, vector_in

P = [[0.9, 0.075, 0.025], [0.05, 0.9, 0.05], [0.125, 0.075, 0.8]]
LEVELS = [0.25, 1.5, 2.75]


def lines(separator, spec="g", head="", labels=("",) * 3, end=""):
    rows = (
        k + separator.join(format(x, spec) for x in row) + end
        for k, row in zip(labels, P, strict=True)
    )
    return head + "\n".join(rows) + "\n"


@pytest.mark.parametrize(
    "text",
    [
        *(lines(separator) for separator in (" ", ",", ", ", "\t", ";", "; ")),
        *(lines(separator).replace(".", ",") for separator in (" ", "\t", ";")),
        lines("", "16.7e"),
        lines(" ", "E").replace("E", "D"),
        lines(",", ".1%"),
        lines(" ", head="3\n"),
        lines(" ", head="# name: P\n# rows: 3\n"),
        lines(",", head='"","V1","V2","V3"\n', labels=('"1",', '"2",', '"3",')),
        lines(" ", head='"V1" "V2" "V3"\n', labels=('"1" ', '"2" ', '"3" ')),
        lines(" ", head="  [,1] [,2] [,3]\n", labels=("[1,] ", "[2,] ", "[3,] ")),
        lines(",", head=",0,1,2\n", labels=("0,", "1,", "2,")),
        lines(",", head="0,1,2\n"),
        lines(";", head="from/to;0.25;1.5;2.75\n", labels=("0.25;", "1.5;", "2.75;")),
        lines(
            ";", head="Table 3;;\n;;\n;low;mid;high\n", labels=("low;", "mid;", "high;"), end=";;"
        ),
        lines(" ", labels=("state 1 ", "state 2 ", "state 3 ")),
        lines(",", head="Table 3\n\n") + "\nSource: our own, 2018\n",
        lines(",", head="state,a,b,c,note\n", labels=("a,", "b,", "c,"), end=",10% of them"),
        lines(" ", head="3 3\n", end=" ! sums to 1"),
        lines(" ", head="rho = 0.9, sigma = 0.2\nstate 1 state 2 state 3\n", end=" our estimate"),
        lines(",", head='"","name","a","b","c"\n', labels=('"1","a",', '"2","b",', '"3","c",')),
        lines(" ", ".1%").replace("%", " %"),
        lines(", ", labels=("[[", " [", " ["), end="],").rstrip(",\n") + "]",
        "P = [" + lines(" ", end=";").rstrip(";\n") + "];",
        '"0,9","0,075","0,025"\n"0,05","0,9","0,05"\n"0,125","0,075","0,8"',
    ],
)
def test_a_matrix_as_it_is_saved(text):
    assert np.array(matrix_in(text).cells, float).tolist() == P


@pytest.mark.parametrize(
    "text",
    [
        *map(
            "{0}0.25{1}1.5{1}2.75".format,
            ("", "", "", "level\n", "[1] "),
            (" ", ",", ";", "\n", " "),
        ),
        "0,25\n1,5\n2,75\n",
        " 0.25000000E+00\n 0.15000000E+01\n 0.27500000D+01\n",
        '"","x"\n"1",0.25\n"2",1.5\n"3",2.75\n',
        ",0\n0,0.25\n1,1.5\n2,2.75\n",
        "Table 2\nTable of 2018\n0.25\n1.5\n2.75",
        *(f"0.25 {mark} the 10 poorest\n1.5\n2.75 {mark}rich" for mark in ("#", "!", "%", "//")),
        "z = [0.25; 1.5; 2.75];  % from 2 surveys",
        "25%\n150 %\n275% # rich",
        "level,note\n0.25,very poor\n1.5,\n2.75,top 10 percent",
        "1,0.25,percentile 10\n2,1.5,percentile 50\n3,2.75,percentile 90",
        "0,25 poor\n1,5\n2,75 the very rich",
        "very low;0,25\nthe middle;1,5\nvery high;2,75;the rich",
        "bottom 50 % of earners,0.25\nnext 40 % of earners,1.5\ntop 10 % of earners,2.75",
        '"","name","level"\n"1","low",0.25\n"2","mid",1.5\n"3","high",2.75',
        "2018 income levels\n7-state chain, cut to 3 states\n0.25\n1.5\n2.75\nSource: AER 108, 697",
        "Exported 2024-01-31 10:30\nN = 3\nLevel (mean = 1)\n0.25\n1.5\n2.75",
        "state,2018\nlow,0.25\nmid,1.5\nhigh,2.75",
        "Table 3\nlow 0.25\nmid 1.5\nhigh 2.75",
        ",0\nlow,0.25\nmid,1.5\nhigh,2.75",
        "0,1,2\n0.25,1.5,2.75",
        "[1] 0.25\n[2] 1.5\n[3] 2.75",
        "０．２５，１．５，２．７５",
        "low,mid,high\n0.25,1.5,2.75",
        "state;1;2;3\nlevel;0,25;1,5;2,75",
        "low\t0,25\nmid\t1,5\nhigh\t2,75\nTotal\t4,5",
    ],
)
def test_a_vector_as_it_is_saved(text):
    assert [*map(float, vector_in(text).cells)] == LEVELS


def test_a_comma_between_whole_numbers_follows_the_header():
    assert vector_in(",level\n0,5\n1,7\n").cells == ["5", "7"]
    assert vector_in("Levels\nstate,annual income\n1,20000\n2,50000").cells == ["20000", "50000"]
    assert vector_in("level\n0,5\n1,7\n").cells == ["0.5", "1.7"]
    assert vector_in("0.1E+00-0.2E+00 0.3-100").cells == ["0.1", "-0.2", "0.3e-100"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\t3\t1,061\n", "decimals or thousands"),
        ("1\n3\n1,061\n", "line 3|thousands"),
        ("1.5\n3\n1,061.5\n", "line 3"),
        ("state, level\n1,1\n2,3", "may be one number, or a label"),
        ("1\nNaN\n3", "line 2: 'NaN'"),
        ("1\nabout two\n3", "line 2"),
        ("1.0e+03 *\n\n0.001 0.002", "common factor"),
        ("0.5 0.3\n1.5 0.7", "one row or one column"),
        ("level\nabout 0.45\n1.05\n1.75", "line 2: 'about 0.45' is not a number"),
        ("0.45\n1.05\n€1.75", "line 3: '€1.75'"),
        ("0.45¹\n1.05\n1.75", "line 1: '0.45¹'"),
        ("1/3\n1\n3", "line 1: '1/3'"),
        ("0.5\n1\n#DIV/0!", "line 3: '#DIV/0!'"),
        ("0.5\n1\n.", r"line 3: '\.'"),
        ("– 0.5\n0\n0.5", "line 1: '-'"),
        ("low,about 0.45\nmid,1.05\nhigh,1.75", "line 1"),
        ("1,$200\n2,$350\n3,$900", "line 1"),
        ("1;200 USD\n2;350 USD\n3;900 USD", "line 1: '200 USD'"),
        ("O.5,1,1.5", "line 1: 'O.5'"),
        ("0.5,1,about 1.5", "line 1: 'about 1.5'"),
        ("1,two,3,4", "line 1: 'two'"),
        ("0.5,,1.5,2", "line 1: an empty cell"),
        ("0.5% low\n1.0\n1.5", "line 1: '0.5%' is in percent"),
        ("1 2 3\n4 5 6", "may be 6 numbers, or a header and 3"),
        ("1 500\n2 500\n3 400", "line 1: '1 500' may be one number"),
        ("20,000,35,000", "separator inside a number"),
        ("0,5, 1,5", "separator inside a number"),
        ("low;6.500\nhigh;35.000", "line 1: '6.500' may have decimals or thousands"),
        ("percentile,income\n10,20000\n50,35000", "one row or one column"),
        ("state,level,share\n1,0.5,0.2\n2,1,0.5\n3,1.5,0.3", "one row or one column"),
        ("", "no line of numbers"),
    ],
)
def test_a_doubtful_file_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        vector_in(text)


@given(arrays(float, (4, 4), elements=st.floats(-1e3, 1e3)), st.sampled_from(" ,;\t"))
def test_any_saved_matrix_comes_back(matrix, separator):
    np.savetxt(text := io.StringIO(), matrix, delimiter=separator)
    assert (np.array(matrix_in(text.getvalue()).cells, float) == matrix).all()


@pytest.mark.parametrize("dash", "−–—")
def test_a_typeset_minus_is_a_minus(dash):
    assert vector_in(f"{dash}0.5 0 5e{dash}1").cells == ["-0.5", "0", "5e-1"]


def test_an_income_that_looks_like_a_year_is_kept():
    assert vector_in("Income in 2018\nlow,2000\nmid,3000\nhigh,5000").cells[0] == "2000"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("state,high,low\nlow,0.2,0.8\nhigh,0.7,0.3", "rows are low, high, but its header"),
        ("Table 3\nto high;to low\nFrom low;0,2;0,8\nFrom high;0,7;0,3", "order of the rows"),
        ("  U E\nemployed 0.2 0.8\nunemployed 0.7 0.3", "order of the rows"),
        ("high,low,state\n0.2,0.8,low\n0.7,0.3,high", "order of the rows"),
        (",2,1\n1,0.2,0.8\n2,0.7,0.3", "order of the rows"),
        (",V2,V1\n1,0.2,0.8\n2,0.7,0.3", "order of the rows"),
        ("z,1.5,0.5\n0.5,0.2,0.8\n1.5,0.7,0.3", "order of the rows"),
        ("a,,0.2,0.1\nb,0.2,0.7,0.1\nc,0.1,0.3,0.6", "line 1, .* has 2 where others have 3"),
        ("0.7,0.2,0.1\n0.2,0.7,O.1\n0.1,0.3,0.6", "line 2, .* has 2 where others have 3"),
        ("0.7,0.2,0.1\n0.2,,0.1\n0.1,0.3,0.6", "line 2: an empty cell"),
        ("a,0.8,0.2,#N/A\nb,0.3,0.7,0", "line 1: '#N/A'"),
    ],
)
def test_a_doubtful_matrix_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        matrix_in(text)


@pytest.fixture
def income(tmp_path, monkeypatch):
    """Return a function that builds the income section from the text of its two files."""
    monkeypatch.chdir(tmp_path)

    def income(levels, matrix, key="probabilities"):
        (tmp_path / "z.txt").write_text(levels, "utf-8")
        (tmp_path / "p.txt").write_text(matrix, "utf-8")
        return simpol.Income(levels="z.txt", period=1, **{key: "p.txt"})

    return income


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("separator", ["\n", " "])
def test_a_matrix_in_one_list_is_cut_so_that_its_rows_have_their_sum(income, order, separator):
    for key, matrix in (("probabilities", np.array(P)), ("rates", P - np.eye(3))):
        text = separator.join(f"{x:.3f}" for x in matrix.ravel(order))
        assert getattr(income("1 2 3", text, key), key) == pytest.approx(matrix)


def test_a_matrix_in_one_list_is_refused_unless_just_one_matrix_fits(income):
    assert income("1 2", "2\n0.8\n0.2\n0.2\n0.8").probabilities == ((0.8, 0.2), (0.2, 0.8))
    with pytest.raises(simpol.ConfigError, match=r"'p\.txt'.* both if"):
        income("1 2 3", "0.7 0.3 0 0 0.7 0.3 0.3 0 0.7")
    with pytest.raises(simpol.ConfigError, match=r"'p\.txt'.* neither if"):
        income("1 2", "0.8\n0.4\n0.1\n0.7")


@pytest.mark.parametrize(
    ("levels", "words"),
    [
        ("0\n0.5\n1.0\n2.0", "holds 4 numbers, from 0 to 2.0, on lines 1 to 4.* heading"),
        ("state,level\nlow,\nmid,1\nhigh,2", "holds 2 numbers, .* on lines 3 to 4"),
        ("high,2\nmid,1\nlow,0.5", "its states are high, mid, low, but those of 'p.txt'"),
        ("high,low,mid\n2,0.5,1", "its states are high, low, mid"),
    ],
)
def test_levels_that_do_not_fit_the_matrix_are_named(income, levels, words):
    with pytest.raises(simpol.ConfigError, match=f"^income.levels: 'z.txt': {words}"):
        income(levels, lines(",", labels=("low,", "mid,", "high,")))


def test_labels_in_one_order_and_a_level_of_zero_are_accepted(income):
    matrix = lines(",", head="from,high,mid,low\n", labels=("high,", "mid,", "low,"))
    assert income("High 2\nMiddle 1\nLow 0", matrix).levels == (2, 1, 0)
    assert income("0\n0.5\n1.0", matrix).levels == (0, 0.5, 1)


def test_decimal_commas_that_may_be_two_columns_draw_a_warning(income):
    with pytest.warns(UserWarning, match=r"'z\.txt': '1,5' is read as 1\.5, but"):
        assert income("1,5\n2,7\n3,9", lines(" ")).levels == (1.5, 2.7, 3.9)
    with warnings.catch_warnings(action="error"):
        assert income("0,5\n1,0\n1,5", lines(" ")).levels == (0.5, 1, 1.5)


@given(st.text('0123456789.,;-+e% \t\n"#![]()ab', max_size=40))
def test_any_text_gives_numbers_or_a_message(text):
    for parse in (vector_in, matrix_in):
        try:
            cells = parse(text).cells
        except ValueError as error:
            assert "line" in str(error) or "label" in str(error)
        else:
            assert np.array(cells, float).size > 1


@pytest.mark.parametrize("number", ["0.5", "-1", "1e-3"])
@pytest.mark.parametrize("key", ["levels", "rates"])
def test_one_number_in_place_of_a_list_is_not_called_a_missing_file(key, number):
    income = {"levels": [1, 2], "rates": [[-1, 1], [1, -1]], key: number}
    with pytest.raises(simpol.ConfigError, match=f"^income.{key}: is one number"):
        simpol.solve(economy={"r": 0.02, "rho": 0.05, "gamma": 2}, income=income)


def test_a_file_may_have_a_number_for_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "2019").write_text("0.5\n1.5\n")
    assert Income(levels="2019", rates=[[-1, 1], [1, -1]]).levels == (0.5, 1.5)
