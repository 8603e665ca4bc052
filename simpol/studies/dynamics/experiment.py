"""What a transition is of: two economies, and the keys of the dates between them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.government import Government
from simpol.config.keys import declaration_of, is_a_stock
from simpol.config.numerics import POINTS_WITH_TWO_ASSETS
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind, OwnParameter
from simpol.equilibrium.solution import SteadyState
from simpol.model.household import BORROWING_LIMIT
from simpol.model.inputs import Inputs
from simpol.model.model import Model, model_of
from simpol.model.outcomes import name_as_a_statistic
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.key_paths import ExogenousPath, Lines, exogenous_path

# A borrowing limit that moves along lines drives a kink through the distribution. The coarsest
# level follows that in so many steps, unless the limit takes so long that they would not be brief.
STEPS_OF_A_RAMP = 120
SHORTEST_BRIEF_STEP, LONGEST_BRIEF_STEP = 1 / 80, 0.1  # years


def kind_of(key: str) -> Kind:
    """How a dotted key can move through time."""
    declaration = declaration_of(key)
    return declaration.kind if declaration else Kind.FIXED


def moved_with(keys: Iterable[str], scenario: Scenario) -> set[str]:
    """These keys, and all that the scenario's formulas move with them. No formula moves a stock."""
    stocks = (one.name for one in scenario.formulas.of_keys if is_a_stock(one.name))
    return scenario.formulas.moved_by(keys, held=stocks)


def given_in(scenario: Scenario, key: str) -> float | None:
    """Return the value that the scenario gives a key, or None if it has none or must find it.

    A type may take its value from the scenario's.
    """
    return None if key in scenario.keys_found else scenario.value_of(key)


def value_in(scenario: Scenario, key: str) -> float:
    """Return the value that the scenario gives a key, or 0 if it gives none.

    So an economy with no government counts as having one whose keys are all zero.
    """
    return given_in(scenario, key) or 0.0


def with_room_for(
    keys: Iterable[str], scenario: Scenario, has_government: bool = False
) -> Scenario:
    """Return the scenario with any government, or list of zeros in it, that these keys need.

    The economy stays the same.
    """
    of_the_government = [key for key in keys if key.startswith("government.")]
    if not (has_government or of_the_government):
        return scenario
    government = scenario.government or Government()
    lists = {key.split(".")[1] for key in of_the_government if key.count(".") == 2}
    zeros = {name: (0.0,) * scenario.states for name in lists if not getattr(government, name)}
    return scenario.model_copy(update={"government": government.model_copy(update=zeros)})


@dataclass(frozen=True)
class Nudge:
    """One key, as an input to the linear model."""

    inputs: Inputs
    key: str

    def __call__(self, amount: float) -> Inputs:
        """The inputs, with this key moved by the amount."""
        return self.inputs.with_keys({self.key: self.inputs[self.key] + amount})


def typical_size(key: str, value: float, income: float) -> float:
    """A size beside which a change in a key that can move is small or large."""
    return (declaration_of(key) or OwnParameter(key)).typical_size(value, income)


