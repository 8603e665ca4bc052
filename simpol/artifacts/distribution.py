"""The stationary distribution, and the path to it, as variables and back."""

import numpy as np
import xarray as xr

from simpol.artifacts.variables import (
    ON_GRID,
    Variables,
    by_type,
    for_each_type,
    statistic_variables,
    variable,
)
from simpol.checks.conservation import CHECKS, Conservation
from simpol.config.variables import Role
from simpol.households.one_asset.fpk import Distribution, generator_of
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.settling import Approach, gap_of
from simpol.households.population import Population as AnyPopulation
from simpol.households.statistics import STATISTICS, having, measure, statistics_of
from simpol.model.government import accounts
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.numerics.grid import edges


def distribution_variables(people: Population, model: Model, checks: Conservation) -> Variables:
    """Return the variables of a stationary distribution: its mass and all its statistics."""
    why, inputs = people.why_none, people.inputs
    mass = people.joint_mass + (np.nan if why else 0)  # if one type has none, the whole has none
    density, (gap, why_no_gap) = mass / np.diff(edges(people.wealth)), gap_of(people)
    variables = {
        "mass": by_type(inputs, "Probability mass", mass, *ON_GRID, reason=why),
        "density": by_type(inputs, "Density", density, *ON_GRID, reason=why),
        "boundary": variable("End of the grid", ["lower", "upper"], "boundary"),
        "boundary_flux": variable("Net flux", checks.boundary_flux, "boundary", reason=why),
        "spectral_gap": variable("Spectral gap, per year", gap, reason=why_no_gap),
        "reflection_inflow": variable(
            "Wealth that reflection at the limit adds in a year, and consumption forgoes",
            checks.reflection_inflow,
            reason=why,
        ),
    }
    if inputs.may_have_tail:
        beyond = np.nan if why else people.beyond(1).amount
        label = "The part of mean wealth that lies past the last node"
        variables["wealth_beyond"] = variable(label, beyond, reason=why)
    return variables | statistics_and_accounts(people, model)


def statistics_and_accounts(people: AnyPopulation, model: Model) -> Variables:
    """Every statistic, the government's accounts, and the statistics of each type."""
    why, inputs, measured = people.why_none, people.inputs, statistics_of(people, model)
    variables = statistic_variables(measured.values, measured.undefined, inputs)
    if inputs.has_government:
        variables |= _account_variables(people)
    if inputs.type_names:
        names = having(Role.BY_TYPE)
        alone = [measure(names, people.of_type(k), {}) for k in range(len(inputs.type_names))]
        for name in names:
            label, values = STATISTICS[name].label, [one.values[name] for one in alone]
            variables[f"{name}_by_type"] = variable(label, values, "type", reason=why)
    return variables


def _account_variables(people: AnyPopulation) -> Variables:
    items = accounts(people.inputs, people.means)
    labels, amounts, is_revenue = zip(*items.values(), strict=True)
    return {
        "account": variable("Item of the budget", list(items), "account"),
        "budget": variable("Goods a year", amounts, "account", reason=people.why_none),
        "account_label": variable("The item, in words", labels, "account"),
        "is_revenue": variable("Whether it is a tax, and not an outlay", is_revenue, "account"),
    }


def check_variables(checks: Conservation, why_none: str) -> Variables:
    """The error in each check, with its tolerance as an attribute, and the verdict."""
    variables = {
        "passed": variable("Whether every check held", not checks.failures, reason=why_none)
    }
    for name, error in checks.errors.items():
        label, tolerance, _ = CHECKS[name]
        variables[name] = variable(label, error, reason=why_none, tolerance=tolerance)
    return variables


def approach_variables(path: Approach, people: Population) -> Variables:
    """Return the variables of the path on which a distribution nears the stationary one."""
    density = path.snapshots / np.diff(edges(people.wealth))
    return {
        "start_wealth": variable("Wealth at the start of the path", path.start),
        "time": variable("Years", path.times, "time"),
        "distance": by_type(
            people.inputs, "L1 distance from the stationary mass", path.distance, "time"
        ),
        "snapshot": variable("Years", path.snapshot_times, "snapshot"),
        "snapshot_density": variable("Density along the path", density, "snapshot", "wealth"),
    }


def population_from(data: xr.Dataset, inputs: Inputs, policies: list[Policy]) -> Population:
    """Return the households who have an artifact's mass and follow these policies."""
    why = data["mass"].attrs.get("reason", "")
    return Population(
        [
            Distribution(policy, generator_of(policy), mass / policy.problem.share, why)
            for policy, mass in zip(policies, for_each_type(data["mass"]), strict=True)
        ],
        inputs,
    )


def approach_from(data: xr.Dataset) -> Approach:
    """Read from an artifact the path on which a distribution nears the stationary one.

    It undoes ``approach_variables``.
    """
    snapshots = data["snapshot_density"].values * np.diff(edges(data["wealth"].values))
    times, shown = data["time"].values, data["snapshot"].values
    distance = np.array(for_each_type(data["distance"]))
    return Approach(float(data["start_wealth"]), times, distance, shown, snapshots)
