"""The config as people type and save it."""

import pytest

import simpol
from simpol.config.text_file import read_text
from simpol.load import load_project
from tests.projects import ROOT

CLEAN = """\
scenarios:
  régime_a:
    economy: {r: 0.03, rho: 0.04, gamma: 2}
    solver: {scheme: upwind, tol_foc: 0.000005}
    monte_carlo: {agents: 100000}
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
        return load_project(tmp_path / "config.yaml")

    return load


def settings(project):
    return {name: scenario.settings() for name, scenario in project.scenarios.items()}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.000005", "5e-6"),
        ("100000", "1e5"),
        ("100000", "100_000"),
        ("0.03", '"0.030"'),
        ("0.03", ".03"),
        ("gamma: 2", "gamma: 02"),
        ("\n", "\r\n"),
        (": {r", ":\u00a0{r"),
        ("é", "e\u0301"),
        ("upwind", "UpWind"),
        ("economy: {r:", "Economy: {R:"),
        ("scenarios:", "sweeps:\nmerton:\nnotebooks:\nSCENARIOS:"),
        ("    solver", "    grid:\n    income:\n    solver"),
        ("{r: 0.03, rho: 0.04,", "{<<: [{r: 0.03}, {r: 1, RHO: 1}], rho: 0.04,"),
    ],
)
def test_reads_as_meant(load, old, new):
    assert settings(load(CLEAN.replace(old, new))) == settings(load(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(load, encoding):
    assert settings(load(CLEAN, encoding)) == settings(load(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32"])
def test_a_rare_encoding_is_refused_with_the_remedy(load, encoding):
    with pytest.raises(simpol.ConfigError, match="save it as UTF-8"):
        load(CLEAN, encoding)


@pytest.mark.parametrize("text", ["−0.5 0 0.5\n", "Åland,1\nγ,2\n", "# coding: latin-1\né", ""])
def test_short_text_in_utf_8_is_never_taken_for_another_encoding(tmp_path, text):
    (tmp_path / "t").write_bytes(text.encode())
    assert read_text(tmp_path / "t", 100) == text


def test_names_stay_text_and_anchors_work(load):
    project = load(
        "x-shared: &e {r: 0, rho: 0.04, gamma: 2}\nscenarios:\n  2024: {economy: *e}\n"
        "  no: {extends: 2024}\n  high risk: {extends: NO}\n  1.50: {extends: high risk}\n"
    )
    assert list(project.scenarios) == ["1.50", "2024", "high risk", "no"]


def test_extends_overrides_by_key_null_unsets_and_an_empty_section_inherits(load):
    child = load(
        CLEAN + "  child:\n    extends: régime_a\n    economy: {r: null, a_min: -1, sigma: 0.1}\n"
        "    market: {kind: Huggett}\n    monte_carlo: null\n    solver:\n"
    ).scenarios["child"]
    assert (child.economy.r, child.economy.rho, child.solver.scheme) == (None, 0.04, "upwind")
    assert not child.monte_carlo.model_fields_set


def with_section(text):
    return f"{CLEAN}    {text}\n"


def with_sweep(vary):
    return f"{CLEAN}sweeps:\n  s: {{scenario: régime_a, vary: {vary}}}\n"


def with_table(keys):
    sweep = with_sweep("{economy.gamma: [1, 2], economy.y: [1, 2]}")
    return f"{sweep}tables:\n  t: {{{keys}}}\n"


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(60))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            CLEAN.replace("gamma", "gama"),
            r"régime_a\.economy\.gama: unknown key; did you mean 'gamma'",
        ),
        (CLEAN.replace("gamma", "beta"), r"economy\.beta: unknown key; time is continuous"),
        (CLEAN.replace("scenarios", "scenario"), "did you mean 'scenarios'"),
        (with_section("sigma: 0.2"), "belongs under 'economy'"),
        (CLEAN.replace("r: 0.03", "r:0.03"), "space after the colon"),
        (CLEAN.replace("gamma: 2", "gamma: 2, gamma: 3"), r"economy\.gamma: is repeated on line 3"),
        (CLEAN.replace("gamma: 2", "gamma: 2, Gamma: 3"), "repeated in another letter case"),
        (CLEAN.replace("    solver", "\tsolver"), "line 4 is indented with a tab"),
        (CLEAN.replace("0.03", "0,03"), r"economy\.r: '0,03' has a comma"),
        (CLEAN.replace("100000", "1,000,000"), "agents: '1,000,000' has a comma"),
        (with_section("grid:\n      a_max: 2,5"), "a_max: '2,5' has a comma"),
        (with_section("income: {levels: [0,1, 0,2]}"), "may be one number or two"),
        (CLEAN.replace("0.03", "3%"), "percentage"),
        (CLEAN.replace("0.03", "3"), "0.03 for 3%"),
        (CLEAN.replace("0.03", ".nan"), "NaN"),
        (CLEAN.replace("gamma: 2", "gamma: yes"), "not a number"),
        (CLEAN.replace("gamma: 2", "gamma: "), "gamma: has no value"),
        (CLEAN.replace("gamma: 2", "gamma: 2, sigma: -0.3"), "sigma: -0.3 is negative; use 0"),
        (CLEAN.replace("100000", "1e12"), "outside the limits"),
        (with_section("grid: {points: 240.5}"), "not a whole number"),
        (with_section("grid: {points: 1e6, power: 3}"), "round-off"),
        (with_section("grid: {a_max: 0}"), "not above the borrowing limit"),
        (with_section("w2: {agents: 1e7, steps: 1e6}"), "agent-steps"),
        (with_section("postprocess: {s_min: 1}"), "above s_max"),
        (with_section("extends: b") + "  b: {extends: régime_a}", "cycle: b → régime_a → b"),
        (with_section("extends: regime"), "did you mean 'régime_a'"),
        (CLEAN + "  RÉGIME_A: {extends: régime_a}", "only by letter case"),
        *((CLEAN.replace("régime_a", name), "folder") for name in ("a/b", "..", "con", "x" * 200)),
        (CLEAN.replace("gamma: 2", "gamma: 2, a_min: -40"), "natural limit of -33.3"),
        (with_section("market: {kind: huggett, bond_supply: 1}"), r"economy\.r: with a market"),
        (with_section("market: {kind: huggett}"), "there is no equilibrium"),
        (with_section("market: {kind: aiyagari, alpha: 0.3}"), r"market\.delta: is missing"),
        (
            with_section("income: {levels: [1, 2], rates: [[0.9, 0.1], [0.2, 0.8]]}"),
            "probabilities",
        ),
        (with_section("income: {levels: [1, 2], rates: [[-1, 2], [1, -1]]}"), r"\[0\]: sums to 1"),
        (with_section("income: {levels: [1, 2], rates: [[-1, 1], [0, 0]]}"), "reducible"),
        (with_section("income: {levels: [1, 2], rates: [[0]]}"), "needs 2 rows"),
        (with_section("income: {levels: [1], states: 3}"), "not both"),
        (with_sweep("{economy.gama: [1]}"), "did you mean 'economy.gamma'"),
        (with_sweep("{economy.gamma: [1, 1]}"), "repeats a value"),
        (with_sweep("{grid.points: {start: 100, stop: 101, num: 3}}"), "not a whole number"),
        (with_sweep("{income.log_sd: [0.1]}"), "does not use this key"),
        (
            with_sweep("{economy.r: &r {start: 0.1, stop: 1, num: 2000}, economy.y: *r}"),
            "4,000,000",
        ),
        (with_sweep("{economy.y: [1]}, recalibrate: true"), "no calibrate section"),
        (with_sweep("{economy.y: [1]}, cases: [{economy.y: 2}]"), "either vary"),
        (with_table("scenarios: [regime], statistics: [r]"), "did you mean 'régime_a'"),
        (with_table("scenarios: [régime_a], statistics: [ginni]"), "did you mean 'gini'"),
        (with_table("scenarios: [régime_a], statistics: [wage]"), "not among this economy's"),
        (with_table("sweep: s, statistics: r, relative_to: régime_a"), "only for a table of"),
        (with_table("sweep: s, statistics: r, rows: [economy.r]"), "does not vary economy.r"),
        (with_table("sweep: s, statistics: r, rows: [economy.y], columns: []"), "gamma too"),
        (with_section("w2: false") + "paper: {scenario: régime_a}", "skips w2"),
        (
            with_section("income: {levels: [1, 2], rates: [[-1, 1], [1, -1]]}")
            + "sweeps:\n  s:\n    scenario: régime_a\n"
            + "    vary: {income.levels: [[1, 3]], income.levels.0: [2]}",
            "one would undo the other",
        ),
        (
            with_section("types: {a: {share: 1, economy: {rho: 0.05}}}")
            + "  b: {extends: régime_a, economy: {rho: 0.09}, types: {a: {share: 1}}}",
            r"b\.economy\.rho: has no effect",
        ),
        (with_section("w2: never"), "not true or false"),
        (CLEAN + "paper: {scenario: other}", r"paper\.scenario: there is no scenario"),
        (CLEAN.replace("0.03", "0.05") + "merton: {scenario: régime_a}", "r below rho"),
        (CLEAN + "notebooks: [../x.ipynb]", "outside the project"),
        (CLEAN + "archive: {creators: [{name: x, orcid: 12}]}", r"creators\[0\]\.orcid"),
        (CLEAN + "archive: {license: mine}", "SPDX"),
        (CLEAN + "notebooks: ['a {1}.ipynb']", "brace"),
        (CLEAN + "archive: {creators: [{name: Family, Given}]}", "in quotes"),
        (CLEAN.replace("r: 0.03, ", "").replace("upwind", "up"), r"economy\.r: is missing"),
        (with_section("extends: absent").replace("0.03", "3%"), "percentage"),
        (CLEAN.replace("100000", "1e8, dt: 1e-6"), "agent-steps"),
        (with_sweep("{postprocess: {s_min: [0, 0.1]}}"), r"postprocess\.s_min: has no effect"),
        ("", "no scenarios"),
        (f"```yaml\n{CLEAN}```", "Markdown fence"),
        (CLEAN + "---\nseed: 1", "several documents"),
        pytest.param(BOMB, "aliases expand past the limit", id="aliases"),
        pytest.param("a: " + "[" * 40 + "]" * 40, "nested deeper", id="nesting"),
        pytest.param("#" * 2_000_001, "larger than the limit", id="size"),
        pytest.param(
            "scenarios:" + "".join(f"\n  s{k}:" for k in range(1001)), "limit of 1,000", id="many"
        ),
    ],
)
def test_refuses_with_the_cause(load, text, words):
    with pytest.raises(simpol.ConfigError, match=words):
        load(text)


def test_a_table_may_have_a_statistic_that_only_the_sweep_brings(load):
    text = (
        with_sweep("{economy.return_sd: [0.1]}")
        + "tables: {t: {sweep: s, statistics: tail_exponent}}"
    )
    assert load(text).tables["t"].statistics == ("tail_exponent",)


def test_every_problem_is_reported_once(load):
    text = (
        CLEAN.replace("0.03", "3%").replace("upwind", "up")
        + "  b: {extends: régime_a, w3: {}}\nsed: 1"
    )
    with pytest.raises(simpol.ConfigError) as error:
        load(text)
    assert sorted(line.split(":")[0] for line in str(error.value).splitlines()) == [
        "scenarios.b.w3",
        "scenarios.régime_a.economy.r",
        "scenarios.régime_a.solver.scheme",
        "sed",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "name,economy.gamma,economy.y\nCôte,1.5,\n2020,3,1200\n",
        ",economy.gamma,economy.y\nCôte,1.5,\n2020,3,1200\n",
        "Countries;;\r\n;;\r\nName;Economy.gamma;economy.y;x-source\r\nCôte;1,5;;a\r\n2020;3;1200;b",
        '"Cases\nname,economy.gamma,economy.y\n# a "remark\n"Côte" , 1.5,\n2020,3,1200\n',
        'name,x-note,economy.gamma,economy.y\nCôte,"two,\nlines",1.5,\n2020,5" wide,3,1200\n',
        'economy.y\tname\teconomy.gamma\n\tCôte\t"1,5"\n\n1.2e3\t2020\t3\n',
    ],
)
def test_cases_from_a_file(load, tmp_path, text):
    (tmp_path / "c.csv").write_bytes(text.encode("cp1252"))
    project = load(CLEAN + "sweeps: {s: {scenario: régime_a, cases: c.csv}}")
    assert project.data_files == {"c.csv": tmp_path / "c.csv"}
    assert project.sweeps["s"].named_changes() == [
        ("Côte", {"economy.gamma": 1.5}),
        ("2020", {"economy.gamma": 3, "economy.y": 1200}),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,economy.gama\na,1", "did you mean 'economy.gamma'"),
        ("name,economy.gamma\na,1\na,2", "line 3: the name 'a' is repeated"),
        ("name,economy.gamma\na,1,5", "line 2 has 3 cells"),
        ('name,economy.y\na,"1,200"', "line 2: '1,200' may .* write 1,2000 .* or 1200"),
        ("name;economy.y\na;12.500\nb;800", "line 2: '12.500' may have decimals or thousands"),
        ("name;economy.gamma;economy.y\na;1,5;12.500", "line 2: '12.500' and '1,5' mix"),
        ('name,economy.y,x-note\na,1,ok\nb,2,"open\nc,3,ok', "line 3 has a quote"),
        ('name,economy.y,x-note\na,1,"open\nb,2,closed"\nc,3,ok', "line 2 has a quote"),
        ("name,economy.gamma,economy.y,x-note\na,1,5,2,", "line 2 has 5 cells, and the header 4"),
        ("name,economy.gamma,economy.y\na,2", "line 2 has 2 cells"),
        ("name,economy.y\na,1\nb,2\nTOTAL:,3", "line 4: 'TOTAL:' looks like a total"),
        ("name,economy.y\na,1\nb,2\n,3", "line 4 has no name"),
        ("name,economy.y\na,1\nSource: a survey,", "line 3: .* a total or a note"),
        ("key,poor,rich\neconomy.y,1,2\neconomy.gamma,2,3", "transpose it"),
        ("name,income.log_sd\na,1", "does not use this key"),
    ],
)
def test_a_fault_in_the_cases_names_its_place(load, tmp_path, text, words):
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(simpol.ConfigError, match=words):
        load(CLEAN + "sweeps: {s: {scenario: régime_a, cases: c.csv}}")


@pytest.mark.parametrize(("cell", "value"), [("1,2500", 1.25), ("1.2500", 1.25), ("1250", 1250)])
@pytest.mark.parametrize("separator", [",", ";"])
def test_the_remedies_for_a_doubtful_mark_work(load, tmp_path, separator, cell, value):
    text = f'name|economy.y\nTotal factor productivity|"{cell}"\nBaseline|\n'
    (tmp_path / "c.csv").write_text(text.replace("|", separator))
    sweep = load(CLEAN + "sweeps: {s: {scenario: régime_a, cases: c.csv}}").sweeps["s"]
    assert [change for _, change in sweep.named_changes()] == [{"economy.y": value}, {}]


EXAMPLES = [
    pytest.param(path, marks=[pytest.mark.slow] * (path.stem in ("pension", "two_assets")))
    for path in sorted(ROOT.glob("examples/*.yaml"))
]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_solves(path):
    names = set(load_project(path).scenarios) - {"optimal"}  # which a slow test finds
    for name in sorted(names):
        assert simpol.solve(**simpol.load_scenario(path, name)).attrs["warnings"] == ""
