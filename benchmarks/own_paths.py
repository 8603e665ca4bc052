"""Do the bars of transitions and cycles hold with the user's own terms and preferences?"""

from functools import partial

import numpy as np

from benchmarks import responses, transitions
from benchmarks.economies import Sections
from benchmarks.experiments import Arguments
from benchmarks.own_economies import with_own_terms
from simpol.config.dotted import with_values
from tests.units import income_key

SEED, COUNT = 5, 33


def a_parameter(rng: np.random.Generator, sections: Sections) -> tuple[str, float]:
    """Its dotted key, and its value. It may be the size of a term, or the place of a threshold."""
    name = rng.choice(sorted(sections["parameters"]))
    return f"parameters.{name}", sections["parameters"][name]


def experiment(seed: int, number: int) -> tuple[str, Arguments]:
    """A change in income, or a passing or a lasting change in one of the user's parameters."""
    title, sections = with_own_terms(seed, number)
    rng = np.random.default_rng([seed, number, 1])
    (key, value), persistence = a_parameter(rng, sections), rng.uniform(0.3, 0.9)
    change = value * rng.uniform(-0.5, 0.5)
    kinds = {
        "slump": {"paths": {income_key(sections): {"change": -0.05, "persistence": persistence}}},
        f"passing {key}": {"paths": {key: {"change": change, "persistence": persistence}}},
        f"lasting {key}": {"to": with_values(sections, {key: value + change})},
    }
    kind = str(rng.choice(list(kinds)))
    return f"{kind}: {title}", {"scenario": sections, **kinds[kind]}


def shocks(seed: int, number: int) -> tuple[str, Arguments]:
    """One to income, and in every other economy one to a parameter."""
    title, sections = with_own_terms(seed, number)
    rng = np.random.default_rng([seed, number, 2])
    found = {income_key(sections): {"persistence": rng.uniform(0.2, 0.95), "sd": 0.02}}
    if number % 2:
        key, value = a_parameter(rng, sections)
        found[key] = {"persistence": rng.uniform(0.2, 0.9), "sd": 0.1 * value}
    return title, {"scenario": sections, "shocks": found}


def main() -> None:
    paths = partial(transitions.study, draw=experiment)
    transitions.table("transitions with the user's terms", paths, SEED, COUNT)
    cycles = partial(responses.study, draw=shocks)
    transitions.table("cycles with the user's terms", cycles, SEED, COUNT)
