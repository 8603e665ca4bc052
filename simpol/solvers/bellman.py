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

from simpol.config.scenario import Solver
from simpol.errors import ConfigError
from simpol.model.problem import Problem
from simpol.numerics.compiled import kernel
from simpol.numerics.elimination import Resolvent, solve_with_pivoting
from simpol.numerics.generator import Generator, step_rates
from simpol.numerics.grid import Array
from simpol.solvers.improvement import Improvement

ROUND_OFF = 2.0**-49  # eight units in the last place


class System(NamedTuple):
    """(shift·I − A)V = flow, for one policy."""

    consumption: Array
    generator: Generator
    flow: Array
    theta: Array  # the ghost node's slope over the last real one
    is_m_matrix: bool


class Value(NamedTuple):
    level: Array
    rise: Array  # from each node to the next


def may_dissave(problem: Problem, solver: Solver) -> bool:
    """The paper forbids it, on request, to a household with no noise."""
    return problem.has_noise or not solver.enforce_mu_nonneg_sigma0


def scheme_for(problem: Problem, scheme: str) -> str:
    """With one income, hybrid is already of second order wherever households are, and monotone."""
    return "hybrid" if scheme == "second_order" and problem.is_smooth else scheme


def _consumption_past_the_top(problem: Problem) -> Array | None:
    """Merton's, by income state, if fortunes can grow past the last node."""
    rich, a = problem.rich, problem.wealth
    if rich.mpc <= 0 or not (rich.is_patient or rich.variance):
        return None
    if not rich.variance:
        return rich.mpc * problem.total_wealth_at_top()
    halfway_to_the_ghost = a[-1] + (a[-1] - a[-2]) / 2 - a[0]
    return rich.mpc * halfway_to_the_ghost + problem.cash_flow[:, 0]


