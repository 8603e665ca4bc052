"""The households' steady state at given inputs: the HJB, any post-processing, and the FPK."""

from collections.abc import Sequence

from simpol.config.numerics import Numerics, Postprocess, Solver
from simpol.equilibrium.failures import Infeasible
from simpol.households.one_asset.fpk import Distribution, solve_fpk
from simpol.households.one_asset.hjb import HjbSolution, backward, fell_back
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.postprocess import postprocess
from simpol.households.one_asset.problem import Problem, problem_of
from simpol.households.one_asset.thresholds import Nodes
from simpol.households.one_asset.unbounded import with_true_top
from simpol.model.inputs import Inputs
from simpol.model.validity import ill_posedness, starvation
from simpol.numerics.grid import Array


class Steady(Population):
    """A stationary population, with each type's solution of the HJB."""

    def __init__(
        self, parts: Sequence[Distribution], inputs: Inputs, hjbs: Sequence[HjbSolution]
    ) -> None:
        super().__init__(parts, inputs)
        self.hjbs = tuple(hjbs)

    @property
    def points(self) -> int:
        """Return the number of nodes of wealth on the grid."""
        return self.wealth.size

    @property
    def unit(self) -> float:
        """Return a typical yearly income, which is the unit of goods in the solver."""
        return self.problem.unit

    @property
    def has_thresholds(self) -> bool:
        """Whether some term bends or steps at a wealth that has a node."""
        return bool(self.problem.thresholds)

    def fell_back(self, solver: Solver) -> bool:
        """Whether the second-order scheme was asked for, and did not converge for some type."""
        return any(fell_back(hjb.policy, solver) for hjb in self.hjbs)


def stationary_problems(inputs: Inputs, nodes: Nodes, is_unbounded: bool) -> list[Problem]:
    """Return each type's problem on these nodes, or raise Infeasible if one has no solution."""
    problems = []
    for household in inputs.households:
        problem = problem_of(household, nodes)
        is_doubtful = problem.cash_flow[:, 0].min() <= 1e-6 * problem.unit or problem.rich.mpc <= 0
        if is_doubtful and (fault := starvation(household) or ill_posedness(household)):
            raise Infeasible(f"no equilibrium: at r = {inputs.r:.4g}, {fault}")
        problems.append(with_true_top(problem, household) if is_unbounded else problem)
    return problems


def solve_steady(
    problems: Sequence[Problem], inputs: Inputs, numerics: Numerics, drifts: Array | None
) -> Steady:
    """Solve each type's problem, from a guess at its drift if there is one."""
    hjbs = []
    for k, problem in enumerate(problems):
        # Where wealth grows without bound, a drift from other prices is no safe start.
        guess = drifts[k] if drifts is not None and problem.rich.tail_exponent else None
        hjbs.append(backward(problem, numerics, guess=guess))
    policies = (final_policy(hjb.policy, numerics.postprocess) for hjb in hjbs)
    return Steady([solve_fpk(policy, numerics.solver) for policy in policies], inputs, hjbs)


def final_policy(policy: Policy, settings: Postprocess) -> Policy:
    """The policy that households follow: the HJB's, post-processed if that is still due."""
    if settings.when != "after":
        return policy
    c, _ = postprocess(policy.choice, policy.problem, settings)
    return policy.with_consumption(c)
