"""What a life cycle and a second asset both refuse, since each has a method of its own.

``beside`` is the words for the section, such as "a life_cycle".
"""

from collections.abc import Container, Iterator

from simpol.config.checks import W2
from simpol.config.fields import Section
from simpol.config.numerics import Postprocess, Solver
from simpol.config.scenario import Scenario
from simpol.formulas.tree import COMPARISONS

REMOVE_IT = "remove it (null if it is inherited)"


def noise_in_wealth(scenario: Scenario, beside: str) -> Iterator[str]:
    """A line for each key that would move wealth at random."""
    of_types = [f"types.{name}.economy.return_sd" for name in scenario.types or ()]
    for key in ("economy.sigma", "economy.return_sd", *of_types):
        if scenario.value_of(key, own_only=True):
            yield (
                f".{key}: is not supported beside {beside}, whose only risks are income and death; "
                f"{REMOVE_IT}"
            )


def steps_in_terms(
    scenario: Scenario, names: Container[str], beside: str, remedy: str
) -> Iterator[str]:
    """A line for each comparison of these names, in a term. It would make a step in the budget."""
    for term in scenario.formulas.terms:
        for test in (part for part in term.tree.parts() if part.kind in COMPARISONS):
            if any(name in names for name in test.names):
                yield (
                    f".{term.place}: the formula {term.text!r} tests {test.text}, but a step in "
                    f"wealth, consumption or hours is not supported beside {beside}; {remedy}"
                )


def numerics_with_no_meaning(
    scenario: Scenario, beside: str, sizes: tuple[int, ...]
) -> Iterator[str]:
    """A line for each setting of the other method, and for any points but these ``sizes``."""
    grid, numerics = scenario.numerics.grid, scenario.numerics
    single_keys = "monte_carlo.dt", "monte_carlo.horizon", "grid.a_max"
    unused = [
        *_keys_changed("solver", scenario.solver, Solver()),
        *_keys_changed("postprocess", scenario.postprocess, Postprocess()),
        *(_keys_changed("w2", scenario.w2, W2()) if scenario.w2 else ()),
        *filter(scenario.value_of, single_keys),
    ]
    if grid.power != 2 or scenario.grid.spacing != "adapted":
        unused.append("grid.power" if grid.power != 2 else "grid.spacing")
    for key in unused:
        yield f".{key}: has no meaning beside {beside}, which has its own method; {REMOVE_IT}"
    if not (numerics.chooses_points or grid.tolerance or grid.points in sizes):
        yield (
            f".grid.points: beside {beside} each grid has half the spacing of the last, so give "
            f"one of {', '.join(map(str, sizes))}, or leave it out"
        )


def _keys_changed(name: str, section: Section, default: Section) -> list[str]:
    return [f"{name}.{key}" for key, value in section if value != getattr(default, key)]
