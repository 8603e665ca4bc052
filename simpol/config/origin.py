"""The ``origin`` section, which we write and users do not: how a scenario's values were found."""

from typing import Any

from simpol.config.fields import Section

# One source of numerical error in the values that were found. Each key that it affects has its
# value, and the value that it would have if that error were at the end of its bar.
Shift = dict[str, tuple[float, float]]
SHIFTS = "origin.shifts"  # their dotted key in a scenario


class Origin(Section):
    """It travels with a scenario, from job to job or from ``load_scenario`` to a function."""

    shifts: tuple[Shift, ...] = ()
    # The scenario before the user edited it. Its calibration gives the edited copy its values.
    as_loaded: dict[str, Any] | None = None

    def error_of(self, key: str, value: float) -> float:
        """The error bar on a key that has this value. It is zero if the value was given."""
        pairs = (shift[key] for shift in self.shifts if key in shift)
        return sum(abs(moved - found) for found, moved in pairs if found == value)
