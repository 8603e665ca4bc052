"""A sweep: which keys of its subject vary, over which values, and the points that makes."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from simpol.config.cases import Case, read_cases
from simpol.config.dotted import with_values
from simpol.config.fields import (
    Flag,
    Section,
    Text,
    choice,
    dotted,
    folded,
    number,
    refuse,
    shown,
    validated,
    whole,
)
from simpol.config.scenario import Scenario
from simpol.config.study_keys import typed_in_a_study
from simpol.config.subject import Study, Subject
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


def _axis(key: str, given: object) -> list[Any] | Range:
    """A range stays a range, so that a million values need not be stored for every batch."""
    typed_in_a_study(key, [])
    axis: list[Any] | Range
    if isinstance(given, Mapping):
        axis = validated(Range, given)
        values = axis.values()
        typed_in_a_study(
            key, values[:2] + values[-1:]
        )  # the rest lie between these, at the same step
    elif isinstance(given, list) and given and None not in given:
        axis = values = typed_in_a_study(key, given)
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
    for key, given in folded(dict(dotted(vary, Range.model_fields))).items():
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


def _length(axis: list[Any] | Range) -> int:
    return axis.num if isinstance(axis, Range) else len(axis)


class Sweep(Study):
    """One subject, solved at many values of some keys."""

    optimum: Text | None = None
    vary: Annotated[dict[str, Any], BeforeValidator(_axes)] = Field(default_factory=dict)
    cases: Annotated[list[Case], BeforeValidator(read_cases)] | None = None
    combine: Annotated[str, choice("product", "one_at_a_time")] = "product"
    refine: Flag = False
    recalibrate: Flag = False
    batch_size: Annotated[int, whole(1, MAX_POINTS)] | None = None

    @model_validator(mode="after")
    def _has_one_kind_of_point(self) -> Self:
        if bool(self.vary) == bool(self.cases):
            raise ValueError("needs either vary, with keys and their values, or cases, with a file")
        if self.cases and self.combine != "product":
            raise ValueError(".combine: has no meaning beside cases; remove it")
        return self

    @property
    def is_product(self) -> bool:
        """Whether it has a dimension for each key, and not the one dimension ``case``."""
        return self.combine == "product" and not self.cases

    @cached_property
    def keys(self) -> list[str]:
        """The keys that the sweep varies, in alphabetical order."""
        return sorted({*self.vary, *(key for case in self.cases or () for key in case)} - {"name"})

    def settings(self) -> dict[str, Any]:
        """All that its results depend on, as plain data."""
        unused = {"batch_size", "vary" if self.cases else "cases"}
        return self.model_dump(mode="json", exclude=unused, exclude_none=True)

    @cached_property
    def axes(self) -> dict[str, list[Any]]:
        axes = {}
        for key, axis in self.vary.items():
            if isinstance(axis, Range):
                kind = type(typed_in_a_study(key, [axis.start])[0])
                axis = [kind(value) for value in axis.values()]
            axes[key] = axis
        return axes

    def named_changes(self) -> list[tuple[str, dict[str, Any]]]:
        """The name of each point and the keys that it changes, if the sweep is no product.

        The points are the cases. If one key changes at a time, they are the scenario itself and
        then each single change.
        """
        if self.cases:
            return [(one["name"], {k: one[k] for k in one if k != "name"}) for one in self.cases]
        singles = [(key, value) for key, values in self.axes.items() for value in values]
        return [("baseline", {})] + [(f"{key} = {label(x)}", {key: x}) for key, x in singles]

    @property
    def size(self) -> int:
        if self.cases:
            return len(self.cases)
        lengths = [_length(axis) for axis in self.vary.values()]
        return math.prod(lengths) if self.is_product else 1 + sum(lengths)

    def changes(self, start: int, stop: int) -> Iterator[dict[str, Any]]:
        """The changed keys of these points. In a product, the last key varies fastest."""
        if not self.is_product:
            yield from (change for _, change in self.named_changes()[start:stop])
            return
        for rest in range(start, min(stop, self.size)):
            change = {}
            for key, values in reversed(self.axes.items()):
                rest, k = divmod(rest, len(values))
                change[key] = values[k]
            yield change

    def batches(self, subject: Subject, scenario: Scenario) -> list[tuple[int, int]]:
        """Ranges of points, of about equal length and some seconds of work each."""
        if self.batch_size:
            count = math.ceil(self.size / self.batch_size)
        else:
            cost = self._cost_of_a_point(subject, scenario)
            count = math.ceil(self.size / max(1, COST_OF_A_BATCH // cost))
            if count % 2 and self.size * cost > COST_OF_A_BATCH / 5:
                count += 1  # so that two cores share the work evenly
            count = min(count, MAX_BATCHES)
        count = min(count, self.size)
        return [(k * self.size // count, (k + 1) * self.size // count) for k in range(count)]

    def _cost_of_a_point(self, subject: Subject, scenario: Scenario) -> int:
        """Roughly, in solves of one income state on 500 points."""
        cost = scenario.states * max(1, scenario.grid.points // 500)
        cost *= len(scenario.types or [None])
        if scenario.has_unknowns:
            cost *= 3
        if scenario.has_own_method:
            cost *= 10
        if self.refine or scenario.grid.tolerance or subject.has_bars:
            cost *= 2
        times = 50 if subject.transition else 5 if subject.cycle else 1
        if subject.optimum:
            times *= (6 if subject.transition else 15) * len(subject.optimum.choose) ** 2
        if self.recalibrate and scenario.calibrate:
            times += 4 * len(scenario.calibrate.parameters) - 1
        return cost * times

    def problems_of_size(self) -> Iterator[str]:
        """Yield a message if the sweep has too many points, or too many batches."""
        if self.size > MAX_POINTS:
            yield f".vary: makes {self.size:,} points, above the limit of {MAX_POINTS:,}"
        elif self.batch_size and self.size > self.batch_size * MAX_BATCHES:
            yield f".batch_size: makes more batches than the limit of {MAX_BATCHES:,}; raise it"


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
