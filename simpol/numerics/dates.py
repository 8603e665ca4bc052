"""The dates of a path: close together after news and around a jump, and far apart in between.

Time is cut into segments at the path's corners. Within one, the dates are evenly spaced in

    x = log(scale + t − the last jump) − log(scale + the next jump − t),

so a quantity that is smooth between corners has an error that expands in the number of steps.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from simpol.numerics.grid import Array, lagrange_weights

SPACING = 0.2  # in x, before any halving
EVEN = 10  # dates that crowd towards points so many of their spans away are all but even
STENCIL = 4  # values are read from cubics, so no graded segment has fewer steps


@dataclass(frozen=True)
class Segment:
    """The time from one corner of a path to the next."""

    start: float
    end: float
    after: float  # the last jump, less the scale
    before: float  # the next jump, plus the scale; or infinity
    steps: int = 0
    is_brief: bool = False  # its steps were made short, for something that moves fast

    def x(self, t: Array) -> Array:
        """Return the coordinate of the times t in which the dates are evenly spaced."""
        return np.log((t - self.after) / (1 - (t - self.after) / (self.before - self.after)))

    @property
    def span(self) -> tuple[float, float]:
        """Its first and last x."""
        return tuple(self.x(np.array([self.start, self.end])).tolist())

    def dates(self) -> Array:
        """Return the segment's dates, with both of its ends among them."""
        growth = np.exp(np.linspace(*self.span, self.steps + 1))
        dates = self.after + growth / (1 + growth / (self.before - self.after))
        dates[0], dates[-1] = self.start, self.end
        return dates

    def place_of(self, t: Array) -> Array:
        """The place of each date, counted in steps from the start."""
        first, last = self.span
        return (self.x(t) - first) / (last - first) * self.steps


