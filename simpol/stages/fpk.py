"""The stationary distribution, its statistics and checks, and the path towards it."""

from simpol.artifacts.distribution import (
    approach_variables,
    check_variables,
    distribution_variables,
)
from simpol.artifacts.exchange import read, save, scenario_of
from simpol.artifacts.household import policy_from
from simpol.artifacts.variables import grid_coordinates
from simpol.diagnostics.conservation import conservation
from simpol.pipeline.job import Task
from simpol.solvers.fpk import doubts, solve_fpk
from simpol.solvers.statistics import statistics
from simpol.solvers.transition import approach, gap_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    policy = policy_from(read(task, "policy"), scenario)
    distribution = solve_fpk(policy, scenario)
    why_none = distribution.why_none
    gap, checks = gap_of(distribution), conservation(distribution, scenario)
    variables = distribution_variables(
        distribution, statistics(distribution, scenario), gap, checks
    )
    variables |= check_variables(checks, why_none)
    if not why_none:
        variables |= approach_variables(approach(distribution, gap[0]), policy)
    coordinates = grid_coordinates(policy.household, policy.wealth)
    failures = [] if why_none else checks.failures
    save(task, variables, coordinates, doubts(distribution), failures, reason=why_none)
