"""Solve the household's problem, or take the solution that cleared the market."""

from simpol.artifacts.household import hjb_in, hjb_variables
from simpol.artifacts.variables import grid_coordinates
from simpol.households.one_asset.cautions import boundary_warnings
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import numerics_of, read, save, scenario_of
from simpol.studies.steady.cautions import economy_warnings
from simpol.studies.steady.configured import solve_as_configured


def run(task: Task) -> None:
    scenario = scenario_of(task)
    model = model_of(scenario)
    if model.unknowns:
        equilibrium = read(task, "equilibrium")
        solutions, inputs = hjb_in(equilibrium)
        warnings = equilibrium.attrs["warnings"].splitlines()
    else:
        numerics = numerics_of(task)
        solution, coarseness = solve_as_configured(model, numerics)
        solutions, inputs = list(solution.people.hjbs), solution.inputs
        warnings = economy_warnings(solution, model, numerics)
        if model.is_unbounded:  # it has no statistics, by which `accuracy` would judge the grid
            warnings += coarseness
    problem = solutions[0].policy.problem
    variables = hjb_variables(model, inputs, solutions)
    warnings += boundary_warnings(problem, scenario.solver)
    coordinates = grid_coordinates(inputs, problem.wealth)
    save(task, variables, coordinates, warnings, a_max=problem.wealth[-1])
