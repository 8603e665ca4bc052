"""The keys and formulas that a life cycle cannot be combined with. Each is refused by its name."""

from collections.abc import Iterator

from simpol.config.government import DEBT, OWN
from simpol.config.names import OF_THE_CHOICES
from simpol.config.numerics import POINTS_WITH_AGES
from simpol.config.own_methods import (
    REMOVE_IT,
    noise_in_wealth,
    numerics_with_no_meaning,
    steps_in_terms,
)
from simpol.config.scenario import Scenario

BESIDE = "a life_cycle"
NOT_SUPPORTED = f"is not supported beside {BESIDE}"


def conflicts_with_a_life_cycle(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each key or formula that a life cycle rules out, starting with its path."""
    yield from _of_the_economy(scenario)
    # Consumption is found from its first-order condition, which a step in wealth would break.
    remedy = "write a smooth term, or one that bends only at zero, as max(a, 0) does"
    yield from steps_in_terms(scenario, {"a", *OF_THE_CHOICES}, BESIDE, remedy)
    yield from numerics_with_no_meaning(scenario, BESIDE, POINTS_WITH_AGES)


def _of_the_economy(scenario: Scenario) -> Iterator[str]:
    economy = scenario.economy
    if economy.death:
        yield f".economy.death: {NOT_SUPPORTED}; {REMOVE_IT}, and give life_cycle.mortality"
    yield from noise_in_wealth(scenario, BESIDE)
    for section in ("unknowns", "equations", "checks"):
        if getattr(scenario, section):
            yield f".{section}: {NOT_SUPPORTED}; {REMOVE_IT}. A key may still be a formula"
    if scenario.market and scenario.market.kind == OWN:
        yield f".market.kind: own {NOT_SUPPORTED}; use huggett or aiyagari"
    government = scenario.government
    if government and (government.balance == OWN or government.balancing_key == DEBT):
        yield (
            f".government.balance: {government.balance} {NOT_SUPPORTED}; name a tax, transfer or "
            "spending, and to borrow give government.debt a path"
        )
    if economy.a_min > 0:
        yield f".economy.a_min: {economy.a_min:g} is above zero, where all are born; lower it to 0"
