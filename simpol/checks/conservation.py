"""What a stationary distribution must conserve: probability, the income shares, and goods."""

import math
from dataclasses import dataclass

from simpol.equilibrium.solution import totals
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.population import Population
from simpol.model.government import Totals
from simpol.model.household import Prices
from simpol.model.markets import Market
from simpol.numerics.grid import Array

TOLERANCES = {
    "mass_error": 1e-12,
    "negative_mass": 0.0,
    "flux_error": 1e-12,
    "income_share_error": 1e-9,
    "resource_error": 1e-6,
    "goods_error": 1e-6,  # with a government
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


def conservation(people: Population, market: Market, prices: Prices) -> Conservation:
    """How far the distribution is from conserving each of them."""
    problem, mass = people.problem, people.joint_mass
    flux = people.shares @ [_flux_through_the_ends(part) for part in people.parts]
    rising = mass * [part.generator.up for part in people.parts]
    gross = rising.sum(axis=(0, 1))[[0, -2]].clip(1)
    first_cell = (people.wealth[1] - people.wealth[0]) / 2
    inflow = float(problem.variance[:, 0] @ mass[:, :, 0].sum(axis=0)) / first_cell / 2
    errors = {
        "mass_error": abs(mass.sum() - 1),
        "negative_mass": abs(mass.clip(max=0).sum()),
        "flux_error": (abs(flux) / gross).max(),
        "income_share_error": abs(mass.sum(axis=(0, 2)) - problem.chain.shares).max(),
    }
    uses, sums = people.mean_consumption, totals(people, market, prices)
    errors["resource_error"] = abs(uses - _income(people, market, prices, sums)) / problem.unit
    if market.has_government:  # no solver imposes this, and it reads nothing of the budget
        uses += market.budget(prices, sums).spending + market.household.economy.spread * sums.debts
        errors["goods_error"] = abs(uses - market.net_output(prices, sums)) / problem.unit
    return Conservation((flux[0], flux[1]), inflow, {k: float(v) for k, v in errors.items()})


def _flux_through_the_ends(distribution: Distribution) -> Array:
    """An end cell's mass is constant, so what enters it and does not die must cross the end."""
    problem = distribution.policy.problem
    dying = problem.death * (distribution.signed_mass - problem.births).sum(axis=0)
    return distribution.flux()[[0, -1]] + [dying[0], -dying[-1]]


def _income(people: Population, market: Market, prices: Prices, sums: Totals) -> float:
    """By the households' own budget, less the wealth that the dead leave to pay for annuities."""
    income = 0.0
    for household, share, part in zip(market.households, people.shares, people.parts, strict=True):
        c = part.policy.consumption
        beyond = part.policy.problem.rich.mean_return * part.beyond(1).amount
        income += share * (part.mean(household.drift(prices, people.wealth, c) + c) + beyond)
    # Nobody pays interest on assets that are not on offer, so this checks the market too.
    unpaid = prices.r * (sums.wealth - market.assets_on_offer(prices, sums))
    return income - people.problem.death * sums.wealth - unpaid
