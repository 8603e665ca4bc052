"""From a file to a valid Project, or to one error that lists every problem in it."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from simpol.config import data_files
from simpol.config.dynamics import Cycle, Transition
from simpol.config.fields import BLANK, S, folded, nearest, shown, validated
from simpol.config.government import Government
from simpol.config.inheritance import Resolved, is_empty, tidied
from simpol.config.project import Merton, Paper, Project, TopLevel
from simpol.config.scenario import Scenario
from simpol.config.sweep import Sweep
from simpol.config.tables import MAX_POINTS, TableSpec
from simpol.config.yaml_file import read_yaml
from simpol.errors import ConfigError, first_few
from simpol.households.statistics import STATISTICS
from simpol.model.validity import checked_scenario
from simpol.paper.cases import is_papers_model, merton_cases
from simpol.studies.calibration.targets import (
    check_calibration,
    statistics_offered,
    why_not_offered,
)
from simpol.studies.dynamics.validity import problems_of_a_transition, problems_of_shocks

MAX_NAMES = 1000
MAX_NAME_BYTES = 100
MAX_PROBLEMS = 100


def load_project(path: Path, folder: Path | None = None, may_leave: bool = True) -> Project:
    """The config in this file, or a ConfigError.

    Its own paths start from ``folder``, by default the file's. They lead out of it if they may.
    """
    data, problems = read_yaml(path)
    if not isinstance(data, dict) or not data:
        raise ConfigError(f"{path}: has no scenarios section; `simpol init` writes an example")
    files = data_files.Folder(folder or path.parent, may_leave)
    with data_files.relative_to(files):
        project = _Loader(problems).project(data)
    if project is None:
        raise ConfigError("\n".join(first_few(list(dict.fromkeys(problems)), MAX_PROBLEMS)))
    return replace(project, data_files=files.read)


def find_name(name: object, names: Mapping[str, Any], kind: str = "scenario") -> str:
    """The name as it is defined, given in any letter case."""
    for defined in names:
        if _key(defined) == _key(str(name)):
            return defined
    raise ConfigError(f"there is no {kind} {shown(name)}; {nearest(str(name), names)}")


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class _Loader:
    def __init__(self, problems: list[str]) -> None:
        self.problems = problems
        self.pending: dict[str, dict[str, str]] = {}

    @contextmanager
    def noting(self, path: str = "") -> Iterator[None]:
        """Record a problem and carry on, so that the user hears of them all at once."""
        try:
            yield
        except ValueError as error:
            self.problems += [f"{path}: {line}".lstrip(": ") for line in str(error).splitlines()]

    def project(self, data: dict[str, Any]) -> Project | None:
        top = None
        with self.noting():
            # A key that starts with x- is ignored: it is a place to keep YAML anchors.
            data = {k: v for k, v in folded(data).items() if not k.startswith("x-")}
            data = {k: v for k, v in data.items() if not is_empty(v) or k == "seed"}
            top = validated(TopLevel, data)
        written = self.named(data.get("scenarios"), "scenarios")
        if not data.get("scenarios"):
            self.problems.append("scenarios: is missing or empty; give at least one")
        scenarios = self.scenarios(written)
        written_sweeps = self.named(data.get("sweeps"), "sweeps")
        sweeps = self.sweeps(written_sweeps, written, scenarios)
        tables = {
            name: self.table(f"tables.{name}", entry, written, written_sweeps)
            for name, entry in self.named(data.get("tables"), "tables").items()
        }
        transitions = self.transitions(data.get("transitions"), written, scenarios)
        cycles = self.cycles(data.get("cycles"), written, scenarios)
        studied = {
            section: self.studied(section, data.get(section), written, scenarios)
            for section in ("merton", "paper")
        }
        if top is None or self.problems:
            return None
        paper = Paper(scenario=studied["paper"]) if top.paper else None
        merton = top.merton and top.merton.model_copy(update={"scenario": studied["merton"]})
        if paper and not merton:  # some of the paper's claims are about σ = 0
            merton = Merton(scenario=paper.scenario)
        notebooks, rules = (tuple(dict.fromkeys(paths)) for paths in (top.notebooks, top.rules))
        project = Project(
            top.seed, scenarios, merton, paper, sweeps, notebooks, top.archive, rules, self.pending
        )
        project = replace(project, tables={name: one for name, one in tables.items() if one})
        project = replace(project, transitions=transitions, cycles=cycles)
        for name, table in project.tables.items():
            self.problems += [f"tables.{name}{line}" for line in _table_problems(table, project)]
        return None if self.problems else project

    def named(self, given: object, path: str) -> dict[str, Any]:
        """A section's entries under names that can be folders on any system."""
        if not isinstance(given, dict):
            if given is not None:
                self.problems.append(f"{path}: is not a section; write each as name: {{…}}")
            return {}
        if len(given) > MAX_NAMES:
            self.problems.append(f"{path}: has {len(given):,}, above the limit of {MAX_NAMES:,}")
            return {}
        entries, seen = {}, dict[str, str]()
        for written, entry in given.items():
            name = unicodedata.normalize("NFC", written)
            if fault := _folder_fault(name):
                self.problems.append(f"{path}.{shown(name)}: cannot be a folder's name: {fault}")
            if (twin := seen.get(_key(name))) is not None:
                self.problems.append(
                    f"{path}.{name}: differs from {twin!r} only by letter case, so on macOS and "
                    "Windows they would share a folder; rename one"
                )
            seen[_key(name)], entries[name] = name, entry
        return entries

    def scenarios(self, written: dict[str, Any]) -> dict[str, Scenario]:
        own, parents = {}, {}
        for name, entry in written.items():
            with self.noting(f"scenarios.{name}"):
                entry = {} if entry is BLANK or entry is None else entry
                if not isinstance(entry, dict):
                    raise ValueError(f"{shown(entry)} is not a section; write it as {{key: value}}")
                keys = tidied(entry)
                parent = keys.pop("extends", None)
                keys.pop("origin", None)  # a scenario from load_scenario may be pasted in whole
                own[name] = keys
                if parent is not None and parent is not BLANK:
                    parents[name] = ""  # a broken link, unless the next line succeeds
                    with self.noting(f"scenarios.{name}.extends"):
                        parents[name] = find_name(parent, written)

        valid, faults = {}, dict[str, list[str]]()
        lineages = {name: self.lineage(name, parents, own) for name in own}
        for name, lineage in lineages.items():
            parent = Resolved()
            for ancestor in reversed(lineage[1:]):
                parent = parent.extended(ancestor, own[ancestor])
            self.problems += [f"scenarios.{name}{line}" for line in parent.overruled(own[name])]
            resolved = parent.extended(name, own[name])
            if resolved.pending:
                self.pending[name] = resolved.pending
            try:
                scenario = checked_scenario(resolved.sections, "@", not resolved.pending)
                check_calibration(scenario, "@")
                valid[name] = scenario
            except ConfigError as error:
                lines = [line.removeprefix("@") for line in str(error).splitlines()]
                # What seems missing may be in the parent that could not be found.
                faults[name] = [line for line in lines if lineage or "is missing" not in line]
        for name, lines in faults.items():
            inherited = faults.get(parents.get(name, ""), []) if lineages[name] else []
            self.problems += [f"scenarios.{name}{line}" for line in lines if line not in inherited]
        return dict(sorted(valid.items()))

    def lineage(self, name: str, parents: dict[str, str], own: dict[str, Any]) -> list[str]:
        """The scenario, its parent, and so on up; empty if that chain is broken."""
        chain = {name: None}
        while (parent := parents.get(next(reversed(chain)))) is not None:
            if parent in chain:
                if parent == name == min(chain):
                    cycle = " → ".join([*chain, name])
                    self.problems.append(f"scenarios.{name}.extends: is a cycle: {cycle}")
                return []
            chain[parent] = None
        return list(chain) if all(ancestor in own for ancestor in chain) else []

    def sweeps(
        self, given: dict[str, Any], written: dict[str, Any], scenarios: dict[str, Scenario]
    ) -> dict[str, Sweep]:
        sweeps = self.studies(Sweep, given, written, scenarios)
        for name, sweep in sweeps.items():
            problems = sweep.problems(scenarios[sweep.scenario])
            self.problems += [f"sweeps.{name}{line}" for line in problems]
        return sweeps

    def transitions(
        self, given: object, written: dict[str, Any], scenarios: dict[str, Scenario]
    ) -> dict[str, Transition]:
        found = self.studies(Transition, self.named(given, "transitions"), written, scenarios)
        for name, section in found.items():
            first, final = (scenarios[end] for end in section.ends)
            inherited = {key for end in section.ends for key in self.pending.get(end, ())}
            problems = problems_of_a_transition(first, final, section.paths, inherited)
            self.problems += [f"transitions.{name}{line}" for line in problems]
            if (stem := re.sub(r"(?i)\.(nc|csv)$", "", name)) != name:
                self.problems.append(f"transitions.{name}: is a file's name; call it {stem}")
        return found

    def cycles(
        self, given: object, written: dict[str, Any], scenarios: dict[str, Scenario]
    ) -> dict[str, Cycle]:
        found = self.studies(Cycle, self.named(given, "cycles"), written, scenarios)
        for name, section in found.items():
            problems = problems_of_shocks(scenarios[section.scenario], section.shocks)
            self.problems += [f"cycles.{name}{line}" for line in problems]
        return found

    def studies(
        self,
        kind: type[S],
        given: dict[str, Any],
        written: dict[str, Any],
        scenarios: dict[str, Scenario],
    ) -> dict[str, S]:
        """Those that are valid, and whose scenarios are, with these spelt as they are defined."""
        found = {}
        for name, entry in sorted(given.items()):
            path = f"{kind.__name__.lower()}s.{name}"
            spelt = {"scenario": self.reference(path, entry, written)}
            with self.noting():
                section = validated(kind, {} if entry is BLANK else entry, path)
                if getattr(section, "to", None):
                    spelt["to"] = self.reference(path, entry, written, "to")
                if all(scenario in scenarios for scenario in spelt.values()):
                    found[name] = section.model_copy(update=spelt)
        return found

    def table(
        self, path: str, entry: object, scenarios: dict[str, Any], sweeps: dict[str, Any]
    ) -> TableSpec | None:
        """With every name spelt as it is defined."""
        table, spelt = None, dict[str, Any]()
        with self.noting():
            table = validated(TableSpec, {} if entry is BLANK else entry, path)
        if table is None:
            return None
        with self.noting(path):
            if table.sweep:
                spelt["sweep"] = find_name(table.sweep, sweeps, "sweep")
            if table.scenarios:
                spelt["scenarios"] = tuple(find_name(name, scenarios) for name in table.scenarios)
            if table.relative_to:
                spelt["relative_to"] = find_name(table.relative_to, scenarios)
        return table.model_copy(update=spelt)

    def reference(
        self, path: str, entry: object, written: dict[str, Any], key: str = "scenario"
    ) -> str:
        """The scenario that a section names. Its schema reports a missing or malformed name."""
        keys = entry if isinstance(entry, dict) else {}
        name = next((v for k, v in keys.items() if k.lower() == key), None)
        with self.noting(f"{path}.{key}"):
            if isinstance(name, str):
                return find_name(name, written)
        return ""

    def studied(
        self, section: str, entry: object, written: dict[str, Any], scenarios: dict[str, Scenario]
    ) -> str:
        name = self.reference(section, entry, written)
        if scenario := scenarios.get(name):
            with self.noting(f"{section}.scenario"):
                if not is_papers_model(scenario):
                    raise ValueError(
                        f"{name!r} must be the paper's model: one income, no market, r below rho, "
                        f"and nothing added; name another scenario, or remove the {section} section"
                    )
                if scenario.calibrate or name in self.pending:
                    raise ValueError(
                        f"{name!r} is calibrated; name a scenario that gives its values"
                    )
                if section == "paper" and scenario.skipped_checks:
                    raise ValueError(
                        f"{name!r} skips {scenario.skipped_checks[0]}, by which one of the paper's "
                        "claims is judged; turn it on"
                    )
                merton_cases(scenario)
        return name


