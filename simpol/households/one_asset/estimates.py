"""The extrapolated value and the error bar of each statistic, from steady states on three grids.

The bar is the truncation error, which ``bars/richardson`` gives, plus the errors that no finer grid
would reveal. Those are:

    noise           round-off and the solvers' tolerances; for an MPC, its steps in time
    the cut         the mass that would lie past the top of the grid
    target wealth   the mass around a wealth that households save towards, which is misplaced
    beside an atom  the mass on the next nodes, which may belong to the atom

The constants are in ``bars/allowances``.
"""

import math
from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from simpol.bars import allowances
from simpol.bars.allowances import (
    AT_THRESHOLDS,
    ATOM,
    CENTRAL,
    THREE_NODES,
    THREE_NODES_FOR_A_MEAN,
    UPWIND,
    Expansion,
)
from simpol.bars.richardson import Estimate, extrapolate
from simpol.config.numerics import Numerics
from simpol.config.variables import Unit
from simpol.errors import OF_ACCURACY
from simpol.formulas.tree import COMPARISONS
from simpol.households.estimates import (
    estimates_of,
    size_of,
    with_the_tails_exponent,
    within_its_bounds,
)
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.steady import Steady
from simpol.households.outcomes import with_own_outcomes
from simpol.households.statistics import Measured, Statistic
from simpol.model.model import Model
from simpol.model.terms import jumps_with_a_choice, values_for


