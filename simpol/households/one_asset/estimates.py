"""From three nested grids to a limit and an error for each statistic."""

import math
from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from simpol.bars.richardson import (
    Estimate,
    extrapolate,
    extrapolate_atom,
    extrapolate_one_sided,
)
from simpol.config.scenario import Numerics
from simpol.equilibrium.solution import Equilibrium
from simpol.households.one_asset.fpk import Distribution
from simpol.households.one_asset.population import Population
from simpol.households.statistics import (
    STATISTICS,
    Measured,
    Statistic,
    Undefined,
    Unit,
    check_tail,
)
from simpol.model.markets import Market
from simpol.studies.steady.resolution import order_of

NOISE = 1e-9  # relative: round-off, the solver's tolerances and the search for r
# Without noise to smooth it, expected consumption has a kink in time. This relative error of an MPC
# is twice the largest seen against steps 16 times shorter.
KINKED_TIME_ERROR = 4e-4
SHARE_MISPLACED = 0.1  # of the mass beside a target wealth, by one gap
USERS_OWN = Statistic("", Unit.GOODS)  # nothing is known of it but its size
FROM_PRICES = "tail_exponent"  # its limit follows from those of the prices
UNDEFINED = Estimate(math.nan, math.nan, math.nan, False)


def estimates_from(
    solutions: list[Equilibrium], measured: list[Measured], market: Market, numerics: Numerics
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Each statistic's limit and error, from three nested grids; and why any is undefined."""
    coarsest, finest = solutions[0].people, solutions[-1].people
    problem, policy = finest.problem, finest.policies[0]
    order, has_leaps = order_of(policy, numerics), policy.is_second_order
    if any(one.fell_back(numerics.solver) for one in solutions):
        order, orders_mix, has_leaps = (1 if problem.has_atom else 2), True, False
    elif order == 2 and not has_leaps:  # hybrid may fall back on upwinding where households live
        orders_mix = max(map(_variance_added, coarsest.parts)) > 1e-7
    else:
        orders_mix = False
    has_kink = problem.has_atom and not problem.is_smooth
    from_the_cut = cache(partial(_error_from_the_cut, finest))
    misplaced = misplaced_wealth(finest) if has_leaps else 0.0

    estimates = dict.fromkeys(measured[-1].values, UNDEFINED)
    undefined = {name: why for one in measured for name, why in one.undefined.items()}
    for name in estimates.keys() - undefined.keys() - {FROM_PRICES}:
        statistic, values = STATISTICS.get(name, USERS_OWN), [one.values[name] for one in measured]
        is_given = name == "r" and not market.rate
        noise = 0.0 if is_given else _noise(statistic, values[-1], finest, from_the_cut)
        noise += measured[-1].hidden.get(name, 0.0)
        is_at_kink = has_kink and (statistic.at_kink or name in measured[-1].at_kink)
        is_smooth = not (orders_mix or is_at_kink)
        if has_leaps and statistic.atom_at and numerics.grid.spacing == "adapted":
            estimate = extrapolate_atom(
                values, noise + _beside(statistic.atom_at(finest), finest) / 2
            )
        elif has_leaps:
            noise += error_from_targets(statistic, misplaced, finest)
            estimate = extrapolate_one_sided(values, noise, is_smooth)
        else:
            estimate = extrapolate(values, order, noise, is_smooth)
        estimates[name] = _within_bounds(estimate, statistic, problem.wealth[0])
    if FROM_PRICES in estimates and not finest.why_none:
        undefined.pop(FROM_PRICES, None)
        try:
            estimates[FROM_PRICES] = _tail_exponent(estimates, solutions[-1], market)
        except Undefined as reason:
            undefined[FROM_PRICES] = str(reason)
    return estimates, undefined


def _tail_exponent(estimates: dict[str, Estimate], finest: Equilibrium, market: Market) -> Estimate:
    """The exponent at the limits of the prices, and how far their bars can move it.

    It is a formula in the return after tax. It cannot be extrapolated itself, since it is infinite
    on a grid whose r falls just short of the rate at which a tail appears.
    """
    names = [name for name in ("r", "capital_tax") if name in estimates]

    def exponent_at(*bars_away: int) -> float:
        moved = {
            name: estimates[name].limit + bars * estimates[name].error
            for name, bars in zip(names, bars_away, strict=True)
        }
        prices = finest.prices._replace(**moved)
        return min(one.rich(prices).tail_exponent for one in market.households)

    limit = exponent_at(*[0] * len(names))
    at_the_corners = [exponent_at(*signs) for signs in product((-1, 1), repeat=len(names))]
    check_tail(min(at_the_corners), finest.people)
    if max(at_the_corners) == math.inf:
        raise Undefined("r is within its error bar of the rate at which a Pareto tail appears")
    error = max(abs(exponent - limit) for exponent in at_the_corners)
    return Estimate(limit, error + NOISE * limit, math.nan, False)


def time_error(statistic: Statistic, people: Population) -> float:
    """The relative error of an MPC that comes from its steps in time."""
    return KINKED_TIME_ERROR if people.problem.has_atom else statistic.time_error


def _beside(node: int, people: Population) -> float:
    """The mass on the nodes next to an atom, which may belong to it."""
    if not people.problem.has_atom:
        return 0.0
    return float(people.mass[node + 1] + (people.mass[node - 1] if node else 0))


def _variance_added(distribution: Distribution) -> float:
    """The mean share by which the hybrid scheme raises the variance to stay monotone."""
    policy = distribution.policy
    gaps, mu = np.diff(policy.wealth), policy.drift[:, 1:-1]
    ratio = np.maximum(mu * gaps[1:], -mu * gaps[:-1]) / policy.problem.variance[:, 1:-1]
    return float((distribution.mass[:, 1:-1] * np.maximum(ratio - 1, 0)).sum())


def _noise(
    statistic: Statistic, value: float, finest: Population, from_the_cut: Callable[[int], float]
) -> float:
    """The error that no refinement reveals, the cut at a_max among it."""
    problem, spread = finest.problem, finest.bulk.spread
    if statistic.atom_at and not problem.has_atom:
        return 0.0
    sizes = {Unit.WEALTH: spread, Unit.BALANCE: problem.unit, Unit.RATIO: 1.0, Unit.OF_A_FLOW: 1.0}
    size = max(abs(value), sizes.get(statistic.unit, 0.0))
    if statistic.unit is Unit.NUMBER and finest.has_tail and not statistic.at_kink:
        size = max(size, 1.0)  # the top's share is what the others leave
    if statistic.unit is Unit.RATE:
        size = problem.discount
    relative = NOISE
    if statistic.time_error:
        relative = time_error(statistic, finest)
    return size * (relative + from_the_cut(statistic.moment))


def _error_from_the_cut(people: Population, moment: int) -> float:
    """Relative."""
    a, spread = people.wealth, people.bulk.spread
    if spread == 0:
        return 0.0
    if people.has_tail:
        beyond = people.beyond(moment)
        return beyond.error / (people.mean((a - a[0]) ** moment) + beyond.amount)
    # Mass beyond the cut is at most that just inside it, weighted as in the variance.
    return people.mass_in_top(0.05) * float((a[-1] - a[0]) / spread) ** 2


def misplaced_wealth(finest: Population) -> float:
    """Households pile up at a wealth that their income state saves towards. Where it falls between
    two nodes changes erratically from grid to grid, so three grids can miss the error."""
    gaps = np.diff(finest.wealth)
    return SHARE_MISPLACED * sum(
        mass[j, i - 1 : i + 3].sum() * gaps[i]
        for mass, policy in zip(finest.joint_mass, finest.policies, strict=True)
        for j, i in policy.targets()
    )


def error_from_targets(statistic: Statistic, misplaced: float, finest: Population) -> float:
    """What that misplaced wealth does to a statistic."""
    if statistic.unit is Unit.WEALTH:
        return misplaced
    if statistic.unit is Unit.NUMBER and not statistic.at_kink:  # a share of total wealth
        return misplaced / abs(finest.mean_wealth)
    if statistic.unit is Unit.OF_A_FLOW:  # wealth yields about the discount rate
        return misplaced * finest.problem.discount / finest.problem.unit
    return 0.0


def _within_bounds(estimate: Estimate, statistic: Statistic, a_min: float) -> Estimate:
    """Extrapolation can overshoot a bound that the truth respects."""
    low, high = statistic.bounds
    if statistic.is_above_limit:
        low = a_min
    return estimate._replace(limit=float(min(max(estimate.limit, low), high)))
