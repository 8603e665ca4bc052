"""The keys and formulas that a second asset cannot be combined with. Each is refused by name."""

from collections.abc import Iterator

from simpol.config.equations import JUMP
from simpol.config.formula import ASSETS
from simpol.config.illiquid import ILLIQUID, ILLIQUID_RATE, LIQUID
from simpol.config.names import OF_THE_CHOICES
from simpol.config.numerics import POINTS_WITH_TWO_ASSETS
from simpol.config.own_methods import (
    REMOVE_IT,
    noise_in_wealth,
    numerics_with_no_meaning,
    steps_in_terms,
)
from simpol.config.scenario import Scenario

BESIDE = "an illiquid asset"
NOT_SUPPORTED = f"is not supported beside {BESIDE}"
KINDS_OF_LABOUR = ("separable", "ghh")


def conflicts_with_two_assets(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each key or formula that two assets rule out, starting with its path."""
    assert scenario.illiquid
    if scenario.illiquid.r is None and ILLIQUID_RATE not in scenario.determined_keys:
        yield f".{ILLIQUID_RATE}: is missing; give a rate, or an Aiyagari market that determines it"
    if scenario.life_cycle:
        yield f".life_cycle: {NOT_SUPPORTED}; {REMOVE_IT}, and for finite lives give economy.death"
    if scenario.labour and scenario.labour.kind not in KINDS_OF_LABOUR:
        yield f".labour.kind: {scenario.labour.kind} {NOT_SUPPORTED}; use separable or ghh"
    if scenario.economy.a_min > 0:
        yield f".economy.a_min: a limit above zero {NOT_SUPPORTED}; lower it to 0"
    yield from _of_the_own_market(scenario)
    yield from noise_in_wealth(scenario, BESIDE)
    wealth_and_choices = {"a", LIQUID, ILLIQUID, *OF_THE_CHOICES}
    remedy = "write a term with no step, as max(a - 5, 0) is"
    yield from steps_in_terms(scenario, wealth_and_choices, BESIDE, remedy)
    yield from numerics_with_no_meaning(scenario, BESIDE, POINTS_WITH_TWO_ASSETS)


def _of_the_own_market(scenario: Scenario) -> Iterator[str]:
    formulas = scenario.formulas
    if formulas.assets and not formulas.liquid_assets:
        yield (
            f".{ASSETS}: with two assets each needs its own formula; write it as "
            "{liquid: debt, illiquid: q*K}"
        )
    liquid = formulas.liquid_assets.tree.names if formulas.liquid_assets else ()
    for name in sorted(set(scenario.unknowns_of_kind(JUMP)).intersection(liquid)):
        yield (
            f".{ASSETS}.liquid: names the jump {name}, but news that revalues liquid wealth "
            f"{NOT_SUPPORTED}; count that asset as illiquid, or make it one that cannot jump"
        )
