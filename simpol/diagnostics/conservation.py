"""What a stationary distribution must conserve: probability, the income shares, and goods."""

from dataclasses import dataclass

from simpol.config.scenario import Scenario
from simpol.model.market import asset_demand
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
            if not error <= TOLERANCES[name]
        ]


def conservation(distribution: Distribution, scenario: Scenario) -> Conservation:
    policy, mass = distribution.policy, distribution.mass
    household, a = policy.household, policy.wealth
    # An end cell's mass is constant, so what crosses its inner edge would have to cross the end.
    flux = distribution.flux()[[0, -1]]
    gross = (mass * distribution.generator.up).sum(axis=0)[[0, -2]].clip(1)
    inflow = household.sigma**2 / 2 * float(distribution.density[:, 0].sum())
    assets = asset_demand(scenario, household.r) if scenario.market else distribution.mean(a)
    resources = household.mean_income + household.r * assets + inflow
    shortfall = distribution.mean(policy.consumption) - resources
    errors = {
        "mass_error": abs(mass.sum() - 1),
        "negative_mass": abs(mass.clip(max=0).sum()),
        "flux_error": (abs(flux) / gross).max(),
        "income_share_error": abs(mass.sum(axis=1) - household.chain.shares).max(),
        "resource_error": abs(shortfall) / household.mean_income,
    }
    return Conservation((flux[0], flux[1]), inflow, {k: float(v) for k, v in errors.items()})
