"""Short ways into the private solvers."""

from simpol.households.one_asset.domain import choose_grid
from simpol.households.one_asset.problem import problem_of
from simpol.households.one_asset.thresholds import Nodes
from simpol.model.model import model_of
from simpol.studies.steady.configured import solve_on
from simpol.studies.subject import SubjectSolver
from simpol.studies.sweep import solve_point
from simpol.studies.validity import checked_scenario


def equilibrium(**sections):
    """The scenario, its model, and its households on just the configured grid."""
    scenario = checked_scenario(sections)
    model = model_of(scenario)
    return scenario, model, solve_on(*choose_grid(model, scenario.numerics)).people


def solved(**sections):
    return equilibrium(**sections)[2]


def problem_on(wealth, **sections):
    inputs = model_of(checked_scenario(sections)).first_inputs
    return problem_of(inputs.household, Nodes.of(wealth, inputs.has_kink))


def sweep_point(sections, refine):
    """These sections, solved as a sweep solves one of its points."""
    return solve_point(SubjectSolver({"base": sections, "implied": []}), {}, refine)
