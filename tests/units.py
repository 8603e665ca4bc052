"""The same economy, with goods counted in other units."""

from copy import deepcopy

from simpol.config.dotted import value_at, with_values

IN_GOODS = (
    *("economy.sigma", "economy.a_min", "market.bond_supply"),
    *("government.transfer", "government.spending", "government.debt"),
)


def income_key(sections):
    return "market.tfp" if value_at(sections, "market.kind") == "aiyagari" else "economy.y"


def size_of_income(sections, unit):
    """The value of that key at which all amounts are ``unit`` times as large."""
    return unit ** (1 - (value_at(sections, "market.alpha") or 0))


def in_units(sections, unit):
    """For an economy whose income key has its default of 1."""
    sections = deepcopy(sections)
    changes = {key: unit * x for key in IN_GOODS if (x := value_at(sections, key)) is not None}
    changes[income_key(sections)] = size_of_income(sections, unit)
    if benefits := value_at(sections, "government.benefits"):
        changes["government.benefits"] = [unit * one for one in benefits]
    if labour := sections.get("labour"):
        gamma, disutility = sections["economy"]["gamma"], labour.get("disutility", 1)
        changes["labour.disutility"] = disutility * unit ** (1 - gamma)
        for name, one in sections.get("types", {}).items():
            own = one.get("economy", {}).get("gamma", gamma)
            changes[f"types.{name}.labour.disutility"] = disutility * unit ** (1 - own)
    return with_values(sections, changes)
