"""Small economies with two assets, on the coarsest grids."""

import re
from pathlib import Path

import yaml

from simpol.config.dotted import with_values
from simpol.equilibrium.steady import steady_state
from simpol.households.two_assets.domain import holding_domain
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario
from tests.two_assets.reference import TWO_LEVELS

PAGE = Path(__file__).parents[2] / "docs" / "two-assets.md"
FIRM = {"kind": "aiyagari", "alpha": 0.33, "delta": 0.07}
SMALL = {
    "economy": {"rho": 0.06, "gamma": 2, "r": 0.02},
    "income": TWO_LEVELS,
    "illiquid": {"r": 0.04, "linear_cost": 0.02, "convex_cost": 0.5, "shift": 0.25},
    "grid": {"points": 65},
}
EVERYTHING = {
    "economy__a_min": -0.3,
    "economy__spread": 0.05,
    "economy__death": 0.02,
    "labour": {"frisch": 0.5},
    "government": {"labour_tax": 0.2, "capital_tax": 0.1, "consumption_tax": 0.1},
    "types": {"able": {"share": 0.3, "ability": 2}, "others": {"share": 0.7}},
    "household": {"taxes": {"on_housing": "0.003*illiquid", "on_wealth": "0.004*max(a - 2, 0)"}},
    "illiquid__r": 0.065,
}


def small(**changes):
    """The small economy, with some keys changed. Two underscores stand for a dot."""
    return with_values(SMALL, {key.replace("__", "."): value for key, value in changes.items()})


def with_one_asset(sections, **changes):
    """The same economy with the liquid asset alone, on the default grid."""
    return with_values(sections, {"illiquid": None, "grid": None} | changes)


def hank_of_the_page():
    """The scenario with a Phillips curve, as the docs print it."""
    blocks = re.findall(r"```yaml\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    return yaml.safe_load(next(block for block in blocks if "phillips" in block))


def solved(sections, points=65):
    """The households in their steady state."""
    scenario = checked_scenario(sections)
    model = model_of(scenario)
    households, near = holding_domain(model, scenario.numerics)
    while households.points <= points:
        near, households = steady_state(model, households, near), households.finer()
    return near.people
