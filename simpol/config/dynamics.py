"""The ``transitions`` and ``cycles`` sections. Whether they suit their scenarios is for
studies/dynamics/validity.py to say."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, model_validator

from simpol.config.fields import Section, Text, as_list, dotted, folded, number, shown, whole
from simpol.config.lists import Keys, StatisticNames
from simpol.config.own import Labels, OutcomesOfAPath, with_labels_apart
from simpol.formulas.parsing import in_standard_form

MAX_TIMES = 10_000
MAX_CORNERS = 200
MAX_KEYS = 20
FROM_THE_NEWS = "dates are years from the news, which comes at 0"

Date = Annotated[float, number(0, 1e7, hint=FROM_THE_NEWS)]
Corner = Annotated[float, number(0, 1000, hint=FROM_THE_NEWS)]
Persistence = Annotated[
    float,
    number(1e-6, 0.999, positive=True, hint="it is the share that is left after a year"),
]
Size = Annotated[float, number(most=1e18, positive=True)]
Period = Annotated[
    float,
    number(1e-3, 100, positive=True, hint="it is in years"),
    BeforeValidator(lambda given: _unless_a_fraction(given)),
]
Tolerance = Annotated[
    float, number(1e-4, 0.25, positive=True, hint="it is a share of the largest move, 0.05 for 5%")
]


def _unless_a_fraction(given: Any) -> Any:
    """A month has no short decimal, so it may be written 1/12."""
    parts = (
        re.fullmatch(r"(\d{1,3}) */ *([1-9]\d{0,3})", given.strip())
        if isinstance(given, str)
        else None
    )
    return int(parts[1]) / int(parts[2]) if parts else given


def _listed(given: Any) -> Any:
    """One date needs no brackets."""
    if isinstance(given, range):
        return given[: MAX_TIMES + 1]
    return [given] if isinstance(given, str | float | int) else as_list(given)


def _in_order(times: tuple[float, ...]) -> tuple[float, ...]:
    if not 1 <= len(times) <= MAX_TIMES:
        raise ValueError(f"give 1 to {MAX_TIMES:,} dates, or leave it out to have them chosen")
    return tuple(sorted(set(times)))


Times = Annotated[tuple[Date, ...], BeforeValidator(_listed), AfterValidator(_in_order)]


class KeyPath(Section):
    """How one key moves: by a change that fades, or along lines between dates."""

    change: Annotated[float, number()] | None = None
    persistence: Persistence | None = None
    times: Annotated[tuple[Corner, ...], BeforeValidator(_listed)] | None = None
    values: Annotated[tuple[Annotated[float, number()], ...], BeforeValidator(_listed)] | None = (
        None
    )

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.times is None and self.values is None:
            if self.persistence is None:
                raise ValueError(
                    ".persistence: is missing; give the share of the change that is left after a "
                    "year, or for a lasting change name the final scenario under `to`"
                )
            return self
        if self.change is not None or self.persistence is not None:
            raise ValueError("give times and values, or persistence and a change, and not both")
        times, values = self.times or (), self.values or ()
        if len(times) != len(values) or not 1 <= len(times) <= MAX_CORNERS:
            raise ValueError(
                f"has {len(times):,} times and {len(values):,} values; give one value for each "
                f"time, and 1 to {MAX_CORNERS} of them"
            )
        if falls := [(a, b) for a, b in pairwise(times) if b < a]:
            raise ValueError(".times: {:g} comes before {:g}; put them in order".format(*falls[0]))
        if thrice := [a for a, b in zip(times, times[2:], strict=False) if a == b]:
            raise ValueError(f".times: has {thrice[0]:g} three times; a jump needs only two")
        if close := [(a, b) for a, b in pairwise((0, *times)) if 0 < b - a < 1e-3]:
            raise ValueError(
                ".times: {:.9g} and {:.9g} are under a thousandth of a year apart; for a jump, "
                "repeat a date".format(*close[0])
            )
        return self


class Shock(Section):
    """An Ornstein-Uhlenbeck process, by its yearly autocorrelation and standard deviation."""

    persistence: Persistence
    sd: Size

    @property
    def rate(self) -> float:
        """The rate θ at which it fades, per year."""
        return -math.log(self.persistence)


def by_key(kind: type[Section], example: str) -> BeforeValidator:
    def parse(given: Any) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            raise ValueError(f"{shown(given)} is not a section; write it as {example}")
        found = folded(dict(dotted(given, kind.model_fields)))
        found = {key: one for key, one in found.items() if one is not None}
        if len(found) > MAX_KEYS:
            raise ValueError(f"has {len(found):,} keys, above the limit of {MAX_KEYS}")
        if bare := [key for key, one in found.items() if not isinstance(one, Mapping | kind)]:
            key, _, last = bare[0].rpartition(".")
            if "." in key and not last.isdecimal() and not key.startswith("types."):
                raise ValueError(f".{key}: has the unknown key {last}; write it as in {example}")
            raise ValueError(f".{bare[0]}: is not a section; write it as in {example}")
        return dict(sorted(found.items()))  # the order in the file changes no result

    return BeforeValidator(parse)


Paths = Annotated[
    dict[str, KeyPath], by_key(KeyPath, "{market.tfp: {change: -0.05, persistence: 0.8}}")
]
Shocks = Annotated[dict[str, Shock], by_key(Shock, "{market.tfp: {persistence: 0.8, sd: 0.02}}")]


class Dynamics(Section):
    """What a transition and a cycle share: their scenario, and how their results are reported."""

    scenario: Text
    title: Text | None = None
    times: Times | None = None
    period: Period | None = None  # each date then reports the mean over this many years
    tolerance: Tolerance | None = None  # the bar sought on a path, as a share of its largest move
    outcomes: OutcomesOfAPath | None = None
    labels: Labels | None = None  # of the outcomes

    @model_validator(mode="before")
    @classmethod
    def _with_labels_apart(cls, data: Any) -> Any:
        return with_labels_apart(folded(data)) if isinstance(data, Mapping) else data

    def settings(self) -> dict[str, Any]:
        """All that its numbers depend on, as plain data, but for its scenarios."""
        data = self.model_dump(
            mode="json",
            exclude_none=True,
            exclude={"scenario", "to", "estimate", "title", "labels"},
        )
        if self.outcomes:
            data["outcomes"] = {k: in_standard_form(text) for k, text in self.outcomes.items()}
        return data


class Transition(Dynamics):
    """A path from one scenario's steady state to another's, or back to its own."""

    to: Text | None = None
    paths: Paths = {}  # noqa: RUF012 (pydantic copies it)

    @property
    def ends(self) -> tuple[str, str]:
        """The first scenario and the final one."""
        return self.scenario, self.to or self.scenario


class Filter(Section):
    """Hodrick and Prescott's filter, by its weight on smoothness."""

    hp: Annotated[float, number(0.01, 1e7, positive=True, hint="1600 is usual for quarters")]


