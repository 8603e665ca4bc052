"""One pass from a problem to its distribution: the HJB, post-processing, the FPK."""

from dataclasses import dataclass

from simpol.config.scenario import Numerics, Postprocess
from simpol.households.one_asset.fpk import Distribution, solve_fpk
from simpol.households.one_asset.hjb import HjbSolution, backward
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.postprocess import postprocess
from simpol.households.one_asset.problem import Problem
from simpol.numerics.grid import Array, resampled


@dataclass(frozen=True)
class SteadyState:
    hjb: HjbSolution
    distribution: Distribution

    @property
    def problem(self) -> Problem:
        return self.hjb.policy.problem

    @property
    def wealth(self) -> Array:
        return self.problem.wealth

    def drift_on(self, wealth: Array) -> Array:
        """A guess from which to solve on another grid."""
        if wealth is self.wealth:
            return self.hjb.policy.drift
        return resampled(self.hjb.policy.drift, self.wealth, wealth)


def final_policy(policy: Policy, settings: Postprocess) -> Policy:
    """The policy that households follow: the HJB's, post-processed if that is still due."""
    if settings.when != "after":
        return policy
    c, _ = postprocess(policy.consumption, policy.problem, settings)
    return policy.with_consumption(c)


def steady_state(problem: Problem, numerics: Numerics, guess: Array | None = None) -> SteadyState:
    """Solve at given prices, from a guess of the drift if there is one."""
    hjb = backward(problem, numerics, guess=guess if problem.rich.tail_exponent else None)
    policy = final_policy(hjb.policy, numerics.postprocess)
    return SteadyState(hjb, solve_fpk(policy, numerics.solver))
