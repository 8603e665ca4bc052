"""Solve a transition between two steady states, on finer levels until its bars are narrow."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from simpol.bars import refinement
from simpol.bars.refinement import RAMP_TARGET, refine
from simpol.bars.richardson import WithBars
from simpol.config import dynamics
from simpol.config.dynamics import KeyPath
from simpol.config.formula import Formula
from simpol.config.scenario import Scenario
from simpol.errors import OF_ACCURACY, NotConverged
from simpol.households.one_asset.gains import Gains
from simpol.model.government import SPENDING
from simpol.numerics.grid import Array, resampled
from simpol.progress import Progress
from simpol.studies.carried import Nearby, carried_errors
from simpol.studies.dynamics import welfare
from simpol.studies.dynamics.cohort_levels import CohortLevels
from simpol.studies.dynamics.convergence import (
    check_convergence,
    check_stocks,
)
from simpol.studies.dynamics.experiment import Experiment
from simpol.studies.dynamics.levels import PathLevels
from simpol.studies.dynamics.outcomes import Paths, exactly, outcomes_of, why_undefined
from simpol.studies.dynamics.path_bars import (
    distance_from_its_ends,
    distances_by_step,
)
from simpol.studies.dynamics.reported import reported_on_a_path
from simpol.studies.dynamics.results import (
    RESULTS,
    REVALUATION,
    numbers_of_a_path,
    outcomes_on_a_path,
)
from simpol.studies.dynamics.summary import Summary
from simpol.studies.dynamics.transition_answer import (
    Transition,
    bar_in_words,
    extrapolated_transition,
    outcomes_with_bars,
    wide_bars,
)
from simpol.studies.dynamics.validity import check_experiment
from simpol.studies.dynamics.welfare import share_gaining
from simpol.studies.sampling import Sampling, from_two_levels, sampling_effects
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.cautions import economy_warnings, is_a_deficit, unfunded
from simpol.studies.steady.extrapolated import Accuracy

Refined = Callable[[Scenario], Accuracy]  # a caller with many experiments may remember these


def kind_of_levels(experiment: Experiment) -> type[PathLevels | CohortLevels]:
    """The levels that suit this experiment's block of households."""
    return CohortLevels if experiment.final.life_cycle else PathLevels


def prepared(
    first: Scenario,
    final: Scenario,
    paths: Mapping[str, KeyPath],
    progress: Progress,
    refined: Refined = refine_scenario,
) -> tuple[list[Accuracy], PathLevels | CohortLevels]:
    """Return both extrapolated steady states, and the levels on which to solve the path between.

    Raises ConfigError or NotConverged for an experiment that proves to have no unique path.
    """
    progress.begin("the steady states")
    ends = steady_states_of(first, final, refined)
    experiment = Experiment.of(first, final, paths).between(ends[0].values, ends[1].values)
    return ends, kind_of_levels(experiment).between(experiment, ends, progress)


def solve_transition(
    first: Scenario,
    final: Scenario,
    section: dynamics.Transition,
    progress: Progress,
    by_group: bool = True,
    refined: Refined = refine_scenario,
) -> Transition:
    """Return the path from the first scenario to the final one, with its welfare and error bars.

    It comes from the first three levels that give narrow bars, or else from the finest three.
    Raises ConfigError for an experiment that has no meaning, and NotConverged if no path is found.
    """
    paths = section.paths
    check_experiment(first, final, section)
    ends, levels = prepared(first, final, paths, progress, refined)
    experiment = levels.experiment
    formulas = outcomes_on_a_path(experiment, section)
    transition = refine(
        levels.summaries(by_group),
        lambda so_far: extrapolated_transition(experiment, section, ends, so_far, carried={}),
        lambda transition: not transition.shortfalls,
        most=refinement.MOST_LEVELS_IN_TIME,
    )
    if experiment.models[1].own:
        check_convergence(transition.shares_of_moves, experiment.models[1])
        check_stocks(transition.jumping_stocks)
    finest = transition.levels[-1]

    def on_each_level(*nearby: Scenario) -> Iterator[dict[str, Array]]:
        """The results of two scenarios that differ a little from the first and the final."""
        at_the_ends = [
            refine_scenario(one).values if paths.keys() & one.keys_found else end.values
            for one, end in zip(nearby, ends, strict=True)
        ]
        neighbour = Experiment.of(nearby[0], nearby[1], paths).between(*at_the_ends)
        for summary in levels.summaries_of_a_neighbour(neighbour):
            yield numbers_on_a_level(summary, neighbour, formulas) | _shaped_like(finest, summary)

    def on_two_levels(*nearby: Scenario) -> dict[str, Array]:
        return from_two_levels(on_each_level(*nearby), finest.dates.order)

    warnings = [*warnings_of_the_ends(ends), *_warnings(transition)]
    if carried := carried_errors(Nearby([first, final], lambda *k: next(on_each_level(*k)))):
        transition = extrapolated_transition(experiment, section, ends, transition.levels, carried)
    outcomes = {
        name: WithBars(value, error + carried.get(name, 0.0))
        for name, (value, error) in outcomes_with_bars(transition, formulas).items()
    }
    return replace(
        transition,
        outcomes=outcomes,
        sampling=_with_the_ends(
            sampling_effects(Nearby([first, final], on_two_levels)), transition, ends
        ),
        undefined=transition.undefined | why_undefined(outcomes),
        warnings=warnings,
    )


def _with_the_ends(sampling: Sampling, path: Transition, ends: Sequence[Accuracy]) -> Sampling:
    """The same effects, where those on a steady state are just what its scenario reports."""
    for which, end in zip(("before", "after"), ends, strict=True):
        for name in end.sampling.effects.keys() & path.names if sampling else ():
            own = dict(zip(end.sampling.sources, end.sampling.effects[name], strict=True))
            effects = [own.get(source, 0.0) for source in sampling.sources]
            sampling.effects[which][:, path.names.index(name)] = effects
    return sampling


