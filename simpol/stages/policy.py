"""Post-process the policy, and record what that did."""

from simpol.artifacts.exchange import read, save, scenario_of
from simpol.artifacts.household import policy_from, policy_variables
from simpol.artifacts.variables import ON_GRID, grid_coordinates, variable
from simpol.pipeline.job import Task
from simpol.solvers.regularity import regularity
from simpol.solvers.steady_state import final_policy


def run(task: Task) -> None:
    scenario = scenario_of(task)
    solved = policy_from(read(task, "hjb"), scenario)
    policy = final_policy(solved, scenario)
    found = regularity(solved, policy, scenario)
    variables = policy_variables(policy) | {
        "unprocessed": variable("Consumption before post-processing", found.unprocessed, *ON_GRID),
        "max_change": variable("Largest change in consumption", found.max_change),
        "band_binds": variable("Whether the band moved consumption", found.band_binds, *ON_GRID),
        "foc_error": variable("FOC error of the final policy", found.foc_error),
    }
    save(task, variables, grid_coordinates(policy.household, policy.wealth), found.doubts)
