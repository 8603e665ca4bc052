"""Tables for a paper: the right number in each cell, no unsupported digit, and a page's width."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simpol
from simpol.config.tables import TableSpec
from simpol.load import load_project
from simpol.report import income_tables, sweep_tables
from simpol.report.numbers import for_a_journal, number, with_standard_error
from simpol.report.side_by_side import Column, side_by_side
from simpol.report.table import Columns
from tests.latex import compile_tables, needs_latex
from tests.projects import ROOT
from tests.reference import AIYAGARI_1994, FIVE_STATES
from tests.report.test_sweep_charts import swept

HOUSEHOLD = {"economy": {"r": 0.03, "rho": 0.05, "gamma": 2}, "income": FIVE_STATES}


def read(text):
    return float(text.replace("−", "-").replace(",", ""))


def cells(table):
    shown = table.shown()
    return [dict(zip(shown["keys"], row, strict=True)) for row in shown["rows"]]


def test_aiyagaris_table():
    project = load_project(ROOT / "examples/aiyagari1994.yaml")
    sweep, base = project.sweeps["cells"], project.scenarios["aiyagari"].as_written()
    table = sweep_tables.laid_out(swept(sweep.vary, base, refine=True), project.tables["table2"])
    for whole, row in zip(table.rows, cells(table), strict=True):
        expected = AIYAGARI_1994[whole[0].value, whole[1].value]
        for gamma, (converted, discrete) in zip((1, 3, 5), expected, strict=True):
            printed = read(row[f"r at economy.gamma = {gamma}"])
            assert printed == pytest.approx(converted, abs=0.002)
            assert printed == pytest.approx(discrete, abs=0.04)
            saving = read(row[f"saving_rate at economy.gamma = {gamma}"])
            assert saving == pytest.approx(100 * 0.08 * 0.36 / (0.08 + printed / 100), abs=0.004)


@given(st.floats(-1e6, 1e6), st.floats(1e-12, 1e3), st.booleans())
def test_a_printed_value_is_within_one_unit_of_its_last_place(value, error, in_percent):
    (shown,), scale = for_a_journal([value], [error], in_percent), 100 if in_percent else 1
    if "±" not in shown.text:
        places = len(shown.text.partition(".")[2])
        assert abs(read(shown.text) - scale * value) + scale * error <= 1.000001 * 10.0**-places


def test_digits():
    shown = for_a_journal(
        [6.59838, 0.52, 1.234, np.nan, 2.3456], [1e-6, 1e-6, 0.02, np.nan, np.nan]
    )
    assert [one.text for one in shown] == ["6.598", "0.520", "1.2", "–", "2.35"]
    assert for_a_journal([0.3], [0.6])[0].text == "0.3 ± 0.6"
    assert for_a_journal([0.0613], [0.006], in_percent=True)[0].text == "6.1 ± 0.7"
    assert for_a_journal([0.0613, 1], [0.006, 0])[0].text == "0.061 ± 0.007"
    assert for_a_journal([0.843], [0.006], in_percent=True)[0].text == "84.3 ± 0.6"
    assert with_standard_error(6.13, 0.6, 1.0)[0].text == "6"
    assert for_a_journal([-0.000521], [1e-8], in_percent=True)[0].text == "−0.052"


def test_changes_are_in_points_for_rates_and_in_percent_for_the_rest(tmp_path):
    taxed = HOUSEHOLD | {"government": {"labour_tax": 0.25}}
    reform = taxed | {"government": {"labour_tax": 0.4}}
    scenarios = {
        name: Column(name.title(), simpol.refine(**sections), None)
        for name, sections in {"base": taxed, "statistic": reform, "none": HOUSEHOLD}.items()
    }
    statistics = ["labour_tax", "mean_wealth", "transfer"]
    spec = TableSpec(scenarios=list(scenarios), statistics=statistics, relative_to="base")
    table = side_by_side(scenarios, spec)
    tax, wealth, transfer = cells(table)
    assert (tax["base"], tax["statistic_change"], tax["none"]) == ("25.000", "+15.00", "–")
    assert (wealth["statistic_change"], wealth["none_change"]) == ("−20.00", "+33.33")
    assert transfer["statistic_change"] == "–"  # from zero
    table.write_csv(tmp_path / "t.csv")
    first, second, _ = csv.DictReader((tmp_path / "t.csv").read_text("utf-8").splitlines())
    assert (first["statistic"], first["base"], first["change_unit"]) == (
        "labour_tax",
        "0.25",
        "points",
    )
    assert abs(float(second["statistic_change"]) + 20) <= float(second["statistic_change_error"])


def test_each_point_of_a_sweep_lands_in_its_own_cell():
    found = swept({"economy.gamma": [5, 1], "economy.y": [1, 2, 3], "economy.r": [0.01, 0.02]})
    spec = TableSpec(sweep="s", statistics="gini", rows=["economy.y"])
    table = sweep_tables.laid_out(found, spec)
    column = list(table.columns).index("gini at economy.gamma = 1, economy.r = 0.01")
    expected = found.gini.sel({"economy.gamma": 1, "economy.r": 0.01}).values
    assert [row[column].value for row in table.rows] == expected.tolist()
    assert table.shown()["titles"][1] == "γ = 5, r = 1%"
    assert len(sweep_tables.overview(found).rows) == 12


def test_the_conversion_is_stated_and_keeps_the_long_run_variance():
    income = {"persistence": 0.6, "log_sd": 0.4, "states": 5, "period": 0.25}
    table = income_tables.conversion(simpol.solve(**HOUSEHOLD | {"income": income}))
    assert "·(P − I)/Δ" in table.caption
    asked, discrete, continuous = ([row[k].value for row in table.rows] for k in (1, 2, 3))
    assert discrete[2:4] == pytest.approx(asked[2:4])
    assert continuous[5] == pytest.approx(discrete[5])
    assert continuous[3] > discrete[3]
    assert income_tables.conversion(simpol.solve(**HOUSEHOLD)) is None


@needs_latex
def test_any_table_fits_the_page(tmp_path):
    paths = []
    for count in (1, 4, 7, 10, 25):
        for words in ("γ = 1", "A very wide heading WITH MANY CAPITALS, mmm"):
            columns = Columns()
            columns.add("a", "Case", [words * (1 + count % 3), "b"])
            for k in range(count):
                numbers = [number(-1234.5, ",.1f"), number(0.0123, ".4f")]
                columns.add(f"{k}", words, numbers, words + "!" * (k // 4))
            paths.append(tmp_path / f"{len(paths)}.tex")
            columns.table("", "A note.").write_latex(paths[-1])
    assert r"Overfull \hbox" not in compile_tables(paths, tmp_path)
    assert r"$-$1,234.5\phantom{000}" in paths[0].read_text()


def test_a_key_that_follows_a_calibrated_one_has_its_errors():
    found = simpol.refine(
        parameters={"beta": 0.95},
        economy={"r": 0.02, "gamma": 2, "rho": "1/beta - 1"},
        income={"levels": [0.5, 1.5], "rates": [[-0.3, 0.3], [0.3, -0.3]]},
        calibrate={
            "parameters": {"parameters.beta": [0.9, 0.97]},
            "targets": {"mean_wealth": {"value": 1.5, "se": 0.1}},
        },
    )
    beta, rho = map(Column("Base", found).value, ("beta", "economy.rho"))
    slope = (1 + rho.limit) ** 2
    assert beta.error > 0
    assert rho.error == pytest.approx(slope * beta.error, rel=1e-3)
    assert rho.standard_error == pytest.approx(slope * beta.standard_error, rel=1e-3)
