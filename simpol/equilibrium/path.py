"""The path: the unknowns x(t) at which F(x, dx/dt, means(x)) = 0 at every date, on one grid.

Newton's method moves all the dates at once, with the final steady state's linear model in place of
the true Jacobian. Anderson's mixing of the last few steps makes up for the difference.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from simpol.equilibrium.coordinates import Coordinates
from simpol.equilibrium.failures import Infeasible, TooCoarse
from simpol.equilibrium.protocol import Households, P, Path, S
from simpol.errors import NotConverged
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

# The gaps between supply and demand that a solved path may leave, at any date.
MOST_GAP_IN_A_STOCK = 1e-6  # relative to wealth
MOST_GAP_IN_A_FLOW = 1e-7  # relative to income; it passes in full into a flow such as revenue
ALL_BUT_CLEARED = 1e-5
ROUGHLY = 1e-4
CLOSE = 1e-4  # and the largest next step, relative to the unknowns' whole move
LEAK = 3e-6  # and the fastest change in the gap in a stock, in typical incomes a year
ROUNDING = 1e-9  # a gap that will do in any case
RUNAWAY = 1e3  # typical steps
USUAL_PASSES, MOST_PASSES = 40, 120  # between these, it goes on while its steps keep shrinking
MEMORY = 8  # trials
SHORTEST_SHARE = 2.0**-7  # of a step that keeps failing
# From gaps to the change in x that would close them, to first order. Both are by (step, unknown).
NewtonsStep = Callable[[Array], Array]


@dataclass(frozen=True)
class Cleared(Generic[P]):
    """A path along which the economy's equations hold."""

    path: P
    x: Array  # by (step, unknown), in the coordinates of the final steady state
    model: Model  # through time, around the steady states of this grid
    share_left: float = 0.0  # the step that Newton's method would take next, over the whole move
    wealth_left: float = 0.0  # the widest gap that remains between the supply of assets and demand


class _Trial(NamedTuple):
    x: Array
    step: Array  # that Newton's method calls for

    @property
    def distance(self) -> float:
        return float(np.linalg.norm(self.step))


