"""Experiments whose plain reading would give a wrong number, or a misleading account of it."""

import numpy as np
import pytest

import simpol
from benchmarks.experiments import experiment
from simpol.config.dotted import with_values
from simpol.report import path_tables, path_words
from tests.dynamics.test_transitions import FIRM, GIVEN, INCOME
from tests.projects import ROOT
from tests.reference_paths import BONDS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SHOCK = {"persistence": 0.8, "sd": 0.01}
TAXED = FIRM | {"government": {"labour_tax": 0.2, "balance": "transfer"}}


def test_an_edited_copy_of_a_calibrated_scenario_is_not_calibrated_again():
    section = {"parameters": {"market.delta": [0.02, 0.2]}, "targets": {"capital_output": 3}}
    first, reform = TAXED | {"calibrate": section}, {"government.capital_tax": 0.3}
    with pytest.warns(UserWarning, match="keeps the values found"):
        found = simpol.transition(first, with_values(first, reform))
    fixed = with_values(TAXED, {"market.delta": simpol.calibrate(**first).value.item()})
    expected = simpol.transition(fixed, with_values(fixed, reform))
    assert found.welfare == pytest.approx(expected.welfare.item())


def test_a_loaded_scenario_has_no_placeholder_for_what_it_calibrates():
    baseline = simpol.load_scenario(ROOT / "examples/reform.yaml", "baseline")
    assert (baseline["economy"], baseline["labour"]) == ({"gamma": 2}, {"frisch": 0.5})


def test_a_tax_that_shrinks_its_own_base_leaves_many_paths():
    """As in Schmitt-Grohé and Uribe (1997), with nearly linear disutility and a high tax."""
    economy = {
        "economy": {"rho": 0.04, "gamma": 1},
        "income": INCOME,
        "labour": {"frisch": 20},
        "government": {"spending": 0.4, "balance": "labour_tax"},
        "market": {"kind": "aiyagari", "alpha": 0.3, "delta": 0.1},
    }
    slump = {"market.tfp": {"change": -0.01, "persistence": 0.8}}
    with pytest.raises(simpol.NotConverged, match=r"many paths.*set government\.balance"):
        simpol.cycle(economy, {"market.tfp": SHOCK})
    with pytest.raises(simpol.NotConverged, match="many paths"):
        simpol.transition(economy, paths=slump)
    for government in ({"spending": 0.1, "balance": "labour_tax"}, {"labour_tax": 0.45}):
        assert simpol.cycle(economy | {"government": government}, {"market.tfp": SHOCK})


def test_rounding_has_no_correlations():
    found = simpol.cycle(BONDS, {"economy.rho": SHOCK})  # all income is consumed, whatever ρ
    assert np.isnan(found.autocorrelation.loc["mean_consumption"])
    assert np.isnan(found.correlation.loc["r", "mean_consumption"])
    assert "mean_consumption: it does not move" in found.correlation.attrs["reason"]
    assert path_tables.headline_statistics(found) == ["r"]


def test_a_shocked_tax_is_among_the_results():
    found = simpol.cycle(TAXED, {"government.labour_tax": SHOCK})
    tax = found.sel(statistic="labour_tax")
    assert abs(tax.volatility - 0.01) < tax.volatility_error < 1e-4
    assert abs(tax.autocorrelation - 0.8) < tax.autocorrelation_error


def test_a_percent_typed_as_a_level_and_a_gift_from_nowhere_draw_warnings():
    with pytest.warns(UserWarning, match=r"for 2% write 0\.02"):
        simpol.cycle(FIRM, {"market.tfp": SHOCK | {"sd": 2}})
    with pytest.warns(UserWarning, match="goods from nowhere"):
        simpol.transition(GIVEN, paths={"government.transfer": {"change": 0.1, "persistence": 0.5}})


def test_the_report_states_an_announced_policy_and_shows_its_debt():
    reform = GIVEN | {"government": {"labour_tax": 0.2, "balance": "transfer"}}
    paths = {
        "government.labour_tax": {"times": [5], "values": [0.2]},
        "government.debt": {"times": [0, 1, 11], "values": [0, 0.1, 0]},
    }
    found = simpol.transition(GIVEN, reform, paths)
    words = path_words.transition(found, "A", "B")
    assert "At time 0" not in words
    assert "labour_tax stays where it was until year 5" in words
    assert "0.1 in year 1, 0 in year 11" in words
    assert "government.transfer balances the budget" in words
    assert found.debt.sel(time=6) == pytest.approx(0.05)
    table = path_tables.path(found)
    assert {"labour_tax", "transfer", "debt"} <= table.columns.keys()
    assert "11" in [row[0] for row in table.shown()["rows"]]


@pytest.mark.slow
def test_a_first_grid_on_which_the_scheme_flickers_is_passed_over():
    found = simpol.transition(**experiment(2, 89)[1])
    assert found.capital_error.max() < 0.01 * np.ptp(found.capital.values)
