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
