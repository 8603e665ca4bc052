"""The config's tables print the right number, under the right words and unit."""

import csv
import json
import re

import pytest

from simpol.errors import ConfigError
from simpol.report.given import given_value
from simpol.report.numbers import Number
from simpol.report.table import Columns
from simpol.report.words import Term, term
from tests.latex import compile_tables, needs_latex
from tests.report.test_tables import read

pytestmark = pytest.mark.filterwarnings("ignore:the optimum is on a bound")


def printed(table):
    shown = table.shown()
    return [shown["titles"], *shown["rows"]]


def test_any_key_is_a_row_with_labels_digits_and_data(paper, tmp_path):
    table = paper.table(
        scenarios=["base", "progressive"],
        statistics=["r", "progressivity", "government.balance", "grid.points"],
        labels={"r": "Real rate", "progressive": "Reform", "data": "US"},
        digits={"r": 1, "progressivity": 2},
        data={"r": 0.04, "progressivity": 0.181},
    )
    assert printed(table) == [
        ["Statistic", "Baseline", "Reform", "US"],
        ["Real rate (%)", "3.0", "3.0", "4.0"],
        ["Progressivity", "0.00", "0.10", "0.18"],
        ["Government balance", "spending", "spending", ""],
        ["Grid points", "121", "121", ""],
    ]
    table.write_csv(tmp_path / "t.csv")
    first = next(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert (first["statistic"], first["progressive"], first["data"]) == ("r", "0.03", "0.04")


def test_a_baseline_need_not_be_shown(paper):
    # With r given and no borrowing, wealth is in proportion to income after tax: 0.6/0.75.
    table = paper.table(
        scenarios=["taxed"], statistics=["labour_tax", "mean_wealth"], relative_to="base"
    )
    assert [row[2] for row in printed(table)] == ["Taxed", "+15.00", "−20.00"]
    assert table.shown()["groups"][2] == "Change from Baseline"


def test_transitions_give_their_gains_outcomes_and_final_states(paper):
    names = ["welfare", "later", "labour_tax", "paths.economy.r.change"]
    table = paper.table(transitions=["reform", "boom"], statistics=names, digits=1)
    reform, boom = (paper.result("transition", name) for name in ("reform", "boom"))
    assert printed(table) == [
        ["Statistic", "Reform", "boom"],
        ["Welfare gain (%)", f"−{-100 * reform.welfare:.1f}", f"{100 * boom.welfare:.1f}"],
        ["Rate, $r_1$ (%)", "–", "3.5"],
        ["Tax on earnings (%)", "40.0", "25.0"],
        ["Change in interest rate (%)", "–", "1.0"],
    ]
    assert "final steady state" in table.note
    (rise,) = re.findall(r"Under Reform, government spending rises by (\S+)%", table.note)
    assert read(rise) == pytest.approx(100 * reform.spending_change.item(), abs=0.01)


def test_cycles_give_their_moments_and_say_what_those_are_of(paper):
    names = [
        "r",
        "autocorrelation_of_r",
        "shocks.economy.r.sd",
        "autocorrelation_of_mean_consumption",
    ]
    table = paper.table(cycles=["plain", "filtered"], statistics=names, digits=2)
    _, volatility, autocorrelation, shock, in_logs_once = printed(table)
    assert volatility[:2] == ["S.d. of interest rate (%)", "1.00"]
    assert autocorrelation[:2] == ["Autocorrelation of interest rate", "0.50"]
    assert shock[1:] == ["1.00", "2.00"]
    assert in_logs_once[0] == "Autocorrelation of mean consumption"
    assert "Under plain, moments are of values at an instant, with no filter" in table.note
    assert "Under filtered, moments are of means over a quarter, after an HP" in table.note


def test_the_sd_of_a_logarithm_is_in_percent(paper):
    table = paper.table(cycles=["filtered"], statistics=["mean_consumption"], digits=2)
    volatility = paper.result("cycle", "filtered").volatility.sel(statistic="mean_consumption")
    assert printed(table)[1] == ["S.d. of log mean consumption (%)", f"{100 * volatility:.2f}"]


def test_an_optimum_gives_its_choice_and_names_its_objective(paper):
    table = paper.table(optima=["most"], statistics=["labour_tax", "objective"], digits=2)
    at_a_quarter = paper.result("scenario", "base").limit.sel(statistic="mean_wealth")
    assert printed(table)[1:] == [
        ["Tax on earnings (%)", "10.00"],
        ["Mean wealth", f"{at_a_quarter * 0.9 / 0.75:.2f}"],
    ]


def test_a_key_whose_formula_rests_on_a_chosen_one_has_no_given_value(paper):
    optimum = paper.result("optimum", "most")
    settings = json.loads(optimum.attrs["settings"])
    settings["base"]["parameters"] = {"x": 0.05}
    settings["base"]["economy"]["rho"] = "x"
    assert given_value("economy.rho", optimum.assign_attrs(settings=json.dumps(settings))) == 0.05
    settings["optimum"]["choose"] = {"parameters.x": [0.04, 0.06]}
    assert given_value("economy.rho", optimum.assign_attrs(settings=json.dumps(settings))) is None


def test_a_sweep_has_columns_of_keys_whether_they_vary_or_not(paper):
    names = ["economy.r", "economy.rho", "government.balance", "grid.points"]
    table = paper.table(sweep="grid", statistics=names, digits={"economy.r": 0, "economy.rho": 1})
    assert [row[2:] for row in printed(table)[1:]] == 2 * [
        [rate, "5.0", "spending", "121"] for rate in "312"
    ]


def test_an_entry_of_a_list_follows_the_list_that_is_varied(paper):
    table = paper.table(sweep="lists", statistics=["income.levels.1"], digits=1)
    assert [row[2] for row in printed(table)[1:]] == ["1.2", "1.5"] * 2


def test_a_key_of_the_final_scenario_follows_only_the_changes_that_reach_it(paper):
    sweep, tax = paper.result("sweep", "taxes"), "government.labour_tax"
    assert given_value(tax, sweep, {tax: 0.1}) == 0.4  # the reform sets its own
    assert given_value(tax, sweep, {f"to.{tax}": 0.3}) == 0.3


def test_cases_have_their_own_keys_and_a_row_of_data(paper):
    names = ["economy.gamma", "solver.scheme"]
    table = paper.table(sweep="cases", statistics=names, digits=0, data={"economy.gamma": 3})
    assert [[cell.lstrip("†") for cell in row] for row in printed(table)[1:]] == [
        ["Baseline", "2", "second_order"],
        ["γ = 4", "4", "second_order"],
        ["Solver scheme = upwind", "2", "upwind"],
        ["Data", "3", ""],
    ]


def test_a_sweep_of_a_transition_says_what_its_gains_cost(paper):
    table = paper.table(sweep="taxes", statistics=["welfare"], digits=1)
    alone = paper.result("transition", "reform")
    assert printed(table)[1] == ["40", f"−{-100 * alone.welfare:.1f}"]
    assert f"by up to {100 * alone.spending_change:.0f}% of consumption" in table.note
    assert not paper.table(sweep="taxes", statistics=["welfare", "spending_change"]).note


def test_a_sweep_of_a_cycle(paper):
    names = ["r", "shocks.economy.r.persistence"]
    table = paper.table(sweep="sizes", statistics=names, digits=1)
    assert printed(table)[1:] == [["1", "1.0", "0.5"], ["3", "3.0", "0.5"]]


def test_a_key_that_is_varied_before_and_after_a_reform_has_two_labels(paper):
    sweep = paper.result("sweep", "taxes")
    settings = json.loads(sweep.attrs["settings"])
    settings["sweep"]["vary"]["government.labour_tax"] = [0.2]
    both = sweep.assign_attrs(settings=json.dumps(settings))
    assert [term(key, both).heading for key in sorted(settings["sweep"]["vary"])] == [
        "Tax on earnings (%)",
        "Tax on earnings after the reform (%)",
    ]


@pytest.mark.parametrize(
    ("label", "unit"),
    [
        ("Rate", " (%)"),
        ("Tax on the top 1% alone", " (%)"),
        ("Rate (%)", ""),
        ("Rate, percent", ""),
    ],
)
def test_a_rate_says_percent_once(label, unit):
    assert Term(label, is_rate=True).heading == label + unit


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"scenarios": ["base"], "statistics": ["progresivity"]}, "did you mean 'progressivity'"),
        ({"cycles": ["plain"], "statistics": ["zzz"]}, "NAME is one of r, .*, top_10_share$"),
        ({"scenarios": ["base"], "statistics": ["zzz"]}, "use one of .*, consumption_gini"),
        ({"scenarios": ["base"], "statistics": ["welfare"]}, "list transitions"),
        ({"scenarios": ["base"], "statistics": ["income.levels"]}, r"as in income\.levels\.0"),
        ({"scenarios": ["base"], "statistics": ["r"], "labels": {"gini": "G"}}, "not shown here"),
        ({"scenarios": ["base"], "statistics": ["r"], "data": {"r": 4}}, "write 0.04 for 4%"),
        (
            {"scenarios": ["base"], "statistics": ["economy.rho"], "data": {"economy.rho": 5}},
            "write 0.04 for 4%",
        ),
        (
            {
                "cycles": ["filtered"],
                "statistics": ["mean_consumption"],
                "data": {"mean_consumption": 1.3},
            },
            "write 0.04 for 4%",
        ),
        (
            {"cycles": ["plain", "filtered"], "statistics": ["mean_consumption"]},
            "in logs in filtered and not in plain",
        ),
        (
            {"cycles": ["plain"], "statistics": ["shocks.economy.y.sd"]},
            "any of its paths or shocks",
        ),
        (
            {"sweep": "grid", "statistics": ["r"], "relative_to": "base"},
            "only for a table of scenarios",
        ),
    ],
)
def test_a_table_that_would_mislead_is_refused(paper, entry, message):
    with pytest.raises(ConfigError, match=rf"tables\.it.*{message}"):
        paper.read("tables", **entry)


