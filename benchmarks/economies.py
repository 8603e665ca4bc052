"""Seeded random economies, of the kinds that are hardest to solve."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

Sections = dict[str, dict[str, Any]]


def between(rng: Generator, low: float, high: float) -> float:
    """Uniform in logs."""
    return float(low * (high / low) ** rng.random())


def two_states(low: float, high: float, up: float, down: float) -> dict[str, Any]:
    return {"levels": [low, high], "rates": [[-up, up], [down, -down]]}


def ordinary(rng: Generator) -> Sections:
    """The base of every kind: an AR(1) in log income, at given prices."""
    rho = between(rng, 0.02, 0.1)
    economy = {"rho": rho, "r": rho - between(rng, 0.003, 0.04), "gamma": between(rng, 0.7, 5)}
    income = {"persistence": rng.uniform(0.3, 0.97), "log_sd": rng.uniform(0.1, 0.7)}
    return {"economy": economy, "income": income | {"states": int(rng.choice([2, 3, 5]))}}


def frequent_changes(rng: Generator) -> Sections:
    spread, up = rng.uniform(0.1, 0.8), between(rng, 2, 50)
    return ordinary(rng) | {"income": two_states(1 - spread, 1 + spread, up, between(rng, 2, 50))}


def rare_high_income(rng: Generator) -> Sections:
    high, up, down = between(rng, 30, 1000), between(rng, 5e-5, 2e-3), between(rng, 0.05, 0.5)
    return ordinary(rng) | {"income": two_states(1, high, up, down)}


def tiny_benefit(rng: Generator) -> Sections:
    benefit, found, lost = between(rng, 0.01, 0.1), between(rng, 0.5, 6), between(rng, 0.03, 0.3)
    return ordinary(rng) | {"income": two_states(benefit, 1, found, lost)}


def r_near_rho(rng: Generator) -> Sections:
    sections = ordinary(rng)
    sections["economy"]["r"] = sections["economy"]["rho"] - between(rng, 2e-4, 1e-3)
    return sections


def high_risk_aversion(rng: Generator) -> Sections:
    sections = ordinary(rng)
    sections["economy"]["gamma"] = rng.uniform(5, 10)
    return sections


def near_the_natural_limit(rng: Generator) -> Sections:
    economy, low = ordinary(rng)["economy"], rng.uniform(0.2, 0.8)
    economy["r"] = economy["rho"] * rng.uniform(0.4, 0.9)
    economy["a_min"] = -rng.uniform(0.9, 0.99) * low / economy["r"]
    up, down = between(rng, 0.2, 3), between(rng, 0.05, 1)
    return {"economy": economy, "income": two_states(low, 1, up, down)}


def small_noise(rng: Generator) -> Sections:
    sections = (ordinary if rng.random() < 0.5 else frequent_changes)(rng)
    sections["economy"]["sigma"] = between(rng, 0.003, 0.1)
    return sections


def with_a_market(rng: Generator, market: dict[str, Any]) -> Sections:
    kinds = (ordinary, frequent_changes, rare_high_income, tiny_benefit, high_risk_aversion)
    sections = (*kinds, small_noise)[rng.integers(6)](rng)
    del sections["economy"]["r"]
    return sections | {"market": market}


def aiyagari(rng: Generator) -> Sections:
    firm = {"alpha": rng.uniform(0.3, 0.4), "delta": rng.uniform(0.04, 0.1)}
    return with_a_market(rng, {"kind": "aiyagari", **firm})


def huggett(rng: Generator) -> Sections:
    sections = with_a_market(rng, {"kind": "huggett", "bond_supply": between(rng, 0.3, 3)})
    lowest = sections["income"].get("levels", [0.2])[0]
    sections["economy"]["a_min"] = -rng.uniform(0, 3) * lowest
    return sections


HARD_KINDS: tuple[Callable[[Generator], Sections], ...] = (
    *(ordinary, frequent_changes, rare_high_income, tiny_benefit, r_near_rho, high_risk_aversion),
    *(near_the_natural_limit, small_noise, aiyagari, huggett),
)


def hard(seed: int, number: int) -> tuple[str, Sections]:
    """The kinds take turns."""
    kind = HARD_KINDS[number % len(HARD_KINDS)]
    return kind.__name__, kind(np.random.default_rng([seed, number]))


def general(seed: int, number: int) -> tuple[str, Sections]:
    """A random combination of hours, government, types, spread, return risk and death."""
    rng = np.random.default_rng([seed, number])
    sections = (ordinary if rng.random() < 0.75 else tiny_benefit)(rng)
    economy, income = sections["economy"], sections["income"]
    features = [name for name in FEATURES if rng.random() < 0.45] or ["government"]
    lowest = income.get("levels", [0.2])[0]
    if "spread" in features or rng.random() < 0.3:
        economy["a_min"] = -rng.uniform(0.2, 2) * lowest
    if rng.random() < 0.1 and "levels" not in income:
        economy["sigma"] = between(rng, 0.02, 0.2)
    for name in features:
        FEATURES[name](rng, sections)
    closing = ("given", "huggett", "aiyagari")[number % 3]
    if closing == "huggett":
        sections["market"] = {"kind": closing, "bond_supply": between(rng, 1, 5)}
    elif closing == "aiyagari":
        firm = {"alpha": rng.uniform(0.3, 0.4), "delta": rng.uniform(0.04, 0.1)}
        sections["market"] = {"kind": closing, **firm}
    if closing != "given":
        del economy["r"]
    return ", ".join([closing, *features]), sections


def add_labour(rng: Generator, sections: Sections) -> None:
    sections["labour"] = {"frisch": between(rng, 0.2, 2), "disutility": between(rng, 0.5, 3)}


def add_government(rng: Generator, sections: Sections) -> None:
    states = sections["income"].get("states", 2)
    government = {
        "labour_tax": rng.uniform(0.2, 0.35),
        "progressivity": rng.choice([0, rng.uniform(0, 0.2)]),
        "capital_tax": rng.choice([0, rng.uniform(0, 0.4)]),
        "transfer": rng.uniform(0, 0.05),
        "benefits": [rng.uniform(0, 0.1)] + [0] * (states - 1),
        "spending": rng.uniform(0.02, 0.08),
        "debt": rng.uniform(0, 0.5),
        "balance": str(rng.choice(["transfer", "labour_tax", "spending"])),
    }
    del government[government["balance"]]
    sections["government"] = government


def add_types(rng: Generator, sections: Sections) -> None:
    rho, share = sections["economy"]["rho"], rng.uniform(0.1, 0.9)
    other = {"rho": rho * rng.uniform(1.1, 2), "gamma": between(rng, 1, 4)}
    sections["types"] = {"a": {"share": share}, "b": {"share": 1 - share, "economy": other}}


def add_spread(rng: Generator, sections: Sections) -> None:
    sections["economy"]["spread"] = between(rng, 0.01, 0.2)


def add_return_risk(rng: Generator, sections: Sections) -> None:
    sections["economy"]["return_sd"] = between(rng, 0.02, 0.15)


def add_death(rng: Generator, sections: Sections) -> None:
    economy = sections["economy"]
    economy["death"] = between(rng, 0.01, 0.05)
    economy["r"] += rng.uniform(0, 0.7) * economy["gamma"] * economy["death"]


FEATURES = {
    "labour": add_labour,
    "government": add_government,
    "types": add_types,
    "spread": add_spread,
    "return_sd": add_return_risk,
    "death": add_death,
}
