"""The value, the policy and the distribution of a life cycle, as variables.

Each is by (age, income, wealth). An age is the middle of one of the solution's steps, and all ages
share one set of nodes. Below the borrowing limit of an age, a function keeps its value at that
limit.
"""

import numpy as np

from simpol.artifacts.distribution import statistics_and_accounts
from simpol.artifacts.household import price_variables
from simpol.artifacts.variables import Variables, by_type, grid_coordinates, variable
from simpol.households.life_cycle.policy import Policy
from simpol.households.life_cycle.steady import Steady
from simpol.model.model import Model
from simpol.numerics.grid import Array, edges
from simpol.numerics.repair import without_negatives

BY_STATE = ("age", "income", "wealth")


def coordinates(people: Steady) -> Variables:
    """The coordinates of a function of the state."""
    ages = variable("Age, in the middle of a step", np.ravel(people.cohorts.age.years), "age")
    return grid_coordinates(people.inputs, people.wealth) | {"age": ages}


def value_variables(people: Steady, model: Model) -> Variables:
    """Return the variables of the value function, and of the prices at which it was found."""
    nodes, values = people.nodes.above(people.limits), []
    by_type_and_edge = people.values(people.floor_below())
    for by_edge, household in zip(by_type_and_edge, people.inputs.households, strict=True):
        by_edge = _on_the_shared_nodes(by_edge, nodes, people)
        scale = household.preferences.scale(np.array(people.nodes.unit))
        values.append(scale * (by_edge[1:] + by_edge[:-1]) / 2)
    label = "Value, less a constant that depends only on age"
    value = by_type(people.inputs, label, values, *BY_STATE)
    return {"value": value, **price_variables(model, people.inputs)}


def policy_variables(people: Steady, model: Model) -> Variables:
    """Consumption, saving and any hours, with the borrowing limit of each age and the prices."""

    def drift(policy: Policy) -> Array:
        return (policy.later_wealth - policy.cells.start.wealth) / people.cohorts.length

    functions = {
        "consumption": ("Consumption", lambda policy: policy.consumption),
        "drift": ("Drift of wealth", drift),
    }
    if people.inputs.keys.labour:
        functions["hours"] = ("Hours", lambda one: one.cells.household.supply.hours(one.choice))
    limits = (people.limits[1:] + people.limits[:-1]) / 2
    variables = {"borrowing_limit": variable("Borrowing limit", limits, "age")}
    for name, (label, function) in functions.items():
        values = [_on_the_shared_nodes(function(k), k.wealth, people) for k in people.policies]
        variables[name] = by_type(people.inputs, label, values, *BY_STATE)
    return variables | price_variables(model, people.inputs)


def distribution_variables(people: Steady, model: Model) -> Variables:
    """The mass and all its statistics. What is stored has no negative mass, and the same means."""
    signed = people.pooled(people.joint_mass)
    mass = without_negatives(signed.reshape(-1, people.wealth.size), people.wealth)
    mass = mass.reshape(signed.shape)
    density = mass / np.diff(edges(people.wealth))
    return {
        "mass": by_type(people.inputs, "Probability mass", mass, *BY_STATE),
        "density": by_type(people.inputs, "Density in wealth", density, *BY_STATE),
        **statistics_and_accounts(people, model),
    }


def _on_the_shared_nodes(values: Array, wealth: Array, people: Steady) -> Array:
    """A function whose rows lie at these wealths, read by lines on the population's nodes."""
    shape, size = (*np.broadcast_shapes(np.shape(values), wealth.shape)[:-1], -1), wealth.shape[-1]
    rows = (one.reshape(-1, size) for one in np.broadcast_arrays(wealth, values))
    return np.reshape([np.interp(people.wealth, *row) for row in zip(*rows, strict=True)], shape)
