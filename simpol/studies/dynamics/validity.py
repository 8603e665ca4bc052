"""Whether a transition or a shock has a meaning, as far as one can tell without solving it."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from simpol.bars.richardson import Estimate
from simpol.config.dynamics import KeyPath, Shock
from simpol.config.keys import annotation_of, typed, why_it_cannot_change
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.model.markets import market_of
from simpol.numerics.dates import Dates
from simpol.studies.dynamics.experiment import (
    LIMIT,
    STOCKS,
    Experiment,
    given_in,
    value_in,
    with_room_for,
)
from simpol.studies.dynamics.key_paths import Lines, course_of
from simpol.studies.dynamics.size import problems_of_size

FLOWS = re.compile(
    r"economy\.(r|y|spread|sigma|return_sd)|market\.(tfp|alpha|delta)"
    r"|(types\.[^.]+\.)?(economy\.rho|labour\.disutility)"
    r"|government\.(labour_tax|progressivity|capital_tax|transfer|spending|benefits\.\d+)"
)
NEVER_NEGATIVE = ("economy.sigma", "economy.return_sd", "economy.spread")


def check_experiment(first: Scenario, final: Scenario, paths: Mapping[str, KeyPath]) -> None:
    """Raise a ConfigError with a line for each problem, starting with the key's path."""
    if problems := [line.lstrip(".: ") for line in problems_of_a_transition(first, final, paths)]:
        raise ConfigError("\n".join(problems))


def why_it_cannot_move(key: str, scenario: Scenario) -> str:
    """Why this key can have no path and no shock; or nothing."""
    try:
        annotation_of(key)
    except ValueError as error:
        return str(error)
    if key == "government.benefits":
        return "is a list; name the benefit of one income state, as in government.benefits.0"
    if not (FLOWS.fullmatch(key) or key in STOCKS):
        return (
            "cannot move through time, as prices, taxes, transfers, rho and disutility can; to "
            "change it for good, give it in the final scenario of a transition"
        )
    scenario = with_room_for([key], scenario)
    if key.startswith("government.") and key in scenario.outcomes:
        return (
            "is an outcome of the scenario's budget, which it balances at every date; to move it "
            "by borrowing, give government.debt a path, or else name another government.balance"
        )
    return why_it_cannot_change(key, scenario)


def why_no_linear_response(key: str, scenario: Scenario) -> str:
    """Why this key can be no shock, and no input of a Jacobian; or nothing."""
    if key in STOCKS:
        return (
            "is a stock, which cannot jump, and so can have no random shock; give it a path in a "
            "transition"
        )
    if why := why_it_cannot_move(key, scenario):
        return why
    if key in NEVER_NEGATIVE and not value_in(scenario, key):
        return "is 0 and cannot fall, so it has no linear response; raise it"
    return ""


def problems_of_shocks(scenario: Scenario, shocks: Mapping[str, Shock]) -> Iterator[str]:
    """Each starts with the key's path."""
    for key in shocks:
        if why := why_no_linear_response(key, scenario):
            yield f".shocks.{key}: {why}"


def problems_of_a_transition(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], inherited: Iterable[str] = ()
) -> Iterator[str]:
    """Each starts with the key's path. Keys that are yet to be calibrated or inherited have no
    values to judge."""
    calibrated = (
        key for one in (first, final) if one.calibrate for key in one.calibrate.parameters
    )
    unknown = {*inherited, *calibrated}
    if mismatches := list(_mismatches(first, final)):
        yield from mismatches
        return
    problems = []
    for key, path in paths.items():
        why = why_it_cannot_move(key, final)
        if not why and key not in unknown:
            why = _why_not_a_course(key, path, first, final)
        if why:
            problems.append(f".paths.{key}: {why}")
    for key in STOCKS:
        before, after = value_in(first, key), value_in(final, key)
        if key not in paths and key not in unknown and not _is_same(before, after):
            problems.append(
                f".paths: {key} is a stock, and cannot jump from {before:g} to {after:g}; give it "
                f"a path, such as paths: {{{key}: {{persistence: 0.8}}}}"
            )
    yield from problems
    if not problems:
        yield from problems_of_size(first, final, paths, has_its_values=not unknown)
    if not problems and LIMIT in paths:
        experiment = Experiment.of(first, final, paths, dict.fromkeys(_outcome_names(first), 0.0))
        if experiment.moves(LIMIT) and experiment.has_kink:
            yield (
                f".paths.{LIMIT}: cannot move beside a spread, a tax on interest, risky returns or "
                "death, which need a node at zero that a moving grid lacks; remove those, or keep "
                "the limit where it is"
            )


