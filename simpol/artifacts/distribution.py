"""The stationary distribution, and the path to it, as variables and back."""

import numpy as np
import xarray as xr

from simpol.artifacts.variables import ON_GRID, Variables, statistic_variables, variable
from simpol.diagnostics.conservation import TOLERANCES, Conservation
from simpol.numerics.grid import edges
from simpol.solvers.fpk import Distribution, generator_of
from simpol.solvers.policy import Policy
from simpol.solvers.settling import Approach
from simpol.solvers.statistics import Measured

CHECKS = {
    "mass_error": "Distance of the total mass from one",
    "negative_mass": "Negative mass",
    "flux_error": "Net flux at either end, relative to the gross flow if that exceeds one",
    "income_share_error": "Largest gap between the income marginal and the chain's",
    "resource_error": "Gap between consumption and resources, relative to mean income",
}


def distribution_variables(
    distribution: Distribution, found: Measured, gap: tuple[float, str], checks: Conservation
) -> Variables:
    why = distribution.why_none
    return {
        "mass": variable("Probability mass", distribution.mass, *ON_GRID, reason=why),
        "density": variable("Density", distribution.density, *ON_GRID, reason=why),
        "boundary": variable("End of the grid", ["lower", "upper"], "boundary"),
        "boundary_flux": variable("Net flux", checks.boundary_flux, "boundary", reason=why),
        "spectral_gap": variable("Spectral gap, per year", gap[0], reason=gap[1]),
        "reflection_inflow": variable(
            "Resources that reflection at the limit adds", checks.reflection_inflow, reason=why
        ),
        **statistic_variables(found.values, found.undefined),
    }


def check_variables(checks: Conservation, why_none: str) -> Variables:
    return {
        "passed": variable("Whether every check held", not checks.failures, reason=why_none),
        **{
            name: variable(CHECKS[name], error, reason=why_none, tolerance=TOLERANCES[name])
            for name, error in checks.errors.items()
        },
    }


def approach_variables(path: Approach, policy: Policy) -> Variables:
    density = path.snapshots / np.diff(edges(policy.wealth))
    return {
        "start_wealth": variable("Wealth at the start of the path", path.start),
        "time": variable("Years", path.times, "time"),
        "distance": variable("L1 distance from the stationary mass", path.distance, "time"),
        "snapshot": variable("Years", path.snapshot_times, "snapshot"),
        "snapshot_density": variable("Density along the path", density, "snapshot", "wealth"),
    }


def distribution_from(data: xr.Dataset, policy: Policy) -> Distribution:
    mass = data["mass"]
    return Distribution(policy, generator_of(policy), mass.values, mass.attrs.get("reason", ""))


def approach_from(data: xr.Dataset) -> Approach:
    snapshots = data["snapshot_density"].values * np.diff(edges(data["wealth"].values))
    times, distance, shown = (data[name].values for name in ("time", "distance", "snapshot"))
    return Approach(float(data["start_wealth"]), times, distance, shown, snapshots)
