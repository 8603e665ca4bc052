"""The ``income`` section: a finite Markov chain, given outright or by its moments."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import model_validator

from simpol.config.fields import LIST, MISSING, Section, number, refuse, whole

MAX_STATES = 200
Row = Annotated[tuple[Annotated[float, number(-1e6, 1e6)], ...], LIST]


class Income(Section):
    """Either ``levels`` and ``rates``, or ``persistence``, ``log_sd`` and ``states``."""

    levels: Annotated[tuple[Annotated[float, number(0, 1e12)], ...], LIST] | None = None
    rates: Annotated[tuple[Row, ...], LIST] | None = None
    persistence: Annotated[float, number(most=1, positive=True)] | None = None
    log_sd: Annotated[float, number(most=3, positive=True)] | None = None
    states: Annotated[int, whole(2, MAX_STATES)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        outright, moments = {"levels", "rates"}, {"persistence", "log_sd", "states"}
        given = self.model_fields_set
        if given & outright and given & moments:
            raise ValueError(
                "give levels and rates, or persistence, log_sd and states, not both; "
                "null unsets an inherited key"
            )
        needed = outright if given & outright else moments
        refuse(f".{key}: {MISSING}" for key in sorted(needed - given))
        if self.persistence == 1:
            raise ValueError(".persistence: at 1 income never changes; use a value below 1")
        if self.levels is not None and self.rates is not None:
            refuse(_chain_problems(self.levels, self.rates))
        return self

    def chain(self) -> tuple[list[float], list[list[float]]]:
        """The levels, and the yearly rate of moving between them (zero on the diagonal)."""
        if self.levels is not None and self.rates is not None:
            return list(self.levels), [
                [0.0 if j == k else rate for k, rate in enumerate(row)]
                for j, row in enumerate(self.rates)
            ]
        assert self.persistence and self.log_sd and self.states
        return _rouwenhorst(self.persistence, self.log_sd, self.states)


def _rouwenhorst(
    persistence: float, log_sd: float, states: int
) -> tuple[list[float], list[list[float]]]:
    """A count of n coins that each flip at the rate φ, which matches both moments exactly."""
    n, phi = states - 1, -math.log(persistence) / 2
    step = log_sd / math.sqrt(n)
    mean = math.cosh(step) ** n
    levels = [math.exp(step * (2 * k - n)) / mean for k in range(states)]
    rates = [
        [phi * (n - k) if to == k + 1 else phi * k if to == k - 1 else 0.0 for to in range(states)]
        for k in range(states)
    ]
    return levels, rates


def _chain_problems(levels: tuple[float, ...], rates: tuple[Row, ...]) -> Iterator[str]:
    n = len(levels)
    if not 1 <= n <= MAX_STATES:
        yield f".levels: {n} levels are outside the limits, 1 to {MAX_STATES}"
        return
    if max(levels) == 0:
        yield ".levels: every level is zero; at least one must be positive"
    if len(rates) != n or any(len(row) != n for row in rates):
        yield f".rates: needs {n} rows of {n} numbers, one row and one column for each level"
        return
    if all(min(row) >= 0 and abs(sum(row) - 1) < 0.02 for row in rates):
        yield (
            ".rates: each row sums to one, so these look like probabilities; give rates per "
            "year, whose rows sum to zero (for a yearly matrix P, its matrix logarithm, or "
            "roughly P − I)"
        )
        return
    for j, row in enumerate(rates):
        if any(rate < 0 for k, rate in enumerate(row) if k != j):
            yield f".rates[{j}]: has a negative rate off the diagonal; a jump's rate is at least 0"
        elif abs(sum(row)) > 1e-6 * abs(row[j]):
            yield (
                f".rates[{j}]: sums to {sum(row):.6g}, but each row must sum to zero; a row "
                f"holds the rates out of its state, so its diagonal is {row[j] - sum(row):.10g}"
            )
    columns = tuple(zip(*rates, strict=True))
    for matrix, way in ((rates, "be reached from"), (columns, "reach")):
        if cut_off := set(range(n)) - _reachable(matrix):
            yield (
                f".rates: the chain is reducible: state {min(cut_off)} cannot {way} state 0; "
                "add a positive rate, or solve each group as a scenario of its own"
            )
            return


def _reachable(rates: tuple[Row, ...]) -> set[int]:
    seen, frontier = {0}, [0]
    while frontier:
        found = {k for k, rate in enumerate(rates[frontier.pop()]) if rate > 0} - seen
        seen |= found
        frontier += found
    return seen
