"""Read ``tables`` and ``figures``, and check that the results will have all that each one shows."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from simpol.config.exhibit import key_for
from simpol.config.fields import BLANK, nearest, validated
from simpol.config.figures import MAX_LINES, FigureSpec
from simpol.config.keys import key_named
from simpol.config.own import statistic_as_defined
from simpol.config.point_file import read_points
from simpol.config.project import Project
from simpol.config.scenario import Scenario
from simpol.config.study_keys import TO
from simpol.config.subject import Subject
from simpol.config.tables import EVERY_ROW, MAX_POINTS, TableSpec
from simpol.errors import ConfigError
from simpol.households.statistics import STATISTICS
from simpol.load.entries import Problems, find_name
from simpol.model.model import model_of
from simpol.studies.calibration.targets import statistics_offered, why_not_offered
from simpol.studies.dynamics.experiment import Experiment, with_room_for
from simpol.studies.dynamics.reported import Reported, reported_in_a_cycle, reported_on_a_path
from simpol.studies.dynamics.results import RESULTS
from simpol.studies.subject_validity import middle_of, numbers_offered

E = TypeVar("E", TableSpec, FigureSpec)
OBJECTIVE, DATA = "objective", "data"


def read_exhibits(
    kind: type[E],
    section: str,
    entries: Mapping[str, Any],
    written: Mapping[str, Mapping[str, Any]],
    problems: Problems,
) -> dict[str, E]:
    """Return the tables or figures, with each subject in them spelt as it is defined."""
    exhibits = {}
    for name, entry in entries.items():
        with problems.noting():
            one = validated(kind, {} if entry is BLANK else entry, f"{section}.{name}")
            with problems.noting(f"{section}.{name}"):
                defined: list[str] = [find_name(k, written[one.kind], one.kind) for k in one.shown]
                names = {key_for(one.kind): defined[0] if one.sweep else tuple(defined)}
                if base := getattr(one, "relative_to", None):
                    names["relative_to"] = find_name(base, written[one.kind], one.kind)
                exhibits[name] = one.model_copy(update=names)
    return exhibits


def checked_table(table: TableSpec, project: Project, path: str) -> TableSpec:
    """Return the table with its names spelt as they are defined, or raise ConfigError."""
    offered, scenarios = _numbers_for(table, project), _scenarios_of(table, project)
    own = {*offered, *(name for one in scenarios for name in one.own_names)}

    def as_defined(name: str) -> str:
        return _with_its_moment(statistic_as_defined(name, own), offered)

    statistics = tuple(dict.fromkeys(map(as_defined, table.statistics)))
    problems = [
        f".statistics: {why}"
        for name in statistics
        if name not in offered and (why := _why_no_key(name, scenarios, offered))
    ]
    keys = project.sweeps[table.sweep].keys if table.sweep else []
    update: dict[str, Any] = {"statistics": statistics}
    for key, known in (
        ("digits", [EVERY_ROW]),
        ("data", []),
        ("labels", [*table.read, *keys, DATA]),
    ):
        update[key] = _by_defined_name(table, key, [*statistics, *known], as_defined, problems)
    for name, value in update["data"].items():
        is_a_rate = name in RESULTS or (name in STATISTICS and STATISTICS[name].is_in_percent)
        if is_a_rate and not any(name in k.own_names for k in scenarios) and abs(value) > 1:
            problems.append(f".data.{name}: {value:g} is too large; write 0.04 for 4%")
    if table.sweep:
        problems += table.problems(project.sweeps[table.sweep])
    _refuse(path, problems)
    return table.model_copy(update=update)


def checked_figure(figure: FigureSpec, project: Project, path: str) -> FigureSpec:
    """Return the figure with its names as they are defined and its points read, or raise."""
    offered, by_key = _numbers_for(figure, project) if figure.sweep else list(figure.panels), {}
    if figure.transitions or figure.cycles:
        reported = [_reported(figure.kind, name, project) for name in figure.shown]
        offered = list(dict.fromkeys(name for one in reported for name in one.names))
        by_key = {key: name for one in reported for name, key in one.keys.items()}

    def as_defined(name: str) -> str:
        name = statistic_as_defined(name, offered)
        return _with_its_moment(by_key.get(name, name), offered)

    panels = tuple(dict.fromkeys(map(as_defined, figure.panels)))
    problems = [
        f".statistics: {name!r} is not among its results; {nearest(name, offered)}"
        for name in panels
        if name not in offered
    ]
    problems += _problems_of_lines(figure, project)
    shocks = [key for name in figure.cycles or () for key in project.cycles[name].shocks]
    keys = project.sweeps[figure.sweep].keys if figure.sweep else shocks
    known = [*panels, *figure.shown, *keys, DATA]
    update: dict[str, Any] = {"functions" if figure.scenarios else "statistics": panels}
    update["labels"] = _by_defined_name(figure, "labels", known, as_defined, problems)
    if figure.data:
        try:
            update["points"] = read_points(figure.data, panels)
        except ValueError as error:
            problems.append(f".data: {error}")
    _refuse(path, problems)
    return figure.model_copy(update=update)


def _refuse(path: str, problems: list[str]) -> None:
    if problems:
        raise ConfigError("\n".join(path + line for line in problems))


def _scenarios_of(exhibit: TableSpec | FigureSpec, project: Project) -> list[Scenario]:
    subjects = [project.subject(exhibit.kind, name) for name in exhibit.read]
    return [project.scenarios[name] for one in subjects for name in (one.first, one.final)]


def _numbers_for(exhibit: TableSpec | FigureSpec, project: Project) -> list[str]:
    """The names of the single numbers that any of its subjects has."""
    offered: list[str] = []
    for name in exhibit.read:
        subject = project.subject(exhibit.kind, name)
        changes = [middle_of(subject.optimum)] if subject.optimum else []
        if subject.optimum:
            offered += [*subject.optimum.choose, OBJECTIVE]
            if subject.transition:
                offered += statistics_offered(project.scenarios[subject.final])
        offered += numbers_offered(subject, project.scenarios, changes)
        if not exhibit.sweep:
            continue
        sweep = project.sweeps[name]
        offered += _calibrated_in(subject, project) if sweep.recalibrate else ()
        if not set(exhibit.statistics or ()) <= set(offered):
            most = MAX_POINTS if not subject.has_bars else 20  # which are slow to look through
            offered += numbers_offered(subject, project.scenarios, sweep.changes(0, most))
        offered = [one for one in offered if not one.startswith("correlation_of_")]
    return list(dict.fromkeys(offered))


def _calibrated_in(subject: Subject, project: Project) -> Iterator[str]:
    for prefix, name in {
        "": subject.first,
        **({TO: subject.final} if subject.heirs else {}),
    }.items():
        section = project.scenarios[name].calibrate
        yield from (prefix + key for key in (section.parameters if section else ()))


def _with_its_moment(name: str, offered: list[str]) -> str:
    """Among a cycle's single numbers, a statistic stands for its volatility."""
    return f"volatility_of_{name}" if f"volatility_of_{name}" in offered else name


