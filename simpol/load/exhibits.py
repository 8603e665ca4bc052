"""Read ``tables`` and ``figures``, and check that the results will have all that each one shows."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import combinations
from typing import Any, TypeVar

from simpol.artifacts.declarations import declared
from simpol.config.dynamics import Cycle
from simpol.config.estimates import LOG_LIKELIHOOD, LOG_POSTERIOR, PERIODS, name_as_estimated
from simpol.config.exhibit import key_for
from simpol.config.fields import BLANK, nearest, validated
from simpol.config.figures import (
    FUNCTIONS,
    LEVEL,
    MAX_LINES,
    OF_A_STATE,
    OF_WEALTH,
    FigureAsRead,
    FigureSpec,
    key_along,
)
from simpol.config.keys import declared_keys, key_named
from simpol.config.life_cycle import BY_BIRTH, PROFILES
from simpol.config.own import statistic_as_defined
from simpol.config.point_file import read_points
from simpol.config.project import Project
from simpol.config.scenario import Scenario
from simpol.config.study_keys import FIELDS, TO, number_in_a_move, prefix_of
from simpol.config.subject import Subject
from simpol.config.tables import EVERY_ROW, MAX_POINTS, TableSpec
from simpol.errors import ConfigError
from simpol.households.statistics import STATISTICS
from simpol.load.entries import Problems, find_name
from simpol.model.model import model_of
from simpol.studies.calibration.targets import why_not_offered
from simpol.studies.dynamics.experiment import Experiment, with_room_for
from simpol.studies.dynamics.reported import Reported, reported_in_a_cycle, reported_on_a_path
from simpol.studies.dynamics.results import RESULTS, names_in_logs
from simpol.studies.subject_validity import (
    middle_of,
    numbers_left_out,
    numbers_of_a_transition,
    numbers_offered,
)

E = TypeVar("E", TableSpec, FigureSpec)
OBJECTIVE, DATA, VOLATILITY = "objective", "data", "volatility_of_"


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
    if table.estimates:
        return _checked_table_of_estimates(table, project, path)
    offered, scenarios = _numbers_for(table, project), _scenarios_of(table, project)
    own = {*offered, *(name for one in scenarios for name in one.own_names)}

    def as_defined(name: str) -> str:
        return _with_its_moment(statistic_as_defined(name, own), offered)

    statistics = tuple(dict.fromkeys(map(as_defined, table.statistics)))
    problems = [
        f".statistics: {why}"
        for name in statistics
        if name not in offered and (why := _why_no_row(name, table, project, offered))
    ]
    logs = _logs_of(table, project)
    in_logs = [name for by_name in logs.values() for name in by_name if by_name[name]]
    problems += _problems_of_logs(statistics, logs)
    keys = project.sweeps[table.sweep].keys if table.sweep else []
    update: dict[str, Any] = {"statistics": statistics}
    for key, known in (
        ("digits", [EVERY_ROW]),
        ("data", []),
        ("labels", [*table.read, *keys, DATA]),
    ):
        update[key] = _by_defined_name(table, key, [*statistics, *known], as_defined, problems)
    for name, value in update["data"].items():
        is_a_rate = declared(name, scenarios, in_logs).is_in_percent
        if is_a_rate and not any(name in k.own_names for k in scenarios) and abs(value) > 1:
            problems.append(f".data.{name}: {value:g} is too large; write 0.04 for 4%")
    if table.sweep:
        problems += table.problems(project.sweeps[table.sweep])
    _refuse(path, problems)
    return table.model_copy(update=update)


def _checked_table_of_estimates(table: TableSpec, project: Project, path: str) -> TableSpec:
    """By default its rows are all that any of them estimates, and then the fit."""
    sections = [project.estimates[name] for name in table.read]
    fit = [LOG_LIKELIHOOD, *[LOG_POSTERIOR] * any(one.priors for one in sections), PERIODS]
    offered = [*dict.fromkeys(name for one in sections for name in one.numbers), *fit]
    estimated = {name for one in sections for name in one.bounds}
    by_default = [name for name in offered if name in estimated or name in fit]

    def as_defined(name: str) -> str:
        spelt = name_as_estimated(name)
        key = key_named(name, *_scenarios_of(table, project))
        return next((one for one in (spelt, key, f"parameters.{name}") if one in offered), spelt)

    statistics = tuple(dict.fromkeys(map(as_defined, table.statistics or by_default)))
    problems = [
        f".statistics: {name!r} is not among their values; {nearest(name, offered)}"
        for name in statistics
        if name not in offered
    ]
    update: dict[str, Any] = {"statistics": statistics}
    for key, known in (("digits", [EVERY_ROW]), ("data", []), ("labels", [*table.read, DATA])):
        update[key] = _by_defined_name(table, key, [*statistics, *known], as_defined, problems)
    _refuse(path, problems)
    return table.model_copy(update=update)


def checked_figure(figure: FigureSpec, project: Project, path: str) -> FigureSpec:
    """Return the figure with its names as they are defined and its points read, or raise."""
    offered = _numbers_for(figure, project) if figure.sweep else list(FUNCTIONS)
    by_key: dict[str, str] = {}
    if figure.transitions or figure.cycles:
        reported = [_reported(figure.kind, name, project) for name in figure.shown]
        offered = list(dict.fromkeys(name for one in reported for name in one.names))
        offered += [BY_BIRTH] if any(k.life_cycle for k in _scenarios_of(figure, project)) else []
        by_key = {key: name for one in reported for name, key in one.keys.items()}

    def as_defined(name: str) -> str:
        name = statistic_as_defined(name, offered)
        return _with_its_moment(by_key.get(name, name), offered)

    panels = tuple(dict.fromkeys(map(as_defined, figure.panels)))
    problems = [f".statistics: {_why_no_panel(k, offered)}" for k in panels if k not in offered]
    shocks = [key for name in figure.cycles or () for key in project.cycles[name].shocks]
    keys = project.sweeps[figure.sweep].keys if figure.sweep else shocks
    known = [*panels, *figure.shown, *keys, DATA]
    update: dict[str, Any] = {"functions" if figure.scenarios else "statistics": panels}
    update["labels"] = _by_defined_name(figure, "labels", known, as_defined, problems)
    figure = figure.model_copy(update=update)
    problems += [*_problems_of_lines(figure, project), *_problems_of_the_axis(figure, project)]
    problems += _problems_of_further_states(figure, project)
    points = None
    if figure.data:
        try:
            points = read_points(figure.data, panels, offered, as_defined)
        except ValueError as error:
            problems.append(f".data: {error}")
    _refuse(path, problems)
    return FigureAsRead.model_construct(**dict(figure), points=points)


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
        if exhibit.kind == "transition":
            offered += numbers_of_a_transition(subject, project.scenarios)
            continue
        changes = [middle_of(subject.optimum)] if subject.optimum else []
        if subject.optimum:
            offered += [*subject.optimum.choose, OBJECTIVE]
        of_the_subject = numbers_offered(subject, project.scenarios, changes)
        lacking = numbers_left_out(subject, of_the_subject)
        offered += [one for one in of_the_subject if one not in lacking]
        if not exhibit.sweep:
            continue
        sweep = project.sweeps[name]
        offered += _calibrated_in(subject, project) if sweep.recalibrate else ()
        if not set(exhibit.statistics or ()) <= set(offered):
            most = MAX_POINTS if not subject.has_bars else 20  # which are slow to look through
            offered += numbers_offered(subject, project.scenarios, sweep.changes(0, most))
        offered = [k for k in offered if not (k.startswith("correlation_of_") or k in lacking)]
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
    return VOLATILITY + name if VOLATILITY + name in offered else name


def _why_no_row(name: str, table: TableSpec, project: Project, offered: list[str]) -> str:
    """Why a name that is no result is not a key, nor a number of a path or a shock; or nothing."""
    if any(numbers_left_out(project.subject(table.kind, k), [name]) for k in table.read):
        return (
            f"{name} needs a path, and this optimum solves only steady states; add a transition "
            "to a scenario that extends the optimum, and show that"
        )
    if prefix_of(name) not in FIELDS:
        return _why_no_key(name, _scenarios_of(table, project), offered)
    sections = filter(None, (project.subject(table.kind, one).dynamics for one in table.read))
    if any(number_in_a_move(name, section.settings()) is not None for section in sections):
        return ""
    return f"{name} is not a number in any of its paths or shocks; name one as in shocks.KEY.sd"


def _logs_of(table: TableSpec, project: Project) -> dict[str, dict[str, bool]]:
    """By each subject that has a cycle, and each of its statistics: whether it is in logs."""
    logs = {}
    for name in table.read:
        if cycle := project.subject(table.kind, name).cycle:
            reported = _reported_in(cycle, project)
            in_logs = names_in_logs(cycle.logs, reported)
            logs[name] = {statistic: statistic in in_logs for statistic in reported.names}
    return logs


def _problems_of_logs(
    statistics: Sequence[str], logs: Mapping[str, Mapping[str, bool]]
) -> Iterator[str]:
    """A row has one unit, so it cannot hold the s.d. of a level and that of a logarithm."""
    for name in (k.removeprefix(VOLATILITY) for k in statistics if k.startswith(VOLATILITY)):
        with_it, without = ([k for k in logs if logs[k].get(name) is one] for one in (True, False))
        if with_it and without:
            yield (
                f".statistics: {name} is in logs in {with_it[0]} and not in {without[0]}, so its "
                "row would have two units; list it under logs in each cycle, or in none"
            )


def _why_no_panel(name: str, offered: list[str]) -> str:
    return _why_not_by_group(name) or f"{name!r} is not among its results; {nearest(name, offered)}"


def _why_not_by_group(name: str) -> str:
    """Say where to find the gains by group or by state, if that is what the name asks for."""
    result = name.partition(".")[0]
    if result == BY_BIRTH or result not in RESULTS or not RESULTS[result].dims:
        return ""
    return (
        f"{result} has many values, which your own tables and figures cannot show; the report has "
        "them in reports/tables/welfare-NAME.tex and reports/figures/welfare-NAME.pdf, where NAME "
        "is the transition"
    )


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
    if name.startswith("correlation_of_") and any(k.startswith(VOLATILITY) for k in offered):
        return f"{name} is not among its results; a sweep has a correlation if an outcome names it"
    if name in (*PROFILES, BY_BIRTH):
        return f"{name} is no single number; draw it under figures, or see the report's own table"
    if why := _why_not_by_group(name):
        return why
    if name in RESULTS:
        return f"{name} is a result of a transition; list transitions, or a sweep of one"
    if name in STATISTICS:
        return why_not_offered(name, offered)
    if keys := get_close_matches(name, [*offered, *_spellings_of_keys()], n=1, cutoff=0.8):
        return f"{name!r} is not a statistic or a key; did you mean {keys[0]!r}?"
    moving = [one.removeprefix(VOLATILITY) for one in offered if one.startswith(VOLATILITY)]
    if moving:  # a list of every moment would be too long to read
        return (
            f"{name!r} is not a moment; write NAME for its s.d., autocorrelation_of_NAME or "
            f"correlation_of_NAME_with_NAME, where NAME is one of {', '.join(moving)}"
        )
    return why_not_offered(name, offered)


def _spellings_of_keys() -> list[str]:
    """Each key in full, and by its last part where that is enough."""
    last_parts = (key.rpartition(".")[2] for key in declared_keys())
    return [*declared_keys(), *filter(key_named, last_parts)]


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


def _reported_in(cycle: Cycle, project: Project) -> Reported:
    scenario = with_room_for(cycle.shocks, project.scenarios[cycle.scenario])
    return reported_in_a_cycle(model_of(scenario), cycle.shocks)


def _reported(kind: str, name: str, project: Project) -> Reported:
    if kind == "cycle":
        return _reported_in(project.cycles[name], project)
    transition = project.transitions[name]
    first, final = (project.scenarios[end] for end in transition.ends)
    return reported_on_a_path(Experiment.of(first, final, transition.paths))


def _problems_of_lines(figure: FigureSpec, project: Project) -> Iterator[str]:
    shocks = sum(len(project.cycles[name].shocks) for name in figure.cycles or ())
    lines = shocks or len(figure.shown)
    if figure.sweep:
        sweep = project.sweeps[figure.sweep]
        lengths = sorted(map(len, sweep.axes.values())) if sweep.is_product else []
        lines = math.prod(lengths[:-1])
        if not sweep.is_product and sweep.size > 5 * MAX_LINES:
            yield f".sweep: has {sweep.size:,} cases, above a figure's limit of {5 * MAX_LINES}"
    if lines > MAX_LINES:
        yield f": would have {lines:,} lines in a panel, above the limit of {MAX_LINES}; split it"
    titles = {k: figure.labels.get(k, project.title_of(figure.kind, k)) for k in figure.shown}
    for one, other in combinations(titles, 2):
        if titles[one] == titles[other]:
            yield f".labels: {one} and {other} are both shown as {titles[one]!r}; label one of them"
    if "hours" in (figure.functions or ()):
        has_hours = [bool(project.scenarios[name].labour) for name in figure.shown]
        if not (any(has_hours) if figure.scale == LEVEL else has_hours[0] and any(has_hours[1:])):
            fixed = figure.shown[has_hours.index(False)]
            yield f".functions: hours are fixed in {fixed}; add a labour section, or remove hours"


def _problems_of_further_states(figure: FigureSpec, project: Project) -> Iterator[str]:
    """A function of wealth has no one age or holding to be drawn at, and one of age needs ages."""
    lives = {name: project.scenarios[name].life_cycle for name in figure.scenarios or ()}
    with_ages, without = ([k for k in lives if bool(lives[k]) is has] for has in (True, False))
    for name in (name for name in figure.panels if name in OF_A_STATE and with_ages):
        yield (
            f".functions: {name} differs by age in {with_ages[0]}, which has a life_cycle; list "
            f"any of {', '.join([*PROFILES, *OF_WEALTH])}"
        )
    with_two = [name for name in lives if project.scenarios[name].illiquid]
    for name in (name for name in figure.panels if name in OF_A_STATE and with_two):
        yield (
            f".functions: {name} differs by illiquid wealth in {with_two[0]}; list density or cdf, "
            "which are of total wealth"
        )
    if figure.of_age and without:
        yield (
            f".functions: {figure.of_age[0]} needs a life_cycle, which {without[0]} lacks; remove "
            "that function, or that scenario"
        )


def _problems_of_the_axis(figure: FigureSpec, project: Project) -> Iterator[str]:
    """``until`` and ``data`` need numbers along the horizontal axis, and some of it left."""
    along, starts = "wealth", [project.scenarios[k].economy.a_min for k in figure.scenarios or ()]
    if figure.of_age:
        lives = (project.scenarios[name].life_cycle for name in figure.shown)
        along, starts = "age", [life.first_age + 0.5 for life in lives if life]
    if figure.sweep:
        sweep = project.sweeps[figure.sweep]
        along = key_along(sweep) or ""
        starts = sweep.axes.get(along, [None])
        if not all(type(value) in (int, float) for value in starts):
            for key in (key for key in ("until", "data") if getattr(figure, key) is not None):
                yield f".{key}: is not for a sweep that is drawn case by case; remove it"
            return
    if figure.until is not None and starts and figure.until <= min(starts):
        yield f".until: {figure.until:g} leaves nothing to draw; {along} starts at {min(starts):g}"
