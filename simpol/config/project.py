"""A whole config: the scenarios, and the studies, sweeps and archive built on them."""

import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from simpol.config.dynamics import Cycle, Transition
from simpol.config.estimates import Estimate
from simpol.config.fields import LIST, Flag, Section, Text, choice, shown, whole
from simpol.config.figures import FigureSpec
from simpol.config.numerics import Points
from simpol.config.sample import Sample
from simpol.config.scenario import Scenario
from simpol.config.subject import AS_A_SOURCE, SECTIONS, Heir, Optimum, Subject
from simpol.config.sweep import Sweep
from simpol.config.tables import TableSpec


def _increasing(points: tuple[int, ...]) -> tuple[int, ...]:
    if not 2 <= len(set(points)) <= 50:
        raise ValueError("needs 2 to 50 different grid sizes, to measure an order")
    return tuple(sorted(set(points)))


class Merton(Section):
    scenario: Text
    points: Annotated[tuple[Points, ...], LIST, AfterValidator(_increasing)] = tuple(
        60 * 2**k for k in range(7)
    )


class Paper(Section):
    scenario: Text


def _orcid(text: str) -> str:
    orcid = re.sub(r"^(https?://)?(www\.)?orcid\.org/", "", text).upper()
    if not re.fullmatch(r"(\d{4}-){3}\d{3}[\dX]", orcid):
        raise ValueError(f"{text!r} is not an ORCID: four groups of four digits, with hyphens")
    return orcid


class Creator(Section):
    name: Text
    orcid: Annotated[Text, AfterValidator(_orcid)] | None = None
    affiliation: Text | None = None
    kind: Annotated[str, choice("person", "institution")] | None = None


def _licence(text: str) -> str:
    from packaging.licenses import canonicalize_license_expression  # slow to import

    try:
        if re.fullmatch(r"(?!LicenseRef)[\w.-]+", text, re.IGNORECASE):
            return str(canonicalize_license_expression(text))
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not an SPDX licence identifier, such as MIT or CC-BY-4.0")


class Source(Section):
    """Where a data file comes from, and whether it may be shared."""

    citation: Text
    license: Text | None = None  # any words, since many terms of use have no SPDX identifier
    withhold: Flag = False


def _by_file(sources: object) -> object:
    if not isinstance(sources, dict):
        raise ValueError(f"{shown(sources)} is not a section; write each as FILE: {{citation: …}}")
    return sources


class Archive(Section):
    title: Text = "Replication package: a run of the SIMPOL pipeline"
    description: Text | None = None
    creators: Annotated[tuple[Creator, ...], LIST] = ()
    license: Annotated[Text, AfterValidator(_licence)] = "MIT"
    sources: Annotated[dict[Text, Source], BeforeValidator(_by_file)] = Field(default_factory=dict)

    @property
    def given_title(self) -> str | None:
        return self.title if "title" in self.model_fields_set else None


def _path_inside(text: str) -> PurePosixPath:
    path = PurePosixPath(text.replace("\\", "/"))
    if path.is_absolute() or PureWindowsPath(text).drive or ".." in path.parts:
        raise ValueError(f"{text!r} is outside the project; give a path inside it")
    if re.search("[{}]", text):
        raise ValueError(f"{text!r} holds a brace, which Snakemake reserves; rename it")
    if path.parts and path.parts[0].lower() in ("results", "reports", "simpol"):
        raise ValueError(f"{text!r} is in a folder that belongs to the workflow; move it out")
    return path


def _notebook(text: str) -> str:
    path = _path_inside(text)
    if path.suffix != ".ipynb":
        raise ValueError(f"{text!r} is not a notebook; its name must end in .ipynb")
    if path.parts[0].lower() == "workflow":
        raise ValueError(f"{text!r} is in a folder that belongs to the workflow; move it out")
    return str(path)


def _rule_file(text: str) -> str:
    path = _path_inside(text)
    if path.suffix != ".smk":
        raise ValueError(f"{text!r} is not a file of rules; its name must end in .smk")
    return str(path)


class TopLevel(Section):
    """The file's own keys. Those that hold named entries are checked one by one, by name."""

    seed: Annotated[int, whole(0, 2**53 - 1)] = 0
    scenarios: Any = None
    merton: Merton | None = None
    paper: Paper | None = None
    transitions: Any = None
    cycles: Any = None
    sweeps: Any = None
    optima: Any = None
    estimates: Any = None
    tables: Any = None
    figures: Any = None
    notebooks: Annotated[tuple[Annotated[Text, AfterValidator(_notebook)], ...], LIST] = ()
    rules: Annotated[tuple[Annotated[Text, AfterValidator(_rule_file)], ...], LIST] = ()
    archive: Archive = Archive()


@dataclass(frozen=True)
class Project:
    """A valid config. Every reference to a scenario is spelt as in ``scenarios``."""

    seed: int
    scenarios: dict[str, Scenario]
    merton: Merton | None = None
    paper: Paper | None = None
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    notebooks: tuple[str, ...] = ()
    archive: Archive = field(default_factory=Archive)
    rules: tuple[str, ...] = ()
    # By scenario: the keys whose values it inherits from results, each with the scenario to ask,
    # or the optimum.
    pending: dict[str, dict[str, str]] = field(default_factory=dict)
    tables: dict[str, TableSpec] = field(default_factory=dict)
    data_files: dict[str, Path] = field(default_factory=dict)  # by their names in an archive
    transitions: dict[str, Transition] = field(default_factory=dict)
    cycles: dict[str, Cycle] = field(default_factory=dict)
    optima: dict[str, Optimum] = field(default_factory=dict)
    # That of each sweep and each optimum, by its kind and its name.
    subjects: dict[tuple[str, str], Subject] = field(default_factory=dict)
    figures: dict[str, FigureSpec] = field(default_factory=dict)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    samples: dict[str, Sample] = field(default_factory=dict)  # of each estimate

    def subject(self, kind: str, name: str) -> Subject:
        """Return the subject that the entry of this kind and name solves.

        The kind is scenario, transition, cycle, sweep, optimum or estimate.
        """
        if kind == "estimate":
            return Subject(self.estimates[name].scenario)
        if kind == "transition":
            first, final = self.transitions[name].ends
            heirs = (Heir(final, [], {}),) if final != first else ()
            return Subject(first, heirs, self.transitions[name])
        if kind == "cycle":
            return Subject(self.cycles[name].scenario, cycle=self.cycles[name])
        return Subject(name) if kind == "scenario" else self.subjects[kind, name]

    def title_of(self, kind: str, name: str) -> str:
        """Return the title of the entry of this kind and name, or its name if it has no title."""
        return getattr(getattr(self, SECTIONS[kind])[name], "title", None) or name

    def labels_of(self, kind: str, name: str) -> dict[str, dict[str, Any]]:
        """The titles of its transition's or cycle's outcomes. No artifact holds those."""
        dynamics = self.subject(kind, name).dynamics
        labels = (dynamics.labels if dynamics else None) or {}
        return {name: one.model_dump(exclude_defaults=True) for name, one in labels.items()}

    def stage_that_finds(self, source: str, key: str) -> str:
        """Return the stage whose artifact has the value that this source finds for a key.

        The source is a scenario or an optimum.
        """
        if source.startswith(AS_A_SOURCE):
            return "optimum"
        section = self.scenarios[source].calibrate
        return "calibration" if section and key in section.parameters else "accuracy"
