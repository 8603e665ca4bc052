"""Welfare on one grid, as the share λ by which consumption would have to rise for ever, in the
first steady state, to be worth as much as the change.

``equivalents`` finds the λ that goes with a change in value, for one household or for a group.

Nobody values government spending G, so a gain may have been bought by cutting it. Its change is
therefore given in the same units, as a lasting share of mean consumption C before the change:

    ∫ d·e^(−d·t)·(G(t) − G before) dt / C,      where d is the households' discount rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.numerics import Numerics
from simpol.households.equivalents import Equivalents, Plan, Reflection
from simpol.households.one_asset.hjb import backward
from simpol.households.one_asset.path import Path
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.steady import Steady
from simpol.households.ranking import running_total
from simpol.households.welfare import (
    Infinite,
    Totals,
    change_in_spending,
    long_run_change_in_spending,
)
from simpol.model.penniless import margin_of_mean_value, penniless_states
from simpol.numerics.dates import Dates
from simpol.numerics.elimination import Resolvent
from simpol.numerics.grid import Array

REMEDY = "give them a small income or a benefit, or see welfare_by_state"


@dataclass(frozen=True, kw_only=True)
class Gains(Totals):
    """Who gains from a path, on one grid."""

    by_state: Array  # λ by (type, income, wealth)
    mass: Array  # likewise, in the first steady state
    wealth: Array


def long_run_gains(first: Steady, final: Steady, numerics: Numerics) -> Totals:
    """The gain between two steady states, which needs no path."""
    return _between(first, final, _first_values(first, final, numerics), _equivalents(first))


def gains_on(path: Path, numerics: Numerics) -> Gains:
    """The gains of the households who are alive at time 0."""
    first, final = path.first, path.final
    mass = first.signed_mass
    before = _first_values(first, final, numerics)
    gain = np.array(path.values) - before  # ΔV
    equivalents = _equivalents(first)

    def summed_over(*axes: int) -> Callable[[Array], Array]:
        return lambda values: (mass * values).sum(axis=axes)

    def by_quintile(values: Array) -> Array:
        running = running_total((first.joint_mass * values).sum(axis=(0, 1)))
        return np.diff([first.ranking.total(k / 5, running) for k in range(6)])

    def of_groups(total: Callable[[Array], Array]) -> Array:
        return equivalents.of_groups(total(gain), total)

    long_run = _between(first, final, before, equivalents)
    results = long_run.results | {
        "welfare": of_groups(summed_over(0, 1, 2)),
        "welfare_by_income": of_groups(summed_over(0, 2)),
        "welfare_by_quintile": of_groups(by_quintile),
        "welfare_by_type": equivalents.of_each_type(gain, summed_over(1, 2)),
        "spending_change": change_in_spending(first, final, path.people, path.dates),
    }
    infinite = long_run.infinite
    if not infinite.at_the_news and (why := _why_some_have_nothing(path)):
        infinite = Infinite(why, why)
    by_state = equivalents.of_each_type(gain, lambda values: values)
    return Gains(
        **vars(replace(long_run, results=results, infinite=infinite)),
        by_state=by_state,
        mass=first.joint_mass,
        wealth=first.wealth,
    )


def _equivalents(people: Steady) -> Equivalents:
    plans = []
    for part in people.parts:
        problem, x = part.policy.problem, part.policy.choice
        value_of = Resolvent.of(part.generator_of_values, problem.discount).solve
        tastes = problem.preferences, problem.weight_of_utility
        plans.append(Plan(*tastes, problem.supply, x, value_of, _reflection_in(problem)))
    return Equivalents(plans)


def _reflection_in(problem: Problem) -> Reflection | None:
    if problem.has_atom:
        return None
    supply, at_the_limit = problem.supply, problem.cash_flow[:, :1]
    forgone = -problem.net_of_reflection(np.zeros_like(problem.cash_flow))
    leverage = supply.price * supply.consumption(at_the_limit) / at_the_limit
    poorest = at_the_limit.argmin()
    return Reflection(supply.price * forgone, at_the_limit[poorest], leverage[poorest].item())


def _between(first: Steady, final: Steady, before: Array, equivalents: Equivalents) -> Totals:
    mass, after = first.signed_mass, np.array([hjb.value for hjb in final.hjbs])
    gain = (final.signed_mass * after).sum() - (mass * before).sum()
    results = {
        "long_run_welfare": equivalents.of_groups(gain, lambda values: (mass * values).sum()),
        "long_run_spending_change": long_run_change_in_spending(first, final),
    }
    margins = [min(map(margin_of_mean_value, end.inputs.households)) for end in (first, final)]
    order = min((margin for margin in margins if margin > 0), default=math.inf)
    return Totals(
        results, _why_infinite(*margins), Dates.order, order, bool(final.problem.thresholds)
    )


def _first_values(first: Steady, final: Steady, numerics: Numerics) -> Array:
    """The first steady state's V, with the additive constant that the final one's has."""
    values = []
    for before, after in zip(first.policies, final.policies, strict=True):
        problem = replace(before.problem, unit=after.problem.unit)
        values.append(backward(problem, numerics, guess=before.drift).value)
    return np.array(values)


def _why_infinite(first_margin: float, final_margin: float) -> Infinite:
    runs_down = (
        "mean value is minus infinity in the {} steady state: those with no income run their "
        f"wealth down to nothing too often for so high a gamma; {REMEDY}"
    )
    if first_margin <= 0:
        return Infinite(runs_down.format("first"), runs_down.format("first"))
    return Infinite(in_the_long_run=runs_down.format("final") if final_margin <= 0 else "")


def _why_some_have_nothing(path: Path) -> str:
    pairs = zip(path.first.inputs.households, path.people[0].inputs.households, strict=True)
    for before, after in pairs:
        loses_its_income = ~penniless_states(before) & penniless_states(after)
        if loses_its_income.any() and after.preferences.gamma >= 1:
            return (
                "mean value is minus infinity after the change, which leaves some with neither "
                f"wealth nor income; announce it in advance, or {REMEDY}"
            )
    return ""