def _table_problems(table: TableSpec, project: Project) -> Iterator[str]:
    sweep = project.sweeps[table.sweep] if table.sweep else None
    offered: list[str] = []
    for name in [sweep.scenario] if sweep else table.scenarios_read:
        scenario = project.scenarios[name]
        offered += statistics_offered(scenario)
        if scenario.calibrate and (not sweep or sweep.recalibrate):
            offered += scenario.calibrate.parameters
        if sweep and not set(table.statistics) <= set(offered):
            offered += statistics_offered(scenario, sweep.changes(0, MAX_POINTS))
        if not sweep:
            offered += project.pending.get(name, ())
            if scenario.government:  # a given tax is shown beside one that is found
                offered += sorted(Government.model_fields.keys() & STATISTICS.keys())
    for name in table.statistics:
        if name not in offered:
            yield f".statistics: {why_not_offered(name, dict.fromkeys(offered))}"
    if sweep:
        yield from table.problems(sweep)


def _folder_fault(name: str) -> str:
    if not 1 <= len(name.encode(errors="replace")) <= MAX_NAME_BYTES:
        return f"it must have 1 to {MAX_NAME_BYTES} bytes"
    if found := re.search(r'[<>:"/\\|?*{}]', name):
        return f"it holds {found[0]!r}"
    if not name.isprintable():
        return "it holds a control character"
    if name.encode(sys.getfilesystemencoding(), "replace").count(b"?"):
        return "this system's locale cannot spell it; use a UTF-8 locale, or set PYTHONUTF8=1"
    if name != name.strip(" .") or name.startswith("-"):
        return "it starts with a dash, or starts or ends with a dot or a space"
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name):
        return "Windows reserves it"
    return ""
