"""The user's own terms in the household's problem, as functions of its state."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from simpol.config.formula import Formula
from simpol.config.illiquid import ILLIQUID, LIQUID
from simpol.config.names import AGE, EFFICIENCY, OF_THE_CHOICES, OWN_PENSION, RETIRED
from simpol.formulas.tree import COMPARISONS, Value
from simpol.numerics.grid import Array

if TYPE_CHECKING:
    from simpol.model.household import Household

FINITE_UP_TO = 1e30  # a term may overflow beyond this, where it is only asked about the very rich


def values_for(household: Household, wealth: Array, x: Array | None = None) -> dict[str, Value]:
    """Return the value of each name that a term may use. ``x`` is the choice, if it is known."""
    values: dict[str, Value] = {
        "a": np.maximum(wealth, household.a_min),  # a term need have no meaning below the limit
        "z": household.levels[:, None],
        "state": np.arange(household.levels.size, dtype=float)[:, None],
        "ability": household.ability,
    }
    if life := household.life:
        age = household.age
        values |= {AGE: age.years, EFFICIENCY: age.efficiency, RETIRED: 1 - age.is_working}
        values[OWN_PENSION] = life.pension(household.levels[:, None], age)
    if household.illiquid:
        liquid, illiquid = values["a"], household.holding
        values |= {LIQUID: liquid, ILLIQUID: illiquid, "a": liquid + illiquid}
    if x is not None:
        hours = household.supply.hours(x) * household.age.is_working
        values |= {"c": household.supply.consumption(x), "h": hours}
    return values | dict(household.named)


def amount_of(term: Formula, household: Household, wealth: Array, x: Array | None = None) -> Value:
    """Return a term's value, as a number or an array by wealth, by income state, or by both.

    Raises NoValue if it is not finite at some state.
    """
    values = values_for(household, wealth, x)
    amount = term.tree.value(values)
    if not np.isfinite(amount).all():
        shape = np.broadcast_shapes(*map(np.shape, values.values()))
        is_missing = ~np.isfinite(np.broadcast_to(amount, shape)) & (values["a"] < FINITE_UP_TO)
        for place in np.argwhere(is_missing.T)[:1]:  # the lowest wealth at which it is
            there = {name: np.broadcast_to(one, shape).T[*place] for name, one in values.items()}
            raise term.no_value(there)
    return amount if np.ndim(amount) else float(amount)


def jumps_with_a_choice(term: Formula) -> bool:
    """Whether it compares consumption or hours with something, as the mean of (h > 0) does."""
    comparisons = (part for part in term.tree.parts() if part.kind in COMPARISONS)
    return any(set(OF_THE_CHOICES).intersection(one.names) for one in comparisons)
