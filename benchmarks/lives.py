"""Seeded random life cycles, and random reforms of them."""

from typing import Any

import numpy as np

from benchmarks.economies import Sections
from simpol.config.dotted import value_at, with_values

KINDS_OF_LABOUR = (
    {"frisch": 0.5},
    {"frisch": 1.0, "disutility": 2.0},
    {"kind": "ghh", "frisch": 0.4},
    {"kind": "leisure", "weight": 1.0, "curvature": 2.0},
    {"kind": "cobb_douglas", "consumption_share": 0.4},
)


def _income(rng: np.random.Generator) -> Sections | None:
    kind = rng.choice(["none", "two", "ar1", "spells"], p=[0.15, 0.3, 0.45, 0.1])
    if kind == "two":
        low, rate = rng.uniform(0.3, 0.8), rng.uniform(0.05, 0.5)
        return {"levels": [low, 2 - low], "rates": [[-rate, rate], [rate, -rate]]}
    if kind == "spells":
        finding, loss = rng.uniform(0.8, 2), rng.uniform(0.03, 0.15)
        return {"levels": [rng.uniform(0.2, 0.6), 1], "rates": [[-finding, finding], [loss, -loss]]}
    if kind == "ar1":
        income = {"persistence": rng.uniform(0.85, 0.98), "log_sd": rng.uniform(0.2, 0.8)}
        if rng.random() < 0.25:
            return income | {"states": 5}
        return income | {"states": 3} | ({"newborn": [0.2, 0.7, 0.1]} if rng.random() < 0.5 else {})
    return None


def _life(rng: np.random.Generator, years: int) -> Sections:
    first = int(rng.integers(18, 26))
    last, retirement = first + years, first + round(years * rng.uniform(0.55, 0.8))
    life: Sections = {"first_age": first, "retirement_age": retirement, "last_age": last}
    if rng.random() < 0.85:
        peak = first + (retirement - first) * rng.uniform(0.4, 0.8)
        values = [rng.uniform(0.4, 0.9), rng.uniform(1.1, 1.4), rng.uniform(0.8, 1.2)]
        life["earnings"] = {"ages": [first, peak, retirement], "values": values}
    if rng.random() < 0.8:
        chances = [rng.uniform(5e-4, 3e-3), rng.uniform(0.1, 0.4)]
        life["mortality"] = {"ages": [first, last], "probabilities": chances}
    if rng.random() < 0.6:
        life["population_growth"] = rng.uniform(-0.005, 0.02)
    at_death = rng.random()
    if at_death < 0.2:
        life["annuities"] = True
    elif at_death < 0.45:
        life["bequest_motive"] = {"weight": rng.uniform(2, 40), "shift": rng.uniform(2, 8)}
    if rng.random() < 0.8:
        rate = {"replacement": rng.uniform(0.15, 0.6)}
        rate = rate if rng.random() < 0.7 else {"payroll_tax": rng.uniform(0.05, 0.15)}
        life["pension"] = rate | {"link": rng.choice([0, 0.5, 1])}
    return life


def life_cycle(seed: int, number: int, years: tuple[int, int] = (45, 80)) -> tuple[str, Sections]:
    """An economy whose households live for a number of years in this range, and its words."""
    rng = np.random.default_rng([seed, number])
    economy = {"rho": rng.uniform(-0.01, 0.05), "gamma": float(rng.choice([1, 1.5, 2, 3, 5]))}
    life = _life(rng, int(rng.integers(*years)))
    sections: Sections = {"economy": economy, "income": _income(rng), "life_cycle": life}
    words = [str(rng.choice(["given", "aiyagari", "huggett"], p=[0.35, 0.45, 0.2]))]
    if sections["income"] is None:
        words.append("no risk")
    if rng.random() < 0.35 or words[0] == "huggett":
        economy["a_min"] = -rng.uniform(0.1, 0.8)
        economy["spread"] = rng.uniform(0.01, 0.06) * (rng.random() < 0.4)
        words.append("spread" if economy["spread"] else "debt")
    if words[0] == "given":
        economy["r"] = rng.uniform(0, 0.06)
    elif words[0] == "huggett":
        sections["market"] = {"kind": "huggett", "bond_supply": rng.choice([0, 0.5, 1.5])}
    else:
        sections["market"] = {"kind": "aiyagari", "alpha": 0.36, "delta": rng.uniform(0.04, 0.1)}
    if rng.random() < 0.4:
        sections["labour"] = KINDS_OF_LABOUR[rng.integers(len(KINDS_OF_LABOUR))]
        words.append(sections["labour"].get("kind", "separable"))
    if rng.random() < 0.45:
        sections["government"] = _government(rng, may_tax_interest=words[0] != "huggett")
        words.append("government")
    if rng.random() < 0.12:
        patient = {"share": 0.3, "economy": {"rho": economy["rho"] - 0.02}, "ability": 1.5}
        sections["types"] = {"patient": patient, "others": {"share": 0.7}}
        words.append("types")
    if rng.random() < 0.12:
        terms = {"benefits": {"child": "0.05*(age >= 28)*(age < 36)"}}
        sections["household"] = terms | {"taxes": {"on_wealth": "0.005*max(a, 0)"}}
        words.append("terms")
    return ", ".join(words), sections


def _government(rng: np.random.Generator, may_tax_interest: bool) -> Sections:
    government: Sections = {"labour_tax": rng.uniform(0.05, 0.25)}
    government["capital_tax"] = rng.uniform(0, 0.3) * may_tax_interest
    government["progressivity"] = rng.uniform(0, 0.2) * (rng.random() < 0.3)
    government["consumption_tax"] = 0.1 * (rng.random() < 0.3)
    government["debt"] = 0.3 * (rng.random() < 0.3)
    return government | {"balance": str(rng.choice(["spending", "transfer"]))}


def reform(seed: int, number: int) -> tuple[str, dict[str, Any]]:
    """The arguments of a transition, and its words. Lives are short, so that a truth is cheap."""
    words, first = life_cycle(seed, number, years=(18, 30))
    rng, life = np.random.default_rng([seed, number, 1]), first["life_cycle"]
    changes: dict[str, Any] = {
        "life_cycle.retirement_age": life["retirement_age"] + int(rng.choice([-1, 1, 2])),
        "life_cycle.population_growth": life.get("population_growth", 0) - 0.01,
    }
    for name in ("replacement", "payroll_tax"):
        if rate := value_at(life, f"pension.{name}"):
            changes[f"life_cycle.pension.{name}"] = rate * rng.uniform(0.6, 1.3)
            changes["life_cycle.pension.age"] = life["retirement_age"] + 1
    if "government" in first:
        changes["government.labour_tax"] = first["government"]["labour_tax"] + 0.05
    keys = [*changes, "market.tfp" if words.startswith("aiyagari") else "economy.y"]
    key = keys[rng.integers(len(keys))]

    arguments: dict[str, Any] = {"scenario": first}
    if key not in changes:
        arguments["paths"] = {key: {"change": -0.04, "persistence": rng.uniform(0.5, 0.9)}}
    else:
        arguments["to"] = with_values(first, {key: changes[key]})
    if key in changes and not key.endswith("age") and rng.random() < 0.6:
        start = int(rng.integers(0, 6))
        times = [start, start + int(rng.integers(0, 8))]
        arguments["paths"] = {
            key: {"times": times, "values": [value_at(first, key) or 0, changes[key]]}
        }
        words += f", from year {times[0]} to {times[1]}"
    if rng.random() < 0.3:
        arguments["period"] = float(rng.choice([0.25, 1]))
    return f"{key}: {words}", arguments
