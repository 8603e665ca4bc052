"""Cycles and Jacobians against reference values, small nonlinear paths and identities."""

import numpy as np
import pytest
from scipy.linalg import expm

import simpol
from simpol.config.dotted import with_values
from simpol.config.formula import Formula
from simpol.equilibrium.kinks import has_a_kink
from simpol.formulas.parsing import parsed
from simpol.model.model import model_of
from simpol.model.own_equations import Moment
from simpol.numerics.exponentials import Exponentials
from simpol.studies.validity import checked_scenario
from tests.dynamics.test_transitions import EVERYTHING, FIRM, GIVEN
from tests.reference import TABLE_2_ECONOMY
from tests.reference_paths import BONDS, PRODUCTIVITY, RESPONSES, SEVEN, TIMES, VOLATILITIES

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:with sigma > 0 and income")
NOISY = {"economy": TABLE_2_ECONOMY}


def test_a_sum_of_exponentials_follows_a_matrix_that_is_far_from_normal():
    matrix = np.diag([-0.05, -0.05, -1, -7]) + np.diag([1, 2, 3], 1)
    functions = Exponentials.between(0.02, 16, 4, 6)
    terms = functions.of_a_function(
        np.ones(4), lambda s, f: np.linalg.solve(s * np.eye(4) - matrix, f)
    )
    for t in (0, 0.1, 3, 100):
        found = expm(t * functions.matrix) @ functions.start @ terms
        assert found == pytest.approx(expm(t * matrix) @ np.ones(4), abs=1e-4)


def test_reference_values_are_inside_narrow_bars():
    found = simpol.cycle(SEVEN, PRODUCTIVITY, TIMES).squeeze("shock")
    for name, (values, error) in RESPONSES.items():
        one, (volatility, its_error) = found.sel(statistic=name), VOLATILITIES[name]
        assert (abs(one["response"] - values) <= one["response_error"] + error).all()
        assert abs(one["volatility"] - volatility) <= one["volatility_error"] + its_error
    widest = found["curve_error"].max("knot") / abs(found["curve"]).max("knot")
    assert widest.loc[["r", "capital"]].max() < 0.01


@pytest.mark.parametrize(
    ("scenario", "key", "size"),
    [
        (FIRM, "market.tfp", 0.01),
        (BONDS, "economy.rho", 0.002),
        (NOISY, "economy.sigma", 0.002),
        (EVERYTHING, "government.capital_tax", 0.01),
        (EVERYTHING, "types.a.labour.disutility", 0.02),
    ],
)
@pytest.mark.slow
def test_a_small_shocks_path_approaches_the_linear_response(scenario, key, size):
    linear = simpol.cycle(scenario, {key: {"persistence": 0.7, "sd": size}}, TIMES).squeeze("shock")
    up, down = (
        simpol.transition(
            scenario, paths={key: {"change": change, "persistence": 0.7}}, times=TIMES
        )
        for change in (size, -size)
    )
    for name in linear["statistic"].values[linear["volatility"] > 0]:
        one = linear.sel(statistic=name)
        gap = abs((up[name] - down[name]) / 2 - one["response"])
        assert (gap <= one["response_error"] + 0.004 * abs(one["curve"]).max()).all(), name


def test_moments_are_those_of_the_shocks_and_add_up_over_them():
    shocks = {
        "economy.r": {"persistence": 0.6, "sd": 0.01},
        "economy.y": {"persistence": 0.9, "sd": 0.1},
    }
    both = simpol.cycle(GIVEN, shocks)
    assert both["volatility"].loc["r"] == pytest.approx(0.01, rel=1e-4)
    assert both["autocorrelation"].loc["r"] == pytest.approx(0.6, abs=1e-4)
    first, second = (simpol.cycle(GIVEN, {key: one}) for key, one in shocks.items())
    total = np.hypot(first["volatility"], second["volatility"])
    assert (abs(both["volatility"] - total) <= both["volatility_error"]).all()
    assert second["volatility"].loc["r"] == 0
    assert np.isnan(second["autocorrelation"].loc["r"])
    assert "r: it does not move" in second["correlation"].attrs["reason"]
    assert np.diag(both["correlation"]) == pytest.approx(1)


