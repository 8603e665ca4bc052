"""The prices, value and policy that were found, as variables and back."""

import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.artifacts.variables import (
    ON_GRID,
    TRACE,
    Variables,
    by_type,
    for_each_type,
    statistic_variables,
    variable,
)
from simpol.config.illiquid import ILLIQUID_R, ILLIQUID_RATE
from simpol.households.one_asset.hjb import HjbSolution, Iteration
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.steady import stationary_problems
from simpol.households.one_asset.thresholds import Nodes
from simpol.households.one_asset.watersheds import Watershed
from simpol.model.household import WAGE
from simpol.model.inputs import Inputs
from simpol.model.model import Model, model_of


class Stored(NamedTuple):
    """What a later stage takes from an earlier one, and never works out again."""

    model: Model
    inputs: Inputs
    policies: list[Policy]  # by type


def price_variables(model: Model, inputs: Inputs) -> Variables:
    """The prices, the other unknowns and the income chain, at which a policy was found."""
    prices = {"r": inputs.r} | {unknown.name: inputs[unknown.key] for unknown in model.unknowns}
    if inputs.keys.illiquid:
        prices[ILLIQUID_R] = inputs[ILLIQUID_RATE]
    variables = statistic_variables(prices, {}, inputs)
    variables["y"] = variable("Income, for each unit of the income level", inputs[WAGE])
    if (chain := inputs.household.chain).levels.size > 1:
        by = ("income", "next_income")
        variables["income_rates"] = variable("Rate of moving, per year", chain.rates, *by)
        if not inputs.keys.life_cycle:
            variables["income_share"] = variable("Stationary share", chain.shares, "income")
    return variables


def policy_variables(model: Model, inputs: Inputs, policies: Sequence[Policy]) -> Variables:
    """Each type's policy, and the prices at which it was found."""
    consumption, drift = [one.consumption for one in policies], [one.drift for one in policies]
    nodes = _attribute([3 if one.is_second_order else 2 for one in policies], np.int32)
    of_the_scheme: dict[str, Any] = {"nodes_in_a_slope": nodes}
    if thresholds := policies[0].problem.thresholds:
        of_the_scheme["nodes_at_thresholds"] = _attribute(thresholds, np.int32)
    if any(policy.watersheds for policy in policies):
        of_the_scheme["watersheds"] = json.dumps([policy.watersheds for policy in policies])
    variables = {
        "consumption": by_type(inputs, "Consumption", consumption, *ON_GRID),
        # The FPK must use the HJB's scheme.
        "drift": by_type(inputs, "Drift of wealth", drift, *ON_GRID, **of_the_scheme),
        **price_variables(model, inputs),
    }
    if inputs.household.labour:
        variables["hours"] = by_type(inputs, "Hours", [one.hours for one in policies], *ON_GRID)
    return variables


def hjb_variables(model: Model, inputs: Inputs, solutions: Sequence[HjbSolution]) -> Variables:
    """Return the variables of the HJB: the value, the policy, the prices and the iterations."""
    policies, values = [one.policy for one in solutions], [one.value for one in solutions]
    pairs = zip(inputs.households, policies, strict=True)
    constants = [household.constant_left_out(policy.problem.unit) for household, policy in pairs]
    constant, trace = _attribute(constants, np.float64), _worst_trace(solutions)
    return {
        "value": by_type(inputs, "Value", values, *ON_GRID, constant_left_out=constant),
        "iteration": variable("Iteration", np.arange(1, len(trace) + 1), "iteration"),
        **{
            name: variable(TRACE[name], [getattr(step, name) for step in trace], "iteration")
            for name in TRACE
        },
        **policy_variables(model, inputs, policies),
    }


def _worst_trace(solutions: Sequence[HjbSolution]) -> list[Iteration]:
    """At each iteration, the worst errors among the types that are still iterating."""
    trace = []
    for k in range(max(len(one.iterations) for one in solutions)):
        steps = (one.iterations[k] for one in solutions if k < len(one.iterations))
        residuals, foc_errors, checks = zip(*steps, strict=True)
        trace.append(Iteration(max(residuals), max(foc_errors), all(checks)))
    return trace


def _attribute(by_type: Sequence[float], kind: Any) -> Any:
    return np.array(by_type, kind) if len(by_type) > 1 else kind(by_type[0])


def stored_in(data: xr.Dataset) -> Stored:
    """Read the economy, prices and policies from an artifact that has ``policy_variables``."""
    model = model_of(scenario_in(data))
    inputs = model.inputs_at([float(data[unknown.name]) for unknown in model.unknowns])
    wealth = np.array(data["wealth"].values)
    thresholds = np.atleast_1d(data["drift"].attrs.get("nodes_at_thresholds", [])).tolist()
    nodes = Nodes.of(wealth, model.first_inputs.has_kink, thresholds)
    hours = data["hours"] if "hours" in data else xr.ones_like(data["drift"])
    policies = [
        Policy(problem, problem.supply.choice_of(c, h), drift, bool(in_a_slope == 3))
        for problem, c, h, drift, in_a_slope in zip(
            stationary_problems(inputs, nodes, model.is_unbounded),
            for_each_type(data["consumption"]),
            for_each_type(hours),
            for_each_type(data["drift"]),
            np.atleast_1d(data["drift"].attrs.get("nodes_in_a_slope", 2)),
            strict=True,
        )
    ]
    for k, of_a_type in enumerate(json.loads(data["drift"].attrs.get("watersheds", "[]"))):
        policies[k] = replace(policies[k], watersheds=tuple(starmap(Watershed, of_a_type)))
    return Stored(model, inputs, policies)


def hjb_in(data: xr.Dataset) -> tuple[list[HjbSolution], Inputs]:
    """Read each type's solution of the HJB from an artifact, and return those and the inputs.

    It undoes ``hjb_variables``. The artifact has one record of the iterations for all the types, so
    each type is given that one.
    """
    stored = stored_in(data)
    columns = (data[name].values.tolist() for name in Iteration._fields)
    iterations = [Iteration(*row) for row in zip(*columns, strict=True)]
    pairs = zip(stored.policies, for_each_type(data["value"]), strict=True)
    return [HjbSolution(policy, value, iterations, True) for policy, value in pairs], stored.inputs
