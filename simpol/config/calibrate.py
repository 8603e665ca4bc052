"""The ``calibrate`` section: the keys to find, and the statistics to find them from."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, TypeAdapter, model_validator

from simpol.config.fields import Scale, Section, as_list, dotted, folded, number, shown
from simpol.config.own import name_as_read

MAX_PARAMETERS = 20
IF_EXACT = "leave it out for a target that is exact"


def _parameters(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise ValueError(f"{shown(given)} has no bounds; write {{economy.rho: [0.01, 0.1]}}")
    parameters = {k: v for k, v in folded(dict(dotted(given))).items() if v is not None}
    if not 1 <= len(parameters) <= MAX_PARAMETERS:
        raise ValueError(f"has {len(parameters):,} keys; give 1 to {MAX_PARAMETERS}")
    return dict(sorted(parameters.items()))  # the order in the file changes no result


def _pair(given: Any) -> Any:
    if isinstance(given, str | float | int) or len(as_list(given)) != 2:
        raise ValueError(f"{shown(given)} is not a pair of bounds; write [lowest, highest]")
    return as_list(given)


def _rising(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError(f"{bounds[0]:g} is not below {bounds[1]:g}; write [lowest, highest]")
    return bounds


Bound = Annotated[float, number()]
Bounds = Annotated[tuple[Bound, Bound], BeforeValidator(_pair), AfterValidator(_rising)]
Parameters = Annotated[dict[str, Bounds], BeforeValidator(_parameters)]


class Target(Section):
    """A statistic's value in the data."""

    value: Annotated[float, number()]
    weight: Scale | None = None  # of the squared relative gap
    se: Annotated[float, number(1e-12, 1e18, positive=True, hint=IF_EXACT)] | None = None

    @property
    def size(self) -> float:
        """What a gap from it is relative to."""
        return abs(self.value) or 1.0


def _targets(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise ValueError(f"{shown(given)} has no values; write {{capital_output: 3}}")
    return {
        name_as_read(name): target if isinstance(target, Mapping | Target) else {"value": target}
        for name, target in given.items()
        if target is not None
    }


class Calibrate(Section):
    parameters: Parameters
    targets: Annotated[dict[str, Target], BeforeValidator(_targets)]

    @model_validator(mode="after")
    def _enough_targets(self) -> Self:
        if len(self.targets) < len(self.parameters):
            raise ValueError(
                f"has fewer targets ({len(self.targets)}) than parameters ({len(self.parameters)})"
                ", so many values would do; add a target, or fix a parameter"
            )
        return self

    @property
    def is_efficient(self) -> bool:
        """Whether each target is weighted by its precision, since all have one and no weight."""
        return all(one.se and not one.weight for one in self.targets.values())

    @property
    def weights(self) -> list[float]:
        """By target: the weight of its squared relative gap."""
        if self.is_efficient:
            return [(one.size / one.se) ** 2 for one in self.targets.values() if one.se]
        return [one.weight or 1.0 for one in self.targets.values()]


def parameters_in(section: Any) -> dict[str, tuple[float, float]]:
    """Return the bounds of each parameter in a ``calibrate`` section as it is written.

    If they have a fault, the result is empty, and the fault is left for the schema to report.
    """
    try:
        written = folded(section)["parameters"]
        return TypeAdapter(Parameters).validate_python(written)
    except (ValueError, KeyError, AttributeError):
        return {}


def placeholder_for(bounds: tuple[float, float]) -> float:
    """Return the value that a parameter has until it is found, if it has no first guess.

    It is the middle of the bounds, in logs if both are positive. It is a hair off that, so that no
    number that a user types is taken for it.
    """
    low, high = bounds
    place = 0.5 + math.pi * 1e-10
    return low * (high / low) ** place if low > 0 else low + place * (high - low)