def test_those_who_live_on_their_income_consume_a_change_in_it_at_once():
    scenario = {"economy": {"r": 0.02, "rho": 0.05, "gamma": 2}}
    found = simpol.jacobian(scenario, inputs="economy.y", periods=4)["jacobian"].squeeze("input")
    assert found.loc["mean_consumption"].values == pytest.approx(np.eye(4), abs=1e-8)
    assert found.loc["mean_wealth"].values == pytest.approx(0, abs=1e-8)


def test_the_present_value_of_consumption_is_that_of_income_in_every_column():
    r, period, steady = 0.02, 0.5, simpol.refine(**GIVEN)["limit"]
    found = simpol.jacobian(GIVEN, periods=400, period=period).sel(output="mean_consumption")
    discount = np.exp(-r * period * np.arange(400))
    for key, income in (("economy.y", 1), ("economy.r", float(steady.loc["mean_wealth"]))):
        present_value = discount @ found["jacobian"].loc[key].values / discount
        assert present_value[:200] == pytest.approx(income, rel=1e-3)


@pytest.mark.parametrize("scenario", [GIVEN | {"labour": {"frisch": 1}}, NOISY])
def test_a_column_is_the_response_to_a_small_pulse(scenario):
    found = simpol.jacobian(scenario, periods=12, period=1).sel(input="economy.y", s=3)
    ends = np.arange(1.0, 13)
    up, down = (
        simpol.transition(
            scenario, paths={"economy.y": {"times": [3, 4], "values": [y, y]}}, times=ends
        )
        for y in (1.01, 0.99)
    )
    wealth = (up["mean_wealth"] - down["mean_wealth"]).values / 0.02
    assert found["jacobian"].loc["mean_wealth"].values == pytest.approx(wealth, abs=2e-3)
    assert wealth[2] < -0.05 < 0.3 < wealth[3]  # they spend some of it before it comes


def test_a_jacobians_bars_cover_a_finer_one_and_a_market_changes_nothing():
    steady = simpol.refine(**FIRM)["limit"]
    prices = {"economy.r": float(steady.loc["r"]), "economy.y": float(steady.loc["wage"])}
    alone = with_values(GIVEN, prices | {"grid.points": 7681})
    found, finer = (simpol.jacobian(one, periods=40) for one in (FIRM, alone))
    assert (abs(found["jacobian"] - finer["jacobian"]) <= found["jacobian_error"]).all()
    widest = found["jacobian_error"].max(("t", "s")) / abs(found["jacobian"]).max(("t", "s"))
    assert widest.max() < 0.01


@pytest.mark.parametrize("labour", [None, {"frisch": 0.5}])
def test_a_shock_to_the_tax_on_consumption_gives_the_response_of_a_small_path(labour):
    key, times, size = "government.consumption_tax", [0.5, 3, 10], 1e-4
    economy = with_values(GIVEN, {key: 0.1, "labour": labour})
    cycle = simpol.cycle(economy, {key: {"persistence": 0.7, "sd": size}}, times)
    path = simpol.transition(
        economy, paths={key: {"change": size, "persistence": 0.7}}, times=times
    )
    for name in ("mean_wealth", "mean_consumption"):
        change = path[name] - path.before.sel(statistic=name)
        response = cycle.response.sel(statistic=name).squeeze()
        assert abs(response - change).max() < 0.01 * abs(change).max(), name


SHOCK = {"persistence": 0.5, "sd": 1e-3}


@pytest.mark.parametrize(
    "changes",
    [
        {"government.transfer": "0.5*max(0, steady(y) - y)"},
        {"government.transfer": "0.01*(y < 1)"},
        {"household": {"benefits": {"relief": "0.5*abs(y - 1)*(state == 0)"}}},
        {"household": {"benefits": {"floor": "max(0, 0.5 - y*z)"}}},  # the lower income is on it
        {
            "unknowns": {"T": 0},
            "equations": {"rule": "T = min(0, y - 1)"},
            "government.transfer": "T",
        },
    ],
    ids=str,
)
def test_a_kink_just_at_the_steady_state_has_no_linear_response(changes):
    economy = with_values(GIVEN, changes)
    with pytest.raises(simpol.ConfigError, match="has a kink or a step just at the steady state"):
        simpol.cycle(economy, {"economy.y": SHOCK})
    if "unknowns" not in changes:  # a Jacobian holds those fixed
        with pytest.raises(simpol.ConfigError, match="has a kink or a step"):
            simpol.jacobian(economy, periods=4)


