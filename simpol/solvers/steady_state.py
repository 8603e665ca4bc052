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


def final_policy(policy: Policy, scenario: Scenario) -> Policy:
    """The policy that households follow: the HJB's, post-processed if that is still due."""
    if scenario.postprocess.when != "after":
        return policy
    c, _ = postprocess(policy.consumption, policy.wealth, policy.household.r, scenario.postprocess)
    return policy.with_consumption(c)


def steady_state(
    household: Household, wealth: Array, scenario: Scenario, near: SteadyState | None = None
) -> SteadyState:
    """Solve at given prices, starting from a solution at other prices or on another grid."""
    guess = None
    if near and not household.is_patient:
        guess = near.hjb.policy.drift
        if near.wealth is not wealth:
            guess = resampled(guess, near.wealth, wealth)
    hjb = solve_hjb(household, wealth, scenario, guess)
    return SteadyState(hjb, solve_fpk(final_policy(hjb.policy, scenario), scenario))
