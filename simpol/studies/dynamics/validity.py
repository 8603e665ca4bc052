"""Whether a transition has a meaning, as far as one can tell without solving it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from simpol.config import illiquid_conflicts
from simpol.config.conflicts import why_out_of_range_in
from simpol.config.dynamics import KeyPath, Transition
from simpol.config.equations import STOCK
from simpol.config.fields import refuse
from simpol.config.keys import (
    declared_keys,
    is_a_stock,
    typed,
)
from simpol.config.life_conflicts import NOT_SUPPORTED
from simpol.config.scenario import ECONOMY_SECTIONS, Scenario
from simpol.config.variables import Kind
from simpol.errors import ConfigError
from simpol.formulas.tree import BEFORE
from simpol.model.household import BORROWING_LIMIT
from simpol.model.inputs import Inputs, inputs_of
from simpol.model.means import OF_CHOICES, any_means
from simpol.model.model import model_of
from simpol.model.thresholds import thresholds_of
from simpol.model.validity import tightening_too_fast
from simpol.numerics.dates import Dates
from simpol.studies.dynamics.experiment import (
    Experiment,
    given_in,
    kind_of,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.key_paths import Lines, exogenous_path
from simpol.studies.dynamics.movable import (
    assets_cannot_jump,
    problems_through_time,
    why_it_cannot_move,
)
from simpol.studies.dynamics.results import outcomes_on_a_path
from simpol.studies.dynamics.size import problems_of_size


def check_experiment(first: Scenario, final: Scenario, section: Transition) -> None:
    """Raise a ConfigError with a line for each problem, starting with the key's path."""
    if problems := [line.lstrip(".: ") for line in problems_of_a_transition(first, final, section)]:
        raise ConfigError("\n".join(problems))


def problems_of_a_transition(
    first: Scenario, final: Scenario, section: Transition, inherited: Iterable[str] = ()
) -> Iterator[str]:
    """Yield a line for each problem of a transition, starting with the key's path.

    Keys that are yet to be calibrated or inherited have no values to judge.
    """
    calibrated = (
        key for one in (first, final) if one.calibrate for key in one.calibrate.parameters
    )
    unknown, paths = {*inherited, *calibrated}, section.paths
    if mismatches := [*_mismatches(first, final), *problems_through_time(final)]:
        yield from mismatches
        return
    problems = []
    for key, path in paths.items():
        why = why_it_cannot_move(key, final)
        if not why and key not in unknown:
            why = _why_not_a_path(key, path, first, final)
        if not why and final.life_cycle:
            why = _why_not_on_birthdays(path)
        if why:
            problems.append(f".paths.{key}: {why}")
    for key in (key for key in declared_keys() if kind_of(key) is Kind.STOCK):
        before, after = value_in(first, key), value_in(final, key)
        if key in final.determined_keys:  # the budget moves it
            continue
        if key not in paths and _is_found_at_an_end(key, first, final):
            if first.settings(*ECONOMY_SECTIONS) != final.settings(*ECONOMY_SECTIONS):
                problems.append(
                    f".paths: {key} is a stock, whose formula holds in the two steady states, and "
                    f"it cannot jump between them; give it a path, such as paths: {{{key}: "
                    "{persistence: 0.8}}"
                )
        elif key not in paths and key not in unknown and not _is_same(before, after):
            problems.append(
                f".paths: {key} is a stock, and cannot jump from {before:g} to {after:g}; give it "
                f"a path, such as paths: {{{key}: {{persistence: 0.8}}}}"
            )
    yield from problems
    if not problems:
        yield from problems_of_size(first, final, paths, has_its_values=not unknown)
        try:
            outcomes_on_a_path(Experiment.of(first, final, paths), section)
        except ConfigError as error:
            yield from (f".{line}" for line in str(error).splitlines())
    if not problems and BORROWING_LIMIT in paths:
        experiment = Experiment.of(first, final, paths)
        is_found = _is_found_at_an_end(BORROWING_LIMIT, first, final)
        households = (one for model in experiment.models for one in model.first_inputs.households)
        needs_nodes = experiment.has_kink or any(map(thresholds_of, households))
        if (is_found or experiment.moves(BORROWING_LIMIT)) and needs_nodes:
            yield (
                f".paths.{BORROWING_LIMIT}: cannot move beside a spread, a tax on interest, risky "
                "returns, death, or a term with a threshold, which need fixed nodes that a moving "
                "grid lacks; remove those, or keep the limit where it is"
            )