@pytest.mark.parametrize(
    "transfer", ["0.01*(y < 0.99)", "max(0, 1 - y)^2", "0*max(0, 1 - y)", "max(0, 0.02 - r)"]
)
def test_a_kink_that_is_elsewhere_or_has_no_weight_or_is_not_reached_does_nothing(transfer):
    plain, with_a_rule = (
        simpol.cycle(one, {"economy.y": SHOCK}, [1]).response.sel(statistic="mean_consumption")
        for one in (GIVEN, with_values(GIVEN, {"government.transfer": transfer}))
    )
    assert with_a_rule.item() == pytest.approx(plain.item(), rel=1e-4)


@pytest.mark.parametrize("benefit", ["0*max(0, 1 - y)", "max(0, 1 - y)^2", "0.01*max(0, a - 9*y)"])
def test_so_it_is_in_a_term(benefit):
    economy = GIVEN | {"household": {"benefits": {"relief": benefit}}}
    assert np.isfinite(simpol.cycle(economy, {"economy.y": SHOCK}, [1]).response).all()


def test_rounding_is_not_taken_for_a_kink():
    formula = Formula("tax", "tax", "", parsed("min(0.35*y, 2)/y + max(0, 0.02 + 1.5*p*y)"))
    inputs = model_of(checked_scenario(GIVEN)).first_inputs
    for y, p in np.random.default_rng(0).uniform((1, 0), (2, 1e-10), (200, 2)):
        steady = Moment(inputs, {"y": y, "p": p}, lambda *_: {})
        assert not has_a_kink(formula, steady, lambda _: True)


def test_an_outcome_with_a_kink_alone_has_no_response():
    outcomes = {"slump": "y < 1", "twice": "2*slump", "pay": "2*y"}
    found = simpol.cycle(GIVEN | {"outcomes": outcomes}, {"economy.y": SHOCK}, [0]).response
    assert found.sel(statistic=["slump", "twice"]).isnull().all()
    assert found.sel(statistic="pay").item() == pytest.approx(2e-3, rel=1e-3)


def test_a_jacobian_holds_a_types_key_fixed_if_that_is_an_input_too():
    economy = GIVEN | {"types": {"a": {"share": 0.5}, "b": {"share": 0.5, "ability": 1.5}}}
    both = simpol.jacobian(economy, ["economy.rho", "types.b.economy.rho"], periods=4).jacobian
    whole = simpol.jacobian(economy, ["economy.rho"], periods=4).jacobian
    np.testing.assert_allclose(both.sum("input"), whole.sum("input"), rtol=1e-3)


@pytest.mark.parametrize("inputs", [["economy.r"], ["economy.r", "economy.y"]])
def test_a_jacobian_holds_a_price_fixed_even_if_it_has_a_formula(inputs):
    plain, tied = (
        simpol.jacobian(one, inputs, periods=4).jacobian
        for one in (GIVEN, with_values(GIVEN, {"economy.y": "1.02 - r"}))
    )
    np.testing.assert_allclose(tied, plain, rtol=1e-6)


def test_the_channels_add_up_where_a_type_has_its_own_shock_to_a_shared_key():
    economy = GIVEN | {"types": {"a": {"share": 0.5}, "b": {"share": 0.5, "ability": 1.5}}}
    shocks = dict.fromkeys(["economy.rho", "types.b.economy.rho"], SHOCK)
    found = simpol.cycle(economy, shocks, [0, 1])
    whole = found.response.sel(statistic="mean_consumption")
    assert abs(found.consumption_by_channel.sum("channel") - whole).max() < 1e-3 * whole.max()
