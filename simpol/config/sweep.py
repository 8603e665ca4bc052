"""A sweep: which keys of a scenario vary, over which values, and the points that makes."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, cast

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from simpol.config.fields import (
    Flag,
    Section,
    Text,
    choice,
    folded,
    number,
    refuse,
    shown,
    validated,
    whole,
)
from simpol.config.keys import annotation_of, why_it_cannot_change, with_values
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.errors import ConfigError

MAX_POINTS = 1_000_000
MAX_KEYS = 20
MAX_BATCHES = 10_000
COST_OF_A_BATCH = 5000
IN_PLACE_OF = (("grid.points", "grid.tolerance"), ("grid.tolerance", "grid.points"))


class Range(Section):
    """``num`` evenly spaced values, with both ends included."""

    start: Annotated[float, number()]
    stop: Annotated[float, number()]
    num: Annotated[int, whole(1, MAX_POINTS)]

    def values(self) -> list[float]:
        # Rounded, so that a value is found by the number one would type for it.
        step, last = (self.stop - self.start) / max(self.num - 1, 1), self.num - 1
        digits = 14 - math.floor(math.log10(max(abs(self.start), abs(self.stop), 1e-300)))
        inside = [round(self.start + k * step, digits) + 0.0 for k in range(1, last)]
        return [self.start, *inside, self.stop][: self.num]


def _typed(key: str, values: list[Any]) -> list[Any]:
    adapter: TypeAdapter[Any] = TypeAdapter(cast(Any, list)[annotation_of(key)])
    try:
        return adapter.validate_python(values)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _axis(key: str, given: object) -> list[Any] | Range:
    """A range stays a range, so that a million values need not be stored for every batch."""
    annotation_of(key)
    axis: list[Any] | Range
    if isinstance(given, Mapping):
        axis = validated(Range, given)
        values = axis.values()
        _typed(key, values[:2] + values[-1:])  # the rest lie between these, at the same step
    elif isinstance(given, list) and given and None not in given:
        axis = values = _typed(key, given)
    else:
        raise ValueError(f"{shown(given)} is not a list of values or {{start, stop, num}}")
    if len(set(values)) < len(values):
        raise ValueError("repeats a value; each labels a point, so they must differ")
    return axis


def _axes(vary: object) -> dict[str, list[Any] | Range]:
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= MAX_KEYS:
        raise ValueError(f"needs 1 to {MAX_KEYS} keys with their values: {{economy.gamma: [1, 2]}}")
    axes: dict[str, list[Any] | Range] = {}
    problems = []
    for key, given in folded(dict(_dotted(vary))).items():
        try:
            axes[key] = _axis(key, given)
        except ConfigError as error:
            problems += [f".{key}.{line}" for line in str(error).splitlines()]
        except ValueError as error:
            problems.append(f".{key}: {error}")
        if sum(map(_length, axes.values())) > MAX_POINTS + MAX_KEYS:
            raise ValueError(f"has more points than the limit of {MAX_POINTS:,}")
    refuse(problems)
    return dict(sorted(axes.items()))  # the order in the file changes no result


def _dotted(vary: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Keys may also be nested, as they are in a scenario."""
    for key, given in vary.items():
        parts = str(key).lower().split(".")
        is_a_section = len(parts) == 1 and parts[0] in MODEL_SECTIONS
        is_in_a_type = parts[0] == "types" and (len(parts) == 2 or parts[-1] in MODEL_SECTIONS)
        if (is_a_section or is_in_a_type) and isinstance(given, Mapping):
            yield from _dotted({f"{key}.{name}": values for name, values in given.items()})
        else:
            yield key, given


def _length(axis: list[Any] | Range) -> int:
    return axis.num if isinstance(axis, Range) else len(axis)


class Sweep(Section):
    scenario: Text
    vary: Annotated[dict[str, Any], BeforeValidator(_axes)]
    combine: Annotated[str, choice("product", "one_at_a_time")] = "product"
    refine: Flag = False
    batch_size: Annotated[int, whole(1, MAX_POINTS)] | None = None

    @cached_property
    def axes(self) -> dict[str, list[Any]]:
        axes = {}
        for key, axis in self.vary.items():
            if isinstance(axis, Range):
                kind = type(_typed(key, [axis.start])[0])
                axis = [kind(value) for value in axis.values()]
            axes[key] = axis
        return axes

    def cases(self) -> list[dict[str, Any]]:
        """One at a time: the scenario itself, then each single change."""
        return [{}] + [{key: value} for key, values in self.axes.items() for value in values]

    @property
    def size(self) -> int:
        lengths = [_length(axis) for axis in self.vary.values()]
        return math.prod(lengths) if self.combine == "product" else 1 + sum(lengths)

    def changes(self, start: int, stop: int) -> Iterator[dict[str, Any]]:
        """The changed keys of these points. In a product, the last key varies fastest."""
        if self.combine != "product":
            yield from self.cases()[start:stop]
            return
        for rest in range(start, min(stop, self.size)):
            change = {}
            for key, values in reversed(self.axes.items()):
                rest, k = divmod(rest, len(values))
                change[key] = values[k]
            yield change

    def batches(self, scenario: Scenario) -> list[tuple[int, int]]:
        """Ranges of points, of about equal length and some seconds of work each."""
        if self.batch_size:
            count = math.ceil(self.size / self.batch_size)
        else:
            cost = self._cost_of_a_point(scenario)
            count = math.ceil(self.size / max(1, COST_OF_A_BATCH // cost))
            if count % 2 and self.size * cost > COST_OF_A_BATCH / 5:
                count += 1  # so that two cores share the work evenly
            count = min(count, MAX_BATCHES)
        count = min(count, self.size)
        return [(k * self.size // count, (k + 1) * self.size // count) for k in range(count)]

    def _cost_of_a_point(self, scenario: Scenario) -> int:
        """Roughly, in solves of one income state on 500 points."""
        cost = scenario.states * max(1, scenario.grid.points // 500)
        cost *= len(scenario.types or [None])
        if scenario.has_unknowns:
            cost *= 3
        if self.refine or scenario.grid.tolerance:
            cost *= 2
        return cost

    def problems(self, scenario: Scenario) -> Iterator[str]:
        """What is wrong with the sweep as a whole. A single bad point is only marked."""
        if self.size > MAX_POINTS:
            yield f".vary: makes {self.size:,} points, above the limit of {MAX_POINTS:,}"
        elif self.batch_size and self.size > self.batch_size * MAX_BATCHES:
            yield f".batch_size: makes more batches than the limit of {MAX_BATCHES:,}; raise it"
        is_unprocessed = (
            scenario.postprocess.when == "never" and "postprocess.when" not in self.vary
        )
        for key in self.vary:
            if why := why_it_cannot_change(key, scenario):
                yield f".vary.{key}: {why}"
            elif key.startswith("postprocess.") and is_unprocessed:
                yield f".vary.{key}: has no effect while postprocess.when is never; set it to after"


def changed(
    base: dict[str, Any], change: dict[str, Any], implied: Iterable[str] = ()
) -> dict[str, Any]:
    """A scenario's sections with some dotted keys replaced, as if the user had typed them."""
    sections = {section: dict(keys) for section, keys in base.items()}
    displaced = [key for new, key in IN_PLACE_OF if new in change]
    if change.get("grid.spacing") == "adapted":
        displaced.append("grid.power")
    for key in (*implied, *displaced):
        section, name = key.split(".")
        sections.get(section, {}).pop(name, None)
    return with_values(sections, change)


def label(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return value if isinstance(value, str) else json.dumps(value)
