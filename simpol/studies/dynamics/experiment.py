"""What a transition is of: two economies, and the markets of the dates between them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.config.dynamics import KeyPath
from simpol.config.government import Government
from simpol.config.keys import value_at, with_numbers
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.model.markets import Market, market_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.key_paths import Course, course_of

LIMIT, DEBT = "economy.a_min", "government.debt"
STOCKS = (LIMIT, DEBT, "market.bond_supply")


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


def with_room_for(keys: list[str], scenario: Scenario, has_government: bool = False) -> Scenario:
    """The same economy, with any section or list that these keys belong to."""
    if has_government or any(key.startswith("government.") for key in keys):
        government = scenario.government or Government()
        if any(key.startswith("government.benefits") for key in keys) and not government.benefits:
            government = government.model_copy(update={"benefits": (0.0,) * scenario.states})
        return scenario.model_copy(update={"government": government})
    return scenario


@dataclass(frozen=True)
class Experiment:
    first: Scenario
    final: Scenario
    courses: dict[str, Course]  # any other key has its final value from time 0

    @classmethod
    def of(
        cls,
        first: Scenario,
        final: Scenario,
        paths: Mapping[str, KeyPath],
        outcomes: Mapping[str, float],
    ) -> "Experiment":
        """``outcomes`` are the first steady state's, for a key that balanced its budget."""
        courses = {}
        for key, path in paths.items():
            start = value_in(first, key)
            if key in first.outcomes:
                start = outcomes[key.removeprefix("government.")]
            courses[key] = course_of(path, start, value_in(final, key))
        has_government = bool(first.government or final.government)
        first, final = (with_room_for(list(paths), one, has_government) for one in (first, final))
        return cls(first, final, courses)

    def moves(self, key: str) -> bool:
        """Whether its path is ever away from the final value."""
        return key in self.courses and len(set(self.courses[key].extremes)) > 1

    @cached_property
    def has_kink(self) -> bool:
        """Whether the grid needs a node at zero, at any date."""
        farthest = {key: max(one.extremes, key=abs) for key, one in self.courses.items()}
        farthest.pop(LIMIT, None)
        scenarios = [self.first, self.final, with_numbers(self.final, farthest)]
        if LIMIT in self.courses:
            lowest = {LIMIT: min(self.courses[LIMIT].extremes)}
            scenarios.append(with_numbers(scenarios[-1], lowest))
        return any(market_of(one).household.has_kink for one in scenarios)

    @cached_property
    def ends(self) -> tuple[Market, Market]:
        """The first economy and the final one."""
        return self._market(self.first), self._market(self.final)

    @property
    def corners(self) -> set[float]:
        """The dates at which a key bends or jumps."""
        return {date for course in self.courses.values() for date in course.corners}

    @property
    def rates(self) -> list[float]:
        """At which the changes fade."""
        return [one.rate for one in self.courses.values() if not math.isnan(one.rate)]

    def dates(self, horizon: float) -> Dates:
        """The coarsest. Where a stock bends, the flow that changes it jumps."""
        jumps = {
            date
            for key, course in self.courses.items()
            for date in (course.corners if key in STOCKS else course.jumps)
        }
        return Dates.spanning(horizon, 1 / max([1, *self.rates]), self.corners, jumps)

    def stock(self, key: str, times: Array) -> Array:
        """One of STOCKS, at these dates."""
        if key in self.courses:
            return self.courses[key].at(times)
        return np.full(times.shape, value_in(self.final, key))

    def growth_of(self, key: str, dates: Dates) -> Array:
        """Of a stock, per year, in each step."""
        return np.diff(self.stock(key, np.append(0.0, dates.ends))) / dates.lengths

    def markets(self, dates: Dates) -> list[Market]:
        """That of each step. A stock has the value of its end, and any other key of its middle."""
        if not self.courses:
            return [self.ends[1]] * dates.ends.size
        courses = self.courses.items()
        values = np.array(
            [one.at(dates.ends if k in STOCKS else dates.middles) for k, one in courses]
        ).T
        growth = (self.growth_of(key, dates).tolist() for key in (LIMIT, DEBT))
        return [
            self._market(
                with_numbers(self.final, dict(zip(self.courses, row, strict=True))), *moves
            )
            for row, *moves in zip(values.tolist(), *growth, strict=True)
        ]

    def _market(self, scenario: Scenario, tightening: float = 0.0, new_debt: float = 0.0) -> Market:
        market = market_of(scenario)
        if not (tightening or new_debt or self.has_kink):
            return market
        households = tuple(
            replace(one, tightening=tightening, keeps_zero=self.has_kink)
            for one in market.households
        )
        return replace(market, households=households, new_debt=new_debt)
