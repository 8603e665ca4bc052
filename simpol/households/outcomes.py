"""The extrapolated value and the bar of each of the user's ``outcomes``.

An outcome is a formula in other statistics. Its value is that formula at their extrapolated values,
so it agrees with the numbers that are printed beside it. Its bar is the sum of what each of their
bars could do to it, which also carries the errors that no finer grid would reveal.
"""

import math

from simpol.bars.richardson import Estimate
from simpol.config.formula import Formula
from simpol.errors import NoValue
from simpol.model.household import WAGE
from simpol.model.inputs import Inputs
from simpol.model.outcomes import name_as_a_statistic

UNDEFINED = Estimate(math.nan, math.nan, math.nan, False)


def with_own_outcomes(
    estimates: dict[str, Estimate], undefined: dict[str, str], inputs: Inputs
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The estimates with those of the outcomes, and the reason for each that is undefined."""
    estimates, undefined = dict(estimates), dict(undefined)
    for formula in inputs.keys.formulas.outcomes:
        sources = {name: _statistic_behind(name, inputs) for name in formula.tree.names}
        parts = {
            name: estimates[source] if source else Estimate(inputs[name], 0.0, math.nan, False)
            for name, source in sources.items()
        }
        estimates[formula.name] = UNDEFINED
        undefined.pop(formula.name, None)
        if reasons := [undefined[source] for source in sources.values() if source in undefined]:
            undefined[formula.name] = reasons[0]
            continue
        try:
            estimates[formula.name] = _estimate_of(formula, parts)
        except NoValue as reason:
            undefined[formula.name] = str(reason)
    return estimates, undefined


def _statistic_behind(reference: str, inputs: Inputs) -> str:
    """The statistic that has this reference's value; or nothing, for a key that is given."""
    if "." not in reference:
        return reference
    if reference not in inputs.keys.keys_found:
        return ""
    is_the_firms_wage = reference == WAGE and reference in inputs.keys.determined_keys
    return "wage" if is_the_firms_wage else name_as_a_statistic(reference)


def _estimate_of(formula: Formula, parts: dict[str, Estimate]) -> Estimate:
    values = {name: part.value for name, part in parts.items()}
    value, error = formula.number(values.__getitem__), 0.0
    for name, part in parts.items():
        ends = [values | {name: part.value + side * part.error} for side in (-1, 1)]
        # One end may leave the formula's range, as where a share of zero has a square root.
        changes = [abs(float(formula.tree.value(end)) - value) for end in ends]
        error += max((one for one in changes if not math.isnan(one)), default=math.inf)
    return Estimate(value, error, math.nan, any(part.erratic for part in parts.values()))
