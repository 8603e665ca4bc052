"""Whether a transition or a shock has a meaning, as far as one can tell without solving it."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from simpol.config.dynamics import KeyPath, Shock
from simpol.config.keys import (
    annotation_of,
    declaration_of,
    declared_keys,
    is_a_list,
    typed,
    why_it_cannot_change,
)
from simpol.config.scenario import Scenario
from simpol.config.variables import Kind
from simpol.errors import ConfigError
from simpol.model.household import BORROWING_LIMIT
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
from simpol.studies.dynamics.size import problems_of_size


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
    if kind_of(key) is not Kind.FIXED and is_a_list(key):
        return f"is a list; name the entry of one income state, as in {key}.0"
    if kind_of(key) is Kind.FIXED:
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
    if kind_of(key) is Kind.STOCK:
        return (
            "is a stock, which cannot jump, and so can have no random shock; give it a path in a "
            "transition"
        )
    if why := why_it_cannot_move(key, scenario):
        return why
    declaration = declaration_of(key)
    if declaration and value_in(scenario, key) == 0 == declaration.bounds[0]:
        return "is 0 and cannot fall, so it has no linear response; raise it"
    return ""


def problems_of_shocks(scenario: Scenario, shocks: Mapping[str, Shock]) -> Iterator[str]:
    """A line for each shock that has no meaning, starting with the key's path."""
    for key in shocks:
        if why := why_no_linear_response(key, scenario):
            yield f".shocks.{key}: {why}"


def problems_of_a_transition(
    first: Scenario, final: Scenario, paths: Mapping[str, KeyPath], inherited: Iterable[str] = ()
) -> Iterator[str]:
    """A line for each problem, starting with the key's path.

    Keys that are yet to be calibrated or inherited have no values to judge.
    """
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
            why = _why_not_a_path(key, path, first, final)
        if why:
            problems.append(f".paths.{key}: {why}")
    for key in (key for key in declared_keys() if kind_of(key) is Kind.STOCK):
        before, after = value_in(first, key), value_in(final, key)
        if key not in paths and key not in unknown and not _is_same(before, after):
            problems.append(
                f".paths: {key} is a stock, and cannot jump from {before:g} to {after:g}; give it "
                f"a path, such as paths: {{{key}: {{persistence: 0.8}}}}"
            )
    yield from problems
    if not problems:
        yield from problems_of_size(first, final, paths, has_its_values=not unknown)
    if not problems and BORROWING_LIMIT in paths:
        experiment = Experiment.of(first, final, paths)
        if experiment.moves(BORROWING_LIMIT) and experiment.has_kink:
            yield (
                f".paths.{BORROWING_LIMIT}: cannot move beside a spread, a tax on interest, risky "
                "returns or death, which need a node at zero that a moving grid lacks; remove "
                "those, or keep the limit where it is"
            )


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


def _why_not_a_path(key: str, path: KeyPath, first: Scenario, final: Scenario) -> str:
    start, end = value_in(first, key), value_in(final, key)
    exogenous = exogenous_path(path, end if key in first.outcomes else start, end)
    starts_from_first = path.times[0] > 0 if path.times else path.change is None
    if starts_from_first and given_in(first, key) is None and not key.startswith("government."):
        return "has no value in the first scenario to start from; give it times and values from 0"
    try:
        typed(key, exogenous.extremes)
    except ValueError as error:
        return f"along its path, {error}"
    if path.persistence and path.change is None and start == end and key not in first.outcomes:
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


def check_pace(experiment: Experiment, ends: Sequence[Mapping[str, float]]) -> None:
    """Refuse a borrowing limit that rises too fast for the poorest, at the prices of either end.

    ``ends`` has the statistics of the two steady states. A coarse step would average the fastest
    moment away, so this looks at very short ones.
    """
    if not experiment.moves(BORROWING_LIMIT):
        return
    model, starts = experiment.models[1], sorted({0.0, *experiment.corners})
    moments = Dates.spanning(starts[-1] + 1, 1.0, [*starts, *(date + 1e-6 for date in starts)])
    # A key that the first economy gives, and the final one finds, is tried at its final value.
    prices = [[end.get(k.name, ends[-1][k.name]) for k in model.unknowns] for end in ends]
    for date, given in zip(moments.ends, experiment.given(moments), strict=True):
        speed = given.growth_of(BORROWING_LIMIT)
        left = max(model.inputs_at(x, given).left_at_limit for x in prices)
        if 0 < left <= speed:
            when = f"in year {round(date, 2):g}"
            raise ConfigError(f"paths: {tightening_too_fast(when, speed, left)}")
