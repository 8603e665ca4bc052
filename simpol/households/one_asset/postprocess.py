"""The paper's post-processing: smooth the policy, then hold its slope inside a band."""

import numpy as np

from simpol.config.numerics import Postprocess
from simpol.errors import NotConverged
from simpol.households.one_asset.problem import Problem
from simpol.numerics.compiled import kernel
from simpol.numerics.grid import Array


def postprocess(c: Array, problem: Problem, settings: Postprocess) -> tuple[Array, Array]:
    """Smooth the policy c, and hold its slope inside the band.

    It returns the new policy, and how far the band alone moved it at each node. Raises NotConverged
    if that leaves consumption at or below zero.
    """
    wealth, r = problem.wealth, problem.rich.mean_return
    smooth = smoothed(c, wealth, settings.smoothing_passes)
    banded = _into_band(smooth, np.diff(wealth), r + settings.s_min, r + settings.s_max)
    if banded.min() <= 0:
        raise NotConverged(
            f"post-processing made consumption negative, since the band's top, r + s_max, is "
            f"{r + settings.s_max:g}; raise postprocess.s_max or set postprocess.when to never"
        )
    return banded, banded - smooth


def smoothed(c: Array, wealth: Array, passes: int) -> Array:
    """The three-point moving average, weighted so that a line stays a line on any grid."""
    gaps = np.diff(wealth)
    weight = gaps[:-1] / (gaps[:-1] + gaps[1:])
    c = c.copy()
    for _ in range(passes):
        line = c[:, :-2] + weight * (c[:, 2:] - c[:, :-2])
        c[:, 1:-1] += 2 / 3 * (line - c[:, 1:-1])
    return c


@kernel
def _into_band(c: Array, gaps: Array, least: float, most: float) -> Array:
    """The forward pass. It leaves every slope in the band, so a backward pass changes nothing."""
    c = c.copy()
    for j in range(c.shape[0]):
        for i in range(gaps.size):
            c[j, i + 1] = min(max(c[j, i + 1], c[j, i] + least * gaps[i]), c[j, i] + most * gaps[i])
    return c
