"""What a stationary distribution must conserve: probability, the income shares, and goods."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from simpol.households.life_cycle.population import Population as WithAges
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.population import Population
from simpol.households.two_assets.population import Population as WithTwoAssets
from simpol.model.generations import pension_budget
from simpol.model.means import CONSUMPTION, WEALTH
from simpol.model.model import Model
from simpol.numerics.grid import Array


class Check(NamedTuple):
    """The declaration of one conservation law, with the error that is tolerated in it."""

    label: str
    tolerance: float
    remedy: str = ""


CHECKS = {
    "mass_error": Check("Distance of the total mass from one", 1e-12),
    "negative_mass": Check("Negative mass", 0.0),
    "flux_error": Check(
        "Net flux at either end, relative to the gross flow if that exceeds one", 1e-12
    ),
    "income_share_error": Check("Largest gap between the income marginal and the chain's", 1e-9),
    "resource_error": Check(
        "Gap between consumption and resources, relative to mean income", 1e-6, "; raise grid.a_max"
    ),
    "goods_error": Check("Gap between net output and its uses, relative to mean income", 1e-6),
    "pension_error": Check("Gap in the pension's budget, relative to mean income", 1e-6),
}


@dataclass(frozen=True)
class Conservation:
    """How far one stationary distribution is from meeting each conservation law."""

    boundary_flux: tuple[float, float]
    reflection_inflow: float
    errors: dict[str, float]  # by the name of the check

    @property
    def failures(self) -> list[str]:
        """A line for each error that is above its tolerance."""
        checks = ((name, error, CHECKS[name]) for name, error in self.errors.items())
        return [
            f"the FPK check failed: {name} is {error:.2g}, above {check.tolerance:g}{check.remedy}"
            for name, error, check in checks
            if math.isnan(error) or error > check.tolerance
        ]


def conservation(people: Population, model: Model) -> Conservation:
    """Check a stationary population. The goods market is checked beside a government or terms."""
    problem, mass = people.problem, people.joint_mass
    flux = people.shares @ [_flux_through_the_ends(part) for part in people.parts]
    rising = mass * [part.generator.up for part in people.parts]
    gross_flow = rising.sum(axis=(0, 1))[[0, -2]].clip(1)
    first_gap = people.wealth[1] - people.wealth[0]
    inflow = float(problem.variance[:, 0] @ mass[:, :, 0].sum(axis=0)) / first_gap
    spent = problem.supply.price * people.means[CONSUMPTION]
    errors = {
        "mass_error": abs(mass.sum() - 1),
        "negative_mass": abs(mass.clip(max=0).sum()),
        "flux_error": (abs(flux) / gross_flow).max(),
        "income_share_error": abs(mass.sum(axis=(0, 2)) - problem.chain.shares).max(),
        "resource_error": abs(spent - _income(people, model)) / problem.unit,
    }
    if model.knows_its_goods and (people.inputs.has_government or people.inputs.keys.household):
        goods = model.goods_market(people.inputs, people.means)
        errors["goods_error"] = abs(goods.excess) / problem.unit
    return Conservation((flux[0], flux[1]), inflow, {k: float(v) for k, v in errors.items()})


def accounts_of(people: WithAges | WithTwoAssets, model: Model) -> Conservation:
    """Check a life cycle, or two assets. No mass can leave through an end of their grids."""
    income, life = people.inputs.typical_income, people.inputs.keys.life_cycle
    errors = {"mass_error": abs(people.joint_mass.sum() - 1)}
    if model.knows_its_goods:
        errors["goods_error"] = abs(model.goods_market(people.inputs, people.means).excess) / income
    if life and life.pension:
        errors["pension_error"] = abs(pension_budget(people.means).excess) / income
    return Conservation((0.0, 0.0), 0.0, {name: float(error) for name, error in errors.items()})


def _flux_through_the_ends(distribution: Distribution) -> Array:
    """An end cell's mass is constant, so what enters it and does not die must cross the end."""
    problem = distribution.policy.problem
    dying = problem.death * (distribution.signed_mass - problem.births).sum(axis=0)
    return distribution.flux()[[0, -1]] + [dying[0], -dying[-1]]


def _income(people: Population, model: Model) -> float:
    """Mean income by the households' own budget, less what the dead leave to pay for annuities."""
    income, inputs = 0.0, people.inputs
    for household, share, part in zip(inputs.households, people.shares, people.parts, strict=True):
        spent = household.price * part.policy.consumption
        in_the_tail = household.rich.mean_return * part.beyond(1).amount
        income += share * (
            part.mean(household.drift(people.wealth, part.policy.choice) + spent) + in_the_tail
        )
    # Nobody pays interest on assets that are not on offer, so this checks the market too.
    unpaid = (inputs.r - inputs.trend) * model.market.wealth_and_assets(inputs, people.means).excess
    return income - people.problem.death * people.means[WEALTH] - unpaid