class PathSearch(Generic[S, P]):
    """The search for the path from one steady state to another, which is that of ``model``.

    ``given`` has the keys of each step, but for the unknowns.
    """

    def __init__(
        self,
        model: Model,
        households: Households[S, P],
        given: Sequence[Inputs],
        dates: Dates,
        first: S,
        final: S,
    ) -> None:
        self.households, self.given, self.dates = households, given, dates
        self.first, self.final = first, final
        self.coordinates = Coordinates(model, final)
        self.at_first = self.coordinates.keeping_the_stocks_of(first.inputs)

    def first_guess(self) -> Array:
        """Return an x that starts with the first steady state's stocks, and then fades.

        It fades at the discount rate.
        """
        return np.outer(np.exp(-self.final.inputs.rho * self.dates.ends), self.at_first)

    def roughly(self, newton: NewtonsStep, x: Array, has_a_finer_grid: bool) -> Array:
        """Return a better guess at x, at which the gaps are roughly closed.

        Raises TooCoarse if the second-order scheme fails here and a finer grid is left to try, and
        NotConverged if no path is found.
        """

        def is_near(path: Path, gaps: Array) -> bool:
            if path.fell_back and has_a_finer_grid:
                raise TooCoarse("no path was found: the second-order scheme fails on this grid")
            return bool(abs(gaps).max() < ROUGHLY)

        return self.solve(newton, x, is_near).x

    def solve(
        self, newton: NewtonsStep, x: Array, will_do: Callable[[P, Array], bool] = lambda *_: False
    ) -> Cleared[P]:
        """Find the path from a guess at x, or one whose gaps will do; or raise NotConverged."""
        if not self.coordinates.count:
            return Cleared(self._tried(x, None)[0], x, self.coordinates.model)
        history: list[_Trial] = []
        best: _Trial | None = None
        share, guess, obstacle, may_jump = 1.0, None, None, False
        last_halved, to_beat = 0, np.inf
        for passes in range(MOST_PASSES):
            if best and best.distance < to_beat:
                last_halved, to_beat = passes, best.distance / 2
            if passes >= USUAL_PASSES and passes - last_halved > MEMORY:
                break
            try:
                path, gaps = self._tried(x, guess)
            except NotConverged as failure:
                obstacle, trial = failure, None
            else:
                trial = _Trial(x, newton(gaps))
                if self._is_cleared(gaps, trial) or will_do(path, gaps):
                    move = max(abs(x).max(), self.coordinates.distance_of(self.first.inputs))
                    share_left = abs(trial.step).max() / max(move, ROUNDING)
                    wealth_left = abs(self._in_stocks(gaps)).max(initial=0)
                    return Cleared(path, x, self.coordinates.model, share_left, wealth_left)
                guess, may_jump = path.guess, path.fell_back or abs(gaps).max() < ALL_BUT_CLEARED
                del path  # to make room for the next

            if trial and trial.distance < (2 * best.distance if best else np.inf):
                history = [*history[-MEMORY:], trial]
                if not best or trial.distance < best.distance:
                    best, share = trial, min(2 * share, 1.0)
            elif best and share > SHORTEST_SHARE:  # it went too far: step less far from the best
                history, share = [best], share / 2
            else:
                break
            x = _mixed(history, share)
        # The gaps jump where the scheme changes from one pass to the next, and by a little where
        # some node's drift changes its sign. A finer grid may do.
        kind = TooCoarse if may_jump else NotConverged
        raise kind(f"no path was found: {self._why_not(best, obstacle)}")

    def _tried(self, x: Array, guess: Sequence[Array] | None) -> tuple[P, Array]:
        """The households' path at x, and the gaps that it leaves, by (step, unknown)."""
        if abs(x).max(initial=0) > RUNAWAY:
            raise Infeasible("prices run away")
        coordinates, lengths = self.coordinates, self.dates.lengths
        rates = coordinates.rates_of_change(x, self.at_first, lengths)
        at_each_date = map(coordinates.inputs_at, x, self.given)
        inputs = [*map(coordinates.with_growth, at_each_date, rates, lengths.tolist())]
        for date, one in zip(self.dates.ends, inputs, strict=True):
            for unknown in coordinates.model.unknowns:
                if why := unknown.why_impossible(one[unknown.key]):
                    raise Infeasible(f"by year {date:.3g} {why}")
        if (factor := coordinates.model.revaluation(self.first.inputs, inputs[0])) <= 0:
            raise Infeasible("the news leaves the assets worth nothing")
        path = self.households.path(inputs, self.dates, self.first, self.final, guess, factor)
        gaps = np.array([*map(coordinates.gaps, inputs, path.means)])
        if not np.isfinite(gaps).all():
            raise NotConverged("the households' totals overflow")
        return path, gaps

    def _in_stocks(self, gaps: Array) -> Array:
        """By step: the gap in each market for a stock, in units of wealth."""
        return (gaps * self.coordinates.sizes_of_gaps)[:, self.coordinates.is_of_a_stock]

    def _is_cleared(self, gaps: Array, trial: _Trial) -> bool:
        """A gap in a stock that changes fast is goods that vanish, even if it stays small."""
        coordinates, in_stocks = self.coordinates, self._in_stocks(gaps)
        leaks = abs(np.diff(in_stocks, axis=0, prepend=0.0)) / self.dates.lengths[:, None]
        is_close = abs(trial.step).max() < CLOSE * abs(trial.x).max()
        is_tight = leaks.max(initial=0) < LEAK * coordinates.income
        allowed = np.where(coordinates.is_of_a_stock, MOST_GAP_IN_A_STOCK, MOST_GAP_IN_A_FLOW)
        return bool((abs(gaps) < (allowed if is_close and is_tight else ROUNDING)).all())

    def _why_not(self, best: _Trial | None, obstacle: NotConverged | None) -> str:
        remedy = "make the change smaller, or spread it over more years with a path"
        if best is None:
            return str(obstacle)
        if isinstance(obstacle, Infeasible):
            ending = "" if ";" in str(obstacle) else f"; {remedy}"
            return f"at the prices that the markets call for, {obstacle}{ending}"
        worst = self.dates.ends[abs(best.step).max(axis=1).argmax()]
        if self.dates.is_brief.any():
            return (
                f"prices do not settle around year {worst:.3g}, as where they would have to spike "
                "because the borrowing limit starts or stops moving; make its change smaller or "
                "slower, or give it a persistence in place of times and values"
            )
        likely = "a tax nears the top of its Laffer curve"
        if self.coordinates.model.own:
            likely = "a rule stays at a bound, such as the lower one on a rate, for too long"
        return self.households.why_prices_may_not_settle(self.final) or (
            f"prices do not settle around year {worst:.3g}, as where they would have to spike, or "
            f"{likely}; {remedy}"
        )


def _mixed(history: list[_Trial], share: float) -> Array:
    """Anderson's step: from the mix of the trials that calls for the least step, a share of it."""
    xs = np.array([trial.x.ravel() for trial in history])
    steps = np.array([trial.step.ravel() for trial in history])
    weights = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-10)[0]
    targets = xs + share * steps
    return (targets[-1] - weights @ np.diff(targets, axis=0)).reshape(history[-1].step.shape)


def guess_from(coarser: Sequence[tuple[Dates, Array]], dates: Dates) -> Array:
    """A guess at x on these dates, from the dates and the x of one or two coarser levels."""
    guesses = [own.on_steps_of(dates, x) for own, x in coarser]
    return guesses[-1] + (guesses[-1] - guesses[0]) / 2**dates.order
