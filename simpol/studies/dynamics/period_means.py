"""A path's means over a period, extrapolated from three levels, with their error bars.

The means are taken on each level, since they converge even where a price has a spike with no limit.
A mean then jumps as an end of its period passes the spike. So it is never read between other dates,
and its bar is set beside those of whole periods before and after.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simpol.bars import allowances
from simpol.bars.richardson import WithBars, extrapolate_in_time
from simpol.numerics.dates import Dates, reporting_dates
from simpol.numerics.grid import Array


@dataclass(frozen=True)
class PeriodMeans:
    """A path's means over a period, from three levels.

    Each level has its dates, and by (step, series) the mean over each step.
    """

    three: Sequence[tuple[Dates, Array]]
    period: float
    has_thresholds: bool

    @property
    def usual_dates(self) -> Array:
        """The starts of whole periods, from time 0 to the horizon."""
        dates = self.three[0][0]
        return reporting_dates(dates.horizon, [k.start for k in dates.segments], self.period)

    def at(self, times: Array) -> WithBars:
        """Return the means from these times and their truncation errors, by (time, series)."""
        value, error = self._extrapolated(times)
        coarsest = self.three[0][0]
        step = coarsest.lengths[np.searchsorted(coarsest.ends[:-1], times)]
        for steps, share in allowances.OF_NEARBY_MEANS.items():
            away = self.period * np.ceil(steps * step / self.period)
            for nearby in (
                times + away,
                np.where(times >= away, times - away, times % self.period),
            ):
                error = np.maximum(error, share * self._extrapolated(nearby).error)
        if self.has_thresholds:
            coarse, middle, _ = self._by_level(self.usual_dates)
            error += allowances.OF_A_CHANGE_AT_A_THRESHOLD * abs(middle - coarse).max(axis=0)
        return WithBars(value, error)

    def _extrapolated(self, times: Array) -> WithBars:
        return extrapolate_in_time(self._by_level(times), order=self.three[0][0].order)

    def _by_level(self, times: Array) -> list[Array]:
        return [dates.means_from(times, self.period, by_step) for dates, by_step in self.three]
