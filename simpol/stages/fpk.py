"""The stationary distribution, its statistics and checks, and the path towards it."""

from simpol.artifacts.distribution import (
    approach_variables,
    check_variables,
    distribution_variables,
)
from simpol.artifacts.household import stored_in
from simpol.artifacts.variables import grid_coordinates
from simpol.diagnostics.conservation import conservation
from simpol.pipeline.job import Task
from simpol.solvers.fpk import distribution_warnings, solve_fpk
from simpol.solvers.population import Population
from simpol.solvers.settling import approach, gap_of
from simpol.solvers.statistics import measure_all
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    market, prices, policy = stored_in(read(task, "policy"))
    numerics = scenario_of(task).numerics
    distribution = solve_fpk(policy, numerics.solver)
    why_none = distribution.why_none
    measured = measure_all(Population(distribution), market.outcomes(prices))
    gap, checks = gap_of(distribution), conservation(distribution, market, prices)
    variables = distribution_variables(distribution, measured, gap, checks)
    variables |= check_variables(checks, why_none)
    if not why_none:
        variables |= approach_variables(approach(distribution, gap[0]), policy)
    coordinates = grid_coordinates(policy.problem)
    failures = [] if why_none else checks.failures
    warnings = distribution_warnings(distribution, numerics.grid)
    save(task, variables, coordinates, warnings, failures, reason=why_none)