def _outcome_names(scenario: Scenario) -> list[str]:
    return [key.removeprefix("government.") for key in scenario.outcomes]


def _mismatches(first: Scenario, final: Scenario) -> Iterator[str]:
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


def _why_not_a_course(key: str, path: KeyPath, first: Scenario, final: Scenario) -> str:
    start, end = value_in(first, key), value_in(final, key)
    course = course_of(path, end if key in first.outcomes else start, end)
    starts_from_first = path.times[0] > 0 if path.times else path.change is None
    if starts_from_first and given_in(first, key) is None and not key.startswith("government."):
        return "has no value in the first scenario to start from; give it times and values from 0"
    try:
        typed(key, course.extremes)
    except ValueError as error:
        return f"along its path, {error}"
    if path.persistence and path.change is None and start == end and key not in first.outcomes:
        return (
            f"has no effect, since it is {start:g} in both scenarios; give a change, or another "
            "value in the scenario under `to`"
        )
    if key not in STOCKS:
        return _why_last_value_is_lost(path, end)
    at_zero = float(course.at(np.zeros(1))[0])
    if not _is_same(at_zero, start):
        remedy = f"start its values at {start!r}" if path.values else "leave out its change"
        if not path.values and start == end:
            remedy = "give times and values that lead away and back"
        return f"is a stock, and cannot jump from {start:g} to {at_zero:g} at time 0; {remedy}"
    if isinstance(course, Lines) and course.jumps:
        date = np.array(course.jumps[:1])
        return (
            f"is a stock, and cannot jump from {course.at(date, 'left')[0]:g} to "
            f"{course.at(date)[0]:g} at time {date[0]:g}; {_remedy_for_a_jump(course, date[0])}"
        )
    return ""


def _remedy_for_a_jump(course: Lines, date: float) -> str:
    if date == course.corners[-1] and not _is_same(course.values[-1], course.final):
        return (
            f"end its values at the final scenario's {course.final!r}, or name a scenario under "
            f"`to` that has {course.values[-1]!r}"
        )
    if date == course.corners[0] and not _is_same(course.values[0], course.first):
        return f"start its values at {course.first!r}"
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


def too_fast(when: str, tightening: float, left: float) -> str:
    """The message for a borrowing limit that rises faster than the poorest can save."""
    return (
        f"the borrowing limit, economy.a_min, tightens faster than the poorest can pay: {when} it "
        f"rises by {tightening:.3g} a year, and they have only {left:.3g} after interest; spread "
        "the change over more years, with a higher persistence or later times"
    )


def check_pace(experiment: Experiment, ends: Sequence[Mapping[str, Estimate]]) -> None:
    """Refuse a limit that the poorest could not keep up with at the prices of either end.

    A coarse step would average the fastest moment away, so this looks at very short ones.
    """
    if not experiment.moves(LIMIT):
        return
    starts = sorted({0.0, *experiment.corners})
    moments = Dates.spanning(starts[-1] + 1, 1.0, [*starts, *(date + 1e-6 for date in starts)])
    for date, market in zip(moments.ends, experiment.markets(moments), strict=True):
        rise = market.household.tightening
        unhurried = replace(
            market, households=tuple(replace(one, tightening=0.0) for one in market.households)
        )
        guesses = [
            [end[one.name].limit for one in market_of(experiment.final).unknowns if one.name in end]
            for end in ends
        ]
        left = max(unhurried.left_at_limit(unhurried.prices(guess)) for guess in guesses)
        if 0 < left <= rise:
            raise ConfigError(f"paths: {too_fast(f'in year {round(date, 2):g}', rise, left)}")