def a_column_of(*texts):
    columns = Columns()
    columns.add("a", "A", [Number(0.0, text) for text in texts])
    return columns.table("")


def test_labels_do_not_wrap_where_that_would_save_no_panel(tmp_path):
    columns = Columns()
    columns.add("a", "Statistic", ["Gini index of consumption"])
    for k in range(10):
        columns.add(f"{k}", "B", [Number(0.0, "12.345")])
    columns.table("").write_latex(tmp_path / "t.tex")
    layouts = re.findall(r"begin\{tabular\}\{(.)", (tmp_path / "t.tex").read_text())
    assert layouts == ["l", "l"]


def test_decimal_points_line_up_on_the_page():
    blanks = a_column_of("1,234.5", "−0.012", "7", "†2.25").shown()["blanks"]
    assert blanks == [("12",), ("",), (".012",), ("2",)]


@needs_latex
@pytest.mark.parametrize("last", ["+0.25", "0.3 ± 0.6"])
def test_decimal_points_line_up_in_latex(tmp_path, last):
    """TeX itself is asked where the digit of the units ends in each row."""
    path = tmp_path / "t.tex"
    a_column_of("1,230.5", "−0.125", "70", last).write_latex(path)
    head, rule, body = path.read_text().partition(r"\midrule")
    mark = r"\1\\pdfsavepos\\write-1{units end at \\the\\pdflastxpos}"
    path.write_text(head + rule + re.sub(r"(?m)^([^.\\\n]*0)", mark, body))
    compile_tables([path], tmp_path)
    places = re.findall(r"units end at (\d+)", (tmp_path / "all.log").read_text(errors="replace"))
    assert len(places) == 4
    assert len(set(places)) == 1
