"""The points from which the search for the estimates starts. They are the same on every run."""

import math

import numpy as np

from simpol.config.calibrate import placeholder_for
from simpol.config.estimates import NOISE, Estimate
from simpol.config.scenario import Scenario
from simpol.numerics.grid import Array
from simpol.studies.estimation.covariances import Table

MOST_TRIED = 32  # points of the keys, of which some may have no solution
OF_A_NOISE = 0.3  # its first size, as a share of its series' changes
UNEQUAL = 1.5  # the most that the log of a first size differs from an equal share's


def spread_point(number: int, size: int) -> Array:
    """Return one of a sequence of points that fill the unit cube evenly. The first is its middle.

    Each step is by the powers of the root of x^(size + 1) = x + 1, which never fall into line.
    """
    root = 2.0
    for _ in range(40):
        root = (1 + root) ** (1 / (size + 1))
    return (0.5 + number / root ** np.arange(1, size + 1)) % 1


def keys_to_start_from(scenario: Scenario, section: Estimate) -> list[dict[str, float]]:
    """Return values of the estimated keys: first the scenario's own, and then ones far apart."""
    if not (bounds := section.parameters):
        return [{}]
    own = {}
    for key, (low, high) in bounds.items():
        guesses = scenario.value_of(key), getattr(section.priors.get(key), "mean", None)
        inside = (float(x) for x in guesses if x is not None and low <= x <= high)
        own[key] = next(inside, placeholder_for((low, high)))
    points = (0.03 + 0.94 * spread_point(k, len(bounds)) for k in range(1, MOST_TRIED))
    spread = [dict(zip(bounds, map(_between, bounds.values(), x), strict=True)) for x in points]
    return [own, *spread]


def _between(bounds: tuple[float, float], place: float) -> float:
    low, high = bounds
    return float(low * (high / low) ** place if low > 0 else low + place * (high - low))


def shocks_to_start_from(
    section: Estimate, table: Table, sample: Array, number: int = 0
) -> dict[str, float]:
    """Return values of the shocks and noises, for the start that has this number.

    The persistences are spread between their bounds. The sizes are such that no shock makes more
    than about its share of the variance of any series' changes.
    """
    changes = np.array([np.diff(column[np.isfinite(column)]).var() for column in sample.T])
    changes = np.maximum(changes, 1e-6 * np.nanvar(sample, axis=0))
    count, values = len(section.shocks), {}
    places = spread_point(number, 2 * count + len(section.observe))
    factors = np.exp(UNEQUAL * (2 * places[count:] - 1))
    for k, (key, shock) in enumerate(section.shocks.items()):
        low, high = np.broadcast_to(shock.persistence, 2)
        persistence = values[f"{key}.persistence"] = low + places[k] * (high - low)
        gamma = table.autocovariances(k, -math.log(persistence))
        of_a_unit = float((2 * (gamma[0] - gamma[1]).diagonal() / changes).max())
        values[f"{key}.sd"] = factors[k] / math.sqrt(count * of_a_unit or 1.0)
    for k, name in enumerate(section.observe):
        values[NOISE + name] = OF_A_NOISE * factors[count + k] * math.sqrt(changes[k])
    bounds = section.bounds
    return {name: float(np.clip(x, *bounds[name])) for name, x in values.items() if name in bounds}
