"""The prices that clear every market at every date.

Newton's method moves them all at once, with the final steady state's linear model in place of the
true Jacobian. Anderson's mixing of the last few steps makes up for the difference.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simpol.config.government import HIGHEST_TAX
from simpol.equilibrium.coordinates import Unknowns
from simpol.equilibrium.linear import Sweeps
from simpol.equilibrium.solution import TooCoarse, Unbearable
from simpol.errors import NotConverged
from simpol.households.one_asset.path import Drifts, Path, Setting, path_at
from simpol.numerics.grid import Array

CLEARED = 1e-7  # the largest gap, relative to wealth or income
CLOSE = 1e-4  # and the largest next step, relative to the unknowns' whole move
LEAK = 3e-6  # and the largest gap in the goods market, relative to income
ROUNDING = 1e-9  # a gap that will do in any case
MOST_PASSES = 40
MEMORY = 8
SHORTEST_SHARE = 2.0**-7  # of a step that keeps failing


class Cleared(NamedTuple):
    path: Path
    unknowns: Array  # by (step, unknown)
    share_left: float  # the step that Newton's method would take next, over the whole move
    passes: int


class Trial(NamedTuple):
    unknowns: Array
    step: Array  # that Newton's method calls for

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.step))


def clear_path(
    setting: Setting, unknowns: Unknowns, sweeps: Callable[[], Sweeps], guess: Array
) -> Cleared:
    """From a guess at the unknowns; or NotConverged."""
    if not unknowns.count:
        path = path_at([market.prices(()) for market in setting.markets], setting)
        return Cleared(path, guess, 0.0, 1)
    linear, x, share = sweeps(), guess, 1.0
    history: list[Trial] = []
    best: Trial | None = None
    drifts, obstacle, fell_back = None, None, False
    for passes in range(1, MOST_PASSES + 1):
        try:
            path, gaps = _tried(x, setting, unknowns, drifts)
        except NotConverged as failure:
            obstacle, trial = failure, None
        else:
            step = linear.solve(gaps[..., None]).unknowns[..., 0]
            is_close = (
                abs(step).max() < CLOSE * abs(x).max() and unknowns.leak(gaps, setting.dates) < LEAK
            )
            if abs(gaps).max() < (CLEARED if is_close else ROUNDING):
                return Cleared(path, x, abs(step).max() / max(abs(x).max(), ROUNDING), passes)
            trial, drifts = Trial(x, step), path.drifts
            fell_back = path.fell_back
            del path  # to make room for the next
        if trial and trial.distance < (2 * best.distance if best else np.inf):
            history = [*history[-MEMORY:], trial]
            if not best or trial.distance < best.distance:
                best, share = trial, min(2 * share, 1.0)
            x = _mixed(history, share)
        elif best and share > SHORTEST_SHARE:  # it went too far: a shorter step from the best
            history, share = [best], share / 2
            x = _mixed(history, share)
        else:
            break
    cause = _failure(setting, best.step if best else None, obstacle)
    # Where the scheme changes from one pass to the next, the gaps jump, and a finer grid may do.
    raise TooCoarse(str(cause)) if fell_back else cause


def _tried(
    x: Array, setting: Setting, unknowns: Unknowns, drifts: Drifts | None
) -> tuple[Path, Array]:
    if abs(x).max() > 1e3:
        raise Unbearable("prices run away")
    prices = [unknowns.prices(market, row) for market, row in zip(setting.markets, x, strict=True)]
    for date, one in zip(setting.dates.ends, prices, strict=True):
        if unknowns.key.endswith("tax") and getattr(one, unknowns.key) > HIGHEST_TAX:
            raise Unbearable(
                f"by year {date:.3g} no government.{unknowns.key} under 100% balances the budget"
            )
    path = path_at(prices, setting, drifts)
    gaps = np.array([*map(unknowns.gaps, setting.markets, prices, path.totals)])
    if not np.isfinite(gaps).all():
        raise NotConverged("the households' totals overflow")
    return path, gaps


def _mixed(history: list[Trial], share: float) -> Array:
    """The combination of the last trials that calls for the least step, and then that step."""
    xs, steps = (np.reshape(part, (len(history), -1)) for part in zip(*history, strict=True))
    weights = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-10)[0]
    targets = xs + share * steps
    return (targets[-1] - weights @ np.diff(targets, axis=0)).reshape(history[-1].step.shape)


def _failure(setting: Setting, step: Array | None, obstacle: NotConverged | None) -> NotConverged:
    remedy = "make the change smaller, or spread it over more years with a path"
    if step is None:
        return NotConverged(f"no path was found: {obstacle}")
    if isinstance(obstacle, Unbearable):
        ending = "" if ";" in str(obstacle) else f"; {remedy}"
        return NotConverged(
            f"no path was found: at the prices that the markets call for, {obstacle}{ending}"
        )
    people = setting.final.people
    if people.beyond(1).amount > 0.1 * people.gross_wealth:
        return NotConverged(
            f"no path was found: the tail's exponent is {people.tail_exponent:.3g}, so a vanishing "
            "few own much of the wealth, and prices do not settle; lower economy.return_sd, or "
            "raise economy.death"
        )
    worst = setting.dates.ends[abs(step).max(axis=1).argmax()]
    return NotConverged(
        f"no path was found: prices do not settle around year {worst:.3g}, as where they would "
        f"have to spike, or a tax nears the top of its Laffer curve; {remedy}"
    )
