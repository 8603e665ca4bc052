"""Howard's policy iteration for the HJB equation of one type,

    discount·V = max over c of u(c) + A(c)·V + ∂V/∂t.

It finds the value of a policy, takes the best policy for that value, and repeats until neither
moves. ``bellman`` has those two halves of a step.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from simpol.config.numerics import Numerics, Solver
from simpol.errors import NotConverged
from simpol.households.one_asset.bellman import Bellman, scheme_for
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.postprocess import postprocess
from simpol.households.one_asset.problem import Problem
from simpol.numerics.grid import Array

PATIENCE = 25  # iterations of the second-order scheme, which takes about four from a close start


class Iteration(NamedTuple):
    """How far one iterate is from a solution."""

    hjb_residual: float
    foc_error: float
    m_matrix_ok: bool


@dataclass(frozen=True)
class HjbSolution:
    """The policy and the value at which the iteration ended."""

    policy: Policy
    value: Array  # up to a constant that depends on the problem's unit: see Preferences
    iterations: list[Iteration]
    stopped: bool  # the stopping test was met

    @property
    def trace(self) -> dict[str, Any]:
        """Each field of Iteration, as an array over the iterations."""
        columns = map(np.array, zip(*self.iterations, strict=True))
        return dict(zip(Iteration._fields, columns, strict=True))


def backward(
    problem: Problem,
    numerics: Numerics,
    later_value: Array | None = None,
    dt: float = math.inf,
    guess: Array | None = None,
) -> HjbSolution:
    """Take one implicit step of the HJB back in time, from the value dt years later.

    It returns the policy and the value, or raises NotConverged. The stationary solution is the step
    with dt = ∞, which needs no later value. ``guess`` is a drift to start from. The later value
    must come from a problem with the same unit.
    """
    if scheme_for(problem, numerics.solver.scheme) == "second_order":
        solution = _from_a_close_start(problem, numerics, later_value, dt, guess)
    else:
        solution = iterate(problem, numerics, later_value, dt, guess)
    if solution.stopped:
        return solution
    if dt < math.inf:  # a path has settings of its own, so the user's are no remedy
        raise NotConverged(
            f"the HJB did not converge in {len(solution.iterations)} iterations; make the change "
            "smaller, or spread it over more years with a path"
        )
    raise NotConverged(_diagnosis(solution, numerics), solution.trace)


def fell_back(policy: Policy, solver: Solver) -> bool:
    """Whether the second-order scheme was asked for, and did not converge."""
    return (
        scheme_for(policy.problem, solver.scheme) == "second_order" and not policy.is_second_order
    )


def _from_a_close_start(
    problem: Problem, numerics: Numerics, later_value: Array | None, dt: float, guess: Array | None
) -> HjbSolution:
    """A scheme that is not monotone converges only from nearby: the guess, or else the monotone
    solution. If neither will do, the monotone solution stands."""

    patience = min(numerics.solver.max_iterations, PATIENCE)

    def attempt(start: Array) -> HjbSolution:
        return iterate(problem, numerics, later_value, dt, start, patience)

    if guess is None:
        guess = _rough_drift(problem)
    elif (warm := attempt(guess)).stopped:
        return warm
    hybrid = replace(numerics, solver=numerics.solver.model_copy(update={"scheme": "hybrid"}))
    monotone = iterate(problem, hybrid, later_value, dt, guess)
    if not monotone.stopped:
        return monotone
    solution = attempt(monotone.policy.drift)
    if not solution.stopped:
        return monotone
    return replace(solution, iterations=monotone.iterations + solution.iterations)


def _rough_drift(problem: Problem) -> Array | None:
    """With income risk, c rises as a square root from the limit, and at Merton's rate far from it.
    Those above the mean income save half of the excess. This spares a third of the steps."""
    rich, at_limit = problem.rich, problem.cash_flow[:, :1]
    is_usual = rich.is_mertons and rich.mpc > 0 and rich.tail_exponent == math.inf
    if not is_usual or at_limit.min() <= 0:
        return None
    above, mean = problem.wealth - problem.wealth[0], problem.chain.shares @ at_limit
    c = np.minimum(at_limit, (at_limit + mean) / 2) + np.sqrt(0.02 * at_limit * above)
    return problem.drift(c + rich.mpc * above)


def iterate(
    problem: Problem,
    numerics: Numerics,
    later_value: Array | None = None,
    dt: float = math.inf,
    guess: Array | None = None,
    most_iterations: int | None = None,
) -> HjbSolution:
    """Run Howard's iteration, and return the policy and value at which it ended.

    The arguments are those of ``backward``. If it does not converge, nothing is raised, and the
    result says so.
    """
    solver, in_loop = numerics.solver, numerics.postprocess.when == "in_loop"
    iterations: list[Iteration] = []
    with np.errstate(all="ignore"):  # a scheme that is not monotone may overflow: see the trace
        bellman = Bellman(problem, solver, later_value, dt)
        c = bellman.start() if guess is None else bellman.start_from(guess)
        system = bellman.discretise(c)
        for _ in range(most_iterations or solver.max_iterations):
            value = bellman.evaluate(system)
            c = bellman.improve(system, value)
            foc = bellman.foc_error(system, value, c)
            is_sound = system.is_m_matrix or bellman.scheme == "second_order"
            is_sound &= bool(c.max() < bellman.ceiling)
            # A step in time starts so near that its residual is about the square of its FOC error.
            # So it is spared the cost of measuring that residual.
            if stopped := dt < math.inf and is_sound and foc < solver.tol_foc:
                iterations.append(Iteration(math.nan, foc, system.is_m_matrix))
                break
            following = bellman.discretise(c)
            residual = bellman.residual(following, value)
            iterations.append(Iteration(residual, foc, system.is_m_matrix))
            if in_loop:
                c, _moved = postprocess(c, bellman.problem, numerics.postprocess)
                following = bellman.discretise(c)
                settled = bool(abs(c - system.consumption).max() < solver.tol_foc)
            else:
                settled = foc < solver.tol_foc and residual < solver.tol_hjb
            stopped, system = settled and is_sound, following
            if stopped or not math.isfinite(residual):
                break
        drift = bellman.problem.drift(c) * problem.unit
        watersheds = bellman.watersheds(system, value, c) if stopped else ()
        is_second_order = bellman.scheme == "second_order"
        policy = Policy(problem, c * problem.unit, drift, is_second_order, watersheds)
        level = value.level * bellman.unit_of_value
    return HjbSolution(policy, level, iterations, stopped and bool(np.isfinite(level).all()))


def _diagnosis(solution: HjbSolution, numerics: Numerics) -> str:
    solver, last = numerics.solver, solution.iterations[-1]
    broken = sum(not step.m_matrix_ok for step in solution.iterations)
    if broken and solver.scheme == "as_printed":
        remedy = (
            f"The M-matrix check failed in {broken} of them: the scheme as_printed is not "
            "monotone here. Set solver.scheme to hybrid or upwind."
        )
    elif not np.isfinite(last.hjb_residual) or not np.isfinite(solution.value).all():
        remedy = "Utility overflowed. Lower economy.gamma or grid.a_max, or narrow the incomes."
    elif numerics.postprocess.when == "in_loop":
        remedy = "Set postprocess.when to after, or raise solver.max_iterations."
    else:
        remedy = "Raise solver.max_iterations, or loosen solver.tol_foc and solver.tol_hjb."
    return (
        f"the HJB did not converge in {len(solution.iterations)} iterations: the FOC error is "
        f"{last.foc_error:.2e} (tol_foc {solver.tol_foc:g}) and the HJB residual is "
        f"{last.hjb_residual:.2e} (tol_hjb {solver.tol_hjb:g}). {remedy}"
    )