def _is_found_at_an_end(key: str, first: Scenario, final: Scenario) -> bool:
    return key in first.keys_found or key in final.keys_found


def _why_not_on_birthdays(path: KeyPath) -> str:
    """Time takes the steps of age, and only whole years are an edge of those on every grid."""
    for time in (time for time in path.times or () if time % 1):
        return (
            f"has a corner at {time:g}, but a date within a year {NOT_SUPPORTED}; give whole "
            "years, or a change with a persistence"
        )
    return ""


def _mismatches(first: Scenario, final: Scenario) -> Iterator[str]:
    lives = [
        one.life_cycle and (one.life_cycle.first_age, one.life_cycle.last_age)
        for one in (first, final)
    ]
    if lives[0] != lives[1]:
        before, after = ("from {} to {}".format(*ages) if ages else "for ever" for ages in lives)
        yield (
            f".to: its households live {after} and the first scenario's {before}, so nobody's age "
            "carries over; give both a life_cycle with the same first_age and last_age (mortality "
            "may differ)"
        )
    if bool(first.illiquid) != bool(final.illiquid):
        yield (
            ".to: only one of the two has an illiquid asset, so nobody's wealth carries over; give "
            "both an illiquid section (its return and its costs may differ)"
        )
    elif final.illiquid and first.economy.a_min != final.economy.a_min:
        refused = illiquid_conflicts.NOT_SUPPORTED
        yield f".to: a change in economy.a_min {refused}; give both the same"
    if first.states != final.states:
        yield (
            f".to: has {final.states} income states and the first scenario has {first.states}, so "
            "nobody's state carries over; give both the same number (levels and rates may differ)"
        )
    types = [{k: one.share for k, one in (each.types or {}).items()} for each in (first, final)]
    if types[0].keys() != types[1].keys() or not all(
        math.isclose(share, types[1][name], rel_tol=1e-5) for name, share in types[0].items()
    ):
        yield (
            ".to: has other types, or other shares of them, than the first scenario, but a type is "
            "for life; give both the same (their preferences may differ)"
        )
    kinds = [each.market.kind if each.market else "none" for each in (first, final)]
    if kinds[0] != kinds[1]:
        yield (
            f".to: its market is {kinds[1]} and the first scenario's is {kinds[0]}, so the assets "
            "do not carry over; give both the same kind"
        )
    elif first.market and final.market and first.market.assets != final.market.assets:
        yield ".to: its market.assets differs from the first scenario's; give both the same formula"
    else:
        for key in sorted(
            k for k in final.formulas.names_in_assets if "." in k and not is_a_stock(k)
        ):
            if not _is_same(value_in(first, key), value_in(final, key)):
                yield f".to: {assets_cannot_jump(key)}"
    carried_over = {*final.unknowns_of_kind(STOCK), *final.jumps_in_assets}
    for name in sorted(carried_over.difference(first.unknowns or ())):
        yield f".to: its unknown {name} has no value to start from; give the first scenario one too"
    with_before = (name for k in final.formulas.everything for name in k.tree.names_inside(BEFORE))
    for name in sorted(set(with_before)):
        if not _has(first, name):
            yield f".to: it names before({name}), which the first scenario lacks; add it there"


def _has(scenario: Scenario, name: str) -> bool:
    if "." in name:
        is_implied = name in scenario.keys_found or name.startswith("government.")
        return is_implied or scenario.value_of(name) is not None
    model = model_of(scenario)
    inputs = model.first_inputs
    return name in (*model.outcomes_on_a_path(inputs, any_means(inputs.household)), *OF_CHOICES)