@dataclass(frozen=True)
class Experiment:
    """News at time 0 that the first economy will become the final one."""

    first: Scenario
    final: Scenario
    written: Mapping[str, KeyPath]  # any other key has its final value from time 0
    # By dotted key: the values that the two steady states find. Until they are known, each is zero.
    found: tuple[Mapping[str, float], Mapping[str, float]] = ({}, {})

    @classmethod
    def of(cls, first: Scenario, final: Scenario, paths: Mapping[str, KeyPath]) -> "Experiment":
        """The experiment that a ``transitions`` entry describes."""
        has_government = first.has_government or final.has_government
        with_room = with_room_for(paths, first, has_government)
        if final is first:
            return cls(with_room, with_room, paths)
        return cls(with_room, with_room_for(paths, final, has_government), paths)

    def between(self, first: Mapping[str, float], final: Mapping[str, float]) -> "Experiment":
        """Return the experiment, told the statistics of its first and final steady states.

        A key with a path may be found at either end, as one that balanced the first budget is.
        """
        before, after = (
            {key: values[name_as_a_statistic(key)] for key in self.written if key in one.keys_found}
            for one, values in ((self.first, first), (self.final, final))
        )
        return replace(self, found=(before, after))

    def between_these(self, first: SteadyState[Any], final: SteadyState[Any]) -> "Experiment":
        """Return the experiment, told the statistics of these two steady states on one grid."""
        pairs = zip(self.models, (first, final), strict=True)
        return self.between(*(model.outcomes_on_a_path(*end.trial) for model, end in pairs))

    @cached_property
    def paths(self) -> dict[str, ExogenousPath]:
        """The path of each key that has one."""
        before, after = self.found
        return {
            key: exogenous_path(
                path,
                before.get(key, value_in(self.first, key)),
                after.get(key, value_in(self.final, key)),
            )
            for key, path in self.written.items()
        }

    @cached_property
    def models(self) -> tuple[Model, Model]:
        """The first economy and the final one."""
        return model_of(self.first), model_of(self.final)

    @property
    def distinct_models(self) -> tuple[Model, ...]:
        """The first economy and the final one, or only the final one if they are the same."""
        return self.models[1:] if self.final is self.first else self.models

    def moves(self, key: str) -> bool:
        """Whether the key's path is ever away from its final value."""
        return key in self.paths and len(set(self.paths[key].extremes)) > 1

    def changes(self, key: str) -> bool:
        """Whether the key has a path, follows one, or differs between the two economies."""
        is_moved = key in moved_with(self.paths, self.final)
        return is_moved or value_in(self.first, key) != value_in(self.final, key)

    @cached_property
    def has_kink(self) -> bool:
        """Whether the grid needs a node at zero, at any date."""
        farthest = {key: max(path.extremes, key=abs) for key, path in self.paths.items()}
        if BORROWING_LIMIT in self.paths:
            farthest[BORROWING_LIMIT] = min(self.paths[BORROWING_LIMIT].extremes)
        first, final = (model.first_inputs for model in self.models)
        on_the_way = final.through_time().with_keys(farthest, is_whole=False)
        return first.has_kink or final.has_kink or on_the_way.has_kink

    @property
    def corners(self) -> set[float]:
        """The dates at which a key bends or jumps."""
        return {date for path in self.paths.values() for date in path.corners}

    @property
    def rates(self) -> list[float]:
        """The rates at which the changes fade."""
        return [path.rate for path in self.paths.values() if not math.isnan(path.rate)]

    @property
    def points_asked_for(self) -> int:
        """The larger grid.points of the two. With two assets, the default asks for the fewest."""
        points = [one.grid.points for one in (self.first, self.final)]
        if self.final.illiquid:
            points = [k for k in points if k in POINTS_WITH_TWO_ASSETS]
            return max(points, default=POINTS_WITH_TWO_ASSETS[0])
        return max(points)

    def dates(self, horizon: float) -> Dates:
        """The coarsest dates. Where a stock bends, the flow that changes it jumps."""
        jumps = {
            date
            for key, path in self.paths.items()
            for date in (path.corners if kind_of(key) is Kind.STOCK else path.jumps)
        }
        scale, limit = 1 / max([1, *self.rates]), self.paths.get(BORROWING_LIMIT)
        ramps = limit.ramps if isinstance(limit, Lines) else []
        step = sum(end - start for start, end in ramps) / STEPS_OF_A_RAMP
        step = max(step, SHORTEST_BRIEF_STEP)
        fast = ramps if step <= LONGEST_BRIEF_STEP else []
        return Dates.spanning(horizon, scale, self.corners, jumps, fast, step)

    def given(self, dates: Dates, first: Inputs, final: Inputs, at_rest: Inputs) -> list[Inputs]:
        """Return the keys of each step but for the unknowns, between the first and final inputs.

        A stock has the value that the dates give it, and its growth over the step. Any other key
        has that of the step's middle. A stock must join the two steady states of this very grid.
        ``at_rest`` has the keys of the final economy through time.
        """
        if not self.paths:
            return [at_rest] * dates.ends.size
        values, growth = {}, {}
        for key, path in self.paths.items():
            if kind_of(key) is Kind.STOCK:
                on_this_grid = exogenous_path(self.written[key], first[key], final[key])
                stock = on_this_grid.at(np.append(0.0, dates.ends))
                values[key], growth[key] = (
                    dates.stock_by_step(stock),
                    np.diff(stock) / dates.lengths,
                )
            else:
                values[key] = path.at(dates.middles)
        return [
            at_rest.with_keys(_at_step(n, values)).with_growth(_at_step(n, growth))
            for n in range(dates.ends.size)
        ]


def _at_step(n: int, by_key: Mapping[str, Array]) -> dict[str, float]:
    return {key: float(by_step[n]) for key, by_step in by_key.items()}
