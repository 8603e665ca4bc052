"""Welfare on one grid, as ``one_asset/gains`` defines it. The quintiles are of total wealth."""

from collections.abc import Callable
from functools import partial

import numpy as np

from simpol.bars.allowances import WELFARE_NOISE, WELFARE_WITH_TWO_ASSETS
from simpol.errors import NotConverged
from simpol.households.equivalents import Equivalents, Plan
from simpol.households.ranking import running_total
from simpol.households.two_assets.path import Path
from simpol.households.two_assets.steady import Steady
from simpol.households.welfare import (
    Infinite,
    Totals,
    change_in_spending,
    long_run_change_in_spending,
)
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.numerics.sweeps import Matrix

CLOSELY = 1e-9  # the share of a flow that the solve for its value may leave


def long_run_gains(first: Steady, final: Steady) -> Totals:
    """The gain between two steady states, which needs no path."""
    return _totals(_between(first, final, _equivalents(first)))


def gains_on(path: Path) -> Totals:
    """Return the welfare gains from a path, for the households who are alive at time 0."""
    first, final, equivalents = path.first, path.final, _equivalents(path.first)
    gain = np.array(path.values) + _left_out(final) - values_of(first)  # ΔV

    def summed_over(*axes: int) -> Callable[[Array], Array]:
        return lambda values: (first.joint_mass * values).sum(axis=axes)

    def by_quintile(values: Array) -> Array:
        running = running_total(first.by_wealth(first.joint_mass * values))
        return np.diff([first.ranking.total(k / 5, running) for k in range(6)])

    def of_groups(total: Callable[[Array], Array]) -> Array:
        return equivalents.of_groups(total(gain), total)

    with np.errstate(invalid="ignore"):  # nobody may be in some income state
        results = _between(first, final, equivalents) | {
            "welfare": of_groups(summed_over(0, 1, 2, 3)),
            "welfare_by_income": of_groups(summed_over(0, 1, 3)),
            "welfare_by_quintile": of_groups(by_quintile),
            "welfare_by_type": equivalents.of_each_type(gain, summed_over(1, 2, 3)),
            "share_gaining": _share_gaining(gain / abs(equivalents.scale), first),
            "spending_change": change_in_spending(first, final, path.people, path.dates),
        }
    return _totals(results)


def _totals(results: dict[str, Array]) -> Totals:
    return Totals(results, Infinite(), Dates.order, of_the_last_change=WELFARE_WITH_TWO_ASSETS)


def _left_out(people: Steady) -> Array:
    """By type: the part of its value that the solver counts apart."""
    by_type = [one.utility.offset / one.utility.discount for one in people.bellmans]
    return np.reshape(by_type, (-1, 1, 1, 1))


def values_of(people: Steady) -> Array:
    """V by type and state, with goods counted in the unit of the problem."""
    return np.array([one.with_nothing_kept().value for one in people.bellmans]) + _left_out(people)


def _equivalents(people: Steady) -> Equivalents:
    plans = []
    for bellman in (one.with_nothing_kept() for one in people.bellmans):
        household = bellman.problem.household
        supply, value_of = (
            household.supply.in_units_of(people.unit),
            partial(_value_of, bellman.jacobian(), bellman.sizes),
        )
        plans.append(
            Plan(
                household.preferences,
                household.weight_of_utility,
                supply,
                bellman.choice.x,
                value_of,
            )
        )
    return Equivalents(plans)


def _value_of(matrix: Matrix, sizes: Array, flow: Array) -> Array:
    value, is_found = matrix.solve(flow, CLOSELY, sizes)
    if not is_found:
        raise NotConverged("the value of consumption did not converge; raise economy.rho")
    return value


def _between(first: Steady, final: Steady, equivalents: Equivalents) -> dict[str, Array]:
    gain = np.array(final.mean(values_of(final)) - first.mean(values_of(first)))
    return {
        "long_run_welfare": equivalents.of_groups(
            gain, lambda values: np.array(first.mean(values))
        ),
        "long_run_spending_change": long_run_change_in_spending(first, final),
    }


def _share_gaining(relative: Array, first: Steady) -> Array:
    """A state stands for those halfway to its neighbours, so a part of it may gain."""
    relative = relative.clip(-1, 1) - WELFARE_NOISE
    by_holding, by_liquid = np.gradient(relative, axis=(1, 3))
    by_holding[:, 0] = by_liquid[..., [0, first.nodes.kink]] = 0  # where the atoms are
    part = (0.5 + relative / (np.hypot(by_holding, by_liquid) + 1e-300)).clip(0, 1)
    return np.array(first.mean(part)).clip(0, 1)
