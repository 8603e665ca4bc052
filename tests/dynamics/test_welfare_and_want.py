"""Households with no income, and gains that were bought by cutting what nobody values."""

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values
from simpol.model.model import model_of
from simpol.model.penniless import margin_of_mean_value
from simpol.report import path_figures, path_tables
from simpol.studies.validity import checked_scenario

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:spending balances")


def saver(level, gamma=2, rho=0.05, exit_rate=0.5):
    income = {"levels": [level, 1.2], "rates": [[-exit_rate, exit_rate], [0.2, -0.2]]}
    return {"economy": {"r": 0.02, "rho": rho, "gamma": gamma}, "income": income}


@pytest.mark.parametrize("level", [0, 1e-9])
def test_no_income_responds_to_a_transfer_as_a_vanishing_one_does(level):
    shock, path = {"persistence": 0.5, "sd": 0.001}, {"persistence": 0.5, "change": 0.001}

    def results(economy):
        cycle = simpol.cycle(economy, {"government.transfer": shock}, [1])
        jacobian = simpol.jacobian(economy, ["government.transfer"], periods=4).jacobian
        moved = simpol.transition(economy, None, {"government.transfer": path}, [1])
        rise = moved.mean_wealth - moved.before.sel(statistic="mean_wealth")
        return [
            cycle.response.sel(statistic="mean_wealth").item(),
            rise.item(),
            *jacobian[0, 0, 1].values,
        ]

    found = results(saver(level))
    assert found == pytest.approx(results(saver(1e-5)), rel=2e-3, abs=1e-6)
    assert found[0] == pytest.approx(found[1], rel=0.01)


@pytest.mark.parametrize(
    ("gamma", "rho", "exit_rate"), [(4, 0.07, 0.1), (2, 0.05, 0.5), (9, 0.1, 1)]
)
def test_the_margin_of_mean_value_has_its_closed_form_however_the_spell_is_split(
    gamma, rho, exit_rate
):
    one = saver(0, gamma, rho, exit_rate)
    rates = [[-exit_rate - 3, 3, exit_rate], [1, -exit_rate - 1, exit_rate], [0.1, 0.1, -0.2]]
    two = one | {"income": {"levels": [0, 0, 1.2], "rates": rates}}
    for model in (model_of(checked_scenario(sections)) for sections in (one, two)):
        expected = gamma * exit_rate / (rho + exit_rate - 0.02) - (gamma - 1)
        assert margin_of_mean_value(model.household) == pytest.approx(expected)


def test_infinite_welfare_is_undefined_and_says_why(monkeypatch):
    monkeypatch.setattr("simpol.bars.refinement.MOST_LEVELS_IN_TIME", 3)
    poor = saver(0, gamma=4, rho=0.07, exit_rate=0.1)
    helped = poor | {"government": {"benefits": [0.3, 0]}}
    for first, final, words in ((poor, helped, "first steady state"), (helped, poor, "the change")):
        with pytest.warns(UserWarning):  # of the bars on three levels, and of the deficit
            found = simpol.transition(first, final)
        for name in ("welfare", "long_run_welfare", "welfare_by_income", "welfare_by_quintile"):
            assert found[name].isnull().all() and words in found[name].reason
        assert "minus infinity" in path_tables.why_no_welfare(found)
        assert found.share_gaining == pytest.approx(float(first is poor), abs=1e-6)


def test_a_cut_in_spending_stands_beside_the_gain_that_it_pays_for():
    taxed = saver(0.3) | {"government": {"labour_tax": 0.3}}
    steady = simpol.refine(**taxed).limit.to_series()
    cut = -steady["spending"] / 3 / steady["mean_consumption"]
    late = {"government.labour_tax": {"times": [10], "values": [0.2]}}
    found = simpol.transition(taxed, with_values(taxed, {"government.labour_tax": 0.2}), late)
    assert abs(found.long_run_spending_change - cut) < found.long_run_spending_change_error < 1e-4
    assert abs(found.spending_change - cut * np.exp(-0.5)) < found.spending_change_error < 1e-4
    assert f"{cut * np.exp(-0.5):+.2%}" in found.welfare.beside_it
    rows = [row[0].value for row in path_tables.welfare(found).rows]
    assert rows[:4] == [
        "welfare",
        "spending_change",
        "long_run_welfare",
        "long_run_spending_change",
    ]
    assert "Government spending changes" in path_figures.gains(found).caption

    rebated = with_values(taxed, {"government.balance": "transfer"})
    found = simpol.transition(rebated, with_values(rebated, {"government.labour_tax": 0.2}))
    assert found.spending_change == 0
    assert "spending" not in path_tables.welfare(found).caption


def test_a_path_past_the_limit_on_size_is_refused_before_anything_is_solved(monkeypatch):
    monkeypatch.setattr("simpol.households.one_asset.block.solve_steady", None)
    section = {"parameters": {"economy.rho": [0.03, 0.1]}, "targets": {"mean_wealth": 2}}
    for more in ({}, {"calibrate": section}):
        with pytest.raises(simpol.ConfigError, match=r"^the path needs .* above the limit of 3e"):
            simpol.transition(saver(0.3) | {"grid": {"points": 200_000}} | more)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"economy.gamma": 0.5},
        {"labour": {"kind": "cobb_douglas", "consumption_share": 0.4}},
        {"income": saver(0.5)["income"]},
    ],
    ids=str,
)
def test_with_noise_a_tax_that_takes_a_fifth_of_all_consumption_costs_everyone_a_fifth(changes):
    first = with_values({"economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22}}, changes)
    path = simpol.transition(first, first | {"government": {"consumption_tax": 0.25}}, times=[0])
    for name in ("welfare", "long_run_welfare", "welfare_by_quintile"):
        assert (abs(path[name] + 0.2) <= path[f"{name}_error"]).all(), name
        assert path[f"{name}_error"].max() < 1e-4


def test_with_noise_ghh_and_next_to_no_cost_of_work_give_the_welfare_of_fixed_hours():
    fixed = {"economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22}}
    first = fixed | {"labour": {"kind": "ghh", "frisch": 0.001}}
    final = first | {"government": {"consumption_tax": 0.25}}
    assert simpol.transition(first, final, times=[0]).welfare == pytest.approx(-0.2, abs=2e-4)


@pytest.mark.filterwarnings("ignore:limited accuracy")
def test_what_a_fat_tail_stops_consuming_is_not_laid_on_the_poorest():
    rho, death, growth = 0.04, 0.02, 0.02 / 1.15
    first = {"economy": {"r": rho + growth, "rho": rho, "gamma": 1, "death": death}}
    path = simpol.transition(first, first | {"government": {"consumption_tax": 0.25}}, times=[0])
    # The poorest fifth are the youngest, and each of them consumes a fifth less.
    at_birth, oldest = (rho + death) / (rho + growth + death), -np.log(0.8) / death
    total = at_birth * death * np.expm1((growth - death) * oldest) / (growth - death)
    assert path.consumption_change_by_quintile[0].item() == pytest.approx(-total, rel=0.01)
