"""A scenario's formulas, once each name in them is known."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from simpol.errors import NoValue
from simpol.formulas.tree import Node

ASSETS = "market.assets"


@dataclass(frozen=True)
class Formula:
    """One formula. The names in its tree are references, as ``config/names`` describes them."""

    name: str  # what it gives: a dotted key, or the name of an outcome or a term
    place: str  # where it is written, as a dotted key
    text: str
    tree: Node

    @property
    def kind(self) -> str:
        """The key under which it stands, such as ``taxes`` or ``outcomes``."""
        return self.place.split(".")[-2]

    def number(self, value_of: Callable[[str], float]) -> float:
        """Return the formula's value, given a function from each reference to a number.

        Raises NoValue if the result is not finite.
        """
        return self.number_at({name: value_of(name) for name in self.tree.names})

    def number_at(self, values: Mapping[str, float]) -> float:
        """Return the formula's value, given the value of each reference.

        Raises NoValue if the result is not finite.
        """
        if not math.isfinite(value := self.tree.value(values)):
            raise self.no_value(values)
        return float(value) + 0.0  # −0 is 0

    def no_value(self, values: Mapping[str, float]) -> NoValue:
        """The error for a formula that has no finite value at these numbers."""
        where = f" at {self.listed(values)}" if self.tree.names else ""
        return NoValue(
            f"{self.place}: the formula {self.text!r} has no value{where}, since "
            f"{self.tree.why_no_value(values)}; change it, or keep that part in range with min "
            "or max"
        )

    def listed(self, values: Mapping[str, float]) -> str:
        """Return the value of each name in the formula, as words for a message."""
        spellings = {part.name: part.text for part in self.tree.parts() if part.name}
        return ", ".join(f"{text} = {values[name]:.6g}" for name, text in spellings.items())


def about(formula: Formula, words: str) -> str:
    """Return a line for a config's list of problems, which says these words of the formula."""
    return f".{formula.place}: the formula {formula.text!r} {words}"


@dataclass(frozen=True)
class Formulas:
    """All the formulas of a scenario. In each tuple, one comes after those that it names."""

    # Those that give keys, with the outcomes that keys or terms name.
    of_keys: tuple[Formula, ...] = ()
    terms: tuple[Formula, ...] = ()  # of the section ``household``
    outcomes: tuple[Formula, ...] = ()
    equations: tuple[Formula, ...] = ()
    in_steady_states: tuple[Formula, ...] = ()  # the same equations, or their second forms
    checks: tuple[Formula, ...] = ()
    assets: Formula | None = None  # of the user's own market; with two assets, the illiquid ones
    liquid_assets: Formula | None = None
    # The keys whose formulas name an unknown or a statistic, so that they must be found.
    found_keys: tuple[str, ...] = ()
    # The statistics that keys or terms name. The households face those, so they must be found too.
    aggregates: tuple[str, ...] = ()
    # For a reference that may be a slip: the short names of the keys and of the user's entries.
    names_on_offer: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def as_written(self) -> list[Formula]:
        """Each formula of a key, a term or an outcome. A type's copy of one is left out."""
        of_keys = [one for one in self.of_keys if one.name == one.place]
        return [*of_keys, *self.terms, *self.outcomes]

    @cached_property
    def of_the_model(self) -> list[Formula]:
        """The equations in both of their forms, the checks, and any assets."""
        equations = dict.fromkeys([*self.equations, *self.in_steady_states])
        return [*equations, *self.checks, *self.of_the_market]

    @property
    def of_the_market(self) -> list[Formula]:
        """The assets of the user's own market: none, one, or the liquid and the illiquid ones."""
        return [*filter(None, [self.liquid_assets, self.assets])]

    @property
    def names_in_assets(self) -> set[str]:
        """Return every key, unknown and statistic that the market's formulas for assets name."""
        return {name for formula in self.of_the_market for name in formula.tree.names}

    @property
    def everything(self) -> list[Formula]:
        """Each formula that the user wrote."""
        return [*self.as_written, *self.of_the_model]

    @cached_property
    def names(self) -> set[str]:
        """Every reference in a key's formula or a term. The economy depends on each."""
        return {name for one in (*self.of_keys, *self.terms) for name in one.tree.names}

    @cached_property
    def names_in_all(self) -> set[str]:
        """Every reference in any formula, even if only an outcome or an equation names it."""
        return self.names.union(*(one.tree.names for one in self.everything))

    def reaches_the_economy(self, key: str, held: Iterable[str] = ()) -> bool:
        """Whether a parameter moves another key, a term or an equation, and not only outcomes."""
        moved = self.moved_by([key], held)
        in_equations = (moved.intersection(one.tree.names) for one in self.of_the_model)
        return bool(moved - {key, *(one.name for one in self.outcomes)}) or any(in_equations)

    def moved_by(self, references: Iterable[str], held: Iterable[str] = ()) -> set[str]:
        """These references, and each key, term and outcome that follows from one of them.

        Nothing follows through a key that is ``held``.
        """
        moved, held = set(references), set(held)
        for one in (*self.of_keys, *self.outcomes):
            if one.name not in held and moved.intersection(one.tree.names):
                moved.add(one.name)
        return moved | {one.name for one in self.terms if moved.intersection(one.tree.names)}


NO_FORMULAS = Formulas()
