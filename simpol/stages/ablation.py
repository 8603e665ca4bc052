"""The method with each correction undone. A variant that fails is a result, not an error."""

import numpy as np

from simpol.artifacts.exchange import save, scenario_of
from simpol.artifacts.variables import TRACE, variable
from simpol.diagnostics.ablation import ablation
from simpol.pipeline.job import Task


def run(task: Task) -> None:
    outcomes = ablation(scenario_of(task))
    found, by = list(outcomes.values()), "variant"
    solutions = [one.solution for one in found]
    lengths = [len(solution.iterations) for solution in solutions]
    variables = {
        "description": variable("Description", [one.description for one in found], by),
        "converged": variable("Whether both tolerances were met", [x.converged for x in found], by),
        "stopped": variable(
            "Whether its own stopping test was met", [x.stopped for x in solutions], by
        ),
        "iterations": variable("Iterations run", lengths, by),
        "relative_error": variable(
            "Largest relative error of consumption", [one.relative_error for one in found], by
        ),
        "consumption": variable(
            "Consumption", [one.policy.consumption[0] for one in solutions], by, "wealth"
        ),
        "true_consumption": variable(
            "Consumption on a fine grid, or in closed form at σ = 0",
            [one.true_consumption for one in found],
            by,
            "wealth",
        ),
    }
    for name, long_name in TRACE.items():
        padded = np.full((len(found), max(lengths)), np.nan)
        for row, solution in zip(padded, solutions, strict=True):
            row[: len(solution.iterations)] = solution.trace[name]
        variables[name] = variable(long_name, padded, by, "iteration", reason="NaN after it ended")
    coordinates = {
        by: variable("Variant of the method", list(outcomes), by),
        "iteration": variable("Iteration", np.arange(1, max(lengths) + 1), "iteration"),
        "wealth": variable("Wealth", solutions[0].policy.wealth, "wealth"),
    }
    save(task, variables, coordinates)
