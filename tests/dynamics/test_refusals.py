"""What has no meaning gets its cause and a remedy, and the remedy works."""

import pytest
import yaml

import simpol
from simpol.config.dotted import with_values
from simpol.load import load_project
from tests.dynamics.test_transitions import FIRM, GIVEN
from tests.reference_paths import BONDS

FADES = {"change": 0.01, "persistence": 0.5}
TIGHT = with_values(BONDS, {"economy.a_min": -0.05})
IN_DEBT = FIRM | {"government": {"debt": 0.5, "balance": "transfer"}}
THREE = {"persistence": 0.9, "log_sd": 0.4, "states": 3}


@pytest.mark.parametrize(
    ("scenario", "to", "paths", "message"),
    [
        (BONDS, TIGHT, None, "economy.a_min is a stock, and cannot jump from -0.15 to -0.05; give"),
        (FIRM, IN_DEBT, None, "government.debt is a stock"),
        (BONDS, with_values(BONDS, {"market.bond_supply": 1}), None, "bond_supply is a stock"),
        (BONDS, None, {"economy.a_min": FADES}, "at time 0; give times and values"),
        (BONDS, TIGHT, {"economy.a_min": FADES}, "at time 0; leave out its change"),
        (BONDS, TIGHT, {"economy.a_min": {"times": [0, 5], "values": [-0.15, -0.1]}}, "at time 5"),
        (BONDS, TIGHT, {"economy.a_min": {"persistence": 0.3}}, "faster than the poorest can pay"),
        (
            BONDS,
            TIGHT,
            {"economy.a_min": {"times": [3, 3.5], "values": [-0.15, -0.05]}},
            "can pay: in year 3 it rises by 0.2 a year",
        ),
        (
            *(with_values(one, {"economy.spread": 0.1}) for one in (BONDS, TIGHT)),
            {"economy.a_min": {"persistence": 0.9}},
            "cannot move beside a spread",
        ),
        (FIRM, FIRM | {"income": THREE}, None, "has 3 income states and the first scenario has 2"),
        (FIRM, FIRM | {"types": {"a": {"share": 1}}}, None, "a type is for life"),
        (GIVEN, FIRM, None, "its market is aiyagari and the first scenario's is none"),
        (FIRM, None, {"economy.r": FADES}, "is an outcome of the scenario's market"),
        (IN_DEBT, None, {"government.transfer": FADES}, "is an outcome of the scenario's budget"),
        (FIRM, None, {"government.spending": FADES}, "is an outcome of the scenario's budget"),
        (FIRM, None, {"economy.gamma": FADES}, "cannot move through time"),
        (FIRM, None, {"market.tpf": FADES}, "did you mean 'market.tfp'"),
        (GIVEN, None, {"market.tfp": FADES}, "does not use this key"),
        (GIVEN, None, {"government.benefits.2": FADES}, "does not use this key"),
        (FIRM, None, {"market.tfp": {"change": -5, "persistence": 0.5}}, "-4 is not positive"),
        (FIRM, None, {"market.tfp": {"change": 0.1}}, "persistence: is missing"),
        (FIRM, None, {"market.tfp": {"persistence": 0.5}}, "has no effect, since it is 1 in both"),
        (FIRM, None, {"market.tfp": {"change": 0.1, "persistence": 1}}, "above the limit of 0.999"),
        (FIRM, None, {"market.tfp": 0.9}, "market.tfp: is not a section"),
        (FIRM, None, {"market.tfp": {"times": [2, 1], "values": [1, 1]}}, "put them in order"),
        (FIRM, None, {"market.tfp": {"times": [1, 2], "values": [1]}}, "2 times and 1 values"),
        (FIRM, None, {"market.tfp": {"times": [2027, 2030], "values": [1, 2]}}, "from the news"),
        (FIRM, None, {"market.tfp": {"times": [0, 2, 2], "values": [1, 1, 2]}}, "2, would never"),
        (FIRM, None, {"government.debt": {"times": [0, 2], "values": [0, 1]}}, "end its values at"),
        (FIRM, None, {"market.tfp": {"rho": 0.9}}, "market.tfp: has the unknown key rho"),
        (
            FIRM,
            FIRM | {"labour": {"frisch": 1}},
            {"labour.disutility": {"times": [3], "values": [1]}},
            "has no value in the first scenario",
        ),
        ("baseline", None, None, "use simpol.load_scenario"),
    ],
)
def test_a_transition_with_no_meaning(scenario, to, paths, message):
    with pytest.raises(simpol.ConfigError, match=message):
        simpol.transition(scenario, to, paths)


