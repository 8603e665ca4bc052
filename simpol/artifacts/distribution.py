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
from simpol.checks.conservation import TOLERANCES, Conservation
from simpol.equilibrium.solution import totals
from simpol.households.one_asset.fpk import Distribution, generator_of
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.settling import Approach, gap_of
from simpol.households.statistics import STATISTICS, measure
from simpol.model.household import Prices
from simpol.model.markets import Market
from simpol.numerics.grid import Array, edges
from simpol.studies.steady.solution import statistics_of

CHECKS = {
    "mass_error": "Distance of the total mass from one",
    "negative_mass": "Negative mass",
    "flux_error": "Net flux at either end, relative to the gross flow if that exceeds one",
    "income_share_error": "Largest gap between the income marginal and the chain's",
    "resource_error": "Gap between consumption and resources, relative to mean income",
    "goods_error": "Gap between net output and its uses, relative to mean income",
}
OF_EACH_TYPE = ("mean_wealth", "mean_consumption", "mass_at_limit", "mpc_year")


def distribution_variables(
    people: Population, market: Market, prices: Prices, checks: Conservation
) -> Variables:
    """The mass and all its statistics."""
    why, found = people.why_none, statistics_of(people, market, prices)
    mass = people.joint_mass + (np.nan if why else 0)  # if one type has none, the whole has none
    density, (gap, why_no_gap) = mass / np.diff(edges(people.wealth)), gap_of(people)
    variables = {
        "mass": by_type(market, "Probability mass", mass, *ON_GRID, reason=why),
        "density": by_type(market, "Density", density, *ON_GRID, reason=why),
        "boundary": variable("End of the grid", ["lower", "upper"], "boundary"),
        "boundary_flux": variable("Net flux", checks.boundary_flux, "boundary", reason=why),
        "spectral_gap": variable("Spectral gap, per year", gap, reason=why_no_gap),
        "reflection_inflow": variable(
            "Wealth that reflection at the limit adds in a year, and consumption forgoes",
            checks.reflection_inflow,
            reason=why,
        ),
        **statistic_variables(found.values, found.undefined),
    }
    if market.household.may_have_tail:
        beyond = np.nan if why else people.beyond(1).amount
        label = "The part of mean wealth that lies past the last node"
        variables["wealth_beyond"] = variable(label, beyond, reason=why)
    if market.has_government:
        budget = market.budget(prices, totals(people, market, prices))
        variables["account"] = variable("Item of the budget", list(budget._fields), "account")
        variables["budget"] = variable("Goods a year", budget, "account", reason=why)
    if market.type_names:
        alone = [measure(OF_EACH_TYPE, people.of_type(k), {}) for k in range(len(people.parts))]
        for name in OF_EACH_TYPE:
            label, values = STATISTICS[name].label, [one.values[name] for one in alone]
            variables[f"{name}_by_type"] = variable(label, values, "type", reason=why)
    return variables


def check_variables(checks: Conservation, why_none: str) -> Variables:
    return {
        "passed": variable("Whether every check held", not checks.failures, reason=why_none),
        **{
            name: variable(CHECKS[name], error, reason=why_none, tolerance=TOLERANCES[name])
            for name, error in checks.errors.items()
        },
    }


def approach_variables(path: Approach, market: Market, wealth: Array) -> Variables:
    density = path.snapshots / np.diff(edges(wealth))
    return {
        "start_wealth": variable("Wealth at the start of the path", path.start),
        "time": variable("Years", path.times, "time"),
        "distance": by_type(market, "L1 distance from the stationary mass", path.distance, "time"),
        "snapshot": variable("Years", path.snapshot_times, "snapshot"),
        "snapshot_density": variable("Density along the path", density, "snapshot", "wealth"),
    }


def population_from(data: xr.Dataset, policies: list[Policy]) -> Population:
    why = data["mass"].attrs.get("reason", "")
    return Population(
        [
            Distribution(policy, generator_of(policy), mass / policy.problem.share, why)
            for policy, mass in zip(policies, for_each_type(data["mass"]), strict=True)
        ]
    )


def approach_from(data: xr.Dataset) -> Approach:
    snapshots = data["snapshot_density"].values * np.diff(edges(data["wealth"].values))
    times, shown = data["time"].values, data["snapshot"].values
    distance = np.array(for_each_type(data["distance"]))
    return Approach(float(data["start_wealth"]), times, distance, shown, snapshots)
