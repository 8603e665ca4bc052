"""The extrapolated value and the error bar of each statistic, from steady states on three grids.

The scheme is of second order in both kinds of wealth. The bar is the truncation error, which
``bars/richardson`` gives, plus the errors that three grids may all hide. Those are:

    noise           what the solvers leave, and for an MPC its series in time
    an atom         the mass on the next nodes, which may belong to it
    a family        a quantile or an MPC that has settled by accident, while the others have not
    the tail        the part of wealth that lies past the last row
    the edges       of the region where nobody deposits, which move the liquid rate erratically
    first holders   the few whom a finer grid may find to deposit, where hardly anybody does

The constants are in ``bars/allowances``.
"""

from collections.abc import Callable, Sequence

import numpy as np

from simpol.bars import allowances
from simpol.bars.allowances import WITH_TWO_ASSETS, WITH_TWO_ASSETS_AT_A_RANK
from simpol.bars.richardson import Estimate, extrapolate
from simpol.config.variables import Unit
from simpol.households.estimates import (
    estimates_of,
    size_of,
    with_the_tails_exponent,
    within_its_bounds,
)
from simpol.households.outcomes import with_own_outcomes
from simpol.households.statistics import STATISTICS, Measured, Statistic
from simpol.households.two_assets.steady import Steady
from simpol.model.model import Model

LEAST_QUANTILE, LEAST_MPC = 0.1, 0.01  # against which a change counts; the first is in incomes


def estimates_from(
    three: Sequence[Steady], measured: Sequence[Measured], model: Model
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Return the estimate of each statistic, and the reason for each that is undefined.

    ``measured`` has the statistics of each of the ``three`` steady states, the coarsest first.
    """
    people = three[-1]
    measured = [*measured[:-1], measured[-1].with_hidden(_terms_in_the_tail(people))]
    estimates, undefined = estimates_of(measured, model, _Finest(people, measured).estimate_of)
    with_the_tails_exponent(estimates, undefined, people, measured[-1], model)
    return with_own_outcomes(estimates, undefined, people.inputs)


def _terms_in_the_tail(people: Steady) -> dict[str, float]:
    """The error in the mean of each of the user's terms, from its part past the last row."""
    errors: dict[str, float] = {}
    for share, part in zip(people.shares.tolist(), people.parts, strict=True):
        if part.beyond > 0:
            relative = allowances.OF_A_TERM_BEYOND + part.error_beyond(1) / part.beyond
            added = part.parts_of_the_tail(part.amounts)
            for term in part.problem.household.own_terms:
                error = share * relative * abs(added[term.name])
                errors[term.name] = errors.get(term.name, 0.0) + error
    return errors


class _Finest:
    """What the finest solution says of the errors that all statistics share."""

    def __init__(self, people: Steady, measured: Sequence[Measured]) -> None:
        self.people, self.measured = people, measured

    def estimate_of(
        self, statistic: Statistic, values: list[float], is_at_kink: bool, hidden: float
    ) -> Estimate:
        """Extrapolate a statistic. ``hidden`` is any further error that no grid would reveal."""
        people, a_min, value = self.people, self.people.nodes.a_min, values[-1]
        if statistic.is_of_debts and a_min >= 0:
            return Estimate(0.0, 0.0, np.nan, False)
        size = size_of(statistic, value, people.inputs.rho, people.unit, people.unit)
        relative = allowances.NOISE_WITH_TWO_ASSETS + self.of_the_tail(statistic.moment)
        allowance = hidden + relative * size + self.beside_its_atom(statistic)
        if statistic.is_illiquid:
            allowance += self.of_first_holders
        if statistic is STATISTICS["r"]:
            allowance += allowances.ON_THE_LIQUID_RATE * size / people.nodes.gaps
        if statistic.is_quantile:
            least = LEAST_QUANTILE * people.unit
            allowance += self.of_its_family(lambda one: one.is_quantile, value, least)
        if statistic.time_error:
            allowance += allowances.MPC_OF_A_WINDFALL_IN_TIME * abs(value)
            allowance += self.of_its_family(lambda one: one.time_error > 0, value, LEAST_MPC)

        is_a_share = statistic.unit is Unit.WEALTH_SHARE and not statistic.sums_all_ranks
        if statistic.is_quantile or is_a_share:
            estimate = extrapolate(values, WITH_TWO_ASSETS_AT_A_RANK, allowance, is_smooth=False)
        else:
            estimate = extrapolate(values, WITH_TWO_ASSETS, allowance, is_smooth=not is_at_kink)
        return within_its_bounds(estimate, statistic, a_min)

    def of_the_tail(self, moment: int) -> float:
        """The relative error from the wealth past the last row, or from its square."""
        people = self.people
        if not people.has_tail or people.tail_exponent <= moment:
            return 0.0
        beyond, error = map(abs, people.beyond(moment))
        on_the_grid = float(abs(people.mass) @ abs(people.wealth) ** moment)
        error = allowances.OF_A_GAP_IN_GROWTH * error + allowances.OF_THE_WEALTH_BEYOND * beyond
        return error / (on_the_grid + beyond + 1e-300)

    def beside_its_atom(self, statistic: Statistic) -> float:
        """The part of the mass next to it that may belong to it, if the statistic has an atom."""
        people = self.people
        if statistic.atom_at:
            node, mass = statistic.atom_at(people), abs(people.liquid_mass)
            beside = mass[node - 1] + mass[node + 1] if node else mass[1:3].sum()
        elif statistic.parts_holders:
            beside = abs(people.illiquid_mass[1:3]).sum()
        else:
            return 0.0
        return allowances.BESIDE_AN_ATOM * float(beside)

    @property
    def of_first_holders(self) -> float:
        """The illiquid wealth that this grid may be too coarse to show."""
        excess = self.people.illiquid_mass[0] - allowances.HOLDING_NONE
        share = max(float(excess), 0) / (1 - allowances.HOLDING_NONE)
        return allowances.UNSEEN_HOLDINGS * self.people.unit * share

    def of_its_family(
        self, belongs: Callable[[Statistic], bool], value: float, least: float
    ) -> float:
        """The error that a value would have, if it changed as the others of its kind do."""
        finest = self.measured[-1]
        ours = STATISTICS.keys() & finest.values.keys() - finest.from_functions
        family = [name for name in ours if belongs(STATISTICS[name])]
        values = np.array([[one.values[name] for name in family] for one in self.measured])
        first, last = abs(np.diff(values, axis=0))
        changes = np.maximum(first / 4, last) / np.maximum(abs(values[-1]), least)
        return allowances.OF_ITS_FAMILY * float(np.nanmedian(changes)) * max(abs(value), least)