def rough_numbers(
    first: Scenario, final: Scenario, section: dynamics.Transition
) -> tuple[dict[str, float], dict[str, str]]:
    """Solve a transition on its coarsest level alone, for a search.

    It returns the final statistics and the single numbers by name, and the reason for each that is
    known to be undefined.
    """
    check_experiment(first, final, section)
    experiment = Experiment.of(first, final, section.paths)
    levels = kind_of_levels(experiment).between(experiment, [], Progress())
    experiment, summary = levels.experiment, next(filter(None, levels.summaries()))
    numbers = numbers_on_a_level(summary, experiment, outcomes_on_a_path(experiment, section))
    statistics = zip(reported_on_a_path(experiment).names, summary.final.tolist(), strict=True)
    values = dict(statistics) | {name: float(value) for name, value in numbers.items()}
    no_welfare = welfare.why_undefined(experiment)
    return values, summary.undefined | dict.fromkeys(RESULTS if no_welfare else (), no_welfare)


def numbers_on_a_level(
    level: Summary, experiment: Experiment, formulas: list[Formula]
) -> dict[str, Array]:
    """A transition's single numbers as one level has them, with no extrapolation."""
    numbers = dict.fromkeys(numbers_of_a_path(experiment.final), np.array(math.nan))
    known = {REVALUATION: np.array(level.revaluation - 1)}
    if gains := level.gains:
        known |= gains.results
        if isinstance(gains, Gains):
            known["share_gaining"] = np.array(share_gaining(gains))
    numbers |= {name: known[name] for name in numbers if name in known}
    by_knot = distance_from_its_ends(level, level.dates)
    paths = Paths(
        reported_on_a_path(experiment).names,
        [(level.dates, distances_by_step(level))],
        lambda times: exactly(level.dates.at(times, by_knot)),
        *(exactly(level.first), exactly(level.final)),
        (experiment.first, experiment.final),
        {name: exactly(value) for name, value in numbers.items()},
    )
    return numbers | {name: one.value for name, one in outcomes_of(formulas, paths).items()}


def steady_states_of(first: Scenario, final: Scenario, refined: Refined) -> list[Accuracy]:
    """Return the extrapolated steady states of the first scenario and the final one.

    If one fails, NotConverged is raised, and its message says which.
    """
    before = _steady_state(first, "first", refined)
    return [before, before if final is first else _steady_state(final, "final", refined)]


def _steady_state(scenario: Scenario, which: str, refined: Refined) -> Accuracy:
    try:
        accuracy = refined(scenario)
    except NotConverged as failure:
        raise NotConverged(f"the {which} economy has no steady state: {failure}") from None
    if why := accuracy.solutions[-1].people.why_none:
        raise NotConverged(f"the {which} economy has no steady state: {why}")
    return accuracy


def _shaped_like(finest: Summary, coarse: Summary) -> dict[str, Array]:
    """A coarse level's ends, distance from them and welfare, on the finest dates and nodes."""
    results = {"curve": distance_from_its_ends(coarse, finest.dates)}
    results |= {"before": coarse.first, "after": coarse.final}
    results[REVALUATION] = np.array(coarse.revaluation - 1)
    results |= coarse.gains.results if coarse.gains else {}
    if isinstance(coarse.gains, Gains) and isinstance(finest.gains, Gains):
        by_state, shape = coarse.gains.by_state, finest.gains.by_state.shape
        own, wanted = np.linspace(0, 1, by_state.shape[-1]), np.linspace(0, 1, shape[-1])
        by_state = resampled(by_state.reshape(-1, own.size), own, wanted).reshape(shape)
        results["welfare_by_state"] = by_state
    return results


def warnings_of_the_ends(ends: Sequence[Accuracy]) -> list[str]:
    """What each scenario would say alone. The final one's warnings are marked as its own."""

    def warnings_of(steady: Accuracy) -> list[str]:
        households, _ = steady.configured
        finest, model = steady.solutions[-1], households.model
        return economy_warnings(finest, model, households.numerics) + steady.shortfall

    first, final = ends
    of_the_first = warnings_of(first)
    of_the_final = [] if final is first else warnings_of(final)
    return of_the_first + [f"to: {line}" for line in of_the_final if line not in of_the_first]


def _warnings(transition: Transition) -> Iterator[str]:
    experiment, finest = transition.experiment, transition.levels[-1]
    if transition.shortfalls:
        yield (
            f"{OF_ACCURACY}: refining stopped at {finest.points:,} points and "
            f"{finest.dates.ends.size:,} dates, where {', and '.join(transition.shortfalls)}; "
            "raise grid.points for narrower bars"
        )
    elif finest.dates.is_brief.any() and not transition.period:
        for name, where in wide_bars(transition, None, RAMP_TARGET).items():
            yield (
                f"{OF_ACCURACY}: {bar_in_words(name, *where)}, since it spikes where the borrowing "
                "limit starts or stops moving; for its means over quarters, give period: 0.25"
            )
    if any(level.fell_back for level in transition.levels[-3:]):
        yield "the second-order scheme did not converge at some date, where the monotone one stands"
    if SPENDING in experiment.final.determined_keys:  # all that it pays for is then a gift
        k, model = transition.names.index("spending"), experiment.models[1]
        value, error = transition.curves.value[:, k], transition.curves.error[:, k]
        is_said_of_the_end = is_a_deficit(value[-1], model)
        if is_a_deficit((value + error).min(), model) and not is_said_of_the_end:
            yield unfunded(f"falls to {value.min():.2g}")
