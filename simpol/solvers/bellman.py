"""The discrete HJB, ρV = u(c) + A(c)V, and the two steps of Howard's method on it.

Everything here is in units of mean income.

At the limit, noise is reflected and each unit it adds costs p = u′(lowest income + r·a_min),
which is V′(a_min) = p. At the top the domain is only cut off, so a ghost node continues V: with
the curvature of Merton's policy if the household is impatient, and with its slope if it is not.
"""

from typing import NamedTuple

import numpy as np

from simpol.config.scenario import Solver
from simpol.errors import ConfigError
from simpol.model.household import Household
from simpol.model.preferences import utility
from simpol.numerics.compiled import kernel
from simpol.numerics.elimination import Resolvent, solve_with_pivoting
from simpol.numerics.generator import Generator, step_rates
from simpol.numerics.grid import Array
from simpol.solvers.improvement import best_consumption


class System(NamedTuple):
    """(ρI − A)V = flow, for one policy."""

    consumption: Array
    generator: Generator
    flow: Array
    theta: Array  # the ghost node's slope over the last real one
    is_m_matrix: bool


class Value(NamedTuple):
    level: Array
    rise: Array  # from each node to the next


class Bellman:
    def __init__(self, household: Household, wealth: Array, solver: Solver) -> None:
        self.unit = household.mean_income
        self.household = h = household.in_units_of(self.unit)
        self.wealth = a = wealth / self.unit
        if not a[1] > a[0]:
            raise ConfigError(
                "grid: the first nodes coincide, since their gap is lost beside economy.a_min; "
                "lower grid.points or grid.power"
            )
        self.is_very_fine = bool(a[1] - a[0] < 1e-6)
        self.scheme = solver.scheme
        self.cash_flow = h.cash_flow(a)
        self.may_dissave = not (solver.enforce_mu_nonneg_sigma0 and h.sigma == 0)
        self.ceiling = 1e3 * float(self.cash_flow.max() + h.sigma + (a[-1] - a[0]) / h.gamma)
        price = self.cash_flow[:, 0].min() ** -h.gamma if solver.boundary == "priced" else 0
        self.reflection_cost = price * h.sigma**2 / (a[1] - a[0])
        self.top_slope = np.zeros(h.income.size)
        if h.is_patient:
            self.top_slope = (h.kappa * (a[-1] + h.human_wealth())) ** -h.gamma

    def start(self) -> Array:
        """A policy that is positive and feasible at every node, whatever the sign of r."""
        h = self.household
        if not self.may_dissave:
            return self.cash_flow
        return self.cash_flow + max(h.rho - h.r, 0) * (self.wealth - self.wealth[0])

    def discretise(self, c: Array) -> System:
        h, gap = self.household, self.wealth[-1] - self.wealth[-2]
        up, down = step_rates(self.wealth, self.cash_flow - c, h.sigma**2, self.scheme)
        flow = utility(c, h.gamma)
        flow[:, 0] -= self.reflection_cost
        if h.is_patient:
            theta = np.zeros(len(c))
            flow[:, -1] += up[:, -1] * gap * self.top_slope
        else:
            theta = (1 + max(h.kappa, 0) * gap / c[:, -1]) ** -h.gamma
            down[:, -1] -= theta * up[:, -1]
        up[:, -1] = 0
        generator = Generator(up, down, h.chain.jumps)
        return System(c, generator, flow, theta, generator.is_monotone())

    def evaluate(self, system: System) -> Value:
        """The value of following the system's policy for ever."""
        rho, generator = self.household.rho, system.generator
        if not system.is_m_matrix:
            level = solve_with_pivoting(generator, rho, system.flow)
            return Value(level, _rise(level))
        resolvent = Resolvent.of(generator, rho)
        level = resolvent.solve(system.flow)
        if not self.is_very_fine:
            return Value(level, _rise(level))
        # Neighbouring values share most of their digits, so one step of iterative refinement
        # recovers the rest of each difference. Without it, noise can outweigh the drift near
        # the limit, and strand the atom there on the wrong node.
        correction = resolvent.solve(system.flow + generator.apply(level) - rho * level)
        return Value(level, _rise(level) + _rise(correction))

    def improve(self, system: System, value: Value) -> Array:
        h, a = self.household, self.wealth
        ghost = self.top_slope + system.theta * value.rise[:, -1] / (a[-1] - a[-2])
        c = best_consumption(
            a,
            value.rise,
            self.cash_flow,
            ghost,
            h.gamma,
            h.sigma**2 if self.scheme == "hybrid" else 0.0,
            self.ceiling,
            self.scheme == "as_printed",
            self.may_dissave,
        )
        if not h.is_patient:
            c[:, -1] = np.maximum(c[:, -1], self.cash_flow[:, -1])  # μ ≤ 0
        return c

    def errors(self, c: Array, value: Value, improved: System) -> tuple[float, float]:
        """The FOC error of c and the HJB residual of its value: relative, and net of round-off."""
        h, generator = self.household, improved.generator
        return _errors(
            self.wealth,
            c,
            improved.consumption,
            improved.consumption ** (1 - h.gamma),
            value.level,
            improved.flow,
            generator.apply(value.level),
            generator.up + generator.down + generator.jumps.sum(axis=1, keepdims=True),
            h.rho,
            h.gamma,
            self.is_very_fine,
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
    generated: Array,
    exit_rate: Array,
    rho: float,
    gamma: float,
    slopes_are_exact: bool,
) -> tuple[float, float]:
    foc = residual = 0.0
    for j in range(c.shape[0]):
        for i in range(c.shape[1]):
            h = wealth[max(i, 1)] - wealth[max(i, 1) - 1]
            v, eight_ulps = value[j, i], 2.0**-49
            noise = eight_ulps * abs(v) * better[j, i] / (gamma * h * scale[j, i])
            foc = max(foc, abs(better[j, i] / c[j, i] - 1) - (0 if slopes_are_exact else noise))
            noise = eight_ulps * (abs(flow[j, i]) + (rho + 2 * abs(exit_rate[j, i])) * abs(v))
            excess = (abs(flow[j, i] + generated[j, i] - rho * v) - noise) / scale[j, i]
            if not np.isfinite(excess):
                return np.inf, np.inf
            residual = max(residual, excess)
    return foc, residual
