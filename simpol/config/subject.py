"""What a sweep or an optimum is of: a scenario, a transition or a cycle; and ``optima`` itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from pydantic import field_validator, model_validator

from simpol.config.calibrate import Parameters
from simpol.config.dynamics import Cycle, EstimatedCycle, Transition
from simpol.config.fields import Section, Text, folded, refuse
from simpol.config.own import name_as_read
from simpol.config.scenario import MODEL_SECTIONS, NUMERICAL_SECTIONS, Scenario
from simpol.config.study_keys import TARGETS, TO, typed_in_a_study

KINDS = ("scenario", "transition", "cycle", "optimum")
# The section of a config that has the entries of each kind.
SECTIONS = {kind: f"{kind}s" for kind in (*KINDS, "sweep", "estimate")} | {"optimum": "optima"}
MAX_CHOSEN = 4  # keys; the scan across their bounds grows as a power of their number
AS_A_SOURCE = "optima/"  # before an optimum's name, among those of scenarios, which have no slash


class Study(Section):
    """An entry that names one subject."""

    scenario: Text | None = None
    transition: Text | None = None
    cycle: Text | None = None

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        kinds = [kind for kind in KINDS if kind in type(self).model_fields]
        named = [kind for kind in kinds if getattr(self, kind)]
        if not named:
            others = " or ".join(kinds[1:])
            raise ValueError(f".scenario: is missing; name one, or in its place a {others}")
        if len(named) > 1:
            raise ValueError(f"names both a {named[0]} and a {named[1]}; keep one as its subject")
        return self

    @property
    def named(self) -> tuple[str, str]:
        """The kind of its subject, and that one's name."""
        return next((kind, name) for kind in KINDS if (name := getattr(self, kind, None)))


class Optimum(Study):
    """The values of some keys, within bounds, at which one of its subject's numbers is best."""

    title: Text | None = None
    choose: Parameters
    maximise: Text | None = None
    minimise: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _in_either_spelling(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        return {key.replace("imize", "imise"): one for key, one in folded(data).items()}

    @field_validator("choose")
    @classmethod
    def _can_move_smoothly(cls, choose: dict[str, tuple[float, float]]) -> Any:
        if len(choose) > MAX_CHOSEN:
            raise ValueError(f"has {len(choose)} keys, above the limit of {MAX_CHOSEN}")
        refuse(f".{key}: {why}" for key in choose if (why := _why_not_chosen(key, choose[key])))
        return choose

    @model_validator(mode="after")
    def _has_one_objective(self) -> Self:
        if bool(self.maximise) == bool(self.minimise):
            raise ValueError("needs either maximise or minimise, as in maximise: welfare")
        return self

    @property
    def objective(self) -> str:
        """The name of the number that is to be best."""
        return name_as_read(self.maximise or self.minimise)

    def with_objective(self, name: str) -> Self:
        """Return a copy of the optimum whose objective has this name."""
        return self.model_copy(update={"maximise" if self.maximise else "minimise": name})

    def settings(self) -> dict[str, Any]:
        """All that its results depend on, as plain data, but for its subject."""
        return self.model_dump(mode="json", exclude_none=True, exclude={"title", *KINDS})


def _why_not_chosen(key: str, bounds: tuple[float, float]) -> str:
    if key.removeprefix(TO).partition(".")[0] in NUMERICAL_SECTIONS or key.startswith(TARGETS):
        return "is no policy, but a setting; choose a key of the economy, or vary this in a sweep"
    if key.removeprefix(TO).startswith("types.") and key.endswith(".share"):
        return "cannot move alone, since the shares sum to one"
    try:
        is_continuous = isinstance(typed_in_a_study(key, list(bounds))[0], float)
    except ValueError as error:
        return str(error)
    return "" if is_continuous else "is no number that can move smoothly; try its values in a sweep"


@dataclass(frozen=True)
class Heir:
    """A transition's final scenario, or one through which that extends the first."""

    name: str
    follows: list[str]  # the plain keys whose changes reach it
    inherits: dict[str, str]  # each key whose value the first or an earlier heir finds, and who


@dataclass(frozen=True)
class Subject:
    """A subject with its parts looked up. With no transition and no cycle, it is a steady state."""

    first: str
    heirs: tuple[Heir, ...] = ()  # the last is the final scenario, if that is not the first
    transition: Transition | None = None
    cycle: Cycle | None = None
    optimum: Optimum | None = None

    @property
    def line(self) -> list[str]:
        """The names of its scenarios: the first, and then each heir."""
        return [self.first, *(heir.name for heir in self.heirs)]

    @property
    def final(self) -> str:
        """The name of the scenario at which it ends."""
        return self.line[-1]

    @property
    def dynamics(self) -> Transition | Cycle | None:
        """Its transition or its cycle."""
        return self.transition or self.cycle

    @property
    def estimate(self) -> str:
        """The name of the estimate at whose values its cycle is, if there is one."""
        return self.cycle.estimate if isinstance(self.cycle, EstimatedCycle) else ""

    @property
    def has_bars(self) -> bool:
        """Whether its numbers are extrapolated even if a sweep does not ask for that."""
        return bool(self.dynamics or self.optimum)

    def settings(self, scenarios: Mapping[str, Scenario], recalibrate: bool) -> dict[str, Any]:
        """All that its numbers depend on, as plain data. ``studies/subject`` reads it."""
        sections = (*MODEL_SECTIONS, "calibrate") if recalibrate else MODEL_SECTIONS
        first = scenarios[self.first]
        settings: dict[str, Any] = {
            "base": first.settings(*sections),
            "implied": first.implied_keys(),
        }
        for kind in KINDS[1:]:
            if section := getattr(self, kind):
                settings[kind] = section.settings()
                settings[kind].pop("times", None)
        if not self.heirs:
            return settings
        line = self.line
        between = {name: scenarios[name].settings(*sections) for name in line[1:-1]}
        heirs = [
            {
                "name": heir.name,
                "follows": heir.follows,
                "inherits": {key: line.index(source) for key, source in heir.inherits.items()},
                "implied": scenarios[heir.name].implied_keys(),
            }
            for heir in self.heirs
        ]
        to = scenarios[self.final].settings(*sections)
        return settings | {"to": to, "between": between, "heirs": heirs}
