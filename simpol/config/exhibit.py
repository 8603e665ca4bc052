"""What a table and a figure share: whose results they show, and under which labels."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, model_validator

from simpol.config.fields import Section, Text, dotted, shown
from simpol.config.lists import Names
from simpol.config.own import name_as_read
from simpol.config.subject import SECTIONS


def by_name(example: str) -> BeforeValidator:
    """Return the validator of a section whose keys are names, which keep their letter case.

    Such names are those of statistics, for example. Its message for a value that is no section
    shows the ``example``.
    """

    def parse(given: Any) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            raise ValueError(f"{shown(given)} is not a section; write it as {example}")
        return {name_as_read(key): one for key, one in dotted(given) if one is not None}

    return BeforeValidator(parse)


Words = Annotated[Text, BeforeValidator(lambda given: str(given) if type(given) is int else given)]


class Exhibit(Section):
    """A table or a figure. It shows several scenarios, transitions or cycles, or one sweep."""

    kinds: ClassVar[tuple[str, ...]] = ("scenario", "transition", "cycle", "sweep")

    scenarios: Names | None = None
    transitions: Names | None = None
    cycles: Names | None = None
    sweep: Text | None = None
    labels: Annotated[dict[str, Words], by_name("{r: Real rate}")] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if sum(bool(getattr(self, key_for(kind))) for kind in self.kinds) != 1:
            lists = ", ".join(key_for(kind) for kind in self.kinds if kind != "sweep")
            raise ValueError(f"needs either {lists}, with a list of them, or sweep, with its name")
        return self

    @property
    def kind(self) -> str:
        """What it shows, in the singular."""
        return next(kind for kind in self.kinds if getattr(self, key_for(kind)))

    @property
    def shown(self) -> tuple[str, ...]:
        """The names of the scenarios, or of the other subjects, that it shows."""
        return (self.sweep,) if self.sweep else getattr(self, key_for(self.kind))

    @property
    def read(self) -> list[str]:
        """The names of the subjects whose results it needs."""
        return list(self.shown)


def key_for(kind: str) -> str:
    """The key under which an exhibit names those of this kind."""
    return kind if kind == "sweep" else SECTIONS[kind]
