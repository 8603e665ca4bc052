"""From a file to a valid Project, or to one error that lists every problem in it.

Each section's reader notes its problems and carries on, and returns the entries that are valid.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

from simpol.config import data_files
from simpol.config.fields import folded, validated
from simpol.config.figures import FigureSpec
from simpol.config.inheritance import is_empty
from simpol.config.project import Merton, Paper, Project, TopLevel
from simpol.config.subject import SECTIONS
from simpol.config.tables import TableSpec
from simpol.config.yaml_file import read_yaml
from simpol.errors import ConfigError, first_few
from simpol.load import studies
from simpol.load.entries import Problems, find_name, named_entries
from simpol.load.estimates import read_estimates, with_their_estimates
from simpol.load.exhibits import checked_figure, checked_table, read_exhibits
from simpol.load.scenarios import read_scenarios
from simpol.load.subjects import Subjects, chosen_by

__all__ = ["find_name", "load_project"]

MAX_PROBLEMS = 100


def load_project(path: Path, folder: Path | None = None, may_leave: bool = True) -> Project:
    """Return the config in this file, or raise ConfigError.

    Its own paths start from ``folder``, by default the file's. They lead out of it if they may.
    """
    data, faults_of_spelling = read_yaml(path)
    if not isinstance(data, dict) or not data:
        raise ConfigError(f"{path}: has no scenarios section; `simpol init` writes an example")
    problems = Problems(faults_of_spelling)
    files = data_files.Folder(folder or path.parent, may_leave)
    with data_files.relative_to(files):
        project = _project(data, problems)
    if project is None or problems.lines:
        distinct = list(dict.fromkeys(problems.lines))
        raise ConfigError("\n".join(first_few(distinct, MAX_PROBLEMS)))
    return replace(project, data_files=files.read)


def _project(data: dict[str, Any], problems: Problems) -> Project | None:
    top = None
    with problems.noting():
        # A key that starts with x- is ignored: it is a place to keep YAML anchors.
        data = {key: value for key, value in folded(data).items() if not key.startswith("x-")}
        data = {key: value for key, value in data.items() if not is_empty(value) or key == "seed"}
        top = validated(TopLevel, data)

    def entries(section: str) -> dict[str, Any]:
        return named_entries(data.get(section), section, problems)

    if not data.get("scenarios"):
        problems.add("scenarios", ": is missing or empty; give at least one")
    written = {kind: entries(section) for kind, section in SECTIONS.items()}
    chosen = {name: chosen_by(name, written) for name in written["optimum"]}
    scenarios = read_scenarios(written["scenario"], chosen, problems)
    transitions = studies.read_transitions(written["transition"], scenarios, problems)
    estimates, samples = read_estimates(written["estimate"], scenarios, problems)
    cycles = studies.read_cycles(
        with_their_estimates(written, estimates, problems), scenarios, problems
    )
    subjects = Subjects(written, scenarios, transitions, cycles, problems)
    optima = subjects.read_optima()
    sweeps = subjects.read_sweeps(written["sweep"])
    tables = read_exhibits(TableSpec, "tables", entries("tables"), written, problems)
    figures = read_exhibits(FigureSpec, "figures", entries("figures"), written, problems)
    for_merton = studies.papers_scenario("merton", data.get("merton"), scenarios, problems)
    for_paper = studies.papers_scenario("paper", data.get("paper"), scenarios, problems)
    if top is None or problems.lines:
        return None

    merton = top.merton and top.merton.model_copy(update={"scenario": for_merton})
    if top.paper and not merton:  # some of the paper's claims are about σ = 0
        merton = Merton(scenario=for_paper)
    project = Project(
        seed=top.seed,
        scenarios=scenarios.valid,
        pending=scenarios.pending,
        merton=merton,
        paper=Paper(scenario=for_paper) if top.paper else None,
        sweeps=sweeps,
        transitions=transitions,
        cycles=cycles,
        optima=optima,
        estimates=estimates,
        samples=samples,
        subjects=subjects.found,
        tables=tables,
        figures=figures,
        notebooks=tuple(dict.fromkeys(top.notebooks)),
        rules=tuple(dict.fromkeys(top.rules)),
        archive=top.archive,
    )
    for name, table in tables.items():
        with problems.noting():
            tables[name] = checked_table(table, project, f"tables.{name}")
    for name, figure in figures.items():
        with problems.noting():
            figures[name] = checked_figure(figure, project, f"figures.{name}")
    return project