class Cycle(Dynamics):
    """Aggregate shocks around one scenario's steady state."""

    shocks: Shocks
    filter: Filter | None = None
    logs: StatisticNames | None = None  # the statistics whose moments are those of their logs

    @model_validator(mode="after")
    def _can_be_computed(self) -> Self:
        if not self.shocks:
            raise ValueError(".shocks: is empty; write {market.tfp: {persistence: 0.8, sd: 0.02}}")
        if self.filter and not self.period:
            raise ValueError(".filter: works on a series of periods; for quarters add period: 0.25")
        return self

    @property
    def numbers(self) -> dict[str, float]:
        """Each shock's two numbers, under names such as ``shocks.market.tfp.sd``."""
        return {f"shocks.{key}.{k}": x for key, shock in self.shocks.items() for k, x in shock}

    def with_numbers(self, numbers: Mapping[str, float]) -> Self:
        """Return a copy with other values for some of its shocks' ``numbers``, given by name."""
        shocks = {
            key: shock.model_copy(update={k: numbers.get(f"shocks.{key}.{k}", x) for k, x in shock})
            for key, shock in self.shocks.items()
        }
        return self.model_copy(update={"shocks": shocks})


class EstimatedCycle(Cycle):
    """A cycle at an estimate's values. Until those are found, its shocks have stand-ins."""

    estimate: Text


class JacobianSettings(Section):
    """The arguments of ``simpol.jacobian``."""

    inputs: Keys = ("economy.r", "economy.y")
    outputs: StatisticNames = ("mean_wealth", "mean_consumption")
    periods: Annotated[int, whole(1, 5000)] = 300
    period: Period = 0.25

    @model_validator(mode="after")
    def _asks_for_something(self) -> Self:
        for name in ("inputs", "outputs"):
            if not getattr(self, name):
                raise ValueError(f".{name}: is empty; list at least one")
        return self
