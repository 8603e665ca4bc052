"""Taxes, hours, types, spreads and tails, against other solvers, closed forms and each other."""

import numpy as np
import pytest

import simpol
from benchmarks.economies import general
from simpol.checks.conservation import conservation
from simpol.config.dotted import with_values
from tests.reference import ECONOMIES, FIVE_STATES
from tests.solving import equilibrium

HOUSEHOLD = {"economy": {"r": 0.03, "rho": 0.05, "gamma": 2}, "income": FIVE_STATES}
TWO_STATES = {"levels": [0.4, 1.2], "rates": [[-0.3, 0.3], [0.1, -0.1]]}
COMPARED = ("mean_wealth", "std_wealth", "gini", "mean_consumption", "mass_at_limit", "mpc_year")


def refined(sections, changes=()):
    return simpol.refine(**with_values(sections, dict(changes)))[["limit", "error"]].to_dataframe()


def assert_alike(one, other, names=COMPARED, slack=0):
    gap, bars = abs(one.limit - other.limit), one.error + other.error
    for name in names:
        assert gap[name] <= bars[name] + slack, name
        assert bars[name] < 0.02 * abs(one.limit[name]), name


@pytest.mark.parametrize("name", ECONOMIES)
def test_each_reference_value_is_inside_a_narrow_bar(name):
    case = ECONOMIES[name]
    found = refined(case["scenario"])
    for statistic, (value, error) in case["limit"].items():
        assert abs(found.limit[statistic] - value) <= found.error[statistic] + error, statistic
    widest = 2e-3 if name == "return risk" else 1e-4
    assert (found.error / found.limit)[["r", "mean_wealth", "gini"]].max() < widest


@pytest.mark.parametrize("exponent", [1.05, 1.5, 3])
def test_blanchards_economy_has_its_closed_form(exponent):
    """With one income, wealth plus human wealth is exactly Pareto."""
    rho, gamma, death = 0.03, 2, 0.02
    r = rho + gamma * death / exponent
    found = simpol.refine(economy={"r": r, "rho": rho, "gamma": gamma, "death": death})
    limit, error = found.limit.to_series(), found.error.to_series()
    exact = {
        "mean_wealth": 1 / (r + death) / (exponent - 1),
        "gini": exponent / (2 * exponent - 1),
        "tail_exponent": exponent,
    }
    for name, value in exact.items():
        assert abs(limit[name] - value) <= error[name] < 2e-3 * value, name
    assert np.isnan(limit["std_wealth"]) == (exponent <= 2)
    assert ("variance of wealth is infinite" in found.limit.attrs.get("reason", "")) == (
        exponent <= 2
    )


def test_a_flat_tax_with_no_rebate_is_a_lower_wage():
    worker = HOUSEHOLD | {"labour": {"frisch": 1}}
    taxed = refined(worker, {"government.labour_tax": 0.3})
    assert_alike(taxed, refined(worker, {"economy.y": 0.7}), [*COMPARED, "mean_hours"])
    assert taxed.limit["revenue"] == pytest.approx(0.3 * taxed.limit["labour"])


def test_a_tax_on_interest_is_a_lower_rate():
    taxed = refined(HOUSEHOLD, {"government.capital_tax": 0.5, "economy.r": 0.06})
    assert_alike(taxed, refined(HOUSEHOLD))


@pytest.mark.filterwarnings("ignore:spending balances the budget")
def test_a_transfer_and_benefits_shift_the_levels():
    household = HOUSEHOLD | {"income": TWO_STATES}
    helped = refined(household, {"government": {"transfer": 0.1, "benefits": [0.2, 0]}})
    assert_alike(helped, refined(household, {"income.levels": [0.7, 1.3]}))
    assert helped.limit["spending"] == pytest.approx(-0.1 - 0.25 * 0.2)


def test_identical_types_are_one_household():
    alone = ECONOMIES["types"]["scenario"] | {"types": None, "economy": {"rho": 0.05, "gamma": 2}}
    twins = {"a": {"share": 0.3}, "b": {"share": 0.7, "economy": {"rho": 0.05}}}
    assert_alike(refined(alone, {"types": twins}), refined(alone), [*COMPARED, "r"])
    mass = simpol.solve(**alone | {"types": twins})["mass"]
    assert mass.dims == ("type", "income", "wealth")
    assert mass.sum(["income", "wealth"]).values == pytest.approx([0.3, 0.7])


def test_a_frisch_elasticity_near_zero_is_fixed_hours():
    assert_alike(refined(HOUSEHOLD, {"labour.frisch": 1e-9}), refined(HOUSEHOLD))


def test_a_change_of_units_changes_nothing():
    def in_units(unit):
        economy = {"y": unit, "a_min": -0.5 * unit, "spread": 0.04, "death": 0.02}
        government = {"labour_tax": 0.2, "progressivity": 0.15, "spending": 0.1 * unit}
        return simpol.solve(
            economy=HOUSEHOLD["economy"] | economy,
            income=TWO_STATES,
            labour={"frisch": 0.7, "disutility": 2 / unit},
            government=government | {"balance": "transfer"},
        )

    one, other = in_units(1), in_units(60_000)
    for name in ("mean_wealth", "mean_consumption", "transfer", "revenue"):
        assert other[name] / 60_000 == pytest.approx(one[name].item(), rel=1e-5), name
    for name in ("gini", "mean_hours", "mass_at_zero", "mpc_quarter"):
        assert other[name] == pytest.approx(one[name].item(), rel=1e-4), name


@pytest.mark.parametrize("number", range(12))
def test_goods_clear_over_random_combinations(number):
    _, sections = general(2, number)
    if "return_sd" in sections["economy"]:  # or else the mean may be infinite at every rate
        sections["economy"].setdefault("death", 0.02)
    sections.setdefault("government", {"labour_tax": 0.1})
    _, model, people = equilibrium(**sections, grid={"points": 241})
    checks = conservation(people, model)
    assert checks.errors["goods_error"] < 1e-6
    assert not checks.failures


def test_output_is_used_up_by_the_printed_statistics():
    sections = ECONOMIES["government"]["scenario"]
    changes = {"economy.a_min": -0.5, "economy.spread": 0.03, "economy.death": 0.02}
    found = simpol.solve(**with_values(sections, changes), grid={"points": 241})
    debts = -(found.mass * found.wealth.clip(max=0)).sum()
    uses = found.mean_consumption + 0.08 * found.capital + 0.25 + 0.03 * debts
    assert debts > 0.01
    assert uses == pytest.approx(found.output.item(), rel=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gamma", [0.8, 2, 5])
def test_no_income_is_the_limit_of_a_vanishing_benefit(gamma):
    income = {"levels": [0, 1], "rates": [[-2, 2], [0.1, -0.1]]}
    household = with_values(HOUSEHOLD, {"income": income, "economy.gamma": gamma})
    none = refined(household)
    gaps = [
        abs(refined(household, {"income.levels": [benefit, 1]}).limit - none.limit)["mean_wealth"]
        for benefit in (1e-3, 1e-5)
    ]
    assert gaps[1] < gaps[0] / 20
    assert gaps[1] < 1e-3 * none.limit["mean_wealth"]
    assert none.error["mean_wealth"] < 1e-4 * none.limit["mean_wealth"]
