"""The keys and formulas that a life cycle cannot be combined with. Each is refused by its name."""

from collections.abc import Iterator

from simpol.config.checks import W2
from simpol.config.fields import Section
from simpol.config.government import DEBT, OWN
from simpol.config.names import OF_THE_CHOICES
from simpol.config.numerics import POINTS_WITH_AGES, Postprocess, Solver
from simpol.config.scenario import Scenario
from simpol.formulas.tree import COMPARISONS

NOT_SUPPORTED = "is not supported beside a life_cycle"
REMOVE_IT = "remove it (null if it is inherited)"


def conflicts_with_a_life_cycle(scenario: Scenario) -> Iterator[str]:
    """A line for each, starting with the key's path."""
    yield from _of_the_economy(scenario)
    yield from _of_the_terms(scenario)
    yield from _of_the_numerics(scenario)


def _of_the_economy(scenario: Scenario) -> Iterator[str]:
    economy = scenario.economy
    if economy.death:
        yield f".economy.death: {NOT_SUPPORTED}; {REMOVE_IT}, and give life_cycle.mortality"
    of_types = [f"types.{name}.economy.return_sd" for name in scenario.types or ()]
    for key in ("economy.sigma", "economy.return_sd", *of_types):
        if scenario.value_of(key, own_only=True):
            yield f".{key}: {NOT_SUPPORTED}, whose only risks are income and death; {REMOVE_IT}"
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


def _of_the_terms(scenario: Scenario) -> Iterator[str]:
    """Consumption is found from its first-order condition, which a step in wealth would break."""
    for term in scenario.formulas.terms:
        for test in (part for part in term.tree.parts() if part.kind in COMPARISONS):
            if {"a", *OF_THE_CHOICES}.intersection(test.names):
                yield (
                    f".{term.place}: the formula {term.text!r} tests {test.text}, but a step in "
                    f"wealth, consumption or hours {NOT_SUPPORTED}; write a smooth term, or one "
                    "that bends only at zero, as max(a, 0) does"
                )


def _of_the_numerics(scenario: Scenario) -> Iterator[str]:
    grid, numerics = scenario.numerics.grid, scenario.numerics
    unused = [
        *_keys_changed("solver", scenario.solver, Solver()),
        *_keys_changed("postprocess", scenario.postprocess, Postprocess()),
        *(_keys_changed("w2", scenario.w2, W2()) if scenario.w2 else ()),
        *(
            k
            for k in ("monte_carlo.dt", "monte_carlo.horizon", "grid.a_max")
            if scenario.value_of(k)
        ),
    ]
    if grid.power != 2 or scenario.grid.spacing != "adapted":
        unused.append("grid.power" if grid.power != 2 else "grid.spacing")
    for key in unused:
        yield f".{key}: has no meaning beside a life_cycle, which has its own method; {REMOVE_IT}"
    if not (numerics.chooses_points or grid.tolerance or grid.points in POINTS_WITH_AGES):
        yield (
            f".grid.points: with a life_cycle the steps in age are halved with those in wealth, so "
            f"give one of {', '.join(map(str, POINTS_WITH_AGES))}, or leave it out"
        )


def _keys_changed(name: str, section: Section, default: Section) -> list[str]:
    return [f"{name}.{key}" for key, value in section if value != getattr(default, key)]
