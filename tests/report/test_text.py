import codecs
import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpol.report.latex import escape
from simpol.report.numbers import number, with_error
from simpol.report.table import Label, Table
from tests.latex import compile_tables, needs_latex

HOSTILE = ["=1+1", "-x", r"[a] \input{x} $_^~#%&", "*é ß σ Ω 日本 😀", 'a--b `c` "d" <e>|']


@given(st.floats(-1e9, 1e9), st.floats(1e-5, 1e6))
def test_the_printed_interval_holds_the_true_one(value, error):
    shown, bound = (
        float(x.text.replace(",", "").replace("−", "-")) for x in with_error(value, error)
    )
    assert abs(shown - value) + error <= bound * (1 + 1e-8)
    assert bound <= 3 * error


@pytest.mark.parametrize(
    ("value", "error", "texts"),
    [
        (0.4774839, 2.6e-4, ("0.4775", "0.0003")),
        (23874.2, 130, ("23,900", "200")),
        (-1e-14, 1e-10, ("0.0000000000", "2e-10")),
        (0.03, 0, ("0.03", "exact")),
        (float("nan"), float("nan"), ("undefined", "")),
    ],
)
def test_no_more_digits_than_hold(value, error, texts):
    assert tuple(cell.text for cell in with_error(value, error)) == texts


def test_text_is_no_formula_in_a_spreadsheet_and_numbers_stay_numbers(tmp_path):
    Table("", {"a": "A", "b": "B"}, [[text, number(-1.5)] for text in HOSTILE]).write_csv(
        tmp_path / "t"
    )
    rows = list(csv.reader((tmp_path / "t").read_text("utf-8-sig").splitlines()))
    assert rows[1:4] == [["'=1+1", "-1.5"], ["'-x", "-1.5"], [HOSTILE[2], "-1.5"]]


def test_our_words_are_ascii_in_a_csv_and_keep_their_symbols_on_the_page(tmp_path):
    words = ["Discount rate, ρ", "c′ = κ·r when κ ≤ r", "(1 − γ)·σ"]
    table = Table("", {"a": "ρ"}, [[text] for text in words])
    table.write_csv(tmp_path / "t")
    assert (tmp_path / "t").read_bytes() == (
        b'a\n"Discount rate, rho"\nc\' = kappa*r when kappa <= r\n(1 - gamma)*sigma\n'
    )
    assert table.shown()["rows"] == [[text] for text in words]


@pytest.mark.parametrize(("heading", "name"), [("a", "Côte"), ("a", "high σ"), ("régime", "b")])
def test_a_users_name_is_kept_and_the_file_is_marked_for_excel(tmp_path, heading, name):
    Table("", {heading: "A"}, [[Label(name, name)]]).write_csv(tmp_path / "t")
    assert (tmp_path / "t").read_bytes() == codecs.BOM_UTF8 + f"{heading}\n{name}\n".encode()


@needs_latex
def test_any_text_compiles(tmp_path):
    Table("a\nb", {"a": "A"}, [[text] for text in HOSTILE]).write_latex(tmp_path / "t.tex")
    compile_tables([tmp_path / "t.tex"], tmp_path)
    assert r"\textbackslash{}input\{x\}" in (tmp_path / "t.tex").read_text()


@needs_latex
def test_european_letters_and_money_are_set_as_themselves(tmp_path):
    words = ["Łódź", "Brașov", "Wałęsa", "Þórður", "Đà Nẵng", "Győr", "İzmir", "£5 €6 ¥7", "«½ °»"]
    assert not [word for word in words if "U+" in escape(word)]
    assert escape("Łșű£€") == r"\L{}\textcommabelow{s}\H{u}\textsterling{}\texteuro{}"
    everything = "".join(map(chr, range(0xA1, 0x2270)))
    rows = [[everything[k : k + 50]] for k in range(0, len(everything), 50)]
    Table("", {"a": "A"}, rows).write_latex(tmp_path / "t.tex")
    compile_tables([tmp_path / "t.tex"], tmp_path)