class Bellman:
    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        later_value: Array | None = None,
        dt: float = math.inf,
    ) -> None:
        self.unit, self.preferences = problem.unit, problem.preferences
        self.unit_of_value = self.preferences.scale(np.array(problem.unit))
        self.problem = problem = problem.in_units_of_income()
        self.wealth, self.cash_flow = a, cash_flow = problem.wealth, problem.cash_flow
        if not a[1] > a[0]:
            raise ConfigError(
                "grid: the first nodes coincide, since their gap is lost beside economy.a_min; "
                "lower grid.points, or grid.power if you gave it"
            )
        self.is_very_fine = bool(a[1] - a[0] < 1e-6)
        self.scheme = scheme_for(problem, solver.scheme)
        self.may_dissave = may_dissave(problem, solver)
        self.shift = problem.discount + 1 / dt
        self.from_later = None if later_value is None else later_value / self.unit_of_value / dt

        # Far above any sensible consumption. It only keeps early iterates finite.
        volatility, span = math.sqrt(problem.variance.max()), a[-1] - a[0]
        self.ceiling = 1e3 * float(cash_flow.max() + volatility + span / self.preferences.gamma)
        self.improvement = Improvement(problem, self.scheme, self.ceiling, self.may_dissave)

        self.reflection_cost: Array = np.zeros(len(cash_flow))
        if solver.boundary == "priced":
            price = self.preferences.marginal_utility(cash_flow[:, 0].min())
            self.reflection_cost = price * problem.variance[:, 0] / (a[1] - a[0])
        self.top_slope: Array = np.zeros(len(cash_flow))
        past_the_top = _consumption_past_the_top(problem)
        self.is_open_at_top = past_the_top is not None
        if past_the_top is not None:
            self.top_slope = self.preferences.marginal_utility(past_the_top)

    def start(self) -> Array:
        """A policy that is positive and feasible at every node, whatever the sign of r."""
        if not self.may_dissave:
            return self.cash_flow
        rich, above_limit = self.problem.rich, self.wealth - self.wealth[0]
        if self.is_open_at_top and rich.has_tail:
            return self.cash_flow[:, :1] + rich.mpc * above_limit
        impatience = max(rich.discount - rich.mean_return, 0)
        c = self.problem.consumption_for(-impatience * above_limit)
        return np.maximum(c, self.cash_flow[:, :1])

    def discretise(self, c: Array) -> System:
        """The linear system whose solution is the value of the policy c."""
        problem, gap = self.problem, self.wealth[-1] - self.wealth[-2]
        up, down, leaps = step_rates(
            self.wealth, problem.drift(c), problem.variance, self.scheme, problem.is_gentle
        )
        flow = self.preferences.utility(c)
        if problem.work:
            flow -= problem.disutility(c)
        flow[:, 0] -= self.reflection_cost
        if self.from_later is not None:
            flow += self.from_later
        if self.is_open_at_top:
            theta: Array = np.zeros(len(c))
            flow[:, -1] += up[:, -1] * gap * self.top_slope
        else:
            growth_of_c = 1 + max(problem.rich.mpc, 0) * gap / c[:, -1]
            theta = self.preferences.marginal_utility(growth_of_c)
            down[:, -1] -= theta * up[:, -1]
        up[:, -1] = 0
        generator = Generator(up, down, problem.chain.jumps, leaps)
        return System(c, generator, flow, theta, generator.is_monotone())

    def evaluate(self, system: System) -> Value:
        """The value of following the system's policy."""
        shift, generator = self.shift, system.generator
        if not system.is_m_matrix and not generator.leaps:
            level = solve_with_pivoting(generator, shift, system.flow)
            return Value(level, _rise(level))
        resolvent = Resolvent.of(generator, shift)
        level = resolvent.solve(system.flow)
        if not self.is_very_fine:
            return Value(level, _rise(level))
        # Neighbouring values share most of their digits, so one step of iterative refinement
        # recovers the rest of each difference. Without it, noise can outweigh the drift near
        # the limit, and strand the atom there on the wrong node.
        correction = resolvent.solve(system.flow + generator.apply(level) - shift * level)
        return Value(level, _rise(level) + _rise(correction))

    def improve(self, system: System, value: Value) -> Array:
        """The best policy, given this value."""
        gap = self.wealth[-1] - self.wealth[-2]
        ghost_slope = self.top_slope + system.theta * value.rise[:, -1] / gap
        c = self.improvement.best_consumption(value.rise, ghost_slope)
        if not self.is_open_at_top:
            c[:, -1] = np.maximum(c[:, -1], self.cash_flow[:, -1])  # μ ≤ 0
        return c

    def errors(self, c: Array, value: Value, improved: System) -> tuple[float, float]:
        """The FOC error of c and the HJB residual of its value: relative, and net of round-off."""
        generator = improved.generator
        return _errors(
            self.wealth,
            c,
            improved.consumption,
            self.preferences.scale(improved.consumption),
            value.level,
            improved.flow,
            generator.apply(value.level),
            generator.up + generator.down + generator.jumps.sum(axis=1, keepdims=True),
            self.shift,
            self.preferences.gamma,
            self.is_very_fine,
            generator.leaps is not None,
        )


def _rise(level: Array) -> Array:
    return level[:, 1:] - level[:, :-1]


@kernel
def _errors(
    wealth: Array,
    c: Array,
    better: Array,
    scale: Array,  # c·u′(c) at the better policy
    value: Array,
    flow: Array,
    generated: Array,  # AV
    exit_rate: Array,
    shift: float,
    risk_aversion: float,
    slopes_are_exact: bool,
    has_leaps: bool,
) -> tuple[float, float]:
    foc = residual = 0.0
    for j in range(c.shape[0]):
        for i in range(c.shape[1]):
            v, change = value[j, i], abs(better[j, i] / c[j, i] - 1)
            if not slopes_are_exact:  # rounding in V moves its slope, and that moves c
                h = wealth[max(i, 1)] - wealth[max(i, 1) - 1]
                change -= ROUND_OFF * abs(v) * better[j, i] / (risk_aversion * h * scale[j, i])
            foc = max(foc, change)
            # Leaps subtract, so V is rounded like the flows that it sums, even where it is zero.
            size = abs(v) + has_leaps * scale[j, i] / shift
            noise = ROUND_OFF * (abs(flow[j, i]) + (shift + 2 * abs(exit_rate[j, i])) * size)
            excess = (abs(flow[j, i] + generated[j, i] - shift * v) - noise) / scale[j, i]
            if not np.isfinite(excess):
                return np.inf, np.inf
            residual = max(residual, excess)
    return foc, residual
