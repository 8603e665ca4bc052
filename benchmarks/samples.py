"""Samples of time series that are simulated from a cycle, in steps far shorter than a period.

They owe nothing to the likelihood's own formula for the covariances.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import fftconvolve

import simpol

STEPS = 32  # in a period


class Simulator:
    """The means of these statistics over each period, as changes from the steady state."""

    def __init__(self, scenario, shocks, statistics, period, **options):
        cycle = simpol.cycle(scenario, shocks, **options).sel(statistic=statistics)
        self.steady = cycle["steady"].values
        step = period / STEPS
        middles = np.arange(step / 2, float(cycle["horizon"]), step)
        curves = CubicSpline(cycle["knot_time"].values, cycle["curve"].values, axis=2)(middles)
        rates = -np.log([shocks[key]["persistence"] for key in cycle["shock"].values])
        self.weights = curves * np.sqrt(2 * rates * step)[:, None, None]

    def parts(self, periods, seed):
        """By (shock, statistic, period): what each shock adds."""
        shocks, statistics, memory = self.weights.shape
        news = np.random.default_rng(seed).normal(size=(shocks, 1, memory + periods * STEPS - 1))
        paths = fftconvolve(news, self.weights, "valid", axes=2)
        return paths.reshape(shocks, statistics, periods, STEPS).mean(axis=3)

    def levels(self, periods, seed):
        """By (statistic, period), with the steady state."""
        return self.steady[:, None] + self.parts(periods, seed).sum(axis=0)
