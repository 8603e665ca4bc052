"""How an income process in discrete time was converted, and how the two compare."""

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.config import chains
from simpol.config.income import Process
from simpol.numerics.grid import Array
from simpol.report.numbers import number
from simpol.report.table import Columns, Table

MOMENTS = (
    "Mean level",
    "S.d. of income",
    "S.d. of log income",
    "Autocorrelation of log income, over a period",
    "Autocorrelation of income, over a period",
    "Variance of income summed over time, per year",
)


def conversion(hjb: xr.Dataset) -> Table | None:
    """Return a table that compares each income process in discrete time with its conversion.

    The result is None if there is no such process.
    """
    income, columns, sentences = scenario_in(hjb).income, Columns(), []
    columns.add("moment", "Moment", MOMENTS)
    for k, process in enumerate((income.components or [income]) if income else []):
        probabilities = process.in_discrete_time()
        if probabilities is None or chains.why_reducible(probabilities):  # it has no moments
            continue
        group = f"Component {k}" if process is not income else ""
        for title, moments in _compared(process, probabilities).items():
            key = "_".join(f"{group} {title}".lower().split())
            columns.add(key, title, [number(x, "#.4g", "–") for x in _tidied(moments)], group)
        speed = chains.speed(np.array(process.chain()[0]), probabilities)
        sentences.append(
            f"{group or 'Income'} is given by the probabilities P over a period Δ of "
            f"{process.period:g} years, and its rates here are {speed:.4f}·(P − I)/Δ."
        )
    if not sentences:
        return None
    kept = "That keeps the shares of the states, and the variance of income summed over time."
    return columns.table(" ".join([*sentences, kept]))


def _tidied(moments: list[float]) -> list[float]:
    """An autocorrelation that is only round-off is zero."""
    return [*moments[:3], *(round(x, 12) + 0.0 for x in moments[3:5]), moments[5]]


def _compared(process: Process, probabilities: Array) -> dict[str, list[float]]:
    from scipy.linalg import expm  # slow to import

    assert process.period
    levels, jumps = map(np.array, process.chain())
    shares, rates = chains.stationary_shares(jumps), chains.generator(jumps)
    deviation = levels - shares @ levels
    ahead = np.linalg.solve(np.eye(levels.size) - probabilities + shares, deviation)
    in_steps = process.period * shares @ (deviation * (2 * ahead - deviation))
    in_spells = 2 * shares @ (deviation * np.linalg.solve(shares - rates, deviation))
    compared = {
        "Discrete time": [*_moments(levels, shares, probabilities), in_steps],
        "Continuous time": [*_moments(levels, shares, expm(rates * process.period)), in_spells],
    }
    if process.log_sd and process.persistence is not None:
        asked = [np.nan, np.nan, process.log_sd, process.persistence, np.nan, np.nan]
        return {"AR(1)": asked} | compared
    return compared


def _moments(levels: Array, shares: Array, over_a_period: Array) -> list[float]:
    def spread_and_persistence(values: Array) -> tuple[float, float]:
        deviation = values - shares @ values
        variance = shares @ deviation**2
        covariance = shares @ (deviation * (over_a_period @ deviation))
        return float(np.sqrt(variance)), float(covariance / variance)

    with np.errstate(all="ignore"):  # a level of zero has no log
        (sd, persistence), in_logs = map(spread_and_persistence, (levels, np.log(levels)))
    return [float(shares @ levels), sd, *in_logs, persistence]
