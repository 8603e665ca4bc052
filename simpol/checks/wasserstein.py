"""Check that the wealth process pulls two populations together in the Wasserstein-2 metric.

In one dimension W2 is the root mean square gap between sorted samples. Agents paired by rank
share their shocks and income paths, so each gap shrinks at least at the rate min(c′ − r), and the
ratio of W2 after a time T to W2 before is at most exp(−min(c′ − r)·T).
"""

from dataclasses import dataclass

import numpy as np

from simpol.checks.simulation import Simulator
from simpol.config.checks import W2
from simpol.errors import ConfigError
from simpol.households.one_asset.policy import Policy
from simpol.numerics.grid import Array

STREAM = 2
SLACK = 1e-12
DEFAULT_WIDTHS = (0.5, 1, 5, 10)  # in mean incomes: [0, w] against [w, 2w]


@dataclass(frozen=True)
class ContractionCheck:
    """The ratios of W2 after to W2 before, and the verdict."""

    ranges: Array  # (populations, first or second, low or high)
    ratio: Array  # (populations, trial)
    bound: float
    failure: str  # empty if the check passed


def w2_distance(first: Array, second: Array) -> float:
    """The Wasserstein-2 distance between two samples of the same size."""
    return float(np.sqrt(np.mean((np.sort(first) - np.sort(second)) ** 2)))


def why_no_bound(policies: list[Policy]) -> str:
    """Return why the bound on contraction does not apply to these types, or "" if it does."""
    problem = policies[0].problem
    if any(policy.problem.rich.variance for policy in policies):
        cause = "with return risk, common shocks pull two fortunes apart as well as together"
    elif problem.death:
        cause = "with death, gaps close by chance, and not at a steady rate"
    elif problem.has_terms_in_wealth and (
        problem.thresholds or min(map(_weakest_pull, policies)) <= 0
    ):
        cause = "the terms under household can hold wealth at a threshold, or spread it out"
    elif problem.kink and min(map(_weakest_pull, policies)) <= 0:
        cause = "borrowers pay so much more than savers earn that their wealth can spread out"
    else:
        return ""
    return f"the W2 check does not apply: {cause}"


def check_contraction(policies: list[Policy], settings: W2, seed: int) -> ContractionCheck:
    """The ratio of W2 after to W2 before, for each pair of populations and each trial.

    With several types, each is held to its own bound, and the largest ratios and bound are given.
    """
    ranges = _starting_ranges(policies[0], settings)
    if why_no_bound(policies):
        return ContractionCheck(ranges, np.full((len(ranges), settings.trials), np.nan), np.nan, "")
    checks = [_check_of_one_type(policy, ranges, settings, seed) for policy in policies]
    ratio = np.max([check.ratio for check in checks], axis=0)
    failure = next((check.failure for check in checks if check.failure), "")
    return ContractionCheck(ranges, ratio, max(check.bound for check in checks), failure)


def _weakest_pull(policy: Policy) -> float:
    return -float((np.diff(policy.drift) / np.diff(policy.wealth)).max())


def _check_of_one_type(policy: Policy, ranges: Array, settings: W2, seed: int) -> ContractionCheck:
    shares = policy.problem.chain.shares
    simulator = Simulator(policy, settings.dt, bounded=False)
    ratio = np.empty((len(ranges), settings.trials))
    for trial in range(settings.trials):
        rng = np.random.default_rng([seed, STREAM, trial, 1])
        ranks = np.sort(rng.random((2, settings.agents)))
        income = rng.choice(shares.size, settings.agents, p=shares).astype(np.uint8)
        stream = (seed, STREAM, trial, 2)
        for k, pair in enumerate(ranges):
            before = pair[:, :1] + (pair[:, 1:] - pair[:, :1]) * ranks
            after = [simulator.run(wealth, income, settings.steps, stream)[0] for wealth in before]
            ratio[k, trial] = w2_distance(*after) / w2_distance(*before)

    bound = float(np.exp(min(-_weakest_pull(policy) * settings.dt * settings.steps, 700)))
    return ContractionCheck(ranges, ratio, bound, _failure(float(ratio.max()), bound))


def _failure(worst: float, bound: float) -> str:
    if np.isnan(worst) or worst > bound + SLACK:
        return (
            f"the W2 check failed: a ratio of {worst:.6f} is above its bound of {bound:.6f}, "
            "so the Euler step overshoots; lower w2.dt"
        )
    if worst >= 1 - SLACK:
        return (
            f"the W2 check failed: a ratio of {worst:.6f} is not below 1, so wealth does not "
            "contract; that is expected when r is not below rho, or nobody may dissave"
        )
    return ""


def _starting_ranges(policy: Policy, settings: W2) -> Array:
    low, high = policy.wealth[0], policy.wealth[-1]
    if settings.populations:
        for problem in settings.outside(low, high):
            raise ConfigError(problem)
        return np.array(settings.populations)
    unit = min(policy.problem.unit, (high - low) / (2 * DEFAULT_WIDTHS[-1]))
    return low + unit * np.array([[[0, w], [w, 2 * w]] for w in DEFAULT_WIDTHS])
