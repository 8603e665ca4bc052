"""Means over periods, filtered moments, outcomes, keys that move, and groups."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.linalg import solveh_banded
from scipy.signal import fftconvolve

import simpol
from simpol.config.dotted import with_values
from tests.dynamics.test_transitions import FIRM, GIVEN, simulated
from tests.life_cycle.economies import short
from tests.reference_paths import QUARTERS, R_ON_THE_RAMP, RAMP

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PERSISTENCE, SD = 0.6, 0.02
THETA = -np.log(PERSISTENCE)
SHOCKS = {"market.tfp": {"persistence": PERSISTENCE, "sd": SD}}
SPENDER = FIRM | {
    "labour": {"frisch": 1},
    "government": {"labour_tax": 0.3, "spending": 0.2, "balance": "transfer"},
}
STIMULUS = {"government.spending": {"change": 0.01, "persistence": PERSISTENCE}}
OUTCOMES = {
    "cost": "integral(spending - before(spending), 5)",
    "multiplier": "integral(output - before(output), 5)/cost",
    "impact": "at(r, 0)",
    "discounted": "integral(exp(-rho*t)*(spending - steady(spending)), 30)",
}
FIVE_YEARS = np.linspace(0, 5, 201)


@pytest.fixture(scope="module")
def stimulus():
    return simpol.transition(SPENDER, paths=STIMULUS, times=FIVE_YEARS, outcomes=OUTCOMES)


@pytest.mark.parametrize("period", [1 / 12, 0.25, 5, 60])
def test_the_moments_of_a_shocked_keys_means_have_their_closed_form(period):
    found = simpol.cycle(FIRM, SHOCKS, [0], period=period, tolerance=0.02).sel(statistic="tfp")
    x = THETA * period
    variance, covariance = 2 * (x - 1 + np.exp(-x)) / x**2, (np.expm1(-x) / x) ** 2
    exact = {
        "volatility": SD * np.sqrt(variance),
        "autocorrelation": covariance / variance,
        "response": -SD * np.expm1(-x) / x,
    }
    for name, value in exact.items():
        assert abs(found[name].item() - value) <= found[f"{name}_error"].item() + 1e-15, name
        assert found[name].item() == pytest.approx(value, rel=1e-3)


def detrended(series, weight):
    """The Hodrick-Prescott cycle, by its least-squares problem. The ends are dropped."""
    bands = np.tile([[weight], [-4 * weight], [6 * weight + 1]], len(series))
    return (series - solveh_banded(bands, series))[400:-400]


def test_filtered_moments_in_logs_match_a_long_simulation():
    names, steps, quarters = ["output", "mean_consumption", "r"], 8, 400_000
    step = 0.25 / steps
    plain = simpol.cycle(FIRM, SHOCKS, np.arange(step / 2, 100, step)).sel(statistic=names)
    news = np.random.default_rng(0).normal(0, np.sqrt(2 * THETA * step), steps * quarters)
    cycles = []
    for name, response in zip(names, plain.response.values[0], strict=True):
        means = fftconvolve(news, response)[: news.size].reshape(-1, steps).mean(axis=1)
        scale = 1 if name == "r" else plain.steady.loc[name].item()
        cycles.append(detrended(means / scale, 1600.0))

    found = simpol.cycle(FIRM, SHOCKS, period=0.25, filter={"hp": 1600}, logs=names[:2])
    found = found.sel(statistic=names, other=names)
    assert found.volatility.values == pytest.approx(np.std(cycles, axis=1), rel=0.01)
    assert found.correlation.values == pytest.approx(np.corrcoef(cycles), abs=0.005)
    lagged = [np.corrcoef(one[1:], one[:-1])[0, 1] for one in cycles]
    assert found.autocorrelation.values == pytest.approx(lagged, abs=0.005)


def test_a_date_has_the_mean_over_the_period_that_starts_there(stimulus):
    means = simpol.transition(SPENDER, paths=STIMULUS, times=[0, 1, 4], period=1)
    for name in ("r", "output", "capital", "spending", "consumption_by_quintile"):
        for start in (0, 1, 4):
            year = stimulus[name].sel(time=slice(start, start + 1 + 1e-9))
            one = means.sel(time=start)
            miss = abs(one[name] - simpson(year, x=year.time))
            assert (miss <= one[f"{name}_error"] + 1e-10).all(), name
    assert means.welfare == stimulus.welfare


@pytest.mark.slow
@pytest.mark.parametrize("economy", [FIRM, short(economy__r=None, market=FIRM["market"])])
def test_so_it_has_on_the_way_to_another_steady_state(economy):
    richer = with_values(economy, {"market.tfp": 1.1})
    instants = simpol.transition(economy, richer, times=FIVE_YEARS, tolerance=0.1)
    means = simpol.transition(economy, richer, times=[0], period=5, tolerance=0.1)
    for name in ("r", "output", "capital", "mean_consumption"):
        mean = simpson(instants[name], x=FIVE_YEARS) / 5
        assert abs(means[name].item() - mean) <= means[f"{name}_error"].item(), name


def test_wealth_that_a_fixed_supply_of_bonds_holds_still_is_within_its_bar_of_that_supply():
    market = {"kind": "huggett", "bond_supply": 3}
    economy = {"economy": {"rho": 0.04, "gamma": 2}, "income": GIVEN["income"], "market": market}
    path = simpol.transition(economy, paths={"economy.y": {"change": -0.2, "persistence": 0.6}})
    assert (abs(path["mean_wealth"] - 3) <= path["mean_wealth_error"]).all()


def test_outcomes_have_their_closed_forms_and_agree_with_the_path(stimulus):
    cost = 0.01 * (1 - PERSISTENCE**5) / THETA
    gain = simpson(stimulus.output - stimulus.before.loc["output"], x=FIVE_YEARS)
    exact = {"cost": cost, "multiplier": gain / cost, "impact": stimulus.r[0].item()}
    exact["discounted"] = 0.01 * -np.expm1(-30 * (THETA + 0.05)) / (THETA + 0.05)
    for name, value in exact.items():
        bar = stimulus[f"{name}_error"].item()
        assert abs(stimulus[name].item() - value) <= bar < 0.02 * abs(value), name


def test_a_cycles_multiplier_is_that_of_a_small_path(stimulus):
    shocks = {"government.spending": {"persistence": PERSISTENCE, "sd": 0.01}}
    found = simpol.cycle(SPENDER, shocks, outcomes=OUTCOMES)
    assert found.multiplier.item() == pytest.approx(stimulus.multiplier.item(), rel=0.02)


@pytest.mark.parametrize(
    ("name", "formula", "words"),
    [
        ("x", "output", r"write at\(output, 0\)"),
        ("x", "at(outptu, 0)", "output"),
        ("x", "at(r, -1)", "count from the news"),
        ("x", "x + 1", "defined in a circle"),
        ("x", "t", "outside integral"),
        ("welfare", "at(r, 0)", "is the name of a key or a result"),
    ],
)
def test_a_faulty_outcome_is_refused_with_its_remedy(name, formula, words):
    with pytest.raises(simpol.ConfigError, match=words):
        simpol.transition(SPENDER, paths=STIMULUS, outcomes={name: formula})


def test_each_key_that_moves_is_reported_whether_it_jumps_or_has_a_path():
    to = with_values(GIVEN, {"economy.r": 0.01})
    found = simpol.transition(GIVEN, to, {"economy.rho": {"change": 0.01, "persistence": 0.5}})
    assert found.rho.values == pytest.approx(0.05 + 0.01 * 0.5**found.time.values, abs=1e-15)
    assert (found.before.loc["r"], *set(found.r.values)) == (0.02, 0.01)


def test_the_groups_are_those_of_time_0_and_add_up_to_everyone():
    found = simpol.transition(GIVEN, paths={"economy.y": {"change": 0.05, "persistence": 0.5}})
    for group in ("quintile", "income"):  # half have each income
        consumption = found[f"consumption_by_{group}"]
        assert consumption.mean(group).values == pytest.approx(found.mean_consumption, rel=1e-5)
        assert (consumption.isel(time=0).diff(group) > 0.01).all()
        assert np.ptp(consumption.isel(time=-1).values) < 0.005  # they have mixed

    steady = simpol.solve(**GIVEN)
    by_income = (steady.mass * steady.consumption).sum("wealth") / steady.mass.sum("wealth")
    with_no_news = found.consumption_by_income - found.consumption_change_by_income
    assert with_no_news.isel(time=0).values == pytest.approx(by_income.values, rel=1e-3)


def test_past_the_horizon_the_bars_reach_where_groups_that_mix_slowly_will_end():
    slow = with_values(GIVEN, {"income.rates": [[-0.005, 0.005], [0.005, -0.005]]})
    found = simpol.transition(slow, times=[1e5])
    apart = abs(found.consumption_by_income - found.mean_consumption)
    assert (apart <= found.consumption_by_income_error).all()
    assert (apart > 1e-4).all()


def test_the_groups_of_a_cycle_respond_as_on_a_small_path():
    mortal, times = with_values(FIRM, {"economy.death": 0.02}), [0, 1, 5, 20]
    path = {"market.tfp": {"change": SD / 10, "persistence": PERSISTENCE}}
    small, linear = (
        simpol.transition(mortal, None, path, times),
        simpol.cycle(mortal, SHOCKS, times),
    )
    for group in ("quintile", "income"):
        response = linear[f"consumption_by_{group}"].values[0]
        change = 10 * small[f"consumption_change_by_{group}"].values
        assert change == pytest.approx(response, abs=0.01 * response.max())


@pytest.mark.slow
def test_a_limit_that_tightens_along_a_line_gives_the_reference_rates():
    found = simpol.transition(**RAMP, times=QUARTERS, period=0.25)
    miss, move = abs(found.r - R_ON_THE_RAMP), found.before.loc["r"] - found.r.min()
    assert (miss < 0.002).all()
    assert (miss < found.r_error + 0.001).all()
    assert (found.r_error < 0.04 * move).all()
    assert found.a_min.values[[0, 5, 6]] == pytest.approx([-1.6 + 0.7 / 12, -0.9 - 0.7 / 12, -0.9])
    assert not found.attrs["failures"]


@pytest.mark.slow
@pytest.mark.long
def test_simulated_agents_follow_a_limit_that_tightens_along_a_line():
    assert not simulated(**RAMP).failure
