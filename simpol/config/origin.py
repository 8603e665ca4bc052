"""The ``origin`` section, which we write and users do not: how a scenario's values were found."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from simpol.config.fields import Section

# One source of error in the values that were found. Each key that it affects has its value, and the
# value that it would have if that error were at the end of its bar, or were one standard error.
Shift = dict[str, tuple[float, float]]
SHIFTS, SAMPLING = "origin.shifts", "origin.sampling"  # their dotted keys in a scenario


class Origin(Section):
    """The errors of a scenario's calibrated and inherited values, and where they came from.

    It travels with the scenario, from job to job or from ``load_scenario`` to a function.
    """

    shifts: tuple[Shift, ...] = ()  # the numerical errors
    # The sampling errors, by the datum that has each. Two scenarios may rest on the same datum.
    sampling: dict[str, Shift] = {}  # noqa: RUF012 (pydantic copies it)
    # The scenario before the user edited it. Its calibration gives the edited copy its values.
    as_loaded: dict[str, Any] | None = None

    def error_of(self, key: str, value: float) -> float:
        """The error bar on a key that has this value. It is zero if the value was given."""
        return sum(map(abs, _moves_of(key, value, self.shifts)))

    def standard_error_of(self, key: str, value: float) -> float:
        """Return the standard error of a key that has this value.

        It is zero unless the value was found from data that have standard errors.
        """
        return math.hypot(*self.effects_on(key, value).values())

    def effects_on(self, key: str, value: float) -> dict[str, float]:
        """Return by datum how far one standard error of it moves a key that has this value."""
        return dict(zip(self.sampling, _moves_of(key, value, self.sampling.values()), strict=True))

    def errors(self) -> dict[str, Any]:
        """Return the numerical and sampling errors, to be set in a scenario with these values.

        They are under their dotted keys, such as ``origin.shifts``.
        """
        return {SHIFTS: self.shifts} | ({SAMPLING: self.sampling} if self.sampling else {})


def values_after(
    shift: Shift, value_of: Callable[[str], Any], times: float = 1.0
) -> dict[str, float]:
    """Return the value of each key that this multiple of the shift moves.

    A key that was overridden, swept or edited no longer has the error of the value found.
    """
    return {
        key: found + times * (moved - found)
        for key, (found, moved) in shift.items()
        if moved != found and value_of(key) == found
    }


def _moves_of(key: str, value: float, shifts: Iterable[Shift]) -> list[float]:
    """How far each shift moves a key. None moves one that no longer has the value found."""
    pairs = (shift.get(key, (value, value)) for shift in shifts)
    return [moved - found if found == value else 0.0 for found, moved in pairs]
