"""The households' sequence-space Jacobians: how a mean in period t responds to an input in
period s, at given prices. Time has no error, and three grids give that of wealth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from simpol.bars.allowances import (
    JACOBIAN_AT_A_KINK,
    JACOBIAN_NOISE,
    JACOBIAN_OF_THE_LARGEST_CHANGE,
    JACOBIAN_WITH_TWO_ASSETS,
)
from simpol.bars.richardson import WithBars, steps_of
from simpol.config.dynamics import JacobianSettings
from simpol.config.fields import nearest
from simpol.config.illiquid import ILLIQUID_RATE
from simpol.config.keys import declaration_of
from simpol.config.scenario import Scenario
from simpol.equilibrium.kinks import check_for_kinks, is_moved
from simpol.equilibrium.periods import by_period
from simpol.equilibrium.reduced import Effect
from simpol.errors import ConfigError
from simpol.households.one_asset.estimates import unresponsive_tail
from simpol.households.one_asset.linear import Linearised
from simpol.model.household import INTEREST_RATE, WAGE
from simpol.model.illiquid import ILLIQUID_WEALTH, LIQUID_WEALTH, OF_TWO_ASSETS
from simpol.model.means import OF_CHOICES, WEALTH
from simpol.model.model import Model, model_of
from simpol.model.terms import jumps_with_a_choice
from simpol.numerics.grid import Array
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.dynamics.blocks import kind_of_grids
from simpol.studies.dynamics.experiment import Nudge, moved_with, typical_size, with_room_for
from simpol.studies.dynamics.grids import Ends
from simpol.studies.dynamics.movable import why_no_linear_response
from simpol.studies.steady.cautions import economy_warnings

PRICES = INTEREST_RATE, WAGE, ILLIQUID_RATE
MOST_ENTRIES = 5e7
# The fastest change that a reduced model follows, per period, and its repeats of each rate.
CLOSELY, ROUGHLY = (32, 5), (8, 3)


@dataclass(frozen=True)
class Jacobian:
    """The extrapolated entries, and the finest grid behind them."""

    entries: WithBars  # by (output, input, t, s)
    points: int
    warnings: list[str]


def solve_jacobian(scenario: Scenario, asked: JacobianSettings) -> Jacobian:
    """The Jacobians at the scenario's steady state."""
    if problems := list(_problems(scenario, asked)):
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(asked.inputs, scenario)
    model = model_of(scenario)
    asked_for = scenario.grid.points if scenario.illiquid else 2 * scenario.grid.points - 2
    grids = kind_of_grids(scenario).holding([model], scenario.numerics, asked_for)
    grids.most_linear_levels()  # it refuses grids of which three would be too large
    coarsest, middle, finest = islice(grids, 3)

    on_the_coarsest = _OneGrid(asked, coarsest)
    three = [on_the_coarsest.entries(*CLOSELY)]
    three += [_OneGrid(asked, ends).entries(*CLOSELY) for ends in (middle, finest)]
    tail = unresponsive_tail(finest.final.people)
    rough = on_the_coarsest.entries(*ROUGHLY)
    value, error = extrapolated_entries(three, rough, tail.share, _for_corners(finest))

    def entries_of_a_neighbour(nearby: Scenario) -> dict[str, Array]:
        ends = grids.for_neighbours([model_of(nearby)], coarsest.households.points).first_ends
        return {"entries": _OneGrid(asked, ends).entries(*CLOSELY)}

    error += carried_errors(Nearby([scenario], entries_of_a_neighbour)).get("entries", 0.0)
    warnings = economy_warnings(finest.final, model, scenario.numerics) + tail.warnings
    return Jacobian(WithBars(value, error), finest.households.points, warnings)


def _for_corners(ends: Ends) -> tuple[float, float]:
    """The allowance for those who rest where their budget bends, as shares of the largest first
    change and of the largest entry."""
    if ends.final.inputs.keys.illiquid:
        return JACOBIAN_WITH_TWO_ASSETS
    has_corners = ends.final.inputs.has_two_rates or ends.final.people.has_thresholds
    return JACOBIAN_AT_A_KINK if has_corners else (0.0, 0.0)


