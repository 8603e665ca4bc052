"""What a transition is of: two economies, and the keys of the dates between them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.government import Government
from simpol.config.keys import declaration_of, value_at, with_numbers
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.config.variables import Kind
from simpol.model.household import BORROWING_LIMIT
from simpol.model.inputs import Inputs, inputs_of
from simpol.model.model import Model, model_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.key_paths import ExogenousPath, exogenous_path


def kind_of(key: str) -> Kind:
    """How a dotted key can move through time."""
    declaration = declaration_of(key)
    return declaration.kind if declaration else Kind.FIXED


def given_in(scenario: Scenario, key: str) -> float | None:
    """The value of a key, if the scenario has one. A type may take it from the scenario's."""
    settings = scenario.settings(*MODEL_SECTIONS)
    value = value_at(settings, key)
    if value is None and key.startswith("types."):
        value = value_at(settings, key.split(".", 2)[2])
    return value


def value_in(scenario: Scenario, key: str) -> float:
    """The same, where no government means one whose keys are all zero."""
    return given_in(scenario, key) or 0.0


def with_room_for(
    keys: Iterable[str], scenario: Scenario, has_government: bool = False
) -> Scenario:
    """The same economy, with any section or list that these keys belong to."""
    of_the_government = [key for key in keys if key.startswith("government.")]
    if not (has_government or of_the_government):
        return scenario
    government = scenario.government or Government()
    lists = {key.split(".")[1] for key in of_the_government if key.count(".") == 2}
    zeros = {name: (0.0,) * scenario.states for name in lists if not getattr(government, name)}
    return scenario.model_copy(update={"government": government.model_copy(update=zeros)})


@dataclass(frozen=True)
class Nudge:
    """One key of a scenario, as an input to the linear model."""

    scenario: Scenario
    key: str

    @cached_property
    def value(self) -> float:
        """The key's value in the scenario."""
        return value_in(self.scenario, self.key)

    def __call__(self, amount: float) -> Inputs:
        """The scenario's keys, with this one moved by the amount."""
        return inputs_of(with_numbers(self.scenario, {self.key: self.value + amount}))


def typical_size(key: str, value: float, income: float) -> float:
    """A size beside which a change in a key that can move is small or large."""
    declaration = declaration_of(key)
    assert declaration
    return declaration.typical_size(value, income)


@dataclass(frozen=True)
class Experiment:
    """News at time 0 that the first economy will become the final one."""

    first: Scenario
    final: Scenario
    paths: dict[str, ExogenousPath]  # any other key has its final value from time 0

    @classmethod
    def of(
        cls,
        first: Scenario,
        final: Scenario,
        paths: Mapping[str, KeyPath],
        outcomes: Mapping[str, float] | None = None,
    ) -> "Experiment":
        """The experiment that a ``transitions`` entry describes.

        A key that balanced the first budget starts from its value among the first steady state's
        ``outcomes``. Until those are known, it starts from zero.
        """
        exogenous = {}
        for key, path in paths.items():
            start = value_in(first, key)
            if outcomes and key in first.outcomes:
                start = outcomes[key.rpartition(".")[2]]
            exogenous[key] = exogenous_path(path, start, value_in(final, key))
        has_government = bool(first.government or final.government)
        first, final = (with_room_for(paths, one, has_government) for one in (first, final))
        return cls(first, final, exogenous)

    @cached_property
    def models(self) -> tuple[Model, Model]:
        """The first economy and the final one."""
        return model_of(self.first), model_of(self.final)

    def moves(self, key: str) -> bool:
        """Whether the key's path is ever away from its final value."""
        return key in self.paths and len(set(self.paths[key].extremes)) > 1

    def changes(self, key: str) -> bool:
        """Whether the key has a path, or differs between the two economies."""
        return key in self.paths or value_in(self.first, key) != value_in(self.final, key)

    @cached_property
    def has_kink(self) -> bool:
        """Whether the grid needs a node at zero, at any date."""
        farthest = {key: max(path.extremes, key=abs) for key, path in self.paths.items()}
        if BORROWING_LIMIT in self.paths:
            farthest[BORROWING_LIMIT] = min(self.paths[BORROWING_LIMIT].extremes)
        scenarios = (self.first, self.final, with_numbers(self.final, farthest))
        return any(inputs_of(one).household.has_kink for one in scenarios)

    @property
    def corners(self) -> set[float]:
        """The dates at which a key bends or jumps."""
        return {date for path in self.paths.values() for date in path.corners}

    @property
    def rates(self) -> list[float]:
        """The rates at which the changes fade."""
        return [path.rate for path in self.paths.values() if not math.isnan(path.rate)]

    def dates(self, horizon: float) -> Dates:
        """The coarsest dates. Where a stock bends, the flow that changes it jumps."""
        jumps = {
            date
            for key, path in self.paths.items()
            for date in (path.corners if kind_of(key) is Kind.STOCK else path.jumps)
        }
        return Dates.spanning(horizon, 1 / max([1, *self.rates]), self.corners, jumps)

    def values_of(self, key: str, times: Array) -> Array:
        """The key's value at these times."""
        if key in self.paths:
            return self.paths[key].at(times)
        return np.full(times.shape, value_in(self.final, key))

    def given(self, dates: Dates) -> list[Inputs]:
        """The keys of each step, but for the unknowns.

        A stock has the value of the step's end, and its growth over the step. Any other key has
        the value of the step's middle.
        """
        if not self.paths:
            return [self.models[1].given] * dates.ends.size
        values, growth = {}, {}
        for key, path in self.paths.items():
            if kind_of(key) is Kind.STOCK:
                stock = path.at(np.append(0.0, dates.ends))
                values[key], growth[key] = stock[1:], np.diff(stock) / dates.lengths
            else:
                values[key] = path.at(dates.middles)
        return [
            inputs_of(with_numbers(self.final, _at_step(n, values))).with_growth(
                _at_step(n, growth)
            )
            for n in range(dates.ends.size)
        ]


def _at_step(n: int, by_key: Mapping[str, Array]) -> dict[str, float]:
    return {key: float(by_step[n]) for key, by_step in by_key.items()}
