"""The households' sequence-space Jacobians: how a total in period t responds to an input in
period s, at given prices. Time has no error; three grids give that of wealth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from simpol.bars.richardson import Limits
from simpol.config.dynamics import JacobianSettings
from simpol.config.fields import nearest
from simpol.config.scenario import Scenario
from simpol.equilibrium.periods import by_period
from simpol.equilibrium.solution import Equilibrium
from simpol.errors import ConfigError
from simpol.households.one_asset.linear import SUMS, Input, Linearised
from simpol.model.household import Prices
from simpol.model.markets import Market, market_of
from simpol.numerics.grid import Array
from simpol.studies.carried import carried_errors
from simpol.studies.dynamics.experiment import value_in, with_room_for
from simpol.studies.dynamics.grids import Grids
from simpol.studies.dynamics.inputs import nudged_market, typical_size
from simpol.studies.dynamics.tails import doubt_from_the_tail
from simpol.studies.dynamics.validity import why_no_linear_response
from simpol.studies.steady.solution import economy_warnings

PRICES = {f"government.{name}": name for name in Prices._field_defaults}
PRICES |= {"economy.r": "r", "economy.y": "y"}
OUTPUTS = {
    "mean_wealth": "wealth",
    "mean_consumption": "consumption",
    "mean_hours": "hours",
    "labour": "labour",
}
MOST_ENTRIES = 5e7


@dataclass(frozen=True)
class Jacobian:
    entries: Limits  # by (output, input, t, s)
    points: int
    warnings: list[str]


def solve_jacobian(scenario: Scenario, asked: JacobianSettings) -> Jacobian:
    """At the scenario's steady state."""
    inputs, outputs, periods, period = asked.inputs, asked.outputs, asked.periods, asked.period
    if problems := list(_problems(scenario, inputs, outputs, periods)):
        raise ConfigError("\n".join(problems))
    scenario = with_room_for(list(inputs), scenario)
    market = market_of(scenario)
    grids = Grids.holding([market], scenario.numerics, 2 * scenario.grid.points - 2)
    weights = np.eye(len(SUMS))[[SUMS.index(OUTPUTS[name]) for name in outputs]]
    is_stock = np.array([name == "mean_wealth" for name in outputs])

    def on(
        steady: Equilibrium, scenario: Scenario, *resolutions: tuple[float, int]
    ) -> Iterator[Array]:
        households = Linearised(steady, market_of(scenario))
        causes = [_input(key, households, steady, scenario) for key in inputs]
        effects = [households.output(row) for row in weights]
        at_once = weights @ np.array([one.at_once for one in causes]).T
        for speed, repeats in resolutions:
            model = households.reduced(causes, effects, speed / min(period, 1), repeats)
            yield by_period(model, model.of_inputs + at_once, is_stock, periods, period)

    (first,), (second,), (third,) = islice(grids.steady_states(), 3)
    closely, roughly = (32, 5), (8, 3)
    coarse, rough = on(first, scenario, closely, roughly)
    (middle,), (fine,) = on(second, scenario, closely), on(third, scenario, closely)
    step, doubt = fine - middle, doubt_from_the_tail(third.people)
    # An entry's own change can vanish by accident, so each has a share of the largest as well.
    shared = _largest(step) / 10 + _largest(rough - coarse) + (1e-7 + doubt.share) * _largest(fine)
    error = abs(step) + abs(middle - coarse) / 4 + shared

    def entries_of_a_neighbour(nearby: Scenario) -> dict[str, Array]:
        (steady,) = next(
            grids.for_neighbours([market_of(nearby)], first.wealth.size).steady_states()
        )
        return {"entries": next(on(steady, nearby, closely))}

    error += carried_errors([scenario], entries_of_a_neighbour).get("entries", 0.0)
    warnings = economy_warnings(third, market, scenario.numerics) + doubt.warnings
    return Jacobian(Limits(fine + step / 3, error), third.wealth.size, warnings)


def _largest(entries: Array) -> Array:
    return abs(entries).max(axis=(2, 3), keepdims=True)


def _input(key: str, households: Linearised, steady: Equilibrium, scenario: Scenario) -> Input:
    prices, market = steady.prices, market_of(scenario)
    value = getattr(prices, PRICES[key]) if key in PRICES else value_in(scenario, key)

    def nudged(change: float) -> tuple[Market, Prices]:
        if key in PRICES:
            return market, prices._replace(**{PRICES[key]: value + change})
        return nudged_market(scenario, key, change), prices

    return households.input(nudged, typical_size(key, value, steady.people.problem.unit))


def _problems(
    scenario: Scenario, inputs: Sequence[str], outputs: Sequence[str], periods: int
) -> Iterator[str]:
    for key in (key for key in inputs if key not in PRICES):
        if named := [price for price, name in PRICES.items() if name == key]:
            yield f"inputs: {key} is not a whole key; did you mean {named[0]!r}?"
        elif key in ("market.tfp", "market.alpha", "market.delta", "government.spending"):
            yield (
                f"inputs: {key} reaches the households only through their prices; use those, "
                "such as economy.r and economy.y"
            )
        elif why := why_no_linear_response(key, scenario):
            yield f"inputs: {key}: {why}"
    for name in (name for name in outputs if name not in OUTPUTS):
        yield f"outputs: {name!r} is not a total of the households; {nearest(name, OUTPUTS)}"
    if (entries := len(inputs) * len(outputs) * periods**2) > MOST_ENTRIES:
        yield (
            f"periods: these Jacobians have {entries:.2g} entries, above the limit of "
            f"{MOST_ENTRIES:.0e}; use fewer periods, or ask for the inputs one at a time"
        )
