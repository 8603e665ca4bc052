"""The prices that were found, the search for them, and asset supply nearby, as variables."""

from typing import Any

from simpol.artifacts.variables import Variables, check_variables, statistic_variables, variable
from simpol.config.illiquid import ILLIQUID_RATE
from simpol.equilibrium.solution import SteadyState, Trial
from simpol.model.equations import Gap
from simpol.model.government import balancing_key, budget
from simpol.model.household import INTEREST_RATE
from simpol.model.model import Model
from simpol.model.outcomes import name_as_a_statistic
from simpol.studies.steady.supply import Solve, supply_curve


def equilibrium_variables(
    solution: SteadyState[Any], model: Model, solve: Solve | None
) -> Variables:
    """Return the variables of an equilibrium: its prices, the search for them, and its checks.

    If a price was searched for and ``solve`` is given, they include the supply of assets at nearby
    rates, for which that function solves the households.
    """
    inputs, means, trials = solution.inputs, solution.means, solution.search.trials
    excess = _cleared_by_r(solution.trial, model).excess
    variables = {
        **statistic_variables(model.outcomes(inputs, means), {}, inputs),
        "excess_supply": variable(f"{_wealth_in(model)} less the assets on offer", excess),
        **_trial_variables("search", trials, model),
    }
    if model.price and model.price.key == ILLIQUID_RATE:
        rates = [trial.inputs[ILLIQUID_RATE] for trial in trials]
        excesses = [model.market.gaps(*trial)[ILLIQUID_RATE].excess for trial in trials]
        variables["search_illiquid_r"] = variable("Illiquid return", rates, "search")
        variables["search_illiquid_excess"] = variable("Its excess supply", excesses, "search")
    if model.price and solve:
        variables |= _trial_variables("curve", supply_curve(solution, model, solve), model)
    if (key := balancing_key(inputs)) in model.found_keys:
        values = [trial.inputs[key] for trial in trials]
        surpluses = [budget(*trial).excess for trial in trials]
        variables["search_instrument"] = variable(name_as_a_statistic(key), values, "search")
        variables["search_surplus"] = variable("Budget surplus", surpluses, "search")
    moment = model.at(*solution.trial)
    return variables | check_variables(
        {k.name: (moment.gap_in(k), moment.holds(k)) for k in model.checks}
    )


def _cleared_by_r(trial: Trial, model: Model) -> Gap:
    """The two sides of the market for the one asset, or for the liquid one."""
    return model.market.gaps(*trial).get(INTEREST_RATE, model.market.wealth_and_assets(*trial))


def _wealth_in(model: Model) -> str:
    return "Liquid wealth" if model.given.keys.illiquid else "Mean wealth"


def _trial_variables(name: str, trials: list[Trial], model: Model) -> Variables:
    gaps = [_cleared_by_r(trial, model) for trial in trials]
    rates = [trial.inputs[INTEREST_RATE] for trial in trials]
    return {
        f"{name}_r": variable("Interest rate", rates, name),
        f"{name}_supply": variable(_wealth_in(model), [gap.supply for gap in gaps], name),
        f"{name}_demand": variable("Assets on offer", [gap.demand for gap in gaps], name),
    }
