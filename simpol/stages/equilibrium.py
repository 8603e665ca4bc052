"""Find the prices that clear the market and the policy at them, and trace asset supply nearby."""

from simpol.artifacts.household import hjb_variables
from simpol.artifacts.variables import (
    Variables,
    check_variables,
    grid_coordinates,
    statistic_variables,
    variable,
)
from simpol.equilibrium.solution import Trial
from simpol.model.government import balancing_key, budget
from simpol.model.model import Model, model_of
from simpol.model.outcomes import name_as_a_statistic
from simpol.pipeline.job import Task
from simpol.stages.exchange import numerics_of, save, scenario_of
from simpol.studies.steady.cautions import economy_warnings
from simpol.studies.steady.configured import solve_as_configured
from simpol.studies.steady.supply import supply_curve


def run(task: Task) -> None:
    model, numerics = model_of(scenario_of(task)), numerics_of(task)
    solution, _ = solve_as_configured(model, numerics)  # `accuracy` warns of too few points
    people, trials = solution.people, solution.search.trials
    excess = model.market.wealth_and_assets(people.inputs, people.means).excess
    variables = {
        **statistic_variables(model.outcomes(people.inputs, people.means), {}, people.inputs),
        **hjb_variables(model, people.inputs, people.hjbs),
        "excess_supply": variable("Mean wealth less the assets on offer", excess),
        **_trial_variables("search", trials, model),
    }
    if model.price:
        variables |= _trial_variables("curve", supply_curve(solution, model, numerics), model)
    if (key := balancing_key(people.inputs)) in model.found_keys:
        values = [trial.inputs[key] for trial in trials]
        surpluses = [budget(*trial).excess for trial in trials]
        variables["search_instrument"] = variable(name_as_a_statistic(key), values, "search")
        variables["search_surplus"] = variable("Budget surplus", surpluses, "search")
    moment = model.at(*solution.trial)
    variables |= check_variables(
        {k.name: (moment.gap_in(k), moment.holds(k)) for k in model.checks}
    )
    coordinates = grid_coordinates(people.inputs, people.wealth)
    warnings = economy_warnings(solution, model, numerics)
    save(task, variables, coordinates, warnings, a_max=people.wealth[-1])


def _trial_variables(name: str, trials: list[Trial], model: Model) -> Variables:
    gaps = [model.market.wealth_and_assets(*trial) for trial in trials]
    return {
        f"{name}_r": variable("Interest rate", [trial.inputs.r for trial in trials], name),
        f"{name}_supply": variable("Mean wealth", [gap.supply for gap in gaps], name),
        f"{name}_demand": variable("Assets on offer", [gap.demand for gap in gaps], name),
    }
