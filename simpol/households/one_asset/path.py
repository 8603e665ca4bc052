"""The households along a path of prices: their choices back from the final steady state, and then
their distribution forward from the first.

A step has one set of prices and one policy. Its value is that of its start, and its distribution
that of its end. With those, wealth grows by exactly what is saved, so every account closes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.scenario import Numerics
from simpol.equilibrium.solution import Equilibrium, Unbearable, totals
from simpol.errors import NotConverged
from simpol.households.one_asset.fpk import forward
from simpol.households.one_asset.hjb import backward, fell_back
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.steady import SteadyState
from simpol.model.government import Totals
from simpol.model.household import Household, Prices
from simpol.model.markets import Market
from simpol.model.validity import starvation
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.validity import too_fast

# A step's last improvement leaves an error of about the square of the change that it made.
STEP_TOLERANCE = 1e-4
Drifts = list[list[Array]]  # by type, then step


@dataclass(frozen=True)
class Setting:
    """All that stays the same while prices are sought."""

    dates: Dates
    markets: Sequence[Market]  # by step
    first: Equilibrium
    final: Equilibrium
    numerics: Numerics
    tick: Callable[[], None]  # called at each step, to show progress


@dataclass(frozen=True)
class Path:
    """Each list is by step, but for the values."""

    setting: Setting
    prices: Sequence[Prices]
    people: list[Population]
    totals: list[Totals]
    values: list[Array]  # at time 0, by type, in the units of the final steady state's

    @property
    def drifts(self) -> Drifts:
        """From which to start on the next prices."""
        by_step = ([policy.drift for policy in people.policies] for people in self.people)
        return [list(of_a_type) for of_a_type in zip(*by_step, strict=True)]

    @property
    def fell_back(self) -> bool:
        """Whether the second-order scheme did not converge at some date."""
        solver = self.setting.numerics.solver
        return any(fell_back(one, solver) for people in self.people for one in people.policies)


def path_at(prices: Sequence[Prices], setting: Setting, earlier: Drifts | None = None) -> Path:
    """Whether or not markets clear. ``earlier`` are the drifts at nearby prices."""
    first, lengths = setting.first, setting.dates.lengths.tolist()
    plans = [
        _plans(k, prices, setting, earlier[k] if earlier else None)
        for k in range(len(first.states))
    ]
    people, sums, parts = [], [], first.people.parts
    for n, (market, dt) in enumerate(zip(setting.markets, lengths, strict=True)):
        pairs = zip(parts, plans, strict=True)
        parts = tuple(forward(part, policies[n], dt) for part, (policies, _) in pairs)
        people.append(Population(parts))
        sums.append(totals(people[-1], market, prices[n], parts[0].signed_mass.sum(axis=1)))
    return Path(setting, prices, people, sums, [value for _, value in plans])


def _plans(
    k: int, prices: Sequence[Prices], setting: Setting, earlier: list[Array] | None
) -> tuple[list[Policy], Array]:
    """One type's policy in each step, and its value at time 0."""
    final, dates = setting.final.states[k], setting.dates
    tolerances = {"tol_foc": STEP_TOLERANCE, "tol_hjb": STEP_TOLERANCE}
    numerics = replace(
        setting.numerics, solver=setting.numerics.solver.model_copy(update=tolerances)
    )
    value, later, policies = final.hjb.value, final.hjb.policy, []
    later_before = later.drift
    for n in reversed(range(dates.ends.size)):
        household, dt = setting.markets[n].households[k], float(dates.lengths[n])
        problem = _problem(household, prices[n], final, later.problem, dt)
        if problem.cash_flow[:, 0].min() <= 0:
            raise Unbearable(_why_unbearable(household, prices[n], dates, n))
        guess = later.drift
        if earlier:  # this step's policy has moved about as the next one's did
            guess, later_before = earlier[n] + (later.drift - later_before), earlier[n]
        try:
            solution = backward(problem, numerics, value, dt, guess)
        except NotConverged as failure:
            raise NotConverged(f"at year {dates.ends[n]:.3g}, {failure}") from None
        value, later = solution.value, solution.policy
        policies.append(later)
        setting.tick()
    return policies[::-1], value


def _problem(
    household: Household, prices: Prices, final: SteadyState, later: Problem, dt: float
) -> Problem:
    """On nodes that move with the borrowing limit, and in the final steady state's units."""
    wealth = final.wealth
    if household.a_min != wealth[0]:
        wealth = household.a_min + (wealth - wealth[0])
    problem = household.problem(prices, wealth)
    # Without a tail nobody nears the top, so its boundary need not follow the prices.
    rich = problem.rich.before(later.rich, dt) if household.may_have_tail else later.rich
    return replace(problem, unit=later.unit, rich=rich)


def _why_unbearable(household: Household, prices: Prices, dates: Dates, n: int) -> str:
    when = f"by year {dates.ends[n]:.3g}"
    left = replace(household, tightening=0.0).least_cash_flow(prices, household.a_min)
    if left > 0:
        return too_fast(when, household.tightening, left)
    fault = starvation(replace(household, tightening=0.0), prices)
    return f"{when}, with r at {prices.r:.4g}, the poorest cannot live: {fault}"


def distances(path: Path) -> Array:
    """By step: how far wealth must be moved to make the final distribution (Wasserstein's W1)."""
    final = path.setting.final.people
    target, gaps = final.signed_mass, np.diff(final.wealth)
    return np.array(
        [
            (abs(np.cumsum(people.signed_mass - target, axis=-1))[..., :-1] @ gaps).sum()
            + abs(people.beyond(1).amount - final.beyond(1).amount)
            for people in path.people
        ]
    )
