"""What a user should hear about a steady state. Every function and stage says the same."""

from simpol.config.numerics import Numerics
from simpol.equilibrium.balancing import second_value
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.cautions import boundary_warnings, distribution_warnings
from simpol.households.one_asset.domain import placed_by
from simpol.households.one_asset.regularity import regularity
from simpol.households.statistics import statistics_of
from simpol.model.government import SPENDING, balancing_key, budget, spending
from simpol.model.model import Model
from simpol.model.validity import doubtful_keys
from simpol.studies.equations import debt_that_nobody_holds
from simpol.studies.steady.doubling import method_of
from simpol.studies.steady.extrapolated import Block

POINTS_FOR_A_SECOND_VALUE = 121


def economy_warnings(solution: Solution, model: Model, numerics: Numerics) -> list[str]:
    """The warnings about the economy itself, whatever is then asked of it."""
    people, warnings = solution.people, doubtful_keys(model.given)
    if people.why_none:
        return [*warnings, people.why_none]
    if model.instrument and model.instrument.may_turn:
        coarse = _coarse_grid(solution, model, numerics)
        warnings += second_value(model, coarse, people.inputs[model.instrument.key], steady_state)
    if (key := balancing_key(people.inputs)).startswith("parameters."):
        warnings += _past_the_peak(key, solution, model, numerics)
    # At given prices, benefits with no government section are plainly meant to come from outside.
    has_a_budget = people.inputs.keys.government or people.inputs.market
    left_over = spending(people.inputs, people.means)
    if key == SPENDING and has_a_budget and is_a_deficit(left_over, model):
        warnings.append(unfunded(f"is {left_over:.2g}"))
    warnings += debt_that_nobody_holds(people.inputs.keys) + _failed_checks(solution, model)
    outcomes = [formula.name for formula in people.inputs.keys.formulas.outcomes]
    reasons = statistics_of(people, model, outcomes).undefined.values() if outcomes else ()
    return warnings + [why for why in dict.fromkeys(reasons) if why.startswith("outcomes.")]


def _failed_checks(solution: Solution, model: Model) -> list[str]:
    moment = model.at(*solution.trial)
    return [
        f"the check {check.name} fails in the steady state, where the two sides of {check.text!r} "
        f"differ by {moment.gap_in(check):.2g}; look for a term that is missing from it, or from "
        "the equations"
        for check in model.checks
        if not moment.holds(check)
    ]


def _coarse_grid(solution: Solution, model: Model, numerics: Numerics) -> Block:
    plain, a_max = numerics.with_default_solver(), float(solution.people.wealth[-1])
    if model.given.keys.has_own_method:
        return method_of(model).first_level(model, plain)[0]
    return placed_by(solution, OneAsset(model, plain, a_max, POINTS_FOR_A_SECOND_VALUE))


def _past_the_peak(key: str, solution: Solution, model: Model, numerics: Numerics) -> list[str]:
    """A warning, if households' answer to the parameter outweighs what it does to the surplus
    before they answer. A milder value then balances the budget too."""
    coarse, value = _coarse_grid(solution, model, numerics), solution.inputs[key]
    higher = value + 1e-3 * (abs(value) or 0.01)
    try:
        here, there = (
            steady_state(model.holding({key: one}), coarse, solution) for one in (value, higher)
        )
        inputs = here.inputs.with_keys({key: higher})
        unmoved = here.people.facing(inputs)
        surplus, at_once, in_the_end = (
            budget(one.inputs, one.means).excess for one in (here, unmoved, there)
        )
    except NotConverged:
        return []
    if (at_once - surplus) * (in_the_end - surplus) >= 0:
        return []
    return [
        f"{key} balances the budget at {value:.4g}, past the top of its Laffer curve, so a milder "
        "value is likely to do so too; give it a first guess nearer to no tax"
    ]


def is_a_deficit(left_over: float, model: Model) -> bool:
    """Whether what is left over for spending is below zero by more than a grid's error."""
    return left_over < -1e-5 * model.typical_income


def unfunded(what_spending_does: str) -> str:
    """The warning for spending that balances the budget by going below zero."""
    return (
        f"spending balances the budget, and {what_spending_does}, so the households get goods "
        "from nowhere; to have them pay, name another government.balance"
    )


def settings_warnings(solution: Solution, numerics: Numerics) -> list[str]:
    """The warnings about what the configured boundary, domain and post-processing have done."""
    people = solution.people
    warnings = boundary_warnings(people.problem, numerics.solver)
    warnings += distribution_warnings(people, numerics.grid)
    if numerics.postprocess.when != "never":
        (hjb,), (policy,) = people.hjbs, people.policies
        warnings += regularity(hjb.policy, policy, numerics).warnings
    return warnings