def extrapolated_entries(
    three: list[Array], rough: Array, of_the_tail: float, for_corners: tuple[float, float]
) -> WithBars:
    """The entries from three grids, with their bars.

    ``rough`` are those of the coarsest grid from a smaller reduced model, which shows the error of
    reducing. ``of_the_tail`` is the relative allowance for a Pareto tail.
    """

    def largest(entries: Array) -> Array:
        return abs(entries).max(axis=(2, 3), keepdims=True)

    steps = steps_of(three, order=2)
    truncation = abs(steps.last_change) + abs(steps.first_change) / 4
    of_reducing = largest(rough - three[0])
    allowance = JACOBIAN_OF_THE_LARGEST_CHANGE * largest(steps.last_change)
    allowance += (JACOBIAN_NOISE + of_the_tail) * largest(three[-1])
    of_the_change, of_the_entry = for_corners
    allowance += of_the_change * largest(steps.first_change) + of_the_entry * largest(three[-1])
    return WithBars(steps.extrapolant, truncation + of_reducing + allowance)


class _OneGrid:
    def __init__(self, asked: JacobianSettings, ends: Ends) -> None:
        people = ends.final.people
        self.asked, self.households = asked, ends.households.linear(people)
        self.stocks = [WEALTH]
        if people.inputs.keys.illiquid:
            self.stocks += [LIQUID_WEALTH, ILLIQUID_WEALTH]
            for name in people.past_the_top.keys() & asked.outputs:
                raise ConfigError(f"outputs: {name}: {people.past_the_top[name]}; leave it out")
        self.effects = [
            _effect_of(key, asked.inputs, self.households, ends.model) for key in asked.inputs
        ]
        weights = np.array([[float(k == name) for k in people.means] for name in asked.outputs])
        self.outputs = [self.households.output(row) for row in weights]
        self.direct = weights @ np.array([effect.direct for effect in self.effects]).T

    def entries(self, fastest: float, repeats: int) -> Array:
        asked, per_year = self.asked, fastest / min(self.asked.period, 1)
        reduced = self.households.reduced(self.effects, self.outputs, per_year, repeats)
        is_stock = np.isin(asked.outputs, self.stocks)
        direct = reduced.of_inputs + self.direct
        return by_period(reduced, direct, is_stock, asked.periods, asked.period)


def _effect_of(key: str, inputs: Sequence[str], households: Linearised, model: Model) -> Effect:
    """What the key does at once, while every unknown and every other input keeps its value.

    If it is a price, so do the other prices. Any other key that has a formula follows it.
    """
    held = {*inputs, *(PRICES if key in PRICES else ())}
    formulas = tuple(one for one in model.given.formulas if not held & {one.name, one.place})
    steady = replace(households.steady.inputs, formulas=formulas)
    # A type that has no value of its own would follow the scenario's key.
    steady = steady.with_keys({one: steady[one] for one in inputs if one.startswith("types.")})
    nudged = Nudge(steady, key)
    size = typical_size(key, steady[key], steady.household.typical_income)
    check_for_kinks(
        [*formulas, *steady.keys.formulas.terms],
        model.at(steady, households.steady.means),
        lambda name: is_moved(name, nudged, size),
    )
    return households.effect_of(nudged, size)


def _reaches_households(key: str, scenario: Scenario) -> bool:
    """Whether it does directly, or by a formula. A name that is no key is reported elsewhere."""
    declarations = map(declaration_of, moved_with([key], scenario))
    return any(one is None or one.reaches_households for one in declarations)


def _problems(scenario: Scenario, asked: JacobianSettings) -> Iterator[str]:
    for key in asked.inputs:
        wholes = [f"{section}.{key}" for section in ("economy", "government")]
        if whole := next(filter(declaration_of, wholes), None):
            yield f"inputs: {key} is not a whole key; did you mean {whole!r}?"
        elif not _reaches_households(key, scenario):
            yield (
                f"inputs: {key} reaches the households only through their prices; use those, "
                "such as economy.r and economy.y"
            )
        elif key not in scenario.keys_found and (why := why_no_linear_response(key, scenario)):
            yield f"inputs: {key}: {why}"
    terms = (term.name for term in scenario.formulas.terms if not jumps_with_a_choice(term))
    totals = [*OF_CHOICES, *terms, *(OF_TWO_ASSETS if scenario.illiquid else ())]
    for name in asked.outputs:
        if name not in totals:
            hint = nearest(name, totals)
            yield f"outputs: {name!r} is not a smooth total of the households; {hint}"
    if (entries := len(asked.inputs) * len(asked.outputs) * asked.periods**2) > MOST_ENTRIES:
        yield (
            f"periods: these Jacobians have {entries:.2g} entries, above the limit of "
            f"{MOST_ENTRIES:.0e}; use fewer periods, or ask for the inputs one at a time"
        )
