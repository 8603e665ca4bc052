"""Post-process the policy, and record what that did."""

from simpol.artifacts.household import policy_variables, stored_in
from simpol.artifacts.variables import ON_GRID, grid_coordinates, variable
from simpol.pipeline.job import Task
from simpol.solvers.regularity import regularity
from simpol.solvers.steady_state import final_policy
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    numerics, stored = scenario_of(task).numerics, stored_in(read(task, "hjb"))
    policy = final_policy(stored.policy, numerics.postprocess)
    found = regularity(stored.policy, policy, numerics)
    variables = policy_variables(policy, stored.prices) | {
        "unprocessed": variable("Consumption before post-processing", found.unprocessed, *ON_GRID),
        "max_change": variable("Largest change in consumption", found.max_change),
        "band_binds": variable("Whether the band moved consumption", found.band_binds, *ON_GRID),
        "foc_error": variable("FOC error of the final policy", found.foc_error),
    }
    save(task, variables, grid_coordinates(policy.problem), found.warnings)
