"""The responses near one solve, as a polynomial in the estimated keys.

A solve costs as much as fifty likelihoods. So the search solves at a point, and at a few beside it
on the same grids, and then climbs as far as it can trust the polynomial through those.

How far apart they are depends on the key. The responses are smooth in one that leaves the steady
state alone. Any other moves the households across the nodes, which puts small ripples into the
responses. A short step would take a ripple for a slope, and make the key seem well determined. So
those steps are longer than a standard error.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from simpol.errors import SimpolError
from simpol.numerics.grid import Array, Mask
from simpol.studies.estimation.covariances import Table
from simpol.studies.estimation.economies import Economies, Solved
from simpol.studies.estimation.space import Space

NUDGE = 1e-3  # in x, for the slope in a key that is smooth
# For its curvature, the step is so many standard errors, given all the other values; and at most
# so long in x. A key is at an edge if there is no solution that near.
SHORT, LONGEST_SHORT = 0.3, 0.02
LONG, LONGEST = 2.0, 0.25  # the same where there are ripples, with the other values free
LEAST_INFORMATION = 1 / 9  # on an entry of x, whose standard error then means nothing

# The coefficient of each product of the distances from the centre, by the entries of x in it.
Terms = Mapping[tuple[int, ...], Array]


@dataclass(frozen=True)
class Polynomial:
    """The responses near one solve, as a polynomial in the estimated keys.

    Beside them it has each part of their error, as in ``Solved.errors``.
    """

    solved: Solved  # at the centre
    centre: Array  # its x
    terms: Terms  # each has the responses first, and then the parts of the error
    _latest: dict[bytes, Table] = field(default_factory=dict, init=False)

    def __call__(self, x: Array) -> Table:
        """Return the responses at x. They are kept while only the shocks move."""
        factors = np.array([(x - self.centre)[list(entries)].prod() for entries in self.terms])
        if factors.tobytes() not in self._latest:
            each = zip(factors, self.terms.values(), strict=True)
            responses = np.sum([factor * coefficient[0] for factor, coefficient in each], axis=0)
            self._latest.clear()
            self._latest[factors.tobytes()] = replace(self.solved.table, responses=responses)
        return self._latest[factors.tobytes()]

    def plus(self, change: Array) -> "Polynomial":
        """Return the polynomial with this change added to the responses everywhere."""
        return replace(self, terms={**self.terms, (): self.terms[()] + change})

    def with_errors(self) -> list["Polynomial"]:
        """Return one polynomial for each part of the error, with that part added to every term."""
        return [
            replace(self, terms={entries: one[:1] + one[k] for entries, one in self.terms.items()})
            for k in range(1, len(self.terms[()]))
        ]


def standard_errors_alone(information: Array) -> Array:
    """Return each entry's standard error in x, if all the others were known."""
    return 1 / np.sqrt(information.diagonal() + LEAST_INFORMATION)


@dataclass(frozen=True)
class Expansions:
    """The maker of the polynomials that stand in for one estimate's responses."""

    economies: Economies
    space: Space

    @cached_property
    def has_ripples(self) -> Mask:
        """By entry of x: whether it is a key that moves the steady state."""
        return self.space.is_a_key & ~np.isin(self.space.names, list(self.economies.of_rules))

    def steps_for(self, information: Array) -> Array:
        """Return by entry how far apart the solves for a quadratic are, given this information."""
        covariance = np.linalg.inv(information + LEAST_INFORMATION * np.eye(len(information)))
        long = np.minimum(LONG * np.sqrt(covariance.diagonal()), LONGEST)
        return np.where(self.has_ripples, long, _short_steps(information))

    def constant(self, x: Array) -> Polynomial | None:
        """Solve the economy at x, and return its responses as a constant polynomial.

        The result is None unless the model has just one path there.
        """
        try:
            solved = self.economies.at(self._keys_at(x))
        except SimpolError:
            return None
        return Polynomial(solved, x, {(): _with_errors(solved)})

    def for_a_step(self, centre: Polynomial, information: Array | None) -> Polynomial:
        """Return the polynomial with a slope in each key, and a curvature in any with ripples."""
        terms, size = dict(centre.terms), centre.centre.size
        steps = np.full(size, LONGEST / 2) if information is None else self.steps_for(information)
        for k in np.flatnonzero(self.space.is_a_key).tolist():
            if self.has_ripples[k] and (parabola := self._parabola(centre, k, steps[k])):
                terms |= parabola
                continue
            inward = self._inward(centre, k, NUDGE)
            for step in (inward, -inward):
                if (change := self._change_after(centre, {k: step})) is not None:
                    terms[(k,)] = change / step
                    break
        return replace(centre, terms=terms)

    def quadratic(self, centre: Polynomial, information: Array) -> tuple[Polynomial, Array]:
        """Return the polynomial with every term of the second order, and the steps that gave them.

        A step is 0 in a key that is at an edge.
        """
        terms, shortest = dict(centre.terms), _short_steps(information)
        steps = self.steps_for(information) * self.space.is_a_key
        for k in np.flatnonzero(steps).tolist():
            while steps[k] and not (parabola := self._parabola(centre, k, steps[k])):
                steps[k] = max(steps[k] / 3, shortest[k]) if steps[k] > shortest[k] else 0.0
            terms |= parabola
        for j, k in combinations(np.flatnonzero(steps).tolist(), 2):
            one, other = self._inward(centre, j, steps[j]), self._inward(centre, k, steps[k])
            for a, b in ((one, other), (-one, -other), (one / 3, other / 3)):
                if (both := self._change_after(centre, {j: a, k: b})) is not None:
                    apart = sum(h * terms[(n,)] + h**2 * terms[n, n] for n, h in ((j, a), (k, b)))
                    terms[j, k] = (both - apart) / (a * b)
                    break
        return replace(centre, terms=terms), steps

    def _parabola(self, centre: Polynomial, k: int, length: float) -> Terms:
        """The two terms in one key; or none, if a solve fails. At a bound, both steps go inward."""
        one, space = self._inward(centre, k, length), self.space
        other = -one if space.low[k] <= centre.centre[k] - one <= space.high[k] else 2 * one
        first = self._change_after(centre, {k: one})
        if first is None or (second := self._change_after(centre, {k: other})) is None:
            return {}
        curvature = (first / one - second / other) / (one - other)
        return {(k,): first / one - one * curvature, (k, k): curvature}

    def _inward(self, centre: Polynomial, k: int, length: float) -> float:
        """A step toward the middle of the bounds, of which two stay inside them."""
        low, high = self.space.low[k], self.space.high[k]
        return float(np.copysign(min(length, (high - low) / 4), low + high - 2 * centre.centre[k]))

    def _change_after(self, centre: Polynomial, steps: dict[int, float]) -> Array | None:
        x = centre.centre + sum(step * self.space.axis(k) for k, step in steps.items())
        moved = {self.space.names[k]: self._keys_at(x)[self.space.names[k]] for k in steps}
        try:
            nearby = self.economies.near(centre.solved, {**centre.solved.values, **moved})
        except SimpolError:
            return None
        return _with_errors(nearby) - centre.terms[()]

    def _keys_at(self, x: Array) -> dict[str, float]:
        """A value that has been to logs and back is rounded, to be the same as it was."""
        values, keys = self.space.values_at(x), self.economies.section.parameters or ()
        return {key: float(f"{values[key]:.14g}") for key in keys}


def _with_errors(solved: Solved) -> Array:
    return np.array([solved.table.responses, *solved.errors])


def _short_steps(information: Array) -> Array:
    return np.minimum(SHORT * standard_errors_alone(information), LONGEST_SHORT)