def test_a_slower_tightening_can_be_paid():
    found = simpol.transition(BONDS, TIGHT, {"economy.a_min": {"persistence": 0.8}})
    assert found["r"].min() < found["after"].loc["r"] < found["before"].loc["r"]
    assert found["borrowing_limit"].values[[0, -1]] == pytest.approx([-0.15, -0.05])


@pytest.mark.parametrize(
    ("scenario", "to", "paths", "message"),
    [
        (
            GIVEN,
            with_values(GIVEN, {"economy.r": 0.06}),
            None,
            "final economy has no steady.*lower r",
        ),
        (
            GIVEN,
            None,
            {"government.transfer": {"change": -1, "persistence": 0.5}},
            "the poorest cannot live: government.transfer",
        ),
        (
            GIVEN | {"government": {"spending": 0.2, "balance": "labour_tax"}},
            None,
            {"government.spending": {"change": 1, "persistence": 0.5}},
            "no government.labour_tax under 100% balances the budget; make the change smaller",
        ),
    ],
)
def test_a_transition_with_no_solution(scenario, to, paths, message):
    with pytest.raises(simpol.NotConverged, match=message):
        simpol.transition(scenario, to, paths)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("economy.a_min", "is a stock, which cannot jump"),
        ("economy.r", "is an outcome"),
        ("economy.sigma", "is 0 and cannot fall"),
    ],
)
def test_a_shock_with_no_meaning(key, message):
    with pytest.raises(simpol.ConfigError, match=f"shocks.{key}: {message}"):
        simpol.cycle(FIRM, {key: {"persistence": 0.5, "sd": 0.01}})


def test_nothing_is_linearised_where_there_is_no_steady_state():
    with pytest.raises(simpol.NotConverged, match="no stationary distribution exists"):
        simpol.jacobian(with_values(GIVEN, {"economy.r": 0.06}))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": ["market.tfp"]}, "only through their prices"),
        ({"inputs": ["economy.sigma"]}, "is 0 and cannot fall"),
        ({"inputs": ["r"]}, "did you mean 'economy.r'"),
        ({"outputs": ["wealth"]}, "did you mean 'mean_wealth'"),
        ({"inputs": []}, "is empty"),
        ({"periods": 5000}, "above the limit"),
        ({"period": 0}, "is not positive"),
    ],
)
def test_a_jacobian_with_no_meaning(arguments, message):
    with pytest.raises(simpol.ConfigError, match=message):
        simpol.jacobian(FIRM, **arguments)


def loaded(tmp_path, **sections):
    scenarios = {"Loose": BONDS, "tight": {"extends": "loose", "economy": {"a_min": -0.1}}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"scenarios": scenarios, **sections}))
    return load_project(tmp_path / "config.yaml")


def test_a_config_lists_every_problem_before_any_job(tmp_path):
    transitions = {
        "jump": {"scenario": "loose", "to": "tight"},
        "lost": {"scenario": "loose", "to": "tigth"},
        "early": {"scenario": "loose", "times": [-1]},
    }
    with pytest.raises(simpol.ConfigError) as refusal:
        loaded(
            tmp_path, transitions=transitions, cycles={"none": {"scenario": "loose", "shocks": {}}}
        )
    keys = {line.split(":")[0] for line in str(refusal.value).splitlines()}
    expected = ("transitions.jump.paths", "transitions.lost.to", "transitions.early.times[0]")
    assert keys == {*expected, "cycles.none.shocks"}


def test_keys_may_be_nested_and_in_any_case(tmp_path):
    typed = {"Scenario": "LOOSE", "To": "Tight", "times": ["5", 1, 1.0]}
    typed["Paths"] = {"Economy": {"A_min": {"Persistence": "0.8"}}}
    clean = {"scenario": "Loose", "to": "tight", "times": [1, 5]}
    clean["paths"] = {"economy.a_min": {"persistence": 0.8}}
    found = loaded(tmp_path, transitions={"typed": typed, "clean": clean}).transitions
    assert found["typed"] == found["clean"]
