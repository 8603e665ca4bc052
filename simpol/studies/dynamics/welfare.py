"""Welfare, as the share λ by which consumption would have to rise for ever, in the first steady
state, to be worth as much as the change.

Only the utility of consumption scales with λ. Its gain is g(λ)·S, where g is the gain in utility
from 1 to 1 + λ, and S is the value of the flow c·u′(c). So g(λ) = ΔV/S for one household, and the
ratio of the two sums for a group.

Nobody values government spending G, so a gain may have been bought by cutting it. Its change is
therefore given in the same units, as a lasting share of mean consumption C before the change:

    ∫ d·e^(−d·t)·(G(t) − G before) dt / C,      where d is the households' discount rate.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from simpol.bars.richardson import Limits, extrapolate_paths, largest_within
from simpol.households.one_asset.hjb import backward
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.ranking import running_total
from simpol.households.one_asset.steady import SteadyState
from simpol.model.household import Household
from simpol.model.penniless import margin_of_mean_value, penniless_states
from simpol.numerics import grid
from simpol.numerics.elimination import Resolvent
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment

NOISE = 1e-8  # in λ: the solvers' tolerances. A household gains if its λ is above this.
LEAST_ERROR = 3e-5  # relative: three levels can seem to show their order more closely, by luck
NOBODY = 1e-10  # the mass above a wealth past which the top of the grid may tell
OF_PREFERENCES = ("rho", "disutility")
OF_THE_WHOLE = ("welfare", "long_run_welfare", "welfare_by_income", "welfare_by_quintile")
OF_GROUPS = (*OF_THE_WHOLE, "welfare_by_type")
OF_SPENDING = ("spending_change", "long_run_spending_change")


@dataclass(frozen=True)
class Gains:
    """On one level."""

    groups: dict[str, Array]  # λ, by the name of the result
    by_state: Array  # (type, income, wealth)
    mass: Array  # the same, in the first steady state
    wealth: Array
    infinite: dict[str, str]  # why the values that a group's λ compares are minus infinity
    order: float  # of the sums' convergence, where those with no income slow it


def why_undefined(experiment: Experiment) -> str:
    """Why no λ has a meaning; or nothing."""

    def tastes(one: Household) -> object:
        return one.rho, one.preferences, one.labour, one.economy.death

    first, final = ([*map(tastes, market.households)] for market in experiment.ends)
    moving = [key for key in experiment.courses if experiment.moves(key)]
    if first != final or any(key.endswith(OF_PREFERENCES) for key in moving):
        return "preferences or the death rate change, so the two values cannot be compared"
    return ""


def why_no_sum(experiment: Experiment) -> str:
    """Why the λ of a group with several types in it has no meaning; or nothing."""
    if len({one.preferences for one in experiment.ends[0].households}) > 1:
        return "values cannot be summed over types whose gamma differs; see welfare_by_type"
    return ""


def gains_on(path: Path, experiment: Experiment) -> Gains:
    """The gains of the households alive at time 0, on one level."""
    first, final = path.setting.first, path.setting.final
    mass, final_mass = first.people.signed_mass, final.people.signed_mass
    pairs = zip(first.states, final.states, strict=True)
    before = np.array([_value_in_units_of(end, start, path) for start, end in pairs])
    gain = np.array(path.values) - before
    scale = np.array([_value_of_scale(state) for state in first.states])
    tastes = [state.problem.preferences for state in first.states]

    def of_groups(axes: tuple[int, ...]) -> Array:
        return (mass * gain).sum(axis=axes) / (mass * scale).sum(axis=axes)

    def by_quintile(values: Array) -> Array:
        running = running_total((first.people.joint_mass * values).sum(axis=(0, 1)))
        return np.diff([first.people.ranking.total(k / 5, running) for k in range(6)])

    after = np.array([state.hjb.value for state in final.states])
    long_run = ((final_mass * after).sum() - (mass * before).sum()) / (mass * scale).sum()
    whole = [
        of_groups((0, 1, 2)),
        long_run,
        of_groups((0, 2)),
        by_quintile(gain) / by_quintile(scale),
    ]
    groups = {k: tastes[0].equivalent(x) for k, x in zip(OF_THE_WHOLE, whole, strict=True)}
    pairs_by_type = zip(tastes, of_groups((1, 2)), strict=True)
    groups["welfare_by_type"] = np.array([one.equivalent(x) for one, x in pairs_by_type])
    by_state = np.array([one.equivalent(x) for one, x in zip(tastes, gain / scale, strict=True)])
    groups |= _changes_in_spending(path, experiment)
    margins = [
        min(margin_of_mean_value(one, steady.prices) for one in market.households)
        for market, steady in zip(experiment.ends, (first, final), strict=True)
    ]
    infinite = _why_infinite(path, experiment, margins)
    order = min((margin for margin in margins if margin > 0), default=math.inf)
    return Gains(groups, by_state, first.people.joint_mass, first.wealth, infinite, order)


def _changes_in_spending(path: Path, experiment: Experiment) -> dict[str, Array]:
    """Each of OF_SPENDING, as a share of consumption in the first steady state."""
    setting, people = path.setting, path.setting.first.people
    before, after = (
        market.budget(steady.prices, steady.totals).spending
        for market, steady in zip(experiment.ends, (setting.first, setting.final), strict=True)
    )
    steps = zip(setting.markets, path.prices, path.totals, strict=True)
    spending = np.array(
        [market.budget(prices, totals).spending for market, prices, totals in steps]
    )
    discounts = [policy.problem.discount for policy in people.policies]
    weight_left = people.shares @ np.exp(-np.outer(discounts, np.append(0.0, setting.dates.ends)))
    on_the_way = -np.diff(weight_left) @ (spending - after)
    changes = np.array([after - before + on_the_way, after - before]) / people.mean_consumption
    return dict(zip(OF_SPENDING, changes, strict=True))


def _why_infinite(path: Path, experiment: Experiment, margins: list[float]) -> dict[str, str]:
    """The groups' results that have no meaning, since a mean value is minus infinity."""
    remedy = "give them a small income or a benefit, or see welfare_by_state"
    runs_down = (
        "mean value is minus infinity in the {} steady state: those with no income run their "
        f"wealth down to nothing too often for so high a gamma; {remedy}"
    )
    if margins[0] <= 0:
        return dict.fromkeys(OF_GROUPS, runs_down.format("first"))
    pairs = zip(experiment.ends[0].households, path.setting.markets[0].households, strict=True)
    for before, after in pairs:
        had_an_income = ~penniless_states(before, path.setting.first.prices)
        loses_it = had_an_income & penniless_states(after, path.prices[0])
        if loses_it.any() and after.preferences.gamma >= 1:
            return dict.fromkeys(
                OF_GROUPS,
                "mean value is minus infinity after the change, which leaves some with neither "
                f"wealth nor income; announce it in advance, or {remedy}",
            )
    return {"long_run_welfare": runs_down.format("final")} if margins[1] <= 0 else {}


