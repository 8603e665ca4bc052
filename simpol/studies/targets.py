"""Whether a calibration makes sense, as far as one can tell without solving."""

from collections.abc import Iterable, Iterator

from simpol.config.fields import nearest
from simpol.config.keys import typed, why_it_cannot_change
from simpol.config.scenario import Scenario
from simpol.errors import ConfigError
from simpol.model.market import market_of
from simpol.solvers.statistics import STATISTICS, statistic_names

NUMERICAL = ("grid.", "solver.", "postprocess.")


def check_calibration(scenario: Scenario, path: str = "") -> None:
    """Raise a ConfigError with a line for each problem, starting with the key's path."""
    lines = [f"{path}.calibrate.{line}".lstrip(".") for line in _problems(scenario)]
    if lines:
        raise ConfigError("\n".join(lines))


def why_not_offered(name: str, offered: Iterable[str]) -> str:
    """For a name that is not among an economy's statistics."""
    if name in STATISTICS:
        return (
            f"{name} is not among this economy's outcomes; it needs the market, government, labour "
            "or key that gives it, which the documentation's table of statistics names"
        )
    return f"{name!r} is not a statistic; {nearest(name, offered)}"


def _problems(scenario: Scenario) -> Iterator[str]:
    if not scenario.calibrate:
        return
    for key, bounds in scenario.calibrate.parameters.items():
        if why := _why_not_a_parameter(key, bounds, scenario):
            yield f"parameters.{key}: {why}"
    offered = statistic_names(market_of(scenario))
    for name, target in scenario.calibrate.targets.items():
        if name not in offered:
            yield f"targets: {why_not_offered(name, offered)}"
        elif STATISTICS[name].is_rate and abs(target.value) >= 1:
            yield f"targets.{name}: {target.value:g} is too large; write 0.03 for 3%"


def _why_not_a_parameter(key: str, bounds: tuple[float, float], scenario: Scenario) -> str:
    if key.startswith(NUMERICAL):
        return "is a numerical setting, on which no limit depends; calibrate a key of the economy"
    if key.startswith("types.") and key.endswith(".share"):
        return "cannot move alone, since the shares sum to one; calibrate the type's preferences"
    try:
        is_continuous = isinstance(typed(key, list(bounds))[0], float)
    except ValueError as error:
        return str(error)
    if not is_continuous:
        return "is not a number that can move smoothly; try its values in a sweep"
    return why_it_cannot_change(key, scenario)
