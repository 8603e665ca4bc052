"""The sentences that say what a transition or a cycle is of."""

from collections.abc import Iterator, Sequence
from typing import Any

import xarray as xr

from simpol.artifacts.settings import dynamics_in, stored_settings
from simpol.config.government import OWN, Government, balancing_key_named
from simpol.config.scenario import ECONOMY_SECTIONS
from simpol.report.numbers import with_error

MOST_CORNERS = 8
PERIODS = {1: "a month", 3: "a quarter", 12: "a year"}  # by their months


def transition(data: xr.Dataset, first: str, final: str) -> str:
    """Return the sentences that describe a transition between the scenarios with these titles."""
    settings = stored_settings(data)
    paths, ends = settings["transition"].get("paths", {}), [settings["base"], settings["to"]]
    if any("government" in end for end in ends) or any("government" in key for key in paths):
        ends = [{"government": Government().model_dump()} | end for end in ends]
    before, after = (dict(_leaves({k: end.get(k) for k in ECONOMY_SECTIONS})) for end in ends)
    balance = after.get("government.balance")
    outcome = balancing_key_named(balance)

    sentences = [
        f"From {first} to {final}." if first != final else f"From {first}, and back to it."
    ]
    at_once = [
        _change(key, before.get(key), after.get(key))
        for key in sorted((before.keys() | after.keys()) - {*paths, outcome, "government.balance"})
        if (before.get(key) or 0) != (after.get(key) or 0) and not key.endswith(".guess")
    ]
    if at_once:
        sentences.append(f"At time 0, and for good: {', '.join(at_once)}.")
    sentences += [_path_of(key, path, after.get(key)) for key, path in paths.items()]
    if not (at_once or paths):
        sentences.append("Nothing changes.")
    if balance and balance != OWN:
        sentences.append(f"At every date, {outcome} balances the budget.")
    if "revaluation" in data:
        kind = "illiquid" if "illiquid" in settings["to"] else "all"
        change, _ = with_error(
            *(100 * float(data[k]) for k in ("revaluation", "revaluation_error"))
        )
        sentences.append(f"The news changes the value of {kind} wealth by {change.text}%.")
    years = float(data["horizon"])
    return " ".join([*sentences, f"The path has arrived within the {years:,.0f} years solved."])


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """By dotted key. Only benefits can move entry by entry, so any other list is one value."""
    if key == "government.benefits" and value:
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, one in value.items():
            yield from _leaves(one, f"{key}.{name}".lstrip("."))
    elif value is not None:
        yield key, value


def _change(key: str, before: Any, after: Any) -> str:
    if {type(before), type(after)} <= {float, int}:
        return f"{key} goes from {before:.6g} to {after:.6g}"
    if isinstance(after, float | str):
        return (
            f"{key} becomes {after:.6g}" if isinstance(after, float) else f"{key} becomes {after}"
        )
    return f"{key} is removed" if after is None else f"{key} changes"


def _path_of(key: str, path: dict[str, Any], final: float | str | None) -> str:
    if "times" not in path:
        start = (
            f"{path['change']:+.6g} from its final value" if "change" in path else "where it was"
        )
        return (
            f"{key} starts {start}, and {path['persistence']:g} of that gap is left after a year."
        )
    times, values = path["times"], path["values"]
    corners = [
        f"{value:.6g} {'until' if time in times[k + 1 :] else 'in'} year {time:g}"
        for k, (time, value) in enumerate(zip(times, values, strict=True))
    ]
    if len(corners) > MOST_CORNERS:
        corners[MOST_CORNERS - 2 : -1] = ["…"]
    waits = f"stays where it was until year {times[0]:g}, " if times[0] else ""
    then = f"{final:.6g}" if isinstance(final, float) else "its final value"
    return f"{key} {waits}passes through {', '.join(corners)}, and then stays at {then}."


def cycle(data: xr.Dataset, title: str) -> str:
    """Return the sentences that describe a cycle's shocks around the scenario with this title."""
    each = [
        f"{key} has a standard deviation of {one['sd']:g} and a yearly autocorrelation of "
        f"{one['persistence']:g}"
        for key, one in stored_settings(data)["cycle"]["shocks"].items()
    ]
    independent = " The shocks are independent." if len(each) > 1 else ""
    return f"To first order around {title}: {'; '.join(each)}.{independent}"


def _period_in(data: xr.Dataset) -> str:
    """The period as words that follow "over", or nothing if there is none."""
    period = dynamics_in(data).get("period")
    return PERIODS.get(round(12 * period, 2), f"{period:g} years") if period else ""


def over_periods(data: xr.Dataset) -> str:
    """Return a sentence to say that a path is reported as means over a period, or else ""."""
    period = _period_in(data)
    return f"Each date has the mean over {period} from then." if period else ""


def over_periods_of(results: Sequence[tuple[str, xr.Dataset]]) -> str:
    """Return the sentences that say over which periods several results are means.

    Each result comes with its title. They need not all have the same period.
    """
    periods = [(title, _period_in(data)) for title, data in results]
    if len({period for _, period in periods}) == 1:
        return over_periods(results[0][1])
    return " ".join(
        f"Under {title}, each date has the mean over {period} from then."
        for title, period in periods
        if period
    )


def of_moments(data: xr.Dataset, subject: str = "They") -> str:
    """The sentences that say what a cycle's moments are of."""
    period, hp = _period_in(data), stored_settings(data)["cycle"].get("filter", {}).get("hp")
    what = f"means over {period}" if period else "values at an instant"
    how = f"after an HP filter with the weight {hp:,g}" if hp else "with no filter"
    lag = period or "a year"
    return f"{subject} are of {what}, {how}, and an autocorrelation is over {lag}."
