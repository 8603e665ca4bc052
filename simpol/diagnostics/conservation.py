"""What a stationary distribution must conserve: probability, the income shares, and goods."""

import math
from dataclasses import dataclass

from simpol.model.household import Prices
from simpol.model.market import Market
from simpol.solvers.fpk import Distribution

TOLERANCES = {
    "mass_error": 1e-12,
    "negative_mass": 0.0,
    "flux_error": 1e-12,
    "income_share_error": 1e-9,
    "resource_error": 1e-6,
}


@dataclass(frozen=True)
class Conservation:
    boundary_flux: tuple[float, float]
    reflection_inflow: float
    errors: dict[str, float]  # as in TOLERANCES

    @property
    def failures(self) -> list[str]:
        return [
            f"the FPK check failed: {name} is {error:.2g}, above {TOLERANCES[name]:g}"
            + ("; raise grid.a_max" if name == "resource_error" else "")
            for name, error in self.errors.items()
            if math.isnan(error) or error > TOLERANCES[name]
        ]


def conservation(distribution: Distribution, market: Market, prices: Prices) -> Conservation:
    """How far the distribution is from conserving each of them."""
    policy, mass = distribution.policy, distribution.mass
    problem = policy.problem
    # An end cell's mass is constant, so what crosses its inner edge would have to cross the end.
    flux = distribution.flux()[[0, -1]]
    gross = (mass * distribution.generator.up).sum(axis=0)[[0, -2]].clip(1)
    inflow = float(problem.variance[:, 0] @ distribution.density[:, 0]) / 2
    # Nobody pays interest on assets that are not on offer, so this checks the market too.
    unpaid = prices.r * market.excess_assets(prices, distribution.totals())
    resources = distribution.mean(problem.cash_flow) - unpaid + inflow
    shortfall = distribution.mean(policy.consumption) - resources
    errors = {
        "mass_error": abs(mass.sum() - 1),
        "negative_mass": abs(mass.clip(max=0).sum()),
        "flux_error": (abs(flux) / gross).max(),
        "income_share_error": abs(mass.sum(axis=1) - problem.chain.shares).max(),
        "resource_error": abs(shortfall) / problem.unit,
    }
    return Conservation((flux[0], flux[1]), inflow, {k: float(v) for k, v in errors.items()})