@dataclass(frozen=True)
class Dates:
    """A function of time is stored by step, at the step's end; or by knot. The knots are all the
    dates of each segment, so a corner is there twice: for just before it, and just after."""

    segments: tuple[Segment, ...]
    order: ClassVar[int] = 1  # of a path's error in the length of the steps
    place_in_a_step: ClassVar[float] = 1.0  # at which a value by step holds, as a share of the step

    @classmethod
    def spanning(
        cls,
        horizon: float,
        scale: float,
        corners: Collection[float] = (),
        jumps: Collection[float] = (),
        fast: Collection[tuple[float, float]] = (),
        brief: float = math.inf,
    ) -> "Dates":
        """Return the coarsest dates up to the horizon.

        ``scale`` is the time over which things change just after news. Between the two dates of
        each pair in ``fast``, the steps are even, and no longer than ``brief``. Those before and
        after start from that length.
        """
        segments, scales = [], {t: min(scale, brief / SPACING) for pair in fast for t in pair}
        for start, end in pairwise(sorted({0.0, *corners, *jumps, horizon})):
            if any(begins <= start and end <= ends for begins, ends in fast):
                steps = max(math.ceil((end - start) / brief - 1e-9), STENCIL)
                far = EVEN * (end - start)
                segments.append(Segment(start, end, start - far, end + far, steps, is_brief=True))
                continue
            last_jump = max((t for t in jumps if t <= start), default=0.0)
            next_jump = min((t for t in jumps if t >= end), default=math.inf)
            after = last_jump - scales.get(last_jump, scale)
            segment = Segment(start, end, after, next_jump + scales.get(next_jump, scale))
            first, last = segment.span
            segments.append(replace(segment, steps=max(round((last - first) / SPACING), STENCIL)))
        return cls(tuple(segments))

    def halved(self, times: int = 1) -> Self:
        """The dates with each step halved so many times. These dates are among them."""
        return type(self)(tuple(replace(one, steps=2**times * one.steps) for one in self.segments))

    def doubled(self) -> "Dates":
        """Dates whose steps are about twice as long."""
        steps = (max(one.steps // 2, STENCIL) for one in self.segments)
        return Dates(tuple(replace(k, steps=n) for k, n in zip(self.segments, steps, strict=True)))

    def with_none_brief(self) -> "Dates":
        """Return these dates with no segment marked as having brief steps."""
        return Dates(tuple(replace(one, is_brief=False) for one in self.segments))

    @cached_property
    def knots(self) -> Array:
        """All the dates of each segment, one segment after another."""
        return np.concatenate([one.dates() for one in self.segments])

    @cached_property
    def ends(self) -> Array:
        """The date at which each step ends."""
        return np.concatenate([one.dates()[1:] for one in self.segments])

    @cached_property
    def lengths(self) -> Array:
        """The length of each step, in years."""
        return np.diff(self.ends, prepend=0.0)

    @property
    def middles(self) -> Array:
        """The date halfway through each step."""
        return self.ends - self.lengths / 2

    @property
    def horizon(self) -> float:
        """The last date."""
        return self.segments[-1].end

    @cached_property
    def is_an_end(self) -> np.ndarray:
        """By knot: whether a step ends there, and it is not the first of its segment."""
        return np.concatenate([np.arange(one.steps + 1) > 0 for one in self.segments])

    @cached_property
    def is_brief(self) -> np.ndarray:
        """By step: whether its segment's steps were made short."""
        return np.concatenate([np.full(one.steps, one.is_brief) for one in self.segments])

    def stock_by_step(self, at_the_dates: Array) -> Array:
        """The value that a stock has in each step, from those at time 0 and at each step's end."""
        place = self.place_in_a_step
        return place * at_the_dates[1:] + (1 - place) * at_the_dates[:-1]

    def on_knots_of(self, finer: "Dates", by_step: Array) -> Array:
        """Return values that are by step along their first axis, at the knots of finer dates."""
        return self._read(by_step, [np.linspace(0, 1, one.steps + 1) for one in finer.segments])

    def on_steps_of(self, finer: "Dates", by_step: Array) -> Array:
        """Return values that are by step along their first axis, on the steps of finer dates."""
        shares = [(np.arange(k.steps) + self.place_in_a_step) / k.steps for k in finer.segments]
        return self._read(by_step, shares)

    def by_segment(self, by_step: Array) -> list[Array]:
        """Values by step, along the first axis, cut into those of each segment."""
        return np.split(by_step, np.cumsum([one.steps for one in self.segments[:-1]], dtype=int))

    def _read(self, by_step: Array, shares: list[Array]) -> Array:
        """Values by step, read at these shares of each segment."""
        each = zip(self.by_segment(by_step), self.segments, shares, strict=True)
        return np.concatenate(
            [_cubic(piece, own.steps * share - self.place_in_a_step) for piece, own, share in each]
        )

    def at(self, times: Array, by_knot: Array) -> Array:
        """Read values that are stored by knot at these times.

        At a corner the later value holds, and past the horizon the last.
        """
        times = np.minimum(times, self.horizon)
        result = np.empty((times.size, *by_knot.shape[1:]))
        pieces = np.split(by_knot, np.cumsum([one.steps + 1 for one in self.segments[:-1]]))
        which = np.searchsorted([one.start for one in self.segments], times, side="right") - 1
        for k in np.unique(which):
            result[which == k] = _cubic(pieces[k], self.segments[k].place_of(times[which == k]))
        return result

    def means_by_step(self, by_knot: Array) -> Array:
        """Return the mean over each step of values that are stored by knot, by Simpson's rule."""
        ends = np.flatnonzero(self.is_an_end)
        return (by_knot[ends - 1] + 4 * self.at(self.middles, by_knot) + by_knot[ends]) / 6

    def integral_to(self, times: Array, by_step: Array) -> Array:
        """The integral from time 0 of these values by step, of which the last holds ever after."""
        return self._excess_to(times, by_step) + np.multiply.outer(times, by_step[-1])

    def means_from(self, times: Array, period: float, by_step: Array) -> Array:
        """Return the mean of these values by step over the period that starts at each time.

        The last step's value holds ever after. The mean of a constant is exact.
        """
        at_start, at_end = (self._excess_to(k, by_step) for k in (times, times + period))
        return by_step[-1] + (at_end - at_start) / period

    def _excess_to(self, times: Array, by_step: Array) -> Array:
        """The integral of the distance from the last value.

        It is nearly a line over any few steps, so its cubics are in time itself, and not in x.
        """
        areas = ((by_step - by_step[-1]).T * self.lengths).T
        running = np.cumsum(np.concatenate([np.zeros_like(areas[:1]), areas]), axis=0)
        times = np.minimum(times, self.horizon)
        steps = np.cumsum([0, *(one.steps for one in self.segments)])
        step = np.searchsorted(self.ends, times)
        segment = np.searchsorted(steps, step, side="right") - 1
        width = min(STENCIL, int(np.diff(steps).min()) + 1)
        first = np.clip(step - 1, steps[segment], steps[segment + 1] - width + 1)
        near = np.add.outer(np.arange(width), first)
        weights = lagrange_weights(np.append(0.0, self.ends)[near], times)
        return np.einsum("kt,kt...->t...", weights, running[near])

    def bound_at(self, times: Array, by_knot: Array) -> Array:
        """The larger of the values at the knots on either side, or at the knot itself."""
        below = np.searchsorted(self.knots, times, side="right") - 1
        above = np.minimum(below + (self.knots[below] < times), self.knots.size - 1)
        return np.maximum(by_knot[below], by_knot[above])


class EvenSegment(Segment):
    """A segment whose steps are all of one length."""

    def x(self, t: Array) -> Array:
        return t

    def dates(self) -> Array:
        return np.linspace(self.start, self.end, self.steps + 1)


class EvenDates(Dates):
    """The dates of the midpoint rule. All steps are alike, and a value holds in a step's middle."""

    order, place_in_a_step = 2, 0.5

    @classmethod
    def between(cls, corners: Collection[float], steps_in_a_year: int) -> Self:
        """Return even steps from the first of these corners to the last.

        The corners must all be whole years.
        """
        spans = pairwise(sorted(set(corners)))
        return cls(
            tuple(
                EvenSegment(start, end, -math.inf, math.inf, round((end - start) * steps_in_a_year))
                for start, end in spans
            )
        )


def _cubic(values: Array, places: Array) -> Array:
    """Through the four nearest values, which are at 0, 1, 2, … A constant stays exact.

    Through fewer than four, it is the polynomial of the lowest degree.
    """
    while len(values) < STENCIL:
        following = np.sum([np.diff(values, k, axis=0)[-1:] for k in range(len(values))], axis=0)
        values = np.append(values, following, axis=0)
    first = np.clip(np.floor(places).astype(int) - 1, 0, len(values) - STENCIL)
    u = (places - first).reshape(-1, *[1] * (values.ndim - 1))
    a, b, c, d = (values[first + k] for k in range(STENCIL))
    slope, bend, twist = b - a, (c - b) - (b - a), (d - a) - 3 * (c - b)
    return a + u * (slope + (u - 1) / 2 * (bend + (u - 2) / 3 * twist))


def reporting_dates(
    horizon: float, corners: Collection[float] = (), period: float | None = None
) -> Array:
    """Quarters for ten years, years up to a hundred, and then ever rounder dates.

    With a period, the first forty are its starts, and each later date is the start of one.
    """
    dates = [np.arange(0, 10, 0.25), np.arange(10.0, 100)]
    dates += [np.arange(10, 100) * 10.0**power for power in range(1, int(math.log10(horizon)))]
    chosen = np.concatenate(dates)
    chosen = np.unique([*chosen[chosen < horizon], *corners, horizon])
    if not period:
        return chosen
    return np.round(period * np.union1d(np.arange(40), np.round(chosen / period)), 12)