def _why_not_a_path(key: str, path: KeyPath, first: Scenario, final: Scenario) -> str:
    if is_a_stock(key) and _is_found_at_an_end(key, first, final):
        if path.persistence and path.change is None:
            return ""
        return (
            "is a stock whose formula gives its value at an end, so no path of numbers can be sure "
            "to meet it; give only a persistence, or else give the key a number"
        )
    start, end = value_in(first, key), value_in(final, key)
    exogenous = exogenous_path(path, end if key in first.keys_found else start, end)
    starts_from_first = path.times[0] > 0 if path.times else path.change is None
    has_a_start = key in first.keys_found or given_in(first, key) is not None
    if starts_from_first and not (has_a_start or key.startswith("government.")):
        return "has no value in the first scenario to start from; give it times and values from 0"
    try:
        typed(key, exogenous.extremes)
        refuse([why_out_of_range_in(final, key, min(exogenous.extremes))])
        at_rest = inputs_of(with_room_for([key], final)).through_time()
        for value in exogenous.extremes if not final.formulas.found_keys else ():
            at_rest.with_keys({key: value})  # a formula may take another key out of its range
    except ValueError as error:
        return f"along its path, {error}"
    if path.persistence and path.change is None and start == end and key not in first.keys_found:
        return (
            f"has no effect, since it is {start:g} in both scenarios; give a change, or another "
            "value in the scenario under `to`"
        )
    if kind_of(key) is not Kind.STOCK:
        return _why_last_value_is_lost(path, end)
    at_zero = float(exogenous.at(np.zeros(1))[0])
    if not _is_same(at_zero, start):
        remedy = f"start its values at {start!r}" if path.values else "leave out its change"
        if not path.values and start == end:
            remedy = "give times and values that lead away and back"
        return f"is a stock, and cannot jump from {start:g} to {at_zero:g} at time 0; {remedy}"
    if isinstance(exogenous, Lines) and exogenous.jumps:
        date = np.array(exogenous.jumps[:1])
        return (
            f"is a stock, and cannot jump from {exogenous.at(date, 'left')[0]:g} to "
            f"{exogenous.at(date)[0]:g} at time {date[0]:g}; "
            + _remedy_for_a_jump(exogenous, date[0])
        )
    return ""


def _remedy_for_a_jump(exogenous: Lines, date: float) -> str:
    if date == exogenous.corners[-1] and not _is_same(exogenous.values[-1], exogenous.final):
        return (
            f"end its values at the final scenario's {exogenous.final!r}, or name a scenario under "
            f"`to` that has {exogenous.values[-1]!r}"
        )
    if date == exogenous.corners[0] and not _is_same(exogenous.values[0], exogenous.first):
        return f"start its values at {exogenous.first!r}"
    return "repeat no date"


def _why_last_value_is_lost(path: KeyPath, final: float) -> str:
    """The final value holds from the last date, so one that jumps in there holds for no time."""
    if not (path.times and path.values) or _is_same(path.values[-1], final):
        return ""
    if len(path.times) > 1 and path.times[-2] < path.times[-1]:
        return ""
    return (
        f"its last value, {path.values[-1]:g}, would never hold, since the final scenario's "
        f"{final:g} holds from year {path.times[-1]:g}; name a scenario under `to` that has "
        f"{path.values[-1]:g}, or add the date until which it holds, or end at {final!r}"
    )


def _is_same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)


def check_pace(experiment: Experiment, first: Inputs, final: Inputs) -> None:
    """Refuse a borrowing limit that rises too fast for the poorest, at the prices of either end.

    A coarse step would average the fastest moment away, so this looks at very short ones.
    """
    if not experiment.moves(BORROWING_LIMIT):
        return
    model, starts = experiment.models[1], sorted({0.0, *experiment.corners})
    moments = Dates.spanning(starts[-1] + 1, 1.0, [*starts, *(date + 1e-6 for date in starts)])
    # A key that the first economy gives, and the final one finds, is tried at its final value.
    found_at_first = {unknown.key for unknown in experiment.models[0].unknowns}
    prices = [
        [(end if k.key in found_at_first else final)[k.key] for k in model.unknowns]
        for end in (first, final)
    ]
    for date, given in zip(
        moments.ends, experiment.given(moments, first, final, final.through_time()), strict=True
    ):
        speed = given.growth_of(BORROWING_LIMIT)
        left = max(model.inputs_at(x, given).left_at_limit for x in prices)
        if 0 < left <= speed:
            when = f"in year {round(date, 2):g}"
            raise ConfigError(f"paths: {tightening_too_fast(when, speed, left)}")
