"""Do random models with their own equations solve or say why, and do their bars hold?

Half get a nonlinear path, and half a linear response. The truth is as for any transition.
"""

from functools import partial

import numpy as np
from numpy.random import Generator

from benchmarks import responses, transitions
from benchmarks.economies import Sections, between
from benchmarks.experiments import Arguments
from simpol.config.dotted import with_values
from tests.reference_equations import AT_THE_BOUND, HANK, LONG_BONDS, TOBINS_Q

SEED, COUNT = 3, 50
Shocks = dict[str, float]  # the keys that may be shocked, each with a large change
Drawn = tuple[Sections, Shocks]
OF_A_HANK = {
    "parameters.eps": 0.02,
    "parameters.G": 0.03,
    "government.transfer": 0.03,
    "economy.rho": 0.03,
}


def new_keynesian(rng: Generator, sections: Sections = HANK) -> Drawn:
    debt = between(rng, 0.5, 3)
    values = {
        "economy.rho": rng.uniform(0.05, 0.09),
        "parameters.kappa": between(rng, 0.02, 0.4),
        "parameters.phi": rng.uniform(1.1, 2.5),
        "parameters.phi_B": between(rng, 0.1, 0.6),
        "parameters.target": debt,
    }
    guess = (
        {"unknowns.B.guess": debt}
        if sections is not LONG_BONDS
        else {"unknowns.b.guess": debt / 4.5}
    )
    return with_values(sections, values | guess), OF_A_HANK


def lower_bound(rng: Generator) -> Drawn:
    return new_keynesian(rng, AT_THE_BOUND)[0], {"economy.rho": 0.05}


def long_bonds(rng: Generator) -> Drawn:
    return new_keynesian(rng, LONG_BONDS)


def real_rate_rule(rng: Generator) -> Drawn:
    rule = {"formula": "r = steady(r) + eps", "steady": "pi = 0"}
    return with_values(new_keynesian(rng)[0], {"equations.taylor": rule}), OF_A_HANK


def job_loss(rng: Generator) -> Drawn:
    """Jobs are lost faster in a slump."""
    losing, finding = f"{between(rng, 0.03, 0.2):.3f}*Y^(-2)", between(rng, 0.5, 2)
    rates = [[-finding, finding], [losing, f"-{losing}"]]
    values = {"income": {"levels": [0.3, 1], "rates": rates}, "economy.y": "(Y - T)/labour"}
    return with_values(new_keynesian(rng)[0], values), OF_A_HANK


def tobins_q(rng: Generator) -> Drawn:
    values = {"parameters.cost": between(rng, 1, 10), "parameters.delta": rng.uniform(0.05, 0.1)}
    return with_values(TOBINS_Q, values), {"parameters.tfp": 0.08, "economy.rho": 0.02}


def fiscal_rule(rng: Generator) -> Drawn:
    government = {
        "labour_tax": f"0.25 + {between(rng, 0.08, 0.4):.3f}*(debt - 0.9)",
        "spending": 0.25,
        "debt": 0.9,
        "balance": "debt",
    }
    sections = {
        "economy": {"rho": 0.05, "gamma": 2},
        "income": HANK["income"],
        "government": government,
        "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
    }
    if rng.random() < 0.5:
        sections["labour"] = {"frisch": between(rng, 0.2, 0.6)}
    return sections, {"market.tfp": 0.05, "government.spending": 0.05, "income.log_sd": 0.1}


KINDS = (new_keynesian, lower_bound, long_bonds, real_rate_rule, job_loss, tobins_q, fiscal_rule)


def model(seed: int, number: int, stream: int) -> tuple[str, Sections, str, float, float]:
    """Its title and sections; and a key to shock, with the change and its persistence."""
    rng, kind = np.random.default_rng([seed, number, stream]), KINDS[number % len(KINDS)]
    (sections, shocks), title = kind(rng), [kind.__name__]
    values = {"economy.gamma": between(rng, 1, 3)}
    if "log_sd" in sections["income"]:
        values["income.states"] = int(rng.choice([2, 3, 5]))
        values["income.log_sd"] = rng.uniform(0.35, 0.7)
        values["income.persistence"] = rng.uniform(0.8, 0.95)
    others = {
        "types": {"types": {"a": {"share": 0.5}, "b": {"share": 0.5, "economy": {"gamma": 2}}}},
        "death": {"economy.death": 0.02},
    }
    for name in (name for name in others if rng.random() < 0.15):
        values |= others[name]
        title.append(name)
    key = str(rng.choice(sorted(shocks)))
    change = (
        shocks[key] * (-1 if kind is lower_bound else rng.choice([-1, 1])) * rng.uniform(0.3, 1)
    )
    return (
        f"{', '.join(title)}: {key}",
        with_values(sections, values),
        key,
        change,
        rng.uniform(0.2, 0.8),
    )


def path(seed: int, number: int) -> tuple[str, Arguments]:
    title, sections, key, change, persistence = model(seed, number, 1)
    paths = {key: {"change": change, "persistence": persistence}}
    return title, {"scenario": sections, "paths": paths}


def shock(seed: int, number: int) -> tuple[str, Arguments]:
    title, sections, key, change, persistence = model(seed, number, 2)
    shocks = {key: {"sd": abs(change), "persistence": persistence}}
    return title, {"scenario": sections, "shocks": shocks}


def main() -> None:
    linear = partial(responses.study, draw=shock)
    transitions.table("cycles with their own equations", linear, SEED, COUNT)
    nonlinear = partial(transitions.study, draw=path)
    transitions.table("transitions with their own equations", nonlinear, SEED, COUNT)
