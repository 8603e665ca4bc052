"""The user's ``checks`` through time: equations that should hold, though nothing imposes them.

A true equation may miss on each level by the error of its steps in time. So its gap is extrapolated
like any statistic, and it fails only if that gap is outside its own bar.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simpol.bars.allowances import ONE_COARSE_STEP
from simpol.bars.richardson import extrapolate_in_time, raised_to_nearby_bars
from simpol.config.formula import Formula
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

ON_A_PATH = 3e-5  # the gap that the search for prices may leave, against the equation's size
IN_A_CYCLE = 2e-3  # and the reduced model, against the largest response of one of its terms


class Verdict(NamedTuple):
    """The result of one of the user's checks along a path."""

    check: Formula
    gap: float  # the left side less the right, where that is largest
    year: float
    passed: bool

    @property
    def failure(self) -> str:
        """The message for a check that failed, or "" if it passed."""
        if self.passed:
            return ""
        return (
            f"the check {self.check.name} failed: in year {self.year:.3g} the two sides of "
            f"{self.check.text!r} differ by {self.gap:.2g}; look for a term that is missing from "
            "it, or from the equations"
        )


def verdicts(
    checks: Sequence[Formula], three: Sequence[tuple[Dates, Array]], tolerances: Array
) -> list[Verdict]:
    """Return the verdict on each check, from its gaps on three levels.

    Each level has its dates, and its gaps with the step as first axis and the check as last.
    """
    if not checks:
        return []
    dates = three[-1][0]
    by_level = [own.on_knots_of(dates, gaps) for own, gaps in three]
    value, error = extrapolate_in_time(by_level, ONE_COARSE_STEP)
    is_within = abs(value) <= 2 * raised_to_nearby_bars(error) + tolerances
    found = []
    for k, check in enumerate(checks):
        gaps = value[..., k]
        widest = np.unravel_index(abs(gaps).argmax(), gaps.shape)
        year, passed = float(dates.knots[widest[0]]), bool(is_within[..., k].all())
        found.append(Verdict(check, float(gaps[widest]), year, passed))
    return found
