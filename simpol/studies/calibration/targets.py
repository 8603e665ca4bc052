"""Whether a calibration makes sense, as far as one can tell without solving."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from simpol.config.calibrate import placeholder_for
from simpol.config.conflicts import why_out_of_range_in
from simpol.config.dotted import with_values
from simpol.config.fields import nearest
from simpol.config.keys import typed, why_it_cannot_change
from simpol.config.scenario import NUMERICAL_SECTIONS, Scenario
from simpol.config.variables import Unit
from simpol.errors import ConfigError
from simpol.households.statistics import STATISTICS, Statistic, statistic_names, statistics_in
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario

LARGEST_SHARE = 3  # debts can take one above 1
WIDEST_ON_A_RATE, WIDEST_ON_A_SHARE = 0.1, 0.5  # standard errors


def check_calibration(scenario: Scenario, path: str = "") -> None:
    """Raise a ConfigError with a line for each problem, starting with the key's path."""
    lines = [f"{path}.calibrate.{line}".lstrip(".") for line in _problems(scenario)]
    if lines:
        raise ConfigError("\n".join(lines))


def statistics_offered(scenario: Scenario, changes: Iterable[Mapping[str, Any]] = ()) -> list[str]:
    """The names of the scenario's statistics, and of any that one of these changes brings."""
    names = statistic_names(model_of(scenario))
    for change in changes:
        with suppress(ValueError, TypeError, LookupError):  # a bad change is reported elsewhere
            sections = with_values(scenario.as_written(), change)
            names += statistic_names(model_of(checked_scenario(sections, is_whole=False)))
    return list(dict.fromkeys(names))


def why_not_offered(name: str, offered: Iterable[str]) -> str:
    """The message for a name that is not among an economy's statistics."""
    if name in STATISTICS:
        return (
            f"{name} is not among this economy's outcomes; it needs the market, government, "
            "labour, life cycle, number of assets or key that gives it, which the documentation's "
            "table of statistics names"
        )
    return f"{name!r} is not a statistic; {nearest(name, offered)}"


def _problems(scenario: Scenario) -> Iterator[str]:
    if not scenario.calibrate:
        return
    for key, bounds in scenario.calibrate.parameters.items():
        if why := why_not_a_parameter(key, bounds, scenario):
            yield f"parameters.{key}: {why}"
    middles = {
        key: placeholder_for(bounds) for key, bounds in scenario.calibrate.parameters.items()
    }
    offered, statistics = statistics_offered(scenario, [middles]), statistics_in(scenario)
    for name, target in scenario.calibrate.targets.items():
        if name not in offered:
            yield f"targets: {why_not_offered(name, offered)}"
        elif statistics[name].is_in_percent and name in STATISTICS and abs(target.value) >= 1:
            yield f"targets.{name}: {target.value:g} is too large; write 0.03 for 3%"
        elif _is_a_share(statistics[name]) and abs(target.value) > LARGEST_SHARE:
            yield f"targets.{name}: {target.value:g} is too large; write 0.7 for 70%"
        elif (target.se or 0) >= _widest_standard_error(statistics[name]):
            yield (
                f"targets.{name}.se: {target.se:g} is too large; it is in the units of the value, "
                "so write 0.005 for half a percentage point"
            )


def _widest_standard_error(one: Statistic) -> float:
    """One that is so wide was surely typed in percentage points."""
    if one.unit is Unit.RATE:
        return WIDEST_ON_A_RATE
    return WIDEST_ON_A_SHARE if one.is_in_percent or _is_a_share(one) else math.inf


def _is_a_share(one: Statistic) -> bool:
    return one.unit in (Unit.WEALTH_SHARE, Unit.FLOW_SHARE, Unit.SHARE) or one.bounds == (0, 1)


def why_not_a_parameter(key: str, bounds: tuple[float, float], scenario: Scenario) -> str:
    """Return why a search cannot move this key between these bounds, or "" if it can."""
    if key.partition(".")[0] in NUMERICAL_SECTIONS:
        return "is a numerical setting, which moves no true value; calibrate a key of the economy"
    if key.startswith("types.") and key.endswith(".share"):
        return "cannot move alone, since the shares sum to one; calibrate the type's preferences"
    try:
        is_continuous = isinstance(typed(key, list(bounds))[0], float)
    except ValueError as error:
        return str(error)
    if not is_continuous:
        return "is not a number that can move smoothly; try its values in a sweep"
    return why_out_of_range_in(scenario, key, bounds[0]) or why_it_cannot_change(key, scenario)