def _why_no_key(name: str, scenarios: list[Scenario], offered: list[str]) -> str:
    """Why a name that is no result is not a key that one of these scenarios has; or nothing."""
    key = key_named(name.removeprefix(TO), *scenarios)
    values = [one.value_of(key) for one in scenarios] if key else []
    if any(isinstance(value, tuple) for value in values):
        return f"{name} is a list; name one entry of it, as in {key}.0"
    if any(value is not None for value in values) or any(key in k.keys_found for k in scenarios):
        return ""
    if key and name not in STATISTICS:
        return f"{name} is a key that none of its scenarios has; give it a value, or remove it"
    if name.startswith("correlation_of_") and any(k.startswith("volatility_of_") for k in offered):
        return f"{name} is not among its results; a sweep has a correlation if an outcome names it"
    if name in RESULTS:
        return f"{name} is a result of a transition; list transitions, or a sweep of one"
    return why_not_offered(name, offered)


def _by_defined_name(
    exhibit: TableSpec | FigureSpec,
    key: str,
    known: list[str],
    as_defined: Callable[[str], str],
    problems: list[str],
) -> dict[str, Any]:
    """One of its sections, with each name spelt as the exhibit has it. Any other is a problem."""
    caseless, entries = {name.casefold(): name for name in reversed(known)}, {}
    for written, value in getattr(exhibit, key).items():
        spellings = (written, as_defined(written), caseless.get(written.casefold()))
        if name := next((one for one in spellings if one in known), None):
            entries[name] = value
        else:
            shown = [one for one in known if one not in (EVERY_ROW, DATA)]
            problems.append(f".{key}.{written}: is not shown here; {nearest(written, shown)}")
    return entries


def _reported(kind: str, name: str, project: Project) -> Reported:
    if kind == "cycle":
        cycle = project.cycles[name]
        scenario = with_room_for(cycle.shocks, project.scenarios[cycle.scenario])
        return reported_in_a_cycle(model_of(scenario), cycle.shocks)
    transition = project.transitions[name]
    first, final = (project.scenarios[end] for end in transition.ends)
    return reported_on_a_path(Experiment.of(first, final, transition.paths))


def _problems_of_lines(figure: FigureSpec, project: Project) -> Iterator[str]:
    lines = sum(len(project.cycles[name].shocks) for name in figure.cycles or ()) or len(
        figure.shown
    )
    if figure.sweep:
        sweep = project.sweeps[figure.sweep]
        lengths = sorted(map(len, sweep.axes.values())) if sweep.is_product else []
        lines = math.prod(lengths[:-1])
        if not sweep.is_product and sweep.size > 5 * MAX_LINES:
            yield f".sweep: has {sweep.size:,} cases, above a figure's limit of {5 * MAX_LINES}"
    if lines > MAX_LINES:
        yield f": would have {lines:,} lines in a panel, above the limit of {MAX_LINES}; split it"
    has_hours = any(project.scenarios[name].labour for name in figure.scenarios or ())
    if "hours" in (figure.functions or ()) and not has_hours:
        yield ".functions: hours are fixed in its scenarios; add a labour section, or remove hours"
