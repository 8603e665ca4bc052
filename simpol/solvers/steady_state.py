"""One pass from prices to the distribution: the HJB, post-processing, the FPK."""

from dataclasses import dataclass

from simpol.config.scenario import Scenario
from simpol.model.household import Household
from simpol.numerics.grid import Array, resampled
from simpol.solvers.fpk import Distribution, solve_fpk
from simpol.solvers.hjb import HjbSolution, solve_hjb
from simpol.solvers.policy import Policy
from simpol.solvers.postprocess import postprocess


@dataclass(frozen=True)
class SteadyState:
    hjb: HjbSolution
    distribution: Distribution

    @property
    def household(self) -> Household:
        return self.hjb.policy.household

    @property
    def wealth(self) -> Array:
        return self.hjb.policy.wealth

    def drift_on(self, wealth: Array) -> Array:
        """A guess from which to solve on another grid."""
        return resampled(self.hjb.policy.drift, self.wealth, wealth)


def final_policy(policy: Policy, scenario: Scenario) -> Policy:
    """The policy that households follow: the HJB's, post-processed if that is still due."""
    if scenario.postprocess.when != "after":
        return policy
    c, _ = postprocess(policy.consumption, policy.wealth, policy.household.r, scenario.postprocess)
    return policy.with_consumption(c)


def steady_state(
    household: Household, wealth: Array, scenario: Scenario, guess: Array | None = None
) -> SteadyState:
    """Solve at given prices, from a guess of the drift if there is one."""
    hjb = solve_hjb(household, wealth, scenario, None if household.is_patient else guess)
    return SteadyState(hjb, solve_fpk(final_policy(hjb.policy, scenario), scenario))