def estimates_from(
    three: Sequence[Steady], measured: Sequence[Measured], model: Model, numerics: Numerics
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Return the estimate of each statistic, and the reason for each that is undefined.

    ``measured`` has the statistics of each of the ``three`` steady states, the coarsest first.
    """
    grids = _ThreeGrids(three, numerics)
    measured = [*measured[:-1], measured[-1].with_hidden(_means_in_steps(three[-1]))]
    estimates, undefined = estimates_of(measured, model, grids.estimate_of)
    with_the_tails_exponent(estimates, undefined, three[-1], measured[-1], model)
    return with_own_outcomes(estimates, undefined, three[-1].inputs)


def _means_in_steps(people: Population) -> dict[str, float]:
    """The error in each of the user's means that jumps with c or h, as (c < 0.5) does.

    No node is at such a jump, so the mass on either side of it may be counted wrongly.
    """
    errors: dict[str, float] = {}
    for mass, policy, household in zip(
        people.joint_mass, people.policies, people.households, strict=True
    ):
        for term in filter(jumps_with_a_choice, household.own_terms):
            values = values_for(household, policy.wealth, policy.choice)
            amount = np.broadcast_to(term.tree.value(values), mass.shape)
            is_a_step = np.zeros(np.diff(mass).shape, dtype=bool)
            for comparison in (part for part in term.tree.parts() if part.kind in COMPARISONS):
                is_a_step |= np.diff(np.broadcast_to(comparison.value(values), mass.shape)) != 0
            # The first node may hold an atom, which is surely on its own side.
            beside = np.maximum(mass[:, 1:], np.pad(mass[:, 1:-1], ((0, 0), (1, 0))))
            error = (beside * abs(np.diff(amount)))[is_a_step].sum()
            errors[term.name] = errors.get(term.name, 0.0) + float(error)
    return errors


class _ThreeGrids:
    """What the three solutions say of the errors that all statistics share."""

    def __init__(self, three: Sequence[Steady], numerics: Numerics) -> None:
        self.finest, self.is_adapted = three[-1], numerics.grid.spacing == "adapted"
        self.expansion, self.has_one_order = _expansion_of(three, numerics)
        self.from_the_cut = cache(self._from_the_cut)

    def estimate_of(
        self, statistic: Statistic, values: list[float], is_at_kink: bool, hidden: float
    ) -> Estimate:
        """Extrapolate a statistic. ``hidden`` is any further error that no grid would reveal."""
        problem, expansion = self.finest.problem, self.expansion
        if statistic.is_of_debts and problem.wealth[0] >= 0:
            return Estimate(0.0, 0.0, math.nan, False)
        allowance = hidden + self.noise_and_cut(statistic, values[-1])
        # The policy has a kink next to the borrowing limit, which falls anywhere between nodes.
        policy_has_kink = problem.has_atom and not self.finest.is_papers_kind
        is_smooth = self.has_one_order and not (is_at_kink and policy_has_kink)
        if expansion is THREE_NODES and statistic.atom_at and self.is_adapted:
            allowance += allowances.BESIDE_AN_ATOM * self.mass_beside(
                statistic.atom_at(self.finest)
            )
            expansion, is_smooth = ATOM, True
        elif expansion is THREE_NODES:
            allowance += error_from_targets(statistic, self.misplaced, self.finest)
            if statistic.is_quantile:
                allowance += error_inside_a_pile(values[-1], self.finest)
            if problem.thresholds:
                expansion = AT_THRESHOLDS
            elif statistic.is_a_mean:
                expansion = THREE_NODES_FOR_A_MEAN
        estimate = extrapolate(values, expansion, allowance, is_smooth)
        return within_its_bounds(estimate, statistic, problem.wealth[0])

    def noise_and_cut(self, statistic: Statistic, value: float) -> float:
        """Both are shares of the statistic's size."""
        people = self.finest
        if statistic.atom_at and not people.problem.has_atom:
            return 0.0  # there is none, on any grid
        noise = time_error(statistic, people) if statistic.time_error else allowances.STEADY_NOISE
        size = size_of(
            statistic, value, people.problem.discount, people.problem.unit, people.bulk.spread
        )
        if statistic.unit is Unit.WEALTH_SHARE and people.has_tail:
            size = max(size, 1.0)  # the top's share is what the others leave
        return size * (noise + self.from_the_cut(statistic.moment))

    def _from_the_cut(self, moment: int) -> float:
        """The relative error in the mean of wealth^moment, since the grid ends."""
        people = self.finest
        a, spread = people.wealth, people.bulk.spread
        if spread == 0:
            return 0.0
        if people.has_tail:
            beyond = people.beyond(moment)
            return beyond.error / (people.mean((a - a[0]) ** moment) + beyond.amount)
        # The mass past the top is at most that just inside it. It is weighted as in the variance.
        return people.mass_in_top(0.05) * float((a[-1] - a[0]) / spread) ** 2

    def mass_beside(self, node: int) -> float:
        """The mass on the nodes next to an atom."""
        if not self.finest.problem.has_atom:
            return 0.0
        mass = self.finest.mass
        return float(mass[node + 1] + (mass[node - 1] if node else 0))

    @cached_property
    def misplaced(self) -> float:
        return misplaced_wealth(self.finest)


def _expansion_of(three: Sequence[Steady], numerics: Numerics) -> tuple[Expansion, bool]:
    """The form of the scheme's error, and whether all three solutions should have that form."""
    finest = three[-1]
    if any(one.fell_back(numerics.solver) for one in three):
        return (UPWIND if finest.problem.has_atom else CENTRAL), False
    if finest.is_second_order:
        return THREE_NODES, True
    if finest.problem.has_atom or numerics.solver.scheme not in ("hybrid", "second_order"):
        return UPWIND, True
    # The hybrid scheme is central, unless it turns to upwinding where households live.
    return CENTRAL, max(map(_variance_added, three[0].parts)) <= 1e-7


def _variance_added(distribution: Distribution) -> float:
    """The mean share by which the hybrid scheme raises the variance to stay monotone."""
    policy = distribution.policy
    gaps, mu = np.diff(policy.wealth), policy.drift[:, 1:-1]
    ratio = np.maximum(mu * gaps[1:], -mu * gaps[:-1]) / policy.problem.variance[:, 1:-1]
    return float((distribution.mass[:, 1:-1] * np.maximum(ratio - 1, 0)).sum())


def time_error(statistic: Statistic, people: Population) -> float:
    """The relative error of an MPC that comes from its steps in time."""
    of_the_kink = allowances.KINKED_MPC_IN_TIME if people.problem.has_atom else 0.0
    return max(statistic.time_error, of_the_kink)


def misplaced_wealth(people: Population) -> float:
    """Return the mean wealth that may be misplaced around the households' target wealths.

    Where such a target falls between two nodes changes erratically from grid to grid.
    """
    gaps = np.diff(people.wealth)
    return allowances.MISPLACED_AT_A_TARGET * sum(
        mass[j, i - 1 : i + 3].sum() * gaps[i]
        for mass, policy in zip(people.joint_mass, people.policies, strict=True)
        for j, i in policy.targets()
    )


def error_from_targets(statistic: Statistic, misplaced: float, people: Population) -> float:
    """Return the error in a statistic that comes from the result of ``misplaced_wealth``."""
    match statistic.unit:
        case Unit.WEALTH:
            return misplaced
        case Unit.WEALTH_SHARE:
            return misplaced / abs(people.mean_wealth)
        case Unit.FLOW_SHARE:  # wealth yields about the discount rate
            return misplaced * people.problem.discount / people.problem.unit
    return 0.0


def error_inside_a_pile(quantile: float, people: Population) -> float:
    """The error of a quantile that lies among the households gathered at a target wealth.

    It is the gap between two nodes, times the share of the households there who are so gathered.
    """
    node, reach = np.searchsorted(people.wealth, quantile), allowances.NODES_OF_A_PILE
    error = 0.0
    for mass, policy in zip(people.joint_mass, people.policies, strict=True):
        for state, target in policy.targets():
            if abs(target - node) <= reach:
                pile = slice(max(target - reach, 0), target + reach + 1)
                share = mass[state, pile].sum() / people.mass[pile].sum()
                error += share * (people.wealth[target + 1] - people.wealth[target])
    return error


class TailAllowance(NamedTuple):
    """What a linear response may lack, as a share of its largest size; and a warning if much."""

    share: float
    warnings: list[str]


def unresponsive_tail(people: Population) -> TailAllowance:
    """Return the allowance for wealth past the last node, which the linear model does not move."""
    if not (beyond := people.beyond(1).amount):
        return TailAllowance(0.0, [])
    share = allowances.ELASTICITY_OF_THE_TAIL * abs(beyond) / people.gross_wealth
    warning = (
        f"{OF_ACCURACY}: the tail's exponent is {people.tail_exponent:.3g}, so the response of the "
        f"very rich is uncertain, and the bars are widened by {share:.1%} of each response; for "
        "narrower ones, solve a small transition"
    )
    return TailAllowance(share, [warning] if share > 0.01 else [])
