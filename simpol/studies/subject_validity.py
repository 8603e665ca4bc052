"""Whether a sweep or an optimum makes sense, and which numbers it gives, with nothing solved."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from simpol.config.dotted import with_values
from simpol.config.dynamics import KeyPath
from simpol.config.fields import nearest
from simpol.config.keys import why_it_cannot_change
from simpol.config.own import statistic_as_defined
from simpol.config.scenario import Scenario
from simpol.config.study_keys import PATHS, SHOCKS, TARGETS, TO, parts_of, prefix_of, under
from simpol.config.subject import Optimum, Subject
from simpol.model.model import model_of
from simpol.studies.calibration.targets import statistics_offered, why_not_offered
from simpol.studies.dynamics.experiment import Experiment, with_room_for
from simpol.studies.dynamics.outcome_names import rests_on
from simpol.studies.dynamics.reported import reported_in_a_cycle, reported_on_a_path
from simpol.studies.dynamics.results import (
    RESULTS,
    moments_of,
    names_by_shock,
    needs_a_path,
    numbers_of_a_path,
    outcomes_in_a_cycle,
    outcomes_on_a_path,
)
from simpol.studies.validity import checked_scenario

Scenarios = Mapping[str, Scenario]
Change = Mapping[str, Any]


def numbers_offered(
    subject: Subject, scenarios: Scenarios, changes: Iterable[Change] = ()
) -> list[str]:
    """The names of the subject's single numbers, and of any that one of these changes brings."""
    first = scenarios[subject.first]
    if subject.transition:
        names = numbers_of_a_transition(subject, scenarios, changes)
        return list(dict.fromkeys([*names, *statistics_offered(scenarios[subject.final])]))
    if not (cycle := subject.cycle):
        return statistics_offered(first, changes)
    first = with_room_for(cycle.shocks, first)
    reported = reported_in_a_cycle(model_of(first), cycle.shocks)
    formulas = outcomes_in_a_cycle(reported, first, cycle)
    outcomes = (name for k in formulas for name in names_by_shock(k.name, formulas, cycle.shocks))
    return [*outcomes, *moments_of(reported.names)]


def numbers_of_a_transition(
    subject: Subject, scenarios: Scenarios, changes: Iterable[Change] = ()
) -> list[str]:
    """Return the names of the numbers in a transition's own artifact, under any of these changes.

    That artifact lacks the statistics that have no path.
    """
    assert subject.transition
    names = [*(subject.transition.outcomes or ())]
    for change in ({}, *changes):
        with suppress(ValueError, TypeError, LookupError):  # a bad change is reported elsewhere
            experiment = _experiment(subject, scenarios, change)
            names += numbers_of_a_path(experiment.final) + reported_on_a_path(experiment).names
    return names


def numbers_left_out(subject: Subject, offered: Iterable[str]) -> list[str]:
    """Return the offered numbers that an optimum lacks, because its objective solves no path."""
    if not (subject.optimum and subject.transition):
        return []
    outcomes = subject.transition.outcomes or ()
    if needs_a_path(subject.optimum.objective, outcomes):
        return []
    return [name for name in offered if needs_a_path(name, outcomes)]


def middle_of(optimum: Optimum) -> dict[str, float]:
    """Return the middle of the bounds of each key that an optimum chooses."""
    return {key: (low + high) / 2 for key, (low, high) in optimum.choose.items()}


def _experiment(subject: Subject, scenarios: Scenarios, change: Change) -> Experiment:
    assert subject.transition
    plain = under("", change)
    followed = {k: plain[k] for k in plain if not subject.heirs or k in subject.heirs[-1].follows}
    first, final = (
        checked_scenario(with_values(scenario.as_written(), keys), is_whole=False)
        if keys
        else scenario
        for scenario, keys in (
            (scenarios[subject.first], plain),
            (scenarios[subject.final], followed | under(TO, change)),
        )
    )
    return Experiment.of(first, final, subject.transition.paths)


def problems_of_keys(
    keys: Collection[str], subject: Subject, scenarios: Scenarios, recalibrate: bool
) -> Iterator[tuple[str, str]]:
    """Each key that cannot be changed so, and why."""
    first = scenarios[subject.first]
    calibrated = [
        prefix + key
        for prefix, name in {TO: subject.final, "": subject.first}.items()
        if recalibrate and (section := scenarios[name].calibrate) and (subject.heirs or not prefix)
        for key in section.parameters
    ]
    is_unprocessed = first.postprocess.when == "never" and "postprocess.when" not in keys
    for key in keys:
        if why := _why_it_cannot_change(key, subject, scenarios, recalibrate):
            yield key, why
        elif others := [k for k in (*keys, *calibrated) if _overlap(key, k)]:
            yield key, f"overlaps {others[0]}, and one would undo the other; keep one"
        elif key in calibrated:
            yield key, "is calibrated at each point; remove it, or remove recalibrate"
        elif key.startswith("postprocess.") and is_unprocessed:
            yield key, "has no effect while postprocess.when is never; set it to after"


