"""Economies in which the plain reading of a grid gives a wrong number, and the right one."""

import warnings

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values
from tests.solving import sweep_point

pytestmark = pytest.mark.filterwarnings(
    "error::UserWarning", "ignore:no stationary distribution", "ignore:mean wealth is infinite"
)
TWO_STATES = {"levels": [0.3, 1.2], "rates": [[-0.5, 0.5], [0.2, -0.2]]}
SAVER = {"economy": {"rho": 0.05, "gamma": 2, "r": 0.02}, "income": TWO_STATES}
THREE_STATES = {"persistence": 0.9, "log_sd": 0.5, "states": 3}


def limits(sections, **changes):
    return simpol.refine(**sections | changes).limit.to_series()


def test_as_noise_vanishes_the_mpcs_tend_to_those_with_none():
    none, little = (limits(with_values(SAVER, {"economy.sigma": sigma})) for sigma in (0, 0.001))
    for name in ("mpc_quarter", "mpc_year", "quintile_1_mpc"):
        assert little[name] == pytest.approx(none[name], rel=0.01), name


def test_with_noise_consumption_equals_resources_and_a_windfall_is_all_consumed():
    noisy = with_values(SAVER, {"economy.sigma": 0.2})
    found = simpol.solve(**noisy)
    income = (found.income_share * found.income_level).sum() + 0.02 * found.mean_wealth
    assert found.reflection_inflow > 5e-4
    assert found.mean_consumption == pytest.approx(income.item(), rel=1e-9)
    mpcs = simpol.jacobian(noisy, ["government.transfer"], ["mean_consumption"], 400, 0.5).jacobian
    assert mpcs.values[0, 0, :, 0] @ np.exp(-0.01 * np.arange(400)) == pytest.approx(1, abs=2e-4)


@pytest.mark.parametrize(
    "sections",
    [
        {"economy": {"rho": 0.03, "gamma": 5, "r": 0.031}, "income": THREE_STATES},
        {"economy": {"rho": 0.03, "gamma": 5, "r": 0.03, "sigma": 1}},
        with_values(SAVER, {"economy.r": 0.06, "economy.sigma": 0.006}),
        with_values(SAVER, {"economy.r": 0.12, "economy.death": 0.02, "labour.frisch": 0.5}),
    ],
)
def test_a_patient_households_policy_is_right_up_to_the_top_of_any_grid(sections):
    far = simpol.solve(**sections, grid={"a_max": 1e5, "points": 30_721})
    for grid in ({}, {"a_max": 2}):
        found = simpol.solve(**sections, grid=grid)
        for c, truth in zip(found.consumption.values, far.consumption.values, strict=True):
            assert c == pytest.approx(np.interp(found.wealth, far.wealth, truth), rel=1e-3)


def test_and_there_it_meets_the_euler_equation():
    """With r = ρ, marginal utility is a martingale. No boundary condition enters this check."""
    found = simpol.solve(**with_values(SAVER, {"economy.r": 0.05}))
    marginal = found.consumption.values**-2.0
    change = found.drift.values * np.gradient(marginal, found.wealth.values, axis=1)
    change += found.income_rates.values @ marginal
    assert abs(change / marginal)[:, found.wealth > 1].max() < 1e-4


FAT = {"economy": {"rho": 0.06, "gamma": 2, "death": 0.0125, "r": 0.072}, "income": THREE_STATES}


def test_with_a_pareto_tail_one_grid_takes_the_points_that_it_needs():
    refined = simpol.refine(**FAT).sel(statistic="std_wealth")
    solved, point = simpol.solve(**FAT), sweep_point(FAT, refine=False)
    assert solved.std_wealth == point["values"]["std_wealth"]
    assert solved.std_wealth == pytest.approx(refined.as_configured.item(), rel=1e-9)
    assert solved.std_wealth == pytest.approx(refined.limit.item(), rel=1e-3)
    with pytest.warns(UserWarning, match="on 961 points std_wealth"):
        assert simpol.solve(**FAT, grid={"points": 961}).sizes["wealth"] == 961
    assert simpol.solve(**SAVER).sizes["wealth"] == 961


@pytest.mark.parametrize("changes", [{"economy.r": 0.07}, {"economy.return_sd": 0.15}])
def test_a_users_statistic_counts_the_tail(changes):
    base = {"economy": {"rho": 0.04, "gamma": 2, "r": 0.04, "death": 0.02}, "income": THREE_STATES}
    statistics = {
        "mean": lambda d: (d.mass * d.wealth).sum(),
        "spent": lambda d: (d.mass * d.consumption).sum(),
        "cubed": lambda d: (d.mass * d.wealth**3).sum(),
    }
    found = simpol.refine(**with_values(base, changes), statistics=statistics)
    limit, error = found.limit.to_series(), found.error.to_series()
    for own, ours in (("mean", "mean_wealth"), ("spent", "mean_consumption")):
        assert abs(limit[own] - limit[ours]) < error[own] < 2e-3 * limit[own]
    assert np.isnan(limit["cubed"]) and "cubed: it is infinite" in found.limit.reason


def test_a_tail_is_not_denied_where_a_coarse_grid_shows_none():
    economy = {"rho": 0.05, "gamma": 2, "death": 0.02, "r": 0.054}
    income = THREE_STATES | {"log_sd": 0.4}
    assert limits({"economy": economy, "income": income})["tail_exponent"] == pytest.approx(10)

    found = simpol.refine(
        economy={"rho": 0.034, "gamma": 3, "a_min": -0.324, "spread": 0.032, "death": 0.012},
        income={"persistence": 0.931, "log_sd": 0.415, "states": 3},
        market={"kind": "aiyagari", "alpha": 0.392, "delta": 0.052},
        government={"labour_tax": 0.247, "spending": 0.093, "balance": "transfer"},
    )
    r, exponent = found.limit.sel(statistic=["r", "tail_exponent"]).values
    assert exponent == pytest.approx(0.012 * 3 / (r - 0.034))


FUNCTIONS = {
    "solve": lambda s: simpol.solve(**s),
    "refine": lambda s: simpol.refine(**s),
    "transition": lambda s: simpol.transition(
        s, paths={"economy.y": {"change": 0.02, "persistence": 0.5}}
    ),
    "cycle": lambda s: simpol.cycle(s, {"economy.y": {"sd": 0.02, "persistence": 0.5}}),
    "jacobian": lambda s: simpol.jacobian(s, periods=4),
}


def test_every_function_says_the_same_of_a_scenario():
    slips = {"economy.rho": 0.96, "economy.spread": 0.1, "government.transfer": 0.2}
    scenario = with_values(SAVER, slips)
    expected = sweep_point(scenario, refine=False)["warnings"]
    assert all(words in expected for words in ("discount factor", "no effect", "from nowhere"))
    for name, function in FUNCTIONS.items():
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            stored = function(scenario).attrs["warnings"].splitlines()
        assert "; ".join(stored) == expected, name
        assert [str(one.message) for one in heard] == stored, name
