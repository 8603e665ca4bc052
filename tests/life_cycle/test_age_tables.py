"""Life tables and earnings, laid out as statistical offices and spreadsheets save them.

The numbers are made up.
"""

import pytest

from simpol.config.fields import validated
from simpol.config.life_cycle import Earnings, Mortality
from simpol.errors import ConfigError

AGES, CHANCES = (20, 21, 22), (0.001, 0.0025, 1)
BY_YEAR = """\
Utopia, Life tables (period 1x1), Total\tLast modified: 01 Jan 2020

  Year          Age         mx       qx    ax      lx
  2018           20     0.00900  0.00900  0.50  100000
  2018           21     0.00900  0.00900  0.50   99100
  2018          22+     0.90000  1.00000  1.10   98208
  2019           20     0.00100  0.00100  0.50  100000
  2019           21     0.00250  0.00250  0.50   99900
  2019          22+     0.90000  1.00000  1.10   99650
"""
SIDE_BY_SIDE = """\
National life tables,,,,,,
Males,,,,Females,,
age,mx,qx,,age,mx,qx
20,0.009,0.009,,20,0.001,0.001
21,0.009,0.009,,21,0.0025,0.0025
22,0.9,1,,22,0.9,1
"""
BY_SEX = """\
Exact age,Male,,Female,
,Death probability a,Number of lives b,Death probability a,Number of lives b
20,0.009,100000,0.001,100000
21,0.009,99100,0.0025,99900
22,1,98208,1,99650
"""
WITH_NOTES = """\
"Table 1. Life table, by age",,
,Probability of dying between ages x and x + 1,Number surviving to age x
Age (years),qx,lx
20–21,0.001000,"100,000"
21–22,0.002500,"99,900"
22 and over,1.000000,"99,650"
SOURCE: The statistical office.,,
"""


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, kind=Mortality, **keys):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return validated(kind, keys if "ages" in keys else {"file": "t.csv"} | keys)

    return read


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("age,qx\n20,0.001\n21,0.0025\n22,1\n", {}),
        ("Age;Sterberisiko\r\n20;0,001\r\n21;0,0025\r\n22;1\r\n\r\n", {}),
        ("x\tq(x)\tl(x)\n20\t0.1%\t100\n21\t0.25%\t99\n22\t100%\t98", {}),
        (BY_SEX, {"column": "female"}),
        (
            BY_SEX.replace(",,", ",").replace("Female,", "Female").replace("\n,", "\n"),
            {"column": "Female"},
        ),
        (BY_SEX.replace("Exact age", "").replace("\n,", "\nExact age,"), {"column": "Female"}),
        (SIDE_BY_SIDE, {"column": "Females"}),
        ('"","age","qx"\n"1",20,1e-03\n"2",21,0.0025\n"3",22,1\n', {}),
        ("age,male,female\n20,0.2,0.001\n21,0.2,0.0025\n22,1,1\n", {"column": "Female"}),
        (BY_YEAR, {"where": {"year": 2019}}),
        (SIDE_BY_SIDE, {"column": 7}),
        (WITH_NOTES, {}),
        (WITH_NOTES, {"ages": "t.csv", "probabilities": "t.csv"}),
        (
            WITH_NOTES,
            {"ages": {"file": "t.csv"}, "probabilities": {"file": "t.csv", "column": "qx"}},
        ),
        ("qx\n0.001\n0.0025\n1\n", {"ages": [20, 21, 22], "probabilities": "t.csv"}),
    ],
)
def test_a_life_table_is_read_as_it_is_published(read, text, keys):
    table = read(text, **keys)
    assert (table.ages, table.probabilities) == (AGES, CHANCES)


@pytest.mark.parametrize(
    "text",
    [
        "age,qx\n0,0.01\n1,0.04\n5,0.05\n10,1\n",
        "Age,nqx\n0,0.01\n1-4,0.04\n5-9,0.05\n10+,1\n",
        "Age,qx\n0–1,0.01\n1–5,0.04\n5–10,0.05\n10 and over,1\n",
    ],
)
def test_an_abridged_table_gives_the_chance_in_each_year(read, text):
    table = read(text)
    assert table.ages == tuple(range(11))
    yearly = [0.01, *[1 - 0.96 ** (1 / 4)] * 4, *[1 - 0.95 ** (1 / 5)] * 5, 1]
    assert table.probabilities == pytest.approx(yearly)


def test_earnings_in_ranges_of_age_stand_at_their_middles(read):
    table = read("Age group,Median earnings\n25-34,40000\n35-44,52000\n45-54,55000\n", Earnings)
    assert (table.ages, table.values) == ((30, 40, 50), (40000, 52000, 55000))


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (BY_YEAR, {}, "where: {Year: 2019}"),
        (BY_YEAR, {"where": {"year": 2020}}, "it has 2018, 2019"),
        (BY_YEAR, {"where": {"sex": "f"}}, "has no column 'sex'"),
        (BY_YEAR, {"where": {"year": 2019}, "column": "mx"}, "not the probability of dying"),
        (BY_YEAR, {"where": {"year": 2019}, "column": "ax"}, "not the probability of dying"),
        (SIDE_BY_SIDE, {}, r"choose among 3 \(Males: qx\), 7 \(Females: qx\)"),
        ("age,male,female\n20,0.1,0.2\n", {}, r"2 \(male\), 3 \(female\)"),
        ("20,0.1\n21,0.2\n", {}, "has no line of headings"),
        ("age,qx\n20,0.1\n21,\n22,0.2\n", {}, "line 3: '' is not a number"),
        ("age,qx\n20,0.1\ntwenty-one,0.1\n22,0.2\n", {}, "line 3 has no age"),
        ("age,qx\n20,0,1\n21,0,2\n", {}, "line 2 has 3 cells"),
        ("age,qx\n20,1.5\n21,2.5\n", {}, "divide deaths per 1,000"),
        ("age,qx\n21,0.1\n20,0.2\n20,0.3\n", {}, "has the age 20 on lines 3 and 4"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(read, text, keys, message):
    with pytest.raises(ConfigError, match=message):
        read(text, **keys)


@pytest.mark.parametrize("given", [0.01, "1 + 0.01*age"])
def test_a_number_or_a_formula_is_not_taken_for_a_file(given):
    with pytest.raises(ConfigError, match="one age will do for a constant"):
        validated(Mortality, given)