def _value_in_units_of(final: SteadyState, first: SteadyState, path: Path) -> Array:
    """The first steady state's value, with the constant that the final one's has."""
    problem = replace(first.problem, unit=final.problem.unit)
    return backward(problem, path.setting.numerics, guess=first.hjb.policy.drift).value


def _value_of_scale(state: SteadyState) -> Array:
    problem = state.problem
    flow = problem.preferences.scale(state.hjb.policy.consumption)
    return Resolvent.of(state.distribution.generator, problem.discount).solve(flow)


def welfare_from(levels: Sequence[Gains]) -> dict[str, Limits]:
    """Each result and its error, from three levels. λ by state is on the finest one's nodes."""
    with np.errstate(invalid="ignore"):  # no λ may be enough, for a few in deep want
        return _welfare_from(levels)


def _welfare_from(levels: Sequence[Gains]) -> dict[str, Limits]:
    found = {}
    for name in levels[0].groups:
        limit, error = extrapolate_paths([one.groups[name] for one in levels])
        error += LEAST_ERROR * abs(limit)
        if name in OF_GROUPS and (order := levels[-1].order) < 1:
            # At so low an order, the steps still to come add up to many times the last one.
            error += abs(levels[2].groups[name] - levels[1].groups[name]) / (2**order - 1)
        # Groups share their errors' causes, so one that is small by accident is raised.
        found[name] = Limits(limit, error + (error.max() / 2 if np.ndim(error) else 0) + NOISE / 2)
    by_state = found["welfare_by_state"] = _by_state(levels)
    found["share_gaining"] = _share_gaining(by_state, *levels[1:])
    return found


