"""Howard's policy iteration: evaluate the policy, improve it, and repeat until neither moves."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simpol.config.scenario import Scenario
from simpol.errors import NotConverged
from simpol.model.household import Household
from simpol.numerics.grid import Array
from simpol.solvers.bellman import Bellman
from simpol.solvers.policy import Policy
from simpol.solvers.postprocess import postprocess


class Iteration(NamedTuple):
    hjb_residual: float
    foc_error: float
    m_matrix_ok: bool


@dataclass(frozen=True)
class HjbSolution:
    policy: Policy
    value: Array  # up to the constant that preferences.constant_left_out gives
    iterations: list[Iteration]
    stopped: bool  # the stopping test was met

    @property
    def trace(self) -> dict[str, Any]:
        columns = map(np.array, zip(*self.iterations, strict=True))
        return dict(zip(Iteration._fields, columns, strict=True))


def iterate(
    household: Household, wealth: Array, scenario: Scenario, guess: Array | None = None
) -> HjbSolution:
    """Run the iteration, from a guess of the drift if there is one, and report how it ended."""
    solver, in_loop = scenario.solver, scenario.postprocess.when == "in_loop"
    bellman = Bellman(household, wealth, solver)
    c = bellman.start() if guess is None else _feasible(bellman, guess)
    iterations: list[Iteration] = []
    with np.errstate(all="ignore"):  # a scheme that is not monotone may overflow: see the trace
        system = bellman.discretise(c)
        for _ in range(solver.max_iterations):
            value = bellman.evaluate(system)
            following = bellman.discretise(bellman.improve(system, value))
            foc, residual = bellman.errors(system.consumption, value, following)
            iterations.append(Iteration(residual, foc, system.is_m_matrix))
            if in_loop:
                c = following.consumption
                c, _moved = postprocess(c, bellman.wealth, household.r, scenario.postprocess)
                following = bellman.discretise(c)
                settled = bool(abs(c - system.consumption).max() < solver.tol_foc)
            else:
                settled = foc < solver.tol_foc and residual < solver.tol_hjb
            c = following.consumption
            stopped = settled and system.is_m_matrix and bool(c.max() < bellman.ceiling)
            system = following
            if stopped or not np.isfinite(residual):
                break
        unit = bellman.unit
        policy = Policy(household, wealth, c * unit, (bellman.cash_flow - c) * unit)
        level = value.level * np.float64(unit) ** (1 - household.gamma)
    return HjbSolution(policy, level, iterations, stopped and bool(np.isfinite(level).all()))


def solve_hjb(
    household: Household, wealth: Array, scenario: Scenario, guess: Array | None = None
) -> HjbSolution:
    """The converged solution, or NotConverged."""
    solution = iterate(household, wealth, scenario, guess)
    if not solution.stopped:
        raise NotConverged(_diagnosis(solution, scenario), solution.trace)
    return solution


def _feasible(bellman: Bellman, drift: Array) -> Array:
    """Consumption that keeps a drift from other prices or another grid, where that is safe."""
    c = bellman.cash_flow - drift / bellman.unit
    c[:, 0] = np.minimum(c[:, 0], bellman.cash_flow[:, 0])
    c[:, -1] = np.maximum(c[:, -1], bellman.cash_flow[:, -1])
    return c if c.min() > 0 and bellman.may_dissave else bellman.start()


def _diagnosis(solution: HjbSolution, scenario: Scenario) -> str:
    solver, last = scenario.solver, solution.iterations[-1]
    broken = sum(not step.m_matrix_ok for step in solution.iterations)
    if broken and solver.scheme == "as_printed":
        remedy = (
            f"The M-matrix check failed in {broken} of them: the scheme as_printed is not "
            "monotone here. Set solver.scheme to hybrid or upwind."
        )
    elif not np.isfinite(last.hjb_residual) or not np.isfinite(solution.value).all():
        remedy = "Utility overflowed. Lower economy.gamma or grid.a_max, or narrow the incomes."
    elif scenario.postprocess.when == "in_loop":
        remedy = "Set postprocess.when to after, or raise solver.max_iterations."
    else:
        remedy = "Raise solver.max_iterations, or loosen solver.tol_foc and solver.tol_hjb."
    return (
        f"the HJB did not converge in {len(solution.iterations)} iterations: the FOC error is "
        f"{last.foc_error:.2e} (tol_foc {solver.tol_foc:g}) and the HJB residual is "
        f"{last.hjb_residual:.2e} (tol_hjb {solver.tol_hjb:g}). {remedy}"
    )
