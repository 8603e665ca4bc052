"""Check a life cycle against agents who are followed through their lives.

It solves the households again at the stored prices, since no artifact has the nodes of each age.
"""

from simpol.artifacts.variables import comparison_variables, variable
from simpol.checks.lives import MEASURES, check_lives
from simpol.households.life_cycle.block import WithAges
from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, save, scenario_of


def run(task: Task) -> None:
    scenario, equilibrium = scenario_of(task), read(task, "equilibrium")
    assert scenario.monte_carlo
    model = model_of(scenario)
    inputs = model.inputs_at([float(equilibrium[unknown.name]) for unknown in model.unknowns])
    households = WithAges.first_level(model, scenario.numerics, float(equilibrium.attrs["a_max"]))
    people = households.on(int(equilibrium.attrs["points"])).steady(inputs)
    check = check_lives(people, scenario.monte_carlo.agents, task.settings["seed"])
    coordinates = {
        "age": variable("Age", check.times, "age"),
        "measure": variable("What is compared", list(MEASURES), "measure"),
    }
    variables = comparison_variables(check, "The solution's mean", "age", "measure")
    save(task, variables, coordinates, failures=[check.failure])