def widened(
    gains: dict[str, Limits], errors: Mapping[str, Array], levels: Sequence[Gains]
) -> dict[str, Limits]:
    """With these errors added to the bars. The share who gain follows those by state."""
    wider = {
        name: Limits(limit, error + errors.get(name, 0.0)) for name, (limit, error) in gains.items()
    }
    with np.errstate(invalid="ignore"):
        return wider | {"share_gaining": _share_gaining(wider["welfare_by_state"], *levels[1:])}


def _by_state(levels: Sequence[Gains]) -> Limits:
    """The correction is found on the nodes that all three have, and read between them."""
    finest = levels[-1]
    shared = [one.by_state[..., ::stride].T for one, stride in zip(levels, (1, 2, 4), strict=True)]
    limit, error = extrapolate_paths(shared, reach=2)

    def between(values: Array) -> Array:
        rows = values.T.reshape(-1, len(values))
        return grid.resampled(rows, levels[0].wealth, finest.wealth).reshape(finest.mass.shape)

    limit = finest.by_state + between(limit - shared[-1])
    error = largest_within(2, between(error).T).T + NOISE / 2
    is_far = np.cumsum(finest.mass.sum(axis=(0, 1))[::-1])[::-1] < NOBODY
    is_far &= finest.wealth - finest.wealth[0] > (finest.wealth[-1] - finest.wealth[0]) / 10
    error = np.where(is_far, np.maximum(error, abs(limit)), error)
    # For a few in deep want no λ is enough, and next to them nothing can be extrapolated.
    is_vast = ~np.isfinite(limit + error)
    return Limits(np.where(is_vast, finest.by_state, limit), np.where(is_vast, np.inf, error))


def _share_gaining(by_state: Limits, middle: Gains, finest: Gains) -> Limits:
    """Its error covers every λ inside its bar, and the mass of a coarser grid."""
    limit, error = by_state
    # Next to an infinite λ the size is unknown, but the sign is plain.
    limit, error = limit.clip(max=1e6), np.where(np.isinf(error), 0.0, error)
    share, least, most = (_share_above(limit + k * error - NOISE, finest.mass) for k in (0, -1, 1))
    coarser = _share_above(limit[..., ::2] - NOISE, middle.mass)
    return Limits(
        np.array(share), np.array(max(most - share, share - least) + abs(coarser - share))
    )


def _share_above(values: Array, mass: Array) -> float:
    """The mass where they are positive. Each node's is spread to halfway to its neighbours, but
    for the first one's, which may be an atom."""
    halfway = (values[..., 1:] + values[..., :-1]) / 2
    inner, share = values[..., 1:], (mass[..., 0] * (values[..., 0] > 0)).sum()
    for edge in (halfway, np.append(halfway[..., 1:], values[..., -1:], axis=-1)):
        positive = np.maximum(inner, 0) + np.maximum(edge, 0)
        share += (mass[..., 1:] / 2 * positive / (abs(inner) + abs(edge) + 1e-300)).sum()
    return min(float(share), 1.0)
