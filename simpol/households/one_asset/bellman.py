"""The discrete HJB at one date, and the two halves of a step of Howard's method on it:

    ρV = u(c) + A(c)V + (later value − V)/dt,

where dt = ∞ gives the stationary equation. Everything here is in units of a typical income.

At the limit, noise is reflected and each unit it adds costs p = u′(the least cash flow there),
which is V′(a_min) = p. At the top the domain is only cut off, so a ghost node continues V: with
the slope of Merton's value if fortunes can grow past it, and with its curvature if they cannot.
"""

import math
from typing import NamedTuple

import numpy as np

from simpol.config.numerics import Solver
from simpol.errors import ConfigError
from simpol.households.one_asset.arrays import Arrays, arrays_of
from simpol.households.one_asset.improvement import Improvement
from simpol.households.one_asset.problem import Problem
from simpol.households.one_asset.watersheds import Watershed, watersheds_of
from simpol.model.preferences import marginal_utility, scale_at, utility
from simpol.numerics.compiled import kernel
from simpol.numerics.elimination import Resolvent, solve_with_pivoting
from simpol.numerics.generator import Generator, SecondNeighbours, add_third_node, step_rates
from simpol.numerics.grid import Array

ROUND_OFF = 2.0**-49  # eight units in the last place
NOTHING, NO_SLOPE = np.empty((0, 0)), np.empty(0)


class System(NamedTuple):
    """(shift·I − A)V = flow, for one policy."""

    consumption: Array
    generator: Generator
    flow: Array
    scale: Array  # c·u′(c)
    theta: Array  # the ghost node's slope over the last real one
    is_m_matrix: bool


class Value(NamedTuple):
    """The value function V, by (income, wealth)."""

    level: Array
    correction: Array  # the digits that the level has no room for; or NOTHING


class Ends(NamedTuple):
    """The conditions at the two ends of the grid."""

    is_priced: bool  # whether reflection at the limit has a cost
    top_slope: Array  # by income state, if fortunes can grow past the top; or NO_SLOPE
    mpc: float  # Merton's, which gives the curvature if they cannot


def may_dissave(problem: Problem, solver: Solver) -> bool:
    """Whether wealth may fall. The paper forbids that, on request, where there is no noise."""
    return not solver.enforce_mu_nonneg_sigma0 or problem.has_noise


def scheme_for(problem: Problem, scheme: str) -> str:
    """The scheme that is used when this one is asked for.

    With one income, hybrid is already of second order wherever households are, and it is monotone.
    """
    return "hybrid" if scheme == "second_order" and problem.is_papers_kind else scheme


def _consumption_past_the_top(problem: Problem) -> Array | None:
    """Consumption just past the last node, if fortunes can grow there. It is Merton's, unless the
    problem knows better."""
    rich, a = problem.rich, problem.wealth
    if problem.past_the_top is not None:
        return problem.past_the_top
    if rich.mpc <= 0 or not (rich.is_patient or rich.variance) or not rich.is_mertons:
        return None
    if not rich.variance:
        return rich.mpc * problem.total_wealth_at_top()
    halfway_to_the_ghost = a[-1] + (a[-1] - a[-2]) / 2 - a[0]
    return rich.mpc * halfway_to_the_ghost + problem.cash_flow[:, 0]


