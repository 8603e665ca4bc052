"""The ``income`` section: a finite Markov chain, in any of the forms in which one is published."""

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import product
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from simpol.config import chains
from simpol.config.chains import Array
from simpol.config.fields import LIST, MISSING, Flag, Section, choice, folded, number, refuse, whole
from simpol.config.matrices import MAX_STATES, VECTOR, Levels, LogLevels, Probabilities, Rates
from simpol.config.named_files import disagreements, names_a_file
from simpol.config.variables import Key, Kind, Unit

LEVELS, MOVES = ("levels", "log_levels"), ("rates", "probabilities")
MOMENTS = ("persistence", "log_sd", "states")
FASTEST = 20  # a greater speed belongs to a chain that nearly alternates
RAREST = 1e-9  # the least chance that Tauchen's chain leaves a state
ROUNDED_SHARE = 5e-4  # how far printing may have moved each share of the newborn
NULL = "null unsets an inherited key"
PERIOD = "give period, the years in one step, such as 1 or 0.25"
Period = Annotated[float, number(1e-4, 100, hint="it is in years, 0.25 for a quarter")]
Persistence = Annotated[float, number(-0.9, 1)]
LogSd = Annotated[float, number(most=3, positive=True)]
States = Annotated[int, whole(2, MAX_STATES)]


class Process(Section):
    """Levels with ``rates`` or ``probabilities``; or an AR(1) in logs, by its moments."""

    levels: Annotated[Levels | None, Key("Income levels", Unit.FACTOR, Kind.FLOW)] = None
    log_levels: Annotated[LogLevels | None, Key("Log income levels", kind=Kind.FLOW)] = None
    rates: Annotated[
        Rates | None, Key("Rates between income states", Unit.FACTOR, Kind.FLOW, bounds=(0, 1e6))
    ] = None
    probabilities: Probabilities | None = None
    period: Annotated[Period | None, Key("Period, in years")] = None
    persistence: Annotated[Persistence | None, Key("Persistence of income")] = None
    log_sd: Annotated[LogSd | None, Key("S.d. of log income", kind=Kind.FLOW)] = None
    states: Annotated[States | None, Key("Income states")] = None
    method: Annotated[str, choice("rouwenhorst", "tauchen")] | None = None
    width: Annotated[float, number(0.1, 8)] | None = None
    normalise: Flag | None = None  # to a mean level of one, which an AR(1) has by default

    @model_validator(mode="before")
    @classmethod
    def _files_agree(cls, data: Any) -> Any:
        """Compare the files while their names and labels are still known."""
        keys = folded(data) if isinstance(data, Mapping) else {}
        for levels, moves in product(LEVELS, MOVES):
            if names_a_file(keys.get(levels)) and moves in keys:
                refuse(disagreements(keys, levels, moves))
        return data

    @model_validator(mode="after")
    def _is_one_chain(self) -> Self:
        refuse(self._problems())
        return self

    @property
    def size(self) -> int:
        """The number of states."""
        return self.states or len(self.levels or self.log_levels or ())

    def chain(self) -> tuple[list[float], list[list[float]]]:
        """The levels, and the yearly rate of moving between them (zero on the diagonal)."""
        levels, jumps = self._unscaled()
        if self.normalise or (self.normalise is None and self.states):
            levels = levels / (chains.stationary_shares(jumps) @ levels)
        return levels.tolist(), jumps.tolist()

    def in_discrete_time(self) -> Array | None:
        """The probabilities over one period, if the process is given in discrete time."""
        if self.probabilities:
            return np.array(self.probabilities) / np.sum(self.probabilities, axis=1)[:, None]
        if not (self.period and self.states) or self.persistence is None:
            return None
        if self.method == "tauchen":
            return chains.tauchen(self.persistence, self._width, self.states)
        return chains.rouwenhorst(self.persistence, self.states)

    @property
    def _width(self) -> float:
        """Of an AR(1)'s levels, in standard deviations."""
        return self.width or (3.0 if self.method == "tauchen" else math.sqrt(self.size - 1))

    def _levels(self) -> Array:
        if self.log_sd:
            return np.exp(chains.even_logs(self._width * self.log_sd, self.size))
        return np.exp(self.log_levels) if self.log_levels else np.array(self.levels)

    def _unscaled(self) -> tuple[Array, Array]:
        levels, probabilities = self._levels(), self.in_discrete_time()
        if probabilities is not None:
            rates = chains.speed(levels, probabilities) * probabilities
        elif self.persistence:
            rates = chains.coin_flips(self.persistence, self.size)
        else:
            rates = np.array(self.rates)
        return levels, chains.off_diagonal(rates) / (self.period or 1)

    def _problems(self) -> Iterator[str]:
        given = self.model_fields_set
        if given & {*LEVELS, *MOVES} and given & {*MOMENTS, "method", "width"}:
            yield f"give levels and rates, or persistence, log_sd and states, not both; {NULL}"
        elif given & {*LEVELS, *MOVES}:
            yield from list(self._problems_of_a_matrix()) or self._problems_of_the_chain()
        else:
            yield from list(self._problems_of_moments()) or self._problems_of_the_chain()

    def _problems_of_a_matrix(self) -> Iterator[str]:
        given = self.model_fields_set
        for key, other in (LEVELS, MOVES):
            if {key, other} <= given:
                yield f"give {key} or {other}, not both; {NULL}"
            elif not {key, other} & given:
                yield f".{key}: {MISSING}; give it, or {other}"
        if self.probabilities and not self.period:
            yield f".period: is missing; with probabilities, {PERIOD}"
        if given & {*LEVELS} and not 1 <= self.size <= MAX_STATES:
            yield f".levels: {self.size} levels are outside the limits, 1 to {MAX_STATES}"
        elif self.levels and max(self.levels) == 0:
            yield ".levels: every level is zero; at least one must be positive"
        for key in given & {*MOVES}:
            if self.size and (rows := len(getattr(self, key))) != self.size:
                yield (
                    f".{key}: needs {self.size} rows of {self.size} numbers, one row and one "
                    f"column for each level, but has {rows}"
                )

    def _problems_of_moments(self) -> Iterator[str]:
        yield from (f".{key}: {MISSING}" for key in sorted({*MOMENTS} - self.model_fields_set))
        if self.persistence == 1:
            yield ".persistence: at 1 income never changes; use a value below 1"
        elif self.method == "tauchen" and not self.period:
            yield f".period: is missing; Tauchen's chain is in discrete time, so {PERIOD}"
        elif self.persistence is not None and self.persistence <= 0 and not self.period:
            yield (
                f".persistence: {self.persistence:g} has no meaning in continuous time; for draws "
                f"that last a period, {PERIOD}"
            )
        if self.width and self.method != "tauchen":
            yield ".width: is for Tauchen's chain alone; add method: tauchen, or remove it"

    def _problems_of_the_chain(self) -> Iterator[str]:
        if self.probabilities and not all(map(any, self.probabilities)):
            yield ".probabilities: a row is all zeros, but each must sum to 1"
            return
        probabilities = self.in_discrete_time()
        if probabilities is None and not self.rates:
            return
        key = "persistence" if self.states else "rates" if self.rates else "probabilities"
        moves = chains.off_diagonal(np.array(self.rates or probabilities))
        if self.method == "tauchen" and moves.sum(axis=1).min() < RAREST:
            yield (
                ".method: with so much persistence, Tauchen's chain all but never moves; use more "
                "states, a smaller width, or method: rouwenhorst"
            )
            return
        if why := chains.why_reducible(moves):
            yield from self._problems_of_a_reducible_chain(key, why, moves)
            return
        if probabilities is not None and chains.speed(self._levels(), probabilities) > FASTEST:
            yield (
                f".{key}: income nearly alternates from one period to the next, which no process "
                "in continuous time can match; give a chain with more persistence"
            )

    def _problems_of_a_reducible_chain(self, key: str, why: str, moves: Array) -> Iterator[str]:
        yield (
            f".{key}: the chain is reducible: {why}; connect them. For groups that never mix, give "
            "each its ability under types, so that they share one market. For a state that is "
            "left only at death, give economy.death and income.newborn"
        )


