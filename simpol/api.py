"""The Python interface. It writes no result file and imports no Snakemake."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cache, partial
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.calibration import calibration_dataset
from simpol.artifacts.dynamics import cycle_dataset, jacobian_dataset, transition_dataset
from simpol.artifacts.estimate import estimate_dataset
from simpol.artifacts.optimum import optimum_dataset
from simpol.artifacts.own_statistics import Function, check_functions, own_statistics
from simpol.artifacts.settings import values_inherited
from simpol.artifacts.solution import solution_dataset
from simpol.config.dotted import value_at, with_values
from simpol.config.dynamics import Cycle, JacobianSettings, Transition
from simpol.config.estimates import Estimate
from simpol.config.fields import S, shown, validated
from simpol.config.government import Government
from simpol.config.household import Economy, Labour
from simpol.config.income import Income
from simpol.config.keys import without_first_guesses
from simpol.config.market import Market
from simpol.config.numerics import Grid, Postprocess, Solver
from simpol.config.own import statistic_as_defined
from simpol.config.sample import Sample, sample_of
from simpol.config.scenario import Scenario
from simpol.config.study_keys import TO, under
from simpol.config.subject import AS_A_SOURCE, Heir, Optimum, Subject
from simpol.errors import ConfigError
from simpol.load import find_name, load_project
from simpol.model.model import model_of
from simpol.progress import on_stderr
from simpol.studies.calibration import answer
from simpol.studies.calibration.counterfactual import (
    at_its_values,
    find_values,
    holding_values,
    original_of,
)
from simpol.studies.calibration.targets import check_calibration
from simpol.studies.dynamics.cycle import solve_cycle
from simpol.studies.dynamics.jacobian import solve_jacobian
from simpol.studies.dynamics.transition import solve_transition
from simpol.studies.dynamics.validity import check_experiment
from simpol.studies.estimation import answer as estimation
from simpol.studies.estimation.function import LogLikelihood
from simpol.studies.estimation.likelihood import Likelihood
from simpol.studies.estimation.threads import on_one_thread
from simpol.studies.estimation.validity import check_estimate
from simpol.studies.optima.answer import find_optimum
from simpol.studies.steady.configured import as_configured, solve_and_check
from simpol.studies.subject import SubjectSolver
from simpol.studies.subject_validity import problems_of_an_optimum, with_objective_as_defined
from simpol.studies.validity import checked_scenario

Keys = Mapping[str, Any]


def solve(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    labour: Labour | Keys | None = None,
    government: Government | Keys | None = None,
    types: Mapping[str, Keys] | None = None,
    market: Market | Keys | None = None,
    life_cycle: Keys | None = None,
    illiquid: Keys | None = None,
    parameters: Keys | None = None,
    household: Keys | None = None,
    outcomes: Keys | None = None,
    unknowns: Keys | None = None,
    equations: Keys | None = None,
    checks: Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    calibrate: Keys | None = None,
    **others: Any,
) -> xr.Dataset:
    """Solve one economy: its value, policy, stationary distribution and statistics.

    Each keyword is a section of a scenario, as in the config; only ``economy`` is required.
    With ``calibrate``, its parameters are found first. ``title``, ``monte_carlo`` and ``w2`` are
    accepted and not used, so a whole scenario can be passed.

    Raises ConfigError for bad input and NotConverged for a failed solve, and warns of a doubtful
    answer. An undefined statistic is NaN, with the cause in its ``reason`` attribute.
    """
    scenario, notes = at_its_values(_scenario(locals()))
    model = model_of(scenario)
    solution, messages = solve_and_check(model, scenario.numerics, on_stderr("solve"))
    return _told(solution_dataset(solution.people, model, scenario, messages), notes)


def refine(
    *,
    economy: Economy | Keys | None = None,
    income: Income | Keys | None = None,
    labour: Labour | Keys | None = None,
    government: Government | Keys | None = None,
    types: Mapping[str, Keys] | None = None,
    market: Market | Keys | None = None,
    life_cycle: Keys | None = None,
    illiquid: Keys | None = None,
    parameters: Keys | None = None,
    household: Keys | None = None,
    outcomes: Keys | None = None,
    unknowns: Keys | None = None,
    equations: Keys | None = None,
    checks: Keys | None = None,
    grid: Grid | Keys | None = None,
    solver: Solver | Keys | None = None,
    postprocess: Postprocess | Keys | None = None,
    calibrate: Keys | None = None,
    statistics: Mapping[str, Function] | None = None,
    **others: Any,
) -> xr.Dataset:
    """Extrapolate one economy's statistics to an infinitely fine grid, with error bars.

    The Dataset has each statistic on the configured grid (``as_configured``), its extrapolated
    value (``limit``), and its ``error``.

    It takes the same keywords as ``solve``, and raises and warns in the same way. ``statistics``
    adds your own: each is a function from the Dataset of ``solve`` to a number.
    """
    given = _scenario(locals())
    check_functions(statistics or {}, given)
    calibrated = find_values(given)
    scenario = calibrated.scenario
    own = partial(own_statistics, statistics, scenario) if statistics else None
    accuracy = calibrated.extrapolated(own, on_stderr("refine"))
    configured = as_configured(accuracy, own)
    return _told(accuracy_dataset(accuracy, configured, scenario), calibrated.warnings)


def calibrate(**sections: Any) -> xr.Dataset:
    """Find the values of some parameters at which the economy meets its targets.

    The Dataset has each parameter's ``value`` and ``error``, and each statistic's ``target`` and
    ``achieved``.

    It takes the same keywords as ``solve``, of which ``calibrate`` is required. It raises
    NotConverged if a target is out of reach, if the targets cannot tell the parameters apart, or
    if several values meet them and the scenario has no first guess. An edited copy of a loaded
    scenario is calibrated afresh here, and nowhere else.
    """
    scenario = checked_scenario(sections)
    if not scenario.calibrate:
        raise ConfigError("calibrate: is missing; give its parameters and targets")
    check_calibration(scenario)
    return _told(calibration_dataset(answer.calibrate(scenario), scenario.calibrate))


def transition(
    scenario: Keys,
    to: Keys | None = None,
    paths: Keys | None = None,
    times: Sequence[float] | None = None,
    *,
    period: float | None = None,
    tolerance: float | None = None,
    outcomes: Keys | None = None,
) -> xr.Dataset:
    """Solve the path from the scenario's steady state to that of ``to``, or back to its own.

    The Dataset has each price and aggregate by ``time``, and welfare, each with a ``NAME_error``.

    A scenario is a dict of sections, as ``load_scenario`` gives. Keys that differ change at time 0,
    unless they are in ``paths``, as in ``{"market.tfp": {"change": -0.05, "persistence": 0.8}}``.
    With a ``period`` in years, each date has the mean over the period that starts there.
    ``tolerance`` is the bar sought, as a share of the largest move. ``outcomes`` are formulas
    such as ``{"impact": "at(r, 0)"}``. It raises and warns as ``solve`` does.
    """
    section = _section(Transition, locals())
    given = _whole(scenario, "scenario")
    reform = given if to is None else _whole(to, "to")
    check_experiment(given, reform, section)  # before any calibration
    first, notes = at_its_values(given)
    final, more = (first, []) if to is None else _reformed(reform, given, first)
    path = solve_transition(first, final, section, on_stderr("transition"))
    notes += [f"to: {line}" for line in more if line not in notes]
    return _told(transition_dataset(path, first, final, section), notes)


def cycle(
    scenario: Keys,
    shocks: Keys,
    times: Sequence[float] | None = None,
    *,
    period: float | None = None,
    tolerance: float | None = None,
    outcomes: Keys | None = None,
    filter: Keys | None = None,
    logs: Sequence[str] | None = None,
) -> xr.Dataset:
    """Find the economy's responses to aggregate shocks to first order, and their moments.

    The Dataset has each statistic's ``response``, ``volatility``, ``autocorrelation`` and
    ``correlation``, each with a ``NAME_error``.

    ``shocks`` are as in ``{"market.tfp": {"persistence": 0.8, "sd": 0.02}}``. The moments are
    of the logs of the statistics in ``logs``, and after any ``filter``, as in ``{"hp": 1600}``.
    The other keywords are those of ``transition``.
    """
    section = _section(Cycle, locals())
    steady, notes = at_its_values(_whole(scenario, "scenario"))
    responses = solve_cycle(steady, section, on_stderr("cycle"))
    return _told(cycle_dataset(responses, steady), notes)


def estimate(
    scenario: Keys,
    *,
    data: Any,
    period: float,
    observe: Keys,
    shocks: Keys,
    noise: Keys | None = None,
    parameters: Keys | None = None,
    priors: Keys | None = None,
    tolerance: float | None = None,
) -> xr.Dataset:
    """Estimate shocks and parameters from time series.

    Each number of a shock, and each key, is estimated if it is given bounds. The method is maximum
    likelihood, or with ``priors`` the posterior's mode. The Dataset has each ``value``, with its
    ``standard_error`` and its numerical ``error``.

    ``data`` is a file's name, a DataFrame or a dict of columns, with a row for each ``period`` of
    so many years. ``observe`` gives each column's formula, as in ``{"inflation": "pi"}``, and
    ``shocks`` are as in ``{"market.tfp": {"persistence": [0.02, 0.98], "sd": [0.001, 0.1]}}``.
    It raises and warns as ``solve`` does.
    """
    steady, section, sample, notes = _to_estimate(locals())
    with on_one_thread():
        estimated = estimation.estimate(steady, section, sample, on_stderr("estimate"))
    return _told(estimate_dataset(estimated, steady), notes)


def likelihood(
    scenario: Keys,
    *,
    data: Any,
    period: float,
    observe: Keys,
    shocks: Keys,
    noise: Keys | None = None,
    parameters: Keys | None = None,
    priors: Keys | None = None,
    tolerance: float | None = None,
) -> LogLikelihood:
    """Return the log likelihood as a function of a dict of the estimated values, for any sampler.

    It takes the same arguments as ``estimate``. The function has the attributes ``bounds``,
    ``log_prior`` and ``log_posterior``.
    """
    steady, section, sample, notes = _to_estimate(locals())
    with on_one_thread():
        function = Likelihood(steady, section, sample, on_stderr("likelihood"))
        notes += function.refine()
        failures, cautions = estimation.cautions_of_the_cycle(function, function.first_values)
    for line in dict.fromkeys([*failures, *notes, *function.doubts, *cautions]):
        warnings.warn(line, stacklevel=2)
    return LogLikelihood(function)


def _to_estimate(arguments: Keys) -> tuple[Scenario, Estimate, Sample, list[str]]:
    """The scenario at its values, the section, the sample, and the warnings of any calibration."""
    section, given = _section(Estimate, arguments), _whole(arguments["scenario"], "scenario")
    check_estimate(given, section)  # before any calibration, which may take long
    sample = sample_of(section)
    steady, notes = at_its_values(given)
    return steady, section, sample, notes


def optimum(
    scenario: Keys,
    choose: Keys,
    maximise: str | None = "welfare",
    to: Keys | None = None,
    paths: Keys | None = None,
    *,
    minimise: str | None = None,
    shocks: Keys | None = None,
    **options: Any,
) -> xr.Dataset:
    """Find the values of the keys in ``choose`` that maximise or minimise one result.

    The Dataset has the best ``value`` of each key and the ``objective`` there, with their errors.

    ``choose`` has each key's bounds, as in ``{"to.government.labour_tax": [0.1, 0.6]}``. The
    subject is the cycle that ``shocks`` give; or the transition that ``to``, ``paths``,
    ``outcomes`` or a key that starts with ``to.`` gives; or else the scenario's steady state. Other
    keywords are those of ``transition`` or ``cycle``. A plain key changes ``to`` too, if that has
    the scenario's value. It raises and warns as ``solve`` does.
    """
    objective = {"minimise": minimise} if minimise else {"maximise": maximise}
    section = validated(Optimum, {"scenario": "scenario", "choose": choose, **objective})
    given = {"scenario": _whole(scenario, "scenario")}
    subject = Subject("scenario", optimum=section)
    if shocks is not None:
        if to is not None or paths is not None:
            raise ConfigError(
                "shocks: make the subject a cycle, which has no to or paths; keep one"
            )
        subject = replace(subject, cycle=_section(Cycle, {"shocks": shocks, **options}))
    elif to is not None or paths or options or any(key.startswith(TO) for key in section.choose):
        subject = replace(subject, transition=_section(Transition, {"paths": paths, **options}))
    if to is not None:
        given["to"] = _whole(to, "to")
        first, final = (one.as_written() for one in given.values())
        follows = [k for k in under("", section.choose) if value_at(first, k) == value_at(final, k)]
        subject = replace(subject, heirs=(Heir("to", follows, {}),))
    subject = replace(subject, optimum=with_objective_as_defined(subject, given))
    if problems := [line.lstrip(".") for line in problems_of_an_optimum(subject, given)]:
        raise ConfigError("\n".join(problems))

    solved = {}
    solved["scenario"], notes = at_its_values(given["scenario"])
    if to is not None:
        solved["to"], more = _reformed(given["to"], given["scenario"], solved["scenario"])
        notes += [f"to: {line}" for line in more if line not in notes]
    return _told(_optimum_of(subject, solved), notes)


def _optimum_of(subject: Subject, scenarios: Mapping[str, Scenario]) -> xr.Dataset:
    """The scenarios are at their values, whose errors the search is to carry."""
    settings = subject.settings(scenarios, recalibrate=False)
    holders = {subject.final: settings.get("to"), subject.first: settings["base"]}
    for name, sections in (holders | settings.get("between", {})).items():
        sections["origin"] = {"shifts": scenarios[name].origin.shifts}
    return optimum_dataset(find_optimum(SubjectSolver(settings, on_stderr("optimum"))), settings)


def jacobian(
    scenario: Keys,
    inputs: Sequence[str] = ("economy.r", "economy.y"),
    outputs: Sequence[str] = ("mean_wealth", "mean_consumption"),
    periods: int = 300,
    period: float = 0.25,
) -> xr.Dataset:
    """Find the households' sequence-space Jacobians at the scenario's steady state.

    The Dataset has ``jacobian`` and ``jacobian_error`` by (output, input, t, s). Each entry is the
    response in period t to an input that is changed throughout period s.

    A period is in years. Wealth is that at the end of period t, and a flow is its yearly rate,
    averaged over period t.
    """
    given = {"inputs": inputs, "outputs": outputs, "periods": periods, "period": period}
    asked = validated(JacobianSettings, given)
    steady, notes = at_its_values(_whole(scenario, "scenario"))
    outputs = tuple(statistic_as_defined(name, steady.own_names) for name in asked.outputs)
    asked = asked.model_copy(update={"outputs": outputs})
    return _told(jacobian_dataset(solve_jacobian(steady, asked), steady, asked), notes)


def load_scenario(path: str | PathLike[str], name: str) -> dict[str, Any]:
    """Return one scenario of a config file, with ``extends`` resolved, as keywords for ``solve``.

    If the scenario inherits a value that another scenario or an optimum finds, that one is solved
    first. A key that the scenario calibrates itself is left out, unless the config gives a first
    guess.

    In both cases the result has a section ``origin``. That section makes later bars carry the
    errors of those values, and makes an edited copy keep the values that the scenario itself would
    find.
    """
    project = load_project(Path(path))

    @cache
    def result(source: str, stage: str) -> xr.Dataset:
        if stage == "optimum":
            subject = project.subject(stage, source.removeprefix(AS_A_SOURCE))
            solved = {
                name: find_values(checked_scenario(whole(name))).scenario for name in subject.line
            }
            return _told(_optimum_of(subject, solved))
        return (calibrate if stage == "calibration" else refine)(**whole(source))

    def whole(name: str) -> dict[str, Any]:
        sources = {
            key: result(source, project.stage_that_finds(source, key))
            for key, source in project.pending.get(name, {}).items()
        }
        return with_values(project.scenarios[name].as_written(), values_inherited(sources))

    sections = without_first_guesses(whole(find_name(name, project.scenarios)))
    if "calibrate" in sections:
        return with_values(sections, {"origin.as_loaded": deepcopy(sections)})
    return sections


def _scenario(arguments: Keys) -> Scenario:
    """The scenario among the arguments of ``solve`` or ``refine``."""
    sections = {name: one for name, one in arguments.items() if name in Scenario.model_fields}
    return checked_scenario(sections | arguments["others"])


def _section(kind: type[S], arguments: Keys) -> S:
    """The entry of a config that the arguments of a function such as ``cycle`` stand for."""
    keys = {name: value for name, value in arguments.items() if name != "to"}
    return validated(kind, keys | {"scenario": "scenario"})


def _whole(sections: object, argument: str) -> Scenario:
    if not isinstance(sections, Mapping):
        raise ConfigError(
            f"{argument}: {shown(sections)} is not a dict of sections; for one in a config file, "
            "use simpol.load_scenario(path, name)"
        )
    return checked_scenario(sections, "to" if argument == "to" else "")


def _reformed(final: Scenario, given: Scenario, calibrated: Scenario) -> tuple[Scenario, list[str]]:
    """A copy of the first scenario keeps the values found for it, even if neither was loaded."""
    if not given.calibrate or final.calibrate != given.calibrate or original_of(final):
        return at_its_values(final)
    note = (
        "has the first scenario's calibrate section, so it keeps the values found there; to "
        "calibrate it afresh, give it the values from simpol.calibrate in place of that section"
    )
    return holding_values(final, given, calibrated), [note]


def _told(data: xr.Dataset, notes: Iterable[str] = ()) -> xr.Dataset:
    """The result with these notes among its warnings, once the caller is warned of them all."""
    lines = list(dict.fromkeys([*notes, *data.attrs["warnings"].splitlines()]))
    data.attrs["warnings"] = "\n".join(lines)
    for line in [*data.attrs.get("failures", "").splitlines(), *lines]:
        warnings.warn(line, stacklevel=3)
    return data