class Bellman:
    """The HJB of one problem. ``later_value`` is V after a step of dt years, if dt is finite."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        later_value: Array | None = None,
        dt: float = math.inf,
    ) -> None:
        self.unit, preferences = problem.unit, problem.preferences
        is_smooth = problem.is_smooth
        self.unit_of_value = problem.unit_of_value
        self.problem = problem = problem.in_units_of_income()
        self.arrays = arrays_of(problem, is_smooth)
        self.wealth, self.cash_flow = problem.wealth, problem.cash_flow
        first_gap, self.ceiling = _first_gap_and_ceiling(self.arrays)
        if not first_gap > 0:
            raise ConfigError(
                "grid: the first nodes coincide, since their gap is lost beside economy.a_min; "
                "lower grid.points, or grid.power if you gave it"
            )
        self.is_very_fine = first_gap < 1e-6
        self.scheme = scheme_for(problem, solver.scheme)
        self.may_dissave = may_dissave(problem, solver)
        self.shift = problem.discount + 1 / dt
        self.other_flow = self._other_flow(later_value, dt)
        self.improvement = Improvement(
            problem, self.arrays, self.scheme, self.ceiling, self.may_dissave
        )

        past_the_top = _consumption_past_the_top(problem)
        self.is_open_at_top = past_the_top is not None
        top_slope = NO_SLOPE if past_the_top is None else preferences.marginal_utility(past_the_top)
        self.ends = Ends(solver.boundary == "priced", top_slope, max(problem.rich.mpc, 0.0))

    def _other_flow(self, later_value: Array | None, dt: float) -> Array:
        """The part of the flow that no choice changes; or NOTHING."""
        problem = self.problem
        flow = NOTHING if later_value is None else later_value / self.unit_of_value / dt
        if not (problem.constant_in_utility or problem.has_other_utility):
            return flow
        utility = problem.constant_in_utility + problem.other_utility / self.unit_of_value
        return utility + (flow if flow.size else np.zeros_like(problem.cash_flow))

    def start(self) -> Array:
        """A policy that is positive and feasible at every node, whatever the sign of r."""
        if not self.may_dissave:
            return self.cash_flow
        rich, above_limit = self.problem.rich, self.wealth - self.wealth[0]
        if self.is_open_at_top and rich.has_tail:
            return self.cash_flow[:, :1] + rich.mpc * above_limit
        impatience = max(rich.discount - rich.mean_return, 0) if rich.is_mertons else rich.discount
        c = self.problem.choice_for(-impatience * above_limit)
        return np.maximum(c, self.cash_flow[:, :1])

    def start_from(self, drift: Array) -> Array:
        """Consumption that keeps a drift from other prices or another grid, where that is safe."""
        c = self.problem.choice_for(drift / self.unit)
        is_positive = _constrain(c, self.cash_flow, self.is_open_at_top)
        return c if is_positive and self.may_dissave else self.start()

    def discretise(self, c: Array) -> System:
        """The linear system whose solution is the value of the policy c."""
        is_second_order = self.scheme == "second_order"
        flags = self.scheme == "hybrid", self.scheme == "as_printed", is_second_order
        problem = self.problem
        drift, loss = (
            problem.drift_and_loss(c) if problem.supply.responds else (problem.drift(c), NOTHING)
        )
        up, down, second, flow, scale, theta, is_monotone = _system(
            self.arrays, self.ends, c, drift, loss, self.other_flow, *flags
        )
        generator = Generator(
            up,
            down,
            self.problem.chain.jumps,
            SecondNeighbours(*second) if is_second_order else None,
        )
        return System(c, generator, flow, scale, theta, is_monotone)

    def evaluate(self, system: System) -> Value:
        """The value of following the system's policy."""
        shift, generator = self.shift, system.generator
        if not system.is_m_matrix and not generator.second:
            return Value(solve_with_pivoting(generator, shift, system.flow), NOTHING)
        resolvent = Resolvent.of(generator, shift)
        level = resolvent.solve(system.flow)
        if not self.is_very_fine:
            return Value(level, NOTHING)
        # Neighbouring values share most of their digits, so one step of iterative refinement
        # recovers the rest of each difference. Without it, noise can outweigh the drift near
        # the limit, and strand the atom there on the wrong node.
        return Value(level, resolvent.solve(system.flow + generator.apply(level) - shift * level))

    def improve(self, system: System, value: Value) -> Array:
        """The best policy, given this value."""
        slope = _slopes(self.wealth, *value, system.theta, self.ends.top_slope)
        c = self.improvement.best_consumption(slope)
        _constrain(c, self.cash_flow, self.is_open_at_top)
        return c

    def watersheds(self, system: System, value: Value, better: Array) -> tuple[Watershed, ...]:
        """Return the watersheds of the ``better`` policy, which is the best for this value."""
        if not (self.problem.has_terms_in_wealth and self.scheme == "second_order"):
            return ()
        if self.problem.direct:  # the signs of what is left of the drift mean nothing
            return ()
        slope = _slopes(self.wealth, *value, system.theta, self.ends.top_slope)
        drift, units = self.problem.drift(better), (self.unit, self.unit_of_value)
        return watersheds_of(self.problem, slope, drift, self.arrays.is_smooth, *units)

    def foc_error(self, system: System, value: Value, better: Array) -> float:
        """The largest relative change from the system's c to the better one, net of round-off."""
        rounding = 0.0 if self.is_very_fine else ROUND_OFF / self.arrays.gamma
        return _foc_error(
            self.wealth, system.consumption, better, system.scale, value.level, rounding
        )

    def residual(self, improved: System, value: Value) -> float:
        """The largest residual of the HJB at this value: relative, and net of round-off."""
        generator = improved.generator
        return _residual(
            improved.scale,
            value.level,
            improved.flow,
            generator.apply(value.level),
            (generator.up, generator.down, generator.jumps),
            self.shift,
            generator.second is not None,
        )


@kernel
def _first_gap_and_ceiling(arrays: Arrays) -> tuple[float, float]:
    """The first gap, and a ceiling on consumption that only keeps early iterates finite."""
    a, cash, variance = arrays.wealth, -np.inf, 0.0
    for j in range(len(arrays.cash_flow)):
        for i in range(a.size):
            cash, variance = max(cash, arrays.cash_flow[j, i]), max(variance, arrays.variance[j, i])
    return a[1] - a[0], 1e3 * (cash + math.sqrt(variance) + (a[-1] - a[0]) / arrays.gamma)


