"""Seeded random transitions, large ones among them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from benchmarks.economies import Sections, between, general, hard
from simpol.config.dotted import value_at, with_values
from tests.units import income_key

Arguments = dict[str, Any]  # of simpol.transition
Draw = Callable[[int, int], tuple[str, Arguments]]
OUTCOMES = {
    "cumulative": "integral(mean_consumption - before(mean_consumption), 5)",
    "impact": "at(mean_consumption, 0) - before(mean_consumption)",
}


def with_a_government(rng: Generator, sections: Sections) -> Sections:
    government = {"labour_tax": rng.uniform(0.1, 0.3), "balance": "transfer"}
    return {"government": government} | sections


def slump(rng: Generator, sections: Sections) -> Arguments:
    change = -0.3 if rng.random() < 0.5 else rng.uniform(-0.2, 0.2)
    path = {"change": change, "persistence": rng.uniform(0.3, 0.95)}
    return {"scenario": sections, "paths": {income_key(sections): path}}


def lasting_slump(rng: Generator, sections: Sections) -> Arguments:
    level = 0.7 if rng.random() < 0.5 else rng.uniform(0.8, 1.3)
    return {"scenario": sections, "to": with_values(sections, {income_key(sections): level})}


def doubled_tax(rng: Generator, sections: Sections) -> Arguments:
    sections = with_a_government(rng, sections)
    key = "government.labour_tax"
    if value_at(sections, key) is None:  # it balances the budget
        key = "government.spending"
    return {"scenario": sections, "to": with_values(sections, {key: 2 * value_at(sections, key)})}


def announced_tax(rng: Generator, sections: Sections) -> Arguments:
    sections, key = with_a_government(rng, sections), "government.capital_tax"
    now, date = value_at(sections, key) or 0.0, rng.uniform(0.5, 10)
    paths = {key: {"times": [0, date], "values": [now, now]}}
    return {"scenario": sections, "to": with_values(sections, {key: now + 0.2}), "paths": paths}


def more_debt(rng: Generator, sections: Sections) -> Arguments:
    sections, key = with_a_government(rng, sections), "government.debt"
    now, rise = value_at(sections, key) or 0.0, rng.uniform(0.1, 0.5)
    lines = {"times": [0, rng.uniform(3, 20)], "values": [now, now + rise]}
    paths = {key: lines if rng.random() < 0.5 else {"persistence": rng.uniform(0.7, 0.95)}}
    return {"scenario": sections, "to": with_values(sections, {key: now + rise}), "paths": paths}


def moving_limit(rng: Generator, sections: Sections) -> Arguments:
    economy, now = sections["economy"], sections["economy"].get("a_min", 0.0)
    has_kink = {"spread", "death", "return_sd"} & economy.keys() or "government" in sections
    if has_kink:
        return slump(rng, sections)
    lowest = sections["income"].get("levels", [0.2])[0]
    later = now * rng.uniform(0.5, 0.9) if now else -lowest * rng.uniform(0.2, 1)
    paths = {"economy.a_min": {"persistence": rng.uniform(0.6, 0.95)}}
    to = with_values(sections, {"economy.a_min": later})
    return {"scenario": sections, "to": to, "paths": paths}


def patience(rng: Generator, sections: Sections) -> Arguments:
    change = sections["economy"]["rho"] * rng.uniform(-0.5, 0.5)
    path = {"change": change, "persistence": between(rng, 0.2, 0.9)}
    return {"scenario": sections, "paths": {"economy.rho": path}}


KINDS = (slump, lasting_slump, doubled_tax, announced_tax, more_debt, moving_limit, patience)
PERIODS = (None, 0.25, 1)  # they take turns too


def economy(seed: int, number: int) -> tuple[str, Sections]:
    """Three in four are general ones, and the rest hard."""
    return general(seed, number) if number % 4 else hard(seed, number // 4)


def shocks(seed: int, number: int) -> tuple[str, Arguments]:
    """Of simpol.cycle: one to income, and in every other economy one to patience."""
    title, sections = economy(seed, number)
    rng = np.random.default_rng([seed, number, 2])
    found = {income_key(sections): {"persistence": rng.uniform(0.2, 0.98), "sd": 0.02}}
    if number % 2:
        found["economy.rho"] = {"persistence": rng.uniform(0.05, 0.9), "sd": 0.002}
    arguments = {"scenario": sections, "shocks": found, "period": PERIODS[number % 3]}
    if number % 3 == 1:
        arguments |= {"filter": {"hp": 1600}, "logs": ["mean_consumption"]}
    return title, arguments | {"outcomes": OUTCOMES}


def experiment(seed: int, number: int) -> tuple[str, Arguments]:
    """The kinds take turns."""
    title, sections = economy(seed, number)
    kind = KINDS[number % len(KINDS)]
    arguments = kind(np.random.default_rng([seed, number, 1]), sections)
    arguments |= {"period": PERIODS[number % 3], "outcomes": OUTCOMES}
    return f"{kind.__name__}: {title}", arguments
