"""Seeded random economies with the user's own terms, and with each kind of preferences."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.economies import Sections, between, ordinary

Change = Callable[[Generator, Sections], None]


def add_term(sections: Sections, kind: str, name: str, formula: str, **parameters: float) -> None:
    sections.setdefault("household", {}).setdefault(kind, {})[name] = formula
    sections.setdefault("parameters", {}).update(parameters)


def exemption(rng: Generator, sections: Sections) -> None:
    """At the higher rates, some households rest on the threshold."""
    numbers = {"rate": between(rng, 0.003, 0.1), "exempt": between(rng, 0.3, 8)}
    add_term(sections, "taxes", "wealth_tax", "rate*max(a - exempt, 0)", **numbers)


def moving_exemption(rng: Generator, sections: Sections) -> None:
    numbers = {"rate": between(rng, 0.003, 0.05), "times": rng.uniform(1.2, 3)}
    add_term(sections, "taxes", "wealth_tax", "rate*max(a - times*mean_wealth, 0)", **numbers)


def taper(rng: Generator, sections: Sections) -> None:
    numbers = {"most": rng.uniform(0.02, 0.15), "ends": between(rng, 0.5, 4)}
    add_term(sections, "benefits", "cheque", "(state == 0)*most*max(1 - a/ends, 0)", **numbers)


def asset_test(rng: Generator, sections: Sections) -> None:
    """If savers get the benefit too, they may stop at the cliff."""
    who, sign = rng.choice(["", "*(state == 0)"]), rng.choice(["<", "<="])
    numbers = {"aid": between(rng, 0.005, 0.1), "allowed": between(rng, 0.2, 4)}
    add_term(sections, "benefits", "assistance", f"aid*(a {sign} allowed){who}", **numbers)


def reward(rng: Generator, sections: Sections) -> None:
    numbers = {"prize": between(rng, 0.003, 0.04), "needed": between(rng, 0.3, 3)}
    add_term(sections, "gains", "house", "prize*(a >= needed)", **numbers)


def entrepreneurs(rng: Generator, sections: Sections) -> None:
    capital = "min(leverage*max(a, 0), size*z)"
    formula = f"(z > 1)*max(0.4*z*{capital}^0.5 - 0.08*{capital} - cost, 0)"
    numbers = {
        "leverage": rng.uniform(1, 2),
        "size": rng.uniform(2, 6),
        "cost": rng.uniform(0.2, 0.5),
    }
    add_term(sections, "gains", "business", formula, **numbers)


def wealth_in_utility(rng: Generator, sections: Sections) -> None:
    formula = rng.choice(["-taste/(a + 2)", "taste*log(a + 2)/20"])
    add_term(sections, "utility", "status", str(formula), taste=between(rng, 0.01, 0.3))


def rising_tax(rng: Generator, sections: Sections) -> None:
    add_term(sections, "taxes", "levy", "steep*max(a, 0)^2", steep=between(rng, 1e-4, 3e-3))


def returns_by_state(rng: Generator, sections: Sections) -> None:
    add_term(sections, "gains", "skill", "edge*a*(z > 1)", edge=rng.uniform(0.002, 0.02))


TERMS: tuple[Change, ...] = (
    *(exemption, taper, asset_test, entrepreneurs, wealth_in_utility),
    *(reward, moving_exemption, rising_tax, returns_by_state, asset_test, exemption),
)


def hours(rng: Generator, sections: Sections) -> None:
    kind = str(rng.choice(["separable", "ghh", "leisure", "cobb_douglas"]))
    keys = {
        "leisure": {"weight": between(rng, 0.5, 4), "curvature": between(rng, 0.7, 3)},
        "cobb_douglas": {"consumption_share": rng.uniform(0.3, 0.7)},
    }
    sections["labour"] = {"kind": kind, **keys.get(kind, {"frisch": between(rng, 0.2, 1)})}


def government(rng: Generator, sections: Sections) -> None:
    keys = {
        "labour_tax": rng.uniform(0.1, 0.3),
        "progressivity": rng.choice([0, rng.uniform(0, 0.2)]),
        "consumption_tax": rng.uniform(0, 0.25),
        "transfer": "0.03*y*labour",
        "spending": "0.1*y*labour",
        "balance": str(rng.choice(["transfer", "labour_tax", "consumption_tax", "spending"])),
    }
    del keys[keys["balance"]]
    sections["government"] = keys


def growth(rng: Generator, sections: Sections) -> None:
    economy, kind = sections["economy"], sections.get("labour", {}).get("kind")
    if kind in ("separable", "leisure"):
        economy["gamma"] = 1
    if kind != "ghh":
        economy["growth"] = rng.uniform(0.005, 0.025)
        economy["r"] += economy["growth"] * min(economy["gamma"], 1)


def types(rng: Generator, sections: Sections) -> None:
    share, name = rng.uniform(0.2, 0.8), min(sections["parameters"])
    own = {name: sections["parameters"][name] * rng.uniform(0.5, 1)}
    other = {"share": 1 - share, "ability": between(rng, 0.5, 2), "parameters": own}
    sections["types"] = {"a": {"share": share}, "b": other}


def births(rng: Generator, sections: Sections) -> None:
    sections["economy"]["death"] = between(rng, 0.01, 0.05)
    sections["income"]["newborn"] = rng.dirichlet(np.ones(sections["income"]["states"])).tolist()


def borrowing(rng: Generator, sections: Sections) -> None:
    sections["economy"] |= {"a_min": -rng.uniform(0.05, 0.3), "spread": rng.choice([0, 0.04])}


def noise(rng: Generator, sections: Sections) -> None:
    sections["economy"]["sigma"] = between(rng, 0.02, 0.15)


CHANCES = {
    hours: 0.55,
    government: 0.5,
    growth: 0.3,
    types: 0.2,
    births: 0.2,
    borrowing: 0.25,
    noise: 0.08,
}


def with_own_terms(seed: int, number: int) -> tuple[str, Sections]:
    """The terms take turns, and a quarter of the economies have a second."""
    rng = np.random.default_rng([seed, number])
    sections, changes = ordinary(rng), [TERMS[number % len(TERMS)]]
    if rng.random() < 0.25:
        changes.append(TERMS[rng.integers(len(TERMS))])
    changes += [change for change, chance in CHANCES.items() if rng.random() < chance]
    for change in changes:
        change(rng, sections)
    add_term(sections, "means", "marginal", "z*c^(-gamma)")
    closing = ("given", "huggett", "aiyagari")[number % 3]
    if closing == "huggett":
        sections["market"] = {"kind": closing, "bond_supply": between(rng, 0.5, 3)}
    elif closing == "aiyagari":
        firm = {"alpha": rng.uniform(0.3, 0.4), "delta": rng.uniform(0.04, 0.1)}
        sections["market"] = {"kind": closing, **firm}
    if closing != "given":
        del sections["economy"]["r"]
    return ", ".join([closing, *(change.__name__ for change in changes)]), sections