@kernel
def _constrain(c: Array, cash_flow: Array, is_open_at_top: bool) -> bool:
    """Keep wealth on the grid, and say whether c is then positive."""
    is_positive = True
    for j in range(len(c)):
        c[j, 0] = min(c[j, 0], cash_flow[j, 0])
        if not is_open_at_top:
            c[j, -1] = max(c[j, -1], cash_flow[j, -1])
        for i in range(c.shape[1]):
            is_positive &= c[j, i] > 0
    return is_positive


@kernel
def _system(
    arrays: Arrays,
    ends: Ends,
    c: Array,
    drift: Array,
    loss: Array,  # from working, in goods; or NOTHING
    other_flow: Array,
    is_hybrid: bool,
    is_as_printed: bool,
    is_second_order: bool,
) -> tuple[Array, Array, tuple[Array, Array], Array, Array, Array, bool]:
    """The rates to the first and second neighbours, and then the other fields of ``System``."""
    a, gamma, (states, points) = arrays.wealth, arrays.gamma, c.shape
    up, down = step_rates(a, drift, arrays.variance, is_hybrid, is_as_printed)
    second = add_third_node(a, drift, up, down, arrays.is_smooth) if is_second_order else (up, down)
    least_cash = np.inf
    for j in range(states):
        least_cash = min(least_cash, arrays.cash_flow[j, 0])
    price = marginal_utility(least_cash, gamma) if ends.is_priced else 0.0

    flow, scale, theta = np.empty(c.shape), np.empty(c.shape), np.zeros(states)
    last_gap, is_monotone = a[-1] - a[-2], not is_second_order
    for j in range(states):
        for i in range(points):
            flow[j, i] = utility(c[j, i], gamma)
            scale[j, i] = scale_at(flow[j, i], gamma)
        for i in range(loss.shape[1]):
            flow[j, i] -= scale[j, i] / c[j, i] * loss[j, i]
        flow[j, 0] -= price * arrays.variance[j, 0] / (a[1] - a[0])
        for i in range(other_flow.shape[1]):
            flow[j, i] += other_flow[j, i]
        if ends.top_slope.size:
            flow[j, -1] += up[j, -1] * last_gap * ends.top_slope[j]
        else:
            theta[j] = marginal_utility(1 + ends.mpc * last_gap / c[j, -1], gamma)
            down[j, -1] -= theta[j] * up[j, -1]
        up[j, -1] = 0
        for i in range(points):
            is_monotone &= (up[j, i] >= 0) & (down[j, i] >= 0)
    return up, down, second, flow, scale, theta, is_monotone


@kernel
def _slopes(wealth: Array, level: Array, correction: Array, theta: Array, top: Array) -> Array:
    """The slope of V from each node to the next. The last is to the ghost node."""
    slope = np.empty(level.shape)
    for j in range(len(level)):
        rise = gap = 0.0
        for i in range(wealth.size - 1):
            rise, gap = level[j, i + 1] - level[j, i], wealth[i + 1] - wealth[i]
            if correction.size:
                rise += correction[j, i + 1] - correction[j, i]
            slope[j, i] = rise / gap
        slope[j, -1] = top[j] if top.size else theta[j] * rise / gap
    return slope


@kernel
def _foc_error(
    wealth: Array, c: Array, better: Array, scale: Array, value: Array, rounding: float
) -> float:
    """Rounding in V moves its slope, and that moves c. So much of each change is not counted."""
    error = 0.0
    for j in range(c.shape[0]):
        for i in range(c.shape[1]):
            gap = wealth[max(i, 1)] - wealth[max(i, 1) - 1]
            from_rounding = rounding * abs(value[j, i]) * c[j, i] / (gap * scale[j, i])
            change = abs(better[j, i] / c[j, i] - 1) - from_rounding
            if not np.isfinite(change):
                return np.inf
            error = max(error, change)
    return error


@kernel
def _residual(
    scale: Array,  # c·u′(c)
    value: Array,
    flow: Array,
    generated: Array,  # AV
    rates: tuple[Array, Array, Array],  # up, down and between incomes
    shift: float,
    is_second_order: bool,
) -> float:
    (up, down, jumps), residual = rates, 0.0
    for j in range(value.shape[0]):
        jump_rate = 0.0
        for rate in jumps[j]:
            jump_rate += rate
        for i in range(value.shape[1]):
            v = value[j, i]
            # Negative rates round V like the flows that it sums, even where it is zero.
            size = abs(v) + is_second_order * scale[j, i] / shift
            exit_rate = abs(up[j, i] + down[j, i] + jump_rate)
            noise = ROUND_OFF * (abs(flow[j, i]) + (shift + 2 * exit_rate) * size)
            excess = (abs(flow[j, i] + generated[j, i] - shift * v) - noise) / scale[j, i]
            if not np.isfinite(excess):
                return np.inf
            residual = max(residual, excess)
    return residual
