"""Seeded random economies with two assets, and their transitions and shocks."""

import numpy as np

from benchmarks.economies import Sections
from benchmarks.experiments import OUTCOMES, PERIODS, Arguments
from simpol.config.dotted import with_values
from simpol.config.scenario import Scenario
from simpol.model.inputs import inputs_of
from tests.two_assets.economies import hank_of_the_page

EVERY_HANK = 7  # one in so many transitions and cycles has equations of its own


def _income(rng: np.random.Generator) -> Sections:
    kind = rng.choice(["two", "ar1", "spells"], p=[0.3, 0.55, 0.15])
    if kind == "two":
        low, rate = rng.uniform(0.3, 0.7), rng.uniform(0.05, 0.6)
        return {"levels": [low, 2 - low], "rates": [[-rate, rate], [rate, -rate]]}
    if kind == "spells":
        finding, loss = rng.uniform(0.8, 3), rng.uniform(0.05, 0.2)
        return {"levels": [rng.uniform(0.2, 0.5), 1], "rates": [[-finding, finding], [loss, -loss]]}
    return {"persistence": rng.uniform(0.6, 0.96), "log_sd": rng.uniform(0.3, 0.9), "states": 3}


def _costs(rng: np.random.Generator) -> Sections:
    costs = {
        "linear_cost": rng.uniform(0.005, 0.08) * (rng.random() < 0.6),
        "convex_cost": float(np.exp(rng.uniform(np.log(0.05), np.log(3)))),
        "power": float(rng.choice([2, 2, 1.5, 1.4, 2.5])),
    }
    return costs | {"floor" if rng.random() < 0.35 else "shift": rng.uniform(0.1, 0.8)}


def two_assets(seed: int, number: int) -> tuple[str, Sections]:
    """An economy and its words. At given prices, the illiquid return is below its ceiling."""
    rng = np.random.default_rng([seed, number])
    rho = rng.uniform(0.03, 0.09)
    economy = {"rho": rho, "gamma": float(rng.choice([1, 1.5, 2, 2, 3, 4]))}
    sections: Sections = {"economy": economy, "income": _income(rng), "illiquid": _costs(rng)}
    words = [str(rng.choice(["given", "aiyagari", "huggett"], p=[0.55, 0.3, 0.15]))]
    if rng.random() < 0.5:
        economy["a_min"] = -rng.uniform(0.1, 0.8)
        economy["spread"] = rng.uniform(0.01, 0.08) * (rng.random() < 0.75)
        words.append("spread" if economy["spread"] else "debt")
    if rng.random() < 0.35:
        economy["death"] = rng.uniform(0.015, 0.03)
        words.append("death")
    if rng.random() < 0.25:
        kind = str(rng.choice(["separable", "ghh"]))
        sections["labour"] = {"kind": kind, "frisch": rng.uniform(0.3, 1)}
        words.append(kind)
    if rng.random() < 0.35 or words[0] == "aiyagari":
        sections["government"] = {
            "labour_tax": rng.uniform(0.1, 0.3),
            "capital_tax": rng.uniform(0, 0.3) * (rng.random() < 0.4),
            "consumption_tax": 0.1 * (rng.random() < 0.2),
            "debt": rng.uniform(0.2, 1) * (words[0] == "aiyagari"),
            "balance": str(rng.choice(["spending", "transfer"])),
        }
        words.append("government")

    if words[0] == "aiyagari":
        sections["market"] = {"kind": "aiyagari", "alpha": 0.33, "delta": rng.uniform(0.05, 0.1)}
    else:
        sections["illiquid"]["r"], economy["r"] = 0.0, 0.0
        ceiling = inputs_of(Scenario.model_validate(sections)).household.rich.margin_of_return
        sections["illiquid"]["r"] = (
            ceiling - rng.uniform(0.1, 0.6) * rho - economy.get("death", 0) / 2
        )
        economy["r"] = min(sections["illiquid"]["r"], 0.8 * rho) - rng.uniform(0.002, 0.04)
    if words[0] == "huggett":
        del economy["r"]
        sections["market"] = {"kind": "huggett", "bond_supply": rng.uniform(0.1, 0.8)}
    if rng.random() < 0.1:
        others = {"share": 0.6, "economy": {"rho": rho + 0.02}}
        sections["types"] = {"patient": {"share": 0.4, "ability": 1.3}, "others": others}
        words.append("types")
    if rng.random() < 0.15:
        taxes = {"on_wealth": "0.005*max(a - 3, 0)", "on_housing": "0.004*illiquid"}
        utility = {"utility": {"buffer": "-0.02/(1 + liquid)"}} if rng.random() < 0.4 else {}
        sections["household"] = {"taxes": taxes} | utility
        words.append("terms")
    words += ["floor"] * ("floor" in sections["illiquid"])
    return ", ".join(words), sections


