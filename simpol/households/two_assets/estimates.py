"""The extrapolated value and the error bar of each statistic, from steady states on three grids.

The scheme is of second order in both kinds of wealth. The bar is the truncation error, which
``bars/richardson`` gives, plus what the solvers leave, and for the atoms an allowance for the mass
that changes from grid to grid like the teeth of a saw. The constants are in ``bars/allowances``.
"""

from collections.abc import Sequence

import numpy as np

from simpol.bars import allowances
from simpol.bars.richardson import Estimate, extrapolate
from simpol.config.variables import Unit
from simpol.households.estimates import (
    estimates_of,
    size_of,
    with_the_tails_exponent,
    within_its_bounds,
)
from simpol.households.outcomes import with_own_outcomes
from simpol.households.statistics import Measured, Statistic
from simpol.households.two_assets.steady import Steady
from simpol.model.model import Model


def estimates_from(
    three: Sequence[Steady], measured: Sequence[Measured], model: Model
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The estimate of each statistic that was measured on the grids; and why any is undefined."""
    people = three[-1]
    a_min, income = people.nodes.a_min, people.parts[0].problem.unit

    def rule(
        statistic: Statistic, values: list[float], is_at_kink: bool, hidden: float
    ) -> Estimate:
        if statistic.is_of_debts and a_min >= 0:
            return Estimate(0.0, 0.0, np.nan, False)
        size = size_of(statistic, values[-1], people.inputs.rho, income, income)
        allowance = hidden + allowances.NOISE_WITH_TWO_ASSETS * size
        is_of_a_rank = statistic.is_quantile or statistic.unit is Unit.WEALTH_SHARE
        expansion = allowances.WITH_TWO_ASSETS
        estimate = extrapolate(values, expansion, allowance, is_smooth=not is_at_kink)
        return within_its_bounds(estimate, statistic, a_min)

    estimates, undefined = estimates_of(measured, model, rule)
    with_the_tails_exponent(estimates, undefined, people, measured[-1], model)
    return with_own_outcomes(estimates, undefined, people.inputs)
