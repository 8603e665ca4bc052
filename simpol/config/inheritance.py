"""What a scenario takes from the one that it extends."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from simpol.config.calibrate import parameters_in
from simpol.config.dotted import spelt_as_in, value_at, with_values
from simpol.config.fields import BLANK, folded
from simpol.config.government import OWN, balancing_key_named, keeps_a_first_guess
from simpol.config.household import KEYS_OF_A_TYPE
from simpol.config.keys import with_first_guesses
from simpol.config.own import HOLDERS_OF_NAMES, KINDS_OF_TERM, with_labels_apart
from simpol.config.scenario import Scenario

NOT_INHERITED = ("title", "calibrate")


@dataclass(frozen=True)
class Resolved:
    """A scenario as written, on top of its ancestors."""

    name: str = ""
    sections: dict[str, Any] = field(default_factory=dict)
    # The keys whose values must first be found, each with the scenario that finds it.
    pending: dict[str, str] = field(default_factory=dict)

    def extended(self, name: str, own: dict[str, Any]) -> "Resolved":
        """Return the child of this scenario that has this name and these sections of its own."""
        inherited = {key: value for key, value in self.sections.items() if key not in NOT_INHERITED}
        sections = _overridden(inherited, own)
        calibrated = parameters_in(self.sections.get("calibrate"))
        pending = self.pending | dict.fromkeys(calibrated, self.name)
        before, after = _balance(self.sections), _balance(sections)
        if before and before != after and (after or before.startswith("parameters.")):
            if before != f"government.{OWN}":
                pending[before] = self.name
            pending.pop(after, None)
            is_a_key = after not in ("", f"government.{OWN}")
            if is_a_key and not (keeps_a_first_guess(after) or sets(own, after)):
                sections = with_values(sections, {after: None})
        pending = {key: source for key, source in pending.items() if not sets(own, key)}
        return Resolved(name, with_first_guesses(sections), pending)

    def overruled(self, own: dict[str, Any]) -> Iterator[str]:
        """Yield a line for each of a child's ``own`` keys that its inherited types override."""
        before, types = self.sections.get("types"), _overridden(self.sections, own).get("types")
        if isinstance(before, dict) and isinstance(types, dict):
            names = [name for name, one in types.items() if one is not None]
            for key in KEYS_OF_A_TYPE:
                is_own = [value_at(own, f"types.{name}.{key}") is not None for name in names]
                values = [value_at(types[name], key) for name in names]
                if value_at(own, key) is not None and None not in values and not all(is_own):
                    yield (
                        f".{key}: has no effect, since every type that it inherits gives its own; "
                        f"change types.NAME.{key}"
                    )


def tidied(entry: dict[str, Any]) -> dict[str, Any]:
    """Return a scenario's sections with their keys in lower case.

    The names of types, and the names that formulas use, keep their case.
    """
    sections = with_labels_apart(folded(entry))
    for name, keys in sections.items():
        if name == "types" and isinstance(keys, dict):
            folded(keys)  # refuses names that differ only by letter case
            sections[name] = {
                str(k): tidied(one) if isinstance(one, dict) else one for k, one in keys.items()
            }
        elif isinstance(keys, dict) and name not in HOLDERS_OF_NAMES:
            sections[name] = folded(keys)
    return sections


def is_empty(value: object) -> bool:
    return value is BLANK or value == {}


def _overridden(parent: dict[str, Any], child: dict[str, Any], holder: str = "") -> dict[str, Any]:
    """Key by key. A null is kept, since the schema reads it as the default."""
    merged = dict(parent)
    for written, value in child.items():
        name = spelt_as_in(parent, written, holder)
        if isinstance(value, dict) and isinstance(parent.get(name), dict):
            merged[name] = _overridden(parent[name], value, name)
        elif not is_empty(value) or not _is_a_section(name, holder):
            merged[name] = value
    return merged


def _is_a_section(name: str, holder: str) -> bool:
    if holder == "household":
        return name in KINDS_OF_TERM
    return name in Scenario.model_fields and holder not in HOLDERS_OF_NAMES


def _balance(sections: dict[str, Any]) -> str:
    """The dotted key that balances the budget, or nothing with no government."""
    if not isinstance(sections.get("government"), dict):
        return ""
    return balancing_key_named(sections["government"].get("balance"))


def sets(own: dict[str, Any], key: str) -> bool:
    """Whether the sections give the key, or unset it or a section around it."""
    value: Any = own
    holder = ""
    for part in key.split("."):
        if not isinstance(value, dict):
            return value is not BLANK
        if (name := spelt_as_in(value, part, holder)) not in value:
            return False
        value, holder = value[name], part
    return True