def _why_it_cannot_change(
    key: str, subject: Subject, scenarios: Scenarios, recalibrate: bool
) -> str:
    prefix, first = prefix_of(key), scenarios[subject.first]
    name = key.removeprefix(prefix)
    if prefix == TARGETS:
        if not (recalibrate and first.calibrate):
            return "has no effect unless each point is calibrated again; add recalibrate: true"
        targets = first.calibrate.targets
        is_known = statistic_as_defined(name, targets) in targets
        return "" if is_known else f"is not a target of the scenario; {nearest(name, targets)}"
    if prefix == SHOCKS:
        if not subject.cycle:
            return "is a number of a cycle; name one as the subject, with cycle: NAME"
        return _why_no_such_number(key, subject.cycle.shocks)
    if prefix and not subject.transition:
        return "belongs to a transition; name one as the subject, with transition: NAME"
    if prefix == PATHS and subject.transition:
        return _why_no_such_number(key, subject.transition.paths)
    return why_it_cannot_change(name, scenarios[subject.final] if prefix else first)


def _why_no_such_number(key: str, moves: Mapping[str, Any]) -> str:
    moving, field, place = parts_of(key)
    if moving not in moves:
        return f"the subject does not move {moving}; {nearest(moving, moves)}"
    if not isinstance(path := moves[moving], KeyPath):
        return ""
    if (place is None) != (path.times is None):
        own = "times.N or values.N" if path.times else "change or persistence"
        return f"this path has no {field}; name its {own}"
    if place is not None and path.times and place >= len(path.times):
        return f"this path has {len(path.times)} {field}, which count from 0"
    return ""


def _overlap(key: str, other: str) -> bool:
    """Whether one is an entry of the other."""
    return key.startswith(f"{other}.") or other.startswith(f"{key}.")


def why_welfare_is_free(subject: Subject, scenarios: Scenarios, keys: Iterable[str]) -> str:
    """Return why a transition's welfare may be bought with spending that nobody values, or ""."""
    first, final = scenarios[subject.first], scenarios[subject.final]
    moving = [*keys, *(subject.transition.paths if subject.transition else ())]
    is_fiscal = any(key.removeprefix(prefix_of(key)).startswith("government.") for key in moving)
    is_named = final.government and "balance" in final.government.model_fields_set
    if is_named or not (is_fiscal or first.has_government or final.has_government):
        return ""
    return (
        f"the scenario {subject.final} does not name government.balance, so a tax cut would come "
        "out of spending that nobody values, and look like a gain; give it one, such as "
        "government: {balance: transfer}, or balance: spending if you mean that"
    )


def with_objective_as_defined(subject: Subject, scenarios: Scenarios) -> Optimum:
    """Return the subject's optimum, with the name of its objective spelt as it is defined.

    Our names are in lower case, and the user's own keep their case.
    """
    optimum = subject.optimum
    assert optimum
    offered = numbers_offered(subject, scenarios, [middle_of(optimum)])
    return optimum.with_objective(statistic_as_defined(optimum.objective, offered))


def problems_of_an_optimum(subject: Subject, scenarios: Scenarios) -> Iterator[str]:
    """Yield a line for each problem of an optimum, starting with the key's path."""
    optimum = subject.optimum
    assert optimum
    faults = list(problems_of_keys(optimum.choose, subject, scenarios, recalibrate=False))
    yield from (f".choose.{key}: {why}" for key, why in faults)
    name, place = optimum.objective, ".maximise" if optimum.maximise else ".minimise"
    offered = numbers_offered(subject, scenarios, [middle_of(optimum)])
    if name in RESULTS and not subject.transition:
        key = next(iter(optimum.choose))
        yield (
            f"{place}: {name} compares a reform with where the economy starts; choose {TO}{key} in "
            f"place of {key}, which leaves the scenario itself as that start"
        )
    elif name not in offered:
        yield f"{place}: {why_not_offered(name, dict.fromkeys(offered))}"
    elif not faults and _is_about_welfare(name, subject, scenarios):
        why = why_welfare_is_free(subject, scenarios, optimum.choose)
        yield from [f"{place}: {why}"] if why else []


def _is_about_welfare(name: str, subject: Subject, scenarios: Scenarios) -> bool:
    if not (subject.transition and name in (subject.transition.outcomes or ())):
        return name in RESULTS
    formulas = outcomes_on_a_path(_experiment(subject, scenarios, {}), subject.transition)
    return any(part.name in RESULTS for part in rests_on(name, formulas))
