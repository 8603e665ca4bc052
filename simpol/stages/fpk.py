"""The stationary distribution, its statistics and checks, and the path towards it."""

from simpol.artifacts.distribution import (
    approach_variables,
    check_variables,
    distribution_variables,
)
from simpol.artifacts.household import stored_in
from simpol.artifacts.variables import grid_coordinates
from simpol.checks.conservation import conservation
from simpol.households.one_asset.cautions import distribution_warnings
from simpol.households.one_asset.fpk import solve_fpk
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.settling import approach
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    model, inputs, policies = stored_in(read(task, "policy"))
    numerics = scenario_of(task).numerics
    people = Population([solve_fpk(policy, numerics.solver) for policy in policies], inputs)
    why_none, checks = people.why_none, conservation(people, model)
    variables = distribution_variables(people, model, checks)
    variables |= check_variables(checks, why_none)
    if not why_none:
        path = approach(people, float(variables["spectral_gap"]))
        variables |= approach_variables(path, people)
    coordinates = grid_coordinates(inputs, people.wealth)
    failures = [] if why_none else checks.failures
    warnings = [why_none, *distribution_warnings(people, numerics.grid)]
    save(task, variables, coordinates, warnings, failures, reason=why_none)