def hank(seed: int, number: int) -> tuple[str, Sections]:
    """The docs' model with debt and equity, at other risks, costs and rules."""
    rng = np.random.default_rng([seed, number])
    values = {
        "income.log_sd": rng.uniform(0.5, 0.8),
        "illiquid.linear_cost": rng.uniform(0, 0.04),
        "illiquid.convex_cost": rng.uniform(0.2, 0.8),
        "parameters.kappa": rng.uniform(0.05, 0.2),
        "parameters.phi": rng.uniform(1.25, 2),
        "parameters.target": rng.uniform(0.3, 0.7),
    }
    return "hank", with_values(hank_of_the_page(), values)


def _shocked_key(sections: Sections) -> str:
    return "market.tfp" if sections.get("market", {}).get("kind") == "aiyagari" else "economy.y"


def experiment(seed: int, number: int) -> tuple[str, Arguments]:
    """Of simpol.transition. The kinds of change take turns, and so do the periods."""
    rng = np.random.default_rng([seed, number, 1])
    reporting = {"period": PERIODS[number % 3], "outcomes": OUTCOMES}
    if number % EVERY_HANK == 0:
        title, sections = hank(seed, number)
        paths = {"parameters.eps": {"change": 0.02, "persistence": rng.uniform(0.3, 0.8)}}
        return title, {"scenario": sections, "paths": paths} | reporting
    title, sections = two_assets(seed, number)
    key, cost = _shocked_key(sections), sections["illiquid"]["convex_cost"]
    cheque = {"times": [0, 0.5, 0.5], "values": [0.2, 0.2, 0]}
    with_a_cheque = {"parameters.cheque": 0, "household.gains.windfall": "cheque"}
    kinds: dict[str, Arguments] = {
        "slump": {"paths": {key: {"change": -0.1, "persistence": rng.uniform(0.3, 0.9)}}},
        "lasting": {"to": with_values(sections, {key: rng.uniform(0.85, 1.15)})},
        "cheque": {
            "scenario": with_values(sections, with_a_cheque),
            "paths": {"parameters.cheque": cheque},
        },
        "cheaper": {"to": with_values(sections, {"illiquid.convex_cost": 0.7 * cost})},
    }
    kind = list(kinds)[number % len(kinds)]
    return f"{kind}: {title}", {"scenario": sections} | kinds[kind] | reporting


def shocks(seed: int, number: int) -> tuple[str, Arguments]:
    """Of simpol.cycle: a shock to income, or in every other economy one to patience."""
    title, sections = (two_assets if number % EVERY_HANK else hank)(seed, number)
    rng = np.random.default_rng([seed, number, 2])
    key, sd = ("economy.rho", 0.002) if number % 2 else (_shocked_key(sections), 0.02)
    key = key if number % EVERY_HANK else "parameters.eps"
    found = {key: {"persistence": rng.uniform(0.2, 0.95), "sd": sd}}
    reporting = {"period": PERIODS[number % 3], "outcomes": OUTCOMES}
    return title, {"scenario": sections, "shocks": found} | reporting
