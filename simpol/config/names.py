"""What each name in a formula stands for.

A name becomes a *reference*. That of a key or a parameter is its whole dotted key, such as
``economy.rho`` or ``parameters.rate``. Any other name is its own reference: one of the user's
unknowns, outcomes or terms, a statistic, or a household's state, such as ``a``.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from simpol.config.dotted import spelt_as_in, value_at
from simpol.config.fields import as_key, normal_form, section_in
from simpol.config.government import OWN, balancing_key_named
from simpol.config.household import KEYS_OF_LABOUR
from simpol.config.illiquid import ILLIQUID, ILLIQUID_R, ILLIQUID_RATE, LIQUID
from simpol.config.keys import is_a_list, is_real, typed
from simpol.config.life_cycle import LIFE_CYCLE, PENSION, PENSION_RATES
from simpol.config.market import KEYS_OF_MARKET, outcomes_of_market
from simpol.config.own import KINDS_OF_TERM
from simpol.config.scenario import Scenario

OF_THE_STATE = ("a", "z", "state")  # wealth, the income level, and the income state from 0
OF_THE_CHOICES = ("c", "h")  # consumption and hours
ABILITY = "ability"  # a type's own key, which a term may name
# What a term may name too, in a life cycle.
AGE, EFFICIENCY, RETIRED, OWN_PENSION = OF_A_LIFE = ("age", "efficiency", "retired", "pension")
SPENDING = "government.spending"


def further_states(has_ages: bool, has_two_assets: bool) -> tuple[str, ...]:
    """What else a term may name of a household's state. Elsewhere these names are free."""
    return OF_A_LIFE * has_ages + (LIQUID, ILLIQUID) * has_two_assets


class Names:
    """The names that a scenario offers. It reads the sections as written, faults and all."""

    def __init__(self, sections: Mapping[str, Any]) -> None:
        self.sections = sections

    def entries_at(self, holder: str) -> dict[str, Any]:
        """The entries that stand under a dotted key, such as ``household.taxes``."""
        entries = value_at(self.sections, holder)
        if not isinstance(entries, Mapping):
            return {}
        return {str(name): entry for name, entry in entries.items() if entry is not None}

    @cached_property
    def types(self) -> list[str]:
        """The names of the types."""
        return list(self.entries_at("types"))

    @cached_property
    def own(self) -> list[tuple[str, str]]:
        """Each of the user's names, and the dotted key under which it stands."""
        holders = [
            "parameters",
            *(f"household.{kind}" for kind in KINDS_OF_TERM),
            "outcomes",
            "unknowns",
        ]
        own = [(name, holder) for holder in holders for name in self.entries_at(holder)]
        of_types = (
            name for one in self.types for name in self.entries_at(f"types.{one}.parameters")
        )
        return list(dict.fromkeys([*own, *((name, "parameters") for name in of_types)]))

    @cached_property
    def keys(self) -> list[str]:
        """The dotted keys of the economy that are single numbers, whether given or by default."""
        kinds = {
            "labour": KEYS_OF_LABOUR.get(self._kind_of("labour") or "separable", ()),
            "market": KEYS_OF_MARKET.get(self._kind_of("market"), ()),
            "income": self.entries_at("income"),
        }
        keys = []
        sections = "economy", "labour", "government", "market", "income"
        for section in (*sections, LIFE_CYCLE, PENSION, ILLIQUID):
            if section == "economy" or isinstance(value_at(self.sections, section), Mapping):
                names = kinds[section] if section in kinds else _fields_of(section)
                keys += [f"{section}.{name}" for name in names if is_real(f"{section}.{name}")]
        return keys

    @cached_property
    def determined(self) -> set[str]:
        """The keys that the market and the government's budget determine."""
        keys = set(outcomes_of_market(self._kind_of("market"), bool(self.entries_at(ILLIQUID))))
        if isinstance(self.sections.get("government"), Mapping):
            keys.add(balancing_key_named(value_at(self.sections, "government.balance")))
        if self.entries_at(PENSION):
            keys.update(key for key in PENSION_RATES if value_at(self.sections, key) is None)
        return keys - {f"government.{OWN}"}

    def _kind_of(self, section: str) -> str:
        return normal_form(value_at(self.sections, f"{section}.kind") or "")

    def reference(self, name: str) -> str:
        """What a name stands for. One that is not known here is taken for a statistic."""
        if (holder := dict(self.own).get(name)) is not None:
            return f"parameters.{name}" if holder == "parameters" else name
        if name == ILLIQUID_R and self.entries_at(ILLIQUID):
            return ILLIQUID_RATE
        if name == "wage" and self._kind_of("market") == "aiyagari":
            return "economy.y"
        # The economy's keys are listed first, so they win where two keys end alike.
        key = next((key for key in self.keys if key.rpartition(".")[2] == name), name)
        if "." in name:
            key = self._spelt_as_defined(as_key(name))
        # Spending that is left over is known only once the households are, as a statistic is.
        return "spending" if key == SPENDING and key in self.determined else key

    def _spelt_as_defined(self, key: str) -> str:
        section, name, *rest = key.split(".")
        if section == "types":
            name = spelt_as_in(self.entries_at("types"), name)
        return ".".join([section, name, *rest])

    def written_value(self, key: str) -> Any:
        """Return a key's value as it is written, or else its default, or None if it has neither."""
        value = value_at(self.sections, key)
        whole_list, _, place = key.rpartition(".")
        if value is None and is_a_list(whole_list) and value_at(self.sections, whole_list):
            (entries,) = typed(whole_list, [value_at(self.sections, whole_list)])  # in a data file
            return value_at({"list": entries}, f"list.{place}")
        if value is None and key in self.keys:
            section, _, name = key.rpartition(".")
            field = _fields_of(section)[name]
            return None if field.is_required() else field.default
        if value is None and key.startswith("types.") and key.split(".")[1] in self.types:
            of_the_scenario = key.split(".", 2)[-1]
            return 1.0 if of_the_scenario == ABILITY else self.written_value(of_the_scenario)
        return value

    def on_offer(self) -> Iterator[str]:
        """The short names of the keys and of the user's own entries, to suggest for a slip."""
        yield from (name for name, _ in self.own)
        yield from (key.rpartition(".")[2] for key in self.keys)


def _fields_of(section: str) -> dict[str, Any]:
    fields = Scenario.model_fields
    for name in section.split("."):
        kind = section_in(fields[name].annotation)
        assert kind
        fields = kind.model_fields
    return fields
