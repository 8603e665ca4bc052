"""The value, the policy and the distribution of two assets, as variables.

Each is by (illiquid, income, wealth), where ``wealth`` is liquid wealth.
"""

from collections.abc import Callable, Sequence

import numpy as np

from simpol.artifacts.distribution import statistics_and_accounts
from simpol.artifacts.household import price_variables
from simpol.artifacts.variables import (
    Variables,
    by_type,
    comparison_variables,
    grid_coordinates,
    variable,
)
from simpol.checks.portfolios import MEASURES, PortfolioCheck
from simpol.households.two_assets.gains import values_of
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.steady import Steady
from simpol.model.model import Model
from simpol.numerics.grid import Array, edges
from simpol.numerics.repair import without_negatives

MOST_TILT = 0.2  # so that no mass turns negative
BY_STATE = ("illiquid", "income", "wealth")


def coordinates(people: Steady) -> Variables:
    """The coordinates of a function of the state."""
    nodes = people.nodes
    return grid_coordinates(people.inputs, nodes.liquid) | {
        "wealth": variable("Liquid wealth", nodes.liquid, "wealth"),
        "illiquid": variable("Illiquid wealth", nodes.illiquid, "illiquid"),
    }


def value_variables(people: Steady, model: Model) -> Variables:
    """Return the variables of the value function, and of the prices at which it was found."""
    scales = [one.preferences.scale(np.array(people.unit)) for one in people.inputs.households]
    values = np.reshape(scales, (-1, 1, 1, 1)) * values_of(people)
    value = by_type(people.inputs, "Value, less a constant", values, *BY_STATE)
    return {"value": value, **price_variables(model, people.inputs)}


def policy_variables(people: Steady, model: Model) -> Variables:
    """Consumption, the deposit, both drifts and any hours, with the prices."""
    unit = people.unit
    functions: dict[str, tuple[str, Callable[[Part], Array]]] = {
        "consumption": ("Consumption", lambda part: part.consumption),
        "deposit": ("Deposit in the illiquid asset, a year", lambda part: part.deposit),
        "drift": ("Drift of liquid wealth", lambda part: unit * part.choice.liquid_drift),
        "illiquid_drift": ("Drift of illiquid wealth", lambda k: unit * k.choice.illiquid_drift),
    }
    if people.inputs.keys.labour:
        functions["hours"] = ("Hours", lambda k: k.problem.household.supply.hours(k.x) + 0 * k.x)
    variables = {
        name: by_type(people.inputs, label, [*map(function, people.parts)], *BY_STATE)
        for name, (label, function) in functions.items()
    }
    return variables | price_variables(model, people.inputs)


def distribution_variables(people: Steady, model: Model) -> Variables:
    """The mass, the MPC and all the statistics. What is stored has no negative mass."""
    inputs, nodes = people.inputs, people.nodes
    mass = np.array([_repaired(one, nodes.illiquid, nodes.liquid) for one in people.joint_mass])
    areas = np.outer(np.diff(edges(nodes.illiquid)), np.diff(edges(nodes.liquid)))[:, None]
    label = "Probability mass, by the sum of both kinds of wealth"
    return {
        "mass": by_type(inputs, "Probability mass", mass, *BY_STATE),
        "density": by_type(inputs, "Density in both kinds of wealth", mass / areas, *BY_STATE),
        "mpc": by_type(inputs, "MPC over a quarter", people.mpcs[0], *BY_STATE),
        "total_mass": by_type(inputs, label, people.mass_by_total_wealth, "income", "total_wealth"),
        "total_wealth": variable("Liquid and illiquid wealth", people.wealth, "total_wealth"),
        "wealth_beyond": variable(
            "The part of mean wealth past the last node", people.beyond(1).amount
        ),
        **statistics_and_accounts(people, model),
    }


def simulation_variables(check: PortfolioCheck, label: str) -> tuple[Variables, Variables]:
    """Return the variables and the coordinates of a check by simulation.

    ``label`` describes the solution's means, with which the agents' are compared.
    """
    variables = comparison_variables(check, label, "time", "measure")
    variables["counted_up_to"] = variable("The cap on each agent's illiquid wealth", check.cap)
    return variables, {
        "time": variable("Years", check.times, "time"),
        "measure": variable("What is compared", list(MEASURES), "measure"),
    }


def _repaired(mass: Array, holdings: Array, liquid: Array) -> Array:
    """With nothing below zero, and the same totals and means.

    The ripples are mended along one axis and then the other. What is left, on a line whose total is
    negative, is cut off.
    """
    by_income = mass.sum(axis=(0, 2), keepdims=True)
    across = np.moveaxis(mass, 0, -1)
    across = without_negatives(across.reshape(-1, holdings.size), holdings).reshape(across.shape)
    along = np.moveaxis(across, -1, 0).reshape(-1, liquid.size)
    mended = without_negatives(along, liquid).reshape(mass.shape).clip(min=0)
    mended *= by_income.clip(min=0) / mended.sum(axis=(0, 2), keepdims=True).clip(1e-300)
    return _tilted(mended, mass, np.broadcast_arrays(holdings[:, None, None], liquid, mass)[:2])


def _tilted(mended: Array, mass: Array, wealths: Sequence[Array]) -> Array:
    """The mended mass, tilted a little so that it has the other's mean of each kind of wealth.

    The tilt is in a bounded rank of each, so that the few in a long tail do not take it all.
    """
    by_income, ranks = mended.sum(axis=(0, 2), keepdims=True).clip(1e-300), []
    for wealth in wealths:
        rank = np.tanh(wealth * mended.sum() / (4 * np.vdot(mended, abs(wealth)) + 1e-12))
        ranks.append(rank - (mended * rank).sum(axis=(0, 2), keepdims=True) / by_income)
    effects = [[np.vdot(mended * rank, wealth) for rank in ranks] for wealth in wealths]
    tilts = np.linalg.lstsq(effects, [np.vdot(mass - mended, wealth) for wealth in wealths])[0]
    return mended * (1 + np.tensordot(tilts.clip(-MOST_TILT, MOST_TILT), ranks, 1))
