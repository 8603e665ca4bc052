"""Post-process the policy, and record what that did."""

from simpol.artifacts.household import policy_variables, stored_in
from simpol.artifacts.variables import ON_GRID, by_type, grid_coordinates, variable
from simpol.households.one_asset.regularity import regularity
from simpol.households.one_asset.steady import final_policy
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    numerics = scenario_of(task).numerics
    model, inputs, solved = stored_in(read(task, "hjb"))
    policies = [final_policy(policy, numerics.postprocess) for policy in solved]
    changes = [regularity(*pair, numerics) for pair in zip(solved, policies, strict=True)]
    unprocessed, binds = [one.unprocessed for one in changes], [one.band_binds for one in changes]
    variables = policy_variables(model, inputs, policies) | {
        "unprocessed": by_type(inputs, "Consumption before post-processing", unprocessed, *ON_GRID),
        "max_change": variable("Largest change in consumption", max(x.max_change for x in changes)),
        "band_binds": by_type(inputs, "Whether the band moved consumption", binds, *ON_GRID),
        "foc_error": variable("FOC error of the final policy", max(x.foc_error for x in changes)),
    }
    warnings = [line for one in changes for line in one.warnings]
    save(task, variables, grid_coordinates(inputs, policies[0].wealth), warnings)
