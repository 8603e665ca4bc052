"""Richardson extrapolation from three levels, each with half the spacing h of the one before.

If the error of a result is C·h^p + D·h^q + …, then each halving of h shrinks the first term by the
factor 2^p. So the change from one level to the next tells how much of that term is left:

    extrapolant = finer result + change/(2^p − 1).

Three levels give two changes, and so two extrapolants. The gap between those is due to the second
term. It is the truncation error that we report, even where that term is then removed too.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from simpol.bars.allowances import (
    IN_TIME,
    MIDPOINT_IN_TIME,
    NEARBY_KNOTS,
    OF_NEARBY_BARS,
    SLOW_IN_TIME,
    Expansion,
)
from simpol.numerics.grid import Array


class Estimate(NamedTuple):
    """One number, extrapolated, and its error bar."""

    value: float
    error: float
    order: float  # as measured; NaN where the changes differ in sign, or are only noise
    erratic: bool  # the scheme's order does not hold, so the error was widened


class WithBars(NamedTuple):
    """An array of extrapolated numbers, and one of their error bars."""

    value: Array
    error: Array


class Steps(NamedTuple):
    """How a result changes over three levels. Each field is a number, or an array of them."""

    first_change: Any
    last_change: Any
    extrapolant: Any  # from the two finer levels
    gap: Any  # between that and the extrapolant from the two coarser ones


def steps_of(results: Sequence[Any], order: float) -> Steps:
    """Remove the term h^order from three results, of which the coarsest is first."""
    coarse, middle, fine = results
    first_change, last_change = middle - coarse, fine - middle
    rougher = middle + first_change / (2**order - 1)
    extrapolant = fine + last_change / (2**order - 1)
    return Steps(first_change, last_change, extrapolant, extrapolant - rougher)


def _extrapolated(steps: Steps, expansion: Expansion) -> Any:
    if expansion.next_order is None:
        return steps.extrapolant
    return steps.extrapolant + steps.gap / (2**expansion.next_order - 1)


def extrapolate(
    results: Sequence[float], expansion: Expansion, allowance: float, is_smooth: bool = True
) -> Estimate:
    """Extrapolate one number. ``allowance`` is all the error that no finer level would reveal.

    Changes that are smaller than that show nothing, so the finest result then stands as it is.
    The expansion is trusted only if the three results show its order, and the caller knows of
    nothing that keeps them from being smooth in h.
    """
    steps = steps_of(results, expansion.order)
    first, last = abs(steps.first_change), abs(steps.last_change)
    if max(first, last) <= allowance:
        return Estimate(results[-1], max(first, last) + allowance, math.nan, False)

    has_one_sign = steps.first_change * steps.last_change > 0
    order = math.log2(first / last) if has_one_sign else math.nan
    lowest, highest = expansion.orders_accepted
    if not (is_smooth and lowest < order < highest):
        of_first, of_last = expansion.if_erratic
        error = max(of_first * first, of_last * last)
        return Estimate(steps.extrapolant, error + allowance, order, True)

    error = max(expansion.of_the_gap * abs(steps.gap), expansion.of_the_last_change * last)
    return Estimate(_extrapolated(steps, expansion), error + allowance, order, False)


def extrapolate_in_time(results: Sequence[Array], reach: int = 0, order: int = 1) -> WithBars:
    """Extrapolate arrays from levels whose steps in time are halved with those in wealth.

    Along a path, an error passes through zero at some dates by accident. So along the first axis,
    each error is raised to the largest within ``reach`` places. The ``order`` is the scheme's: 1
    for implicit steps, and 2 for the midpoint rule.
    """
    expansion = {1: IN_TIME, 2: MIDPOINT_IN_TIME}[order]
    steps = steps_of(results, expansion.order)
    is_monotone = steps.first_change * steps.last_change > 0
    is_slow = is_monotone & (steps.gap * steps.last_change > 0)  # the order is under one
    error = np.where(is_slow & (order == 1), SLOW_IN_TIME, expansion.of_the_gap) * abs(steps.gap)
    error = error + expansion.of_the_last_change * abs(steps.last_change)
    return WithBars(_extrapolated(steps, expansion), largest_within(reach, error))


def raised_to_nearby_bars(error: Array) -> Array:
    """Return these bars by knot, with any raised that is far narrower than those around it."""
    return np.maximum(error, OF_NEARBY_BARS * largest_within(NEARBY_KNOTS, error))


def largest_within(reach: int, values: Array) -> Array:
    """Return for each value the largest within this reach of it, along the first axis."""
    largest = np.array(values)
    for shift in range(1, reach + 1):
        np.maximum(largest[shift:], values[:-shift], out=largest[shift:])
        np.maximum(largest[:-shift], values[shift:], out=largest[:-shift])
    return largest
