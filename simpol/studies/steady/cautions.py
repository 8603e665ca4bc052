"""What a user should hear about a steady state. Every function and stage says the same."""

from simpol.config.numerics import Numerics
from simpol.equilibrium.balancing import second_value
from simpol.households.one_asset.block import OneAsset, Solution
from simpol.households.one_asset.cautions import boundary_warnings, distribution_warnings
from simpol.households.one_asset.domain import bulk_of
from simpol.households.one_asset.regularity import regularity
from simpol.model.government import SPENDING, balancing_key, spending
from simpol.model.model import Model
from simpol.model.validity import doubtful_keys

POINTS_FOR_A_SECOND_VALUE = 121


def economy_warnings(solution: Solution, model: Model, numerics: Numerics) -> list[str]:
    """The warnings about the economy itself, whatever is then asked of it."""
    people, warnings = solution.people, doubtful_keys(model.given)
    if people.why_none:
        return [*warnings, people.why_none]
    if model.instrument and model.instrument.may_turn:
        plain, a_max = numerics.with_default_solver(), float(people.wealth[-1])
        coarse = OneAsset(model, plain, a_max, POINTS_FOR_A_SECOND_VALUE, bulk_of(solution))
        warnings += second_value(model, coarse, people.inputs[model.instrument.key])
    left_over = spending(people.inputs, people.means)
    if balancing_key(people.inputs) == SPENDING and is_a_deficit(left_over, model):
        warnings.append(unfunded(f"is {left_over:.2g}"))
    return warnings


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
