"""What two assets refuse, by its name and with a remedy that works."""

import re

import pytest

import simpol
from simpol.config.dotted import with_values
from tests.life_cycle.economies import SHORT
from tests.two_assets.economies import FIRM, SMALL, small, with_one_asset

pytestmark = pytest.mark.filterwarnings("ignore:limited accuracy")
REFUSED = (simpol.ConfigError, simpol.NotConverged)
CLEARED = {"economy.r": None, "illiquid.r": None}
MANY = {"persistence": 0.9, "log_sd": 0.3, "states": 100}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"illiquid.r": None}, "illiquid.r: is missing"),
        ({"illiquid.convex_cost": 0}, "wealth would move in lumps"),
        ({"illiquid.linear_cost": 3}, "write 0.03 for 3%"),
        ({"illiquid.power": 1}, "2 is a quadratic cost"),
        ({"illiquid.shift": 0}, "a first deposit would cost an infinite amount"),
        ({"illiquid.r": 0.0599}, "large fortunes grow by"),
        ({"economy.r": 0.06}, "the very rich would pile up liquid wealth"),
        ({"life_cycle": SHORT["life_cycle"]}, "life_cycle: is not supported beside an illiquid"),
        ({"economy.sigma": 0.1}, "economy.sigma: is not supported"),
        ({"economy.return_sd": 0.1}, "economy.return_sd: is not supported"),
        ({"economy.a_min": 0.1}, "a limit above zero is not supported"),
        ({"labour": {"kind": "cobb_douglas", "consumption_share": 0.4}}, "use separable or ghh"),
        ({"income": None}, "with no risk, every household ends up at one point"),
        ({"income.levels": [0, 1]}, "nothing to live on"),
        ({"household.benefits.b": "0.1*(liquid < 1)"}, "tests liquid < 1"),
        ({"household.taxes.t": "0.6*illiquid"}, "no withdrawal brings in so much"),
        ({"solver.scheme": "upwind"}, "solver.scheme: has no meaning"),
        ({"grid.points": 100}, "give one of 65, 129"),
        ({"income": MANY, "grid": None}, "above the limit of 2.5e+06"),
        ({"economy.r": None, "market": FIRM}, "the illiquid return is an outcome"),
        (
            {"economy.r": None, "illiquid.r": "r + 0.02", "market": {"kind": "huggett"}},
            "several rates may clear the market",
        ),
        (CLEARED | {"market": FIRM}, "government.debt: no liquid rate clears the market"),
        (CLEARED | {"market": {"kind": "own", "assets": "3"}}, "each needs its own formula"),
    ],
)
def test_a_scenario_is_refused(changes, message):
    with pytest.raises(REFUSED, match=re.escape(message)):
        simpol.refine(**with_values(SMALL, changes))


@pytest.mark.slow
@pytest.mark.parametrize("key", ["illiquid.r", "economy.r"])
def test_the_remedy_for_wealth_with_no_bound_works(key):
    taxed = small(government={"capital_tax": 0.2})
    with pytest.raises(REFUSED, match=rf"{key}: .* lower it by more than") as failure:
        simpol.refine(**with_values(taxed, {key: 0.08}))
    change = float(re.search(r"more than ([\d.]+),", str(failure.value))[1])
    assert simpol.solve(**with_values(taxed, {key: 0.08 - change - 0.002}))["mean_wealth"] > 5


@pytest.mark.slow
def test_costs_that_keep_everybody_out_are_named():
    costs = {"linear_cost": 0.05, "convex_cost": 3, "power": 1.4, "shift": 0.7}
    economy = {"rho": 0.035, "gamma": 2, "death": 0.02}
    with pytest.raises(simpol.NotConverged, match="hardly anybody pays the cost of a first"):
        simpol.refine(**small(economy=economy, illiquid=costs, market=FIRM, government__debt=2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"to": with_one_asset(SMALL)}, "illiquid"),
        ({"to": small(economy__a_min=-0.2)}, "a change in economy.a_min is not supported"),
        ({"paths": {"illiquid.power": {"change": 0.1, "persistence": 0.5}}}, "illiquid.power"),
        (
            {
                "scenario": small(income=MANY | {"states": 60}),
                "paths": {"economy.y": {"change": 0.1, "persistence": 0.5}},
            },
            "above the limit of 3e+07",
        ),
    ],
)
def test_a_transition_is_refused(arguments, message):
    with pytest.raises(simpol.ConfigError, match=re.escape(message)):
        simpol.transition(**{"scenario": SMALL} | arguments)
