"""Check that the wealth process contracts in the Wasserstein-2 metric."""

import numpy as np

from simpol.artifacts.household import stored_in
from simpol.artifacts.variables import variable
from simpol.checks.simulation import by_the_budget
from simpol.checks.wasserstein import check_contraction, why_no_bound
from simpol.households.one_asset.fpk import why_no_distribution
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    scenario = scenario_of(task)
    assert scenario.w2
    _, inputs, solved = stored_in(read(task, "policy"))
    pairs = zip(solved, inputs.households, strict=True)
    policies = [by_the_budget(policy, household) for policy, household in pairs]
    why = why_no_bound(policies)
    check = check_contraction(policies, scenario.w2, task.settings["seed"])
    lower, median, upper = np.quantile(check.ratio, [0.25, 0.5, 0.75], axis=1)
    by = "populations"
    variables = {
        "ratio": variable("W2 after over W2 before", check.ratio, by, "trial", reason=why),
        "lower_quartile": variable("Lower quartile of the ratio", lower, by),
        "median": variable("Median ratio", median, by),
        "upper_quartile": variable("Upper quartile of the ratio", upper, by),
        "bound": variable("Theoretical bound on the ratio", check.bound, reason=why),
        "passed": variable(
            "Whether every ratio is under the bound and under 1",
            not (check.failure or why),
            reason=why,
        ),
    }
    labels = ["[{:.4g}, {:.4g}], [{:.4g}, {:.4g}]".format(*pair.ravel()) for pair in check.ranges]
    coordinates = {
        by: variable("Ranges of starting wealth", labels, by),
        "trial": variable("Trial", np.arange(scenario.w2.trials), "trial"),
    }
    reasons = [why, *(why_no_distribution(one.problem, scenario.solver) for one in policies)]
    save(
        task,
        variables,
        coordinates,
        failures=[check.failure],
        reason=next(filter(None, reasons), ""),
    )