class Income(Process):
    """One process, or independent ``components`` whose levels multiply."""

    components: Annotated[tuple[Process, ...], LIST] | None = None
    # The shares of the states at birth. By default they are the chain's stationary ones.
    newborn: Annotated[tuple[Annotated[float, number(0, 1)], ...], VECTOR] | None = None

    @property
    def size(self) -> int:
        """The number of states."""
        return math.prod(one.size for one in self.components) if self.components else super().size

    def _unscaled(self) -> tuple[Array, Array]:
        if not self.components:
            return super()._unscaled()
        as_they_are = {"normalise": False} if self.normalise is False else {}
        parts = (
            one.model_copy(update={} if one.normalise else as_they_are).chain()
            for one in self.components
        )
        return reduce(chains.independent, ((np.array(z), np.array(jumps)) for z, jumps in parts))

    def _problems(self) -> Iterator[str]:
        of_the_process = super()._problems() if self.components is None else self._of_components()
        yield from list(of_the_process) or self._problems_of_the_newborn()

    def _problems_of_the_newborn(self) -> Iterator[str]:
        if self.newborn is None:
            return
        if len(self.newborn) != self.size:
            yield (
                f".newborn: has {len(self.newborn)} shares, but income has {self.size} states; "
                "give one for each, in the order of the levels"
            )
        elif abs(sum(self.newborn) - 1) > ROUNDED_SHARE * self.size:
            yield f".newborn: the shares sum to {sum(self.newborn):.6g}, not to 1; change them"

    def _problems_of_a_reducible_chain(self, key: str, why: str, moves: Array) -> Iterator[str]:
        """Births refill the states that are left for good, so such a chain may do."""
        if self.newborn is None:
            yield from super()._problems_of_a_reducible_chain(key, why, moves)
        elif self.normalise:
            yield ".normalise: a reducible chain has no mean of its own; scale the levels yourself"
        elif len(self.newborn) == self.size:
            state = chains.unreachable(moves, np.array(self.newborn) > 0)
            if state is not None:
                yield f".{key}: nobody is born in state {state} or reaches it; remove that state"

    def _of_components(self) -> Iterator[str]:
        for key in sorted(self.model_fields_set - {"components", "normalise", "newborn"}):
            yield f".{key}: has no meaning beside components; give it in each of them ({NULL})"
        if not self.components:
            yield ".components: is empty; list at least one process"
        elif self.size > MAX_STATES:
            yield f".components: they make {self.size:,} states, above the limit of {MAX_STATES}"
