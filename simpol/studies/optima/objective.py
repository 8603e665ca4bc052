"""The number that is to be made best, as a function on the unit cube of the bounds."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simpol.bars.richardson import WithBars
from simpol.config.subject import Optimum
from simpol.errors import NotConverged, SimpolError
from simpol.numerics.grid import Array
from simpol.numerics.peaks import Height, Samples
from simpol.numerics.stencil import Place
from simpol.progress import Progress
from simpol.studies.subject import Change, Numbers

ROUNDING = 1e-12  # relative: the least bar on the objective


class Trials(NamedTuple):
    """The objective at some values of the keys, which are by (trial, key). It is NaN with none."""

    values: Array
    objective: WithBars


class Objective:
    """The subject's numbers on one kind of grid, by place in the unit cube of the bounds."""

    def __init__(
        self, section: Optimum, solve: Callable[[Change], Numbers], progress: Progress
    ) -> None:
        self.section, self.solve, self.progress = section, solve, progress
        self.sign = 1.0 if section.maximise else -1.0
        self.lowest, self.highest = np.transpose(list(section.choose.values()))
        self.numbers: dict[Place, Numbers] = {}
        self.failures: dict[Place, Exception] = {}
        self.samples = Samples(self._height)

    def values_at(self, places: Array | Place | list[Place]) -> Array:
        """The keys' values. They are exact on the bounds."""
        return self.lowest * np.subtract(1, places) + self.highest * np.array(places)

    def listed(self, place: Array | Place) -> str:
        """Each key with its value there, for a message."""
        pairs = zip(self.section.choose, self.values_at(place), strict=True)
        return ", ".join(f"{key} = {value:.4g}" for key, value in pairs)

    def why_none_at(self, place: Place) -> str:
        """Why this place has no value."""
        return f"at {self.listed(place)}, {'; '.join(str(self.failures[place]).splitlines())}"

    def table(self, places: list[Place], names: list[str]) -> WithBars:
        """These numbers and their bars at these places, by (place, name); NaN if one is lacking."""
        rows = [self.numbers[place] for place in places]
        values = [[one.values.get(name, math.nan) for name in names] for one in rows]
        errors = [[one.errors.get(name, math.nan) for name in names] for one in rows]
        return WithBars(np.array(values), np.array(errors))

    def trials(self) -> Trials:
        """All the places that were tried, in the keys' own values."""
        places = sorted(self.samples.known)
        heights = [self.samples.known[place] or (math.nan, math.nan) for place in places]
        value, error = np.transpose(heights)
        return Trials(self.values_at(places), WithBars(self.sign * value, error))

    def _height(self, place: Place) -> Height | None:
        self.progress.begin(f"trying {self.listed(place)}")
        name, values = self.section.objective, self.values_at(place).tolist()
        try:
            numbers = self.solve(dict(zip(self.section.choose, values, strict=True)))
            value, error = (part.get(name, math.nan) for part in numbers[:2])
            if not math.isfinite(value + error):
                why = numbers.undefined.get(name, "it has no finite value or bar")
                raise NotConverged(f"{name} is undefined: {why}")
        except (SimpolError, ArithmeticError) as failure:
            self.failures[place] = failure
            return None
        self.numbers[place] = numbers
        return Height(self.sign * value, max(error, ROUNDING * abs(value)))
