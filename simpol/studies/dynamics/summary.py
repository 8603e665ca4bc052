"""What is kept of a path on one level, once its policies are no longer needed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.path import Cleared
from simpol.households.statistics import Measured
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics import series, welfare
from simpol.studies.dynamics.experiment import LIMIT, Experiment

SNAPSHOTS = (1, 5, 20, 50)  # about the dates at which the distribution is kept


class Snapshots(NamedTuple):
    times: Array  # the last is the horizon
    mass: Array  # (time, type, income, wealth)
    wealth: Array  # the nodes at time 0
    limits: Array  # the borrowing limit, with which the nodes move


@dataclass(frozen=True)
class Level:
    """Statistics are along the last axis."""

    dates: Dates
    by_step: Array
    first: Array
    final: Array
    unsettled: Array  # how far the search for prices may have left each
    from_piles: Array  # an error that finer grids reveal only by luck
    undefined: dict[str, str]
    gains: welfare.Gains | None
    snapshots: Snapshots
    imbalances: dict[str, float]
    fell_back: bool


def level_of(cleared: Cleared, experiment: Experiment, names: list[str]) -> Level:
    """With these statistics."""
    path, setting = cleared.path, cleared.path.setting
    dates, undefined = setting.dates, dict[str, str]()

    def values(measured: Measured) -> list[float]:
        undefined.update(measured.undefined)
        return list(measured.values.values())

    steps = zip(path.people, setting.markets, path.prices, path.totals, strict=True)
    by_step = np.array([values(series.measured_at(names, *step)) for step in steps])
    first, final = (
        np.array(values(series.measured_at(names, end.people, market, end.prices, end.totals)))
        for end, market in zip((setting.first, setting.final), experiment.ends, strict=True)
    )
    if "capital" in names:
        capital, output = first[names.index("capital")], by_step[:, names.index("output")]
        series.add_net_investment(by_step, names, dates, capital, output)
    chosen = np.unique([abs(dates.ends - date).argmin() for date in (*SNAPSHOTS, dates.horizon)])
    times = np.append(0.0, dates.ends[chosen])
    masses = [setting.first.people.joint_mass, *(path.people[n].joint_mass for n in chosen)]
    return Level(
        dates=dates,
        by_step=by_step,
        first=first,
        final=final,
        unsettled=2 * cleared.share_left * np.ptp([*by_step, first], axis=0),
        from_piles=series.error_from_piles(names, [setting.first.people, setting.final.people]),
        undefined=undefined,
        gains=None if welfare.why_undefined(experiment) else welfare.gains_on(path, experiment),
        snapshots=Snapshots(
            times, np.array(masses), setting.first.wealth, experiment.stock(LIMIT, times)
        ),
        imbalances=series.imbalances(path, experiment),
        fell_back=path.fell_back,
    )
