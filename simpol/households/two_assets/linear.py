"""The households of all types to first order, and the small model that behaves like them.

The equations are those of ``one_asset/linear``, with two choices in place of one:

    discount·δV = ∂δV/∂t + A·δV + flow·x                    backward
    dδm/dt = (Aᵀ − death)·δm + arrivals(δV) + source·x      forward
    δmean = amount·δm + m·(the slopes of the amount)·(δx, δdeposit) + direct·x.

A function of the state is a flat array here, over type, holding, income and liquid wealth. A change
in consumption is twice as long, since it has that in the deposit too.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial

import numpy as np

from simpol.equilibrium.reduced import NUDGE, Effect, Output, Reduced, ShiftOfPlans
from simpol.errors import NotConverged
from simpol.households.centring import centred
from simpol.households.statistics import Undefined, gini, top_10_share
from simpol.households.two_assets.derivatives import Derivatives
from simpol.households.two_assets.revaluation import change_in_mass
from simpol.households.two_assets.steady import Steady
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import WEALTH
from simpol.numerics.exponentials import Exponentials
from simpol.numerics.grid import Array
from simpol.numerics.sweeps import Matrix

RATIO = 4  # between the rates of the exponentials
CLOSELY = 1e-7  # the share of the right side that each solve may leave
MOST_STEPS = 2400  # of a solve. Slow changes in wealth take several hundred.
SLOWEST = 0.01  # of the discount rate: wealth that settles more slowly is not told apart


class Linearised:
    """All the households of a steady state. It fills the protocol ``Linear``."""

    def __init__(self, steady: Steady, tick: Callable[[], None]) -> None:
        self.steady, self.tick = steady, tick
        self.types = [*map(Derivatives, steady.bellmans, steady.parts)]
        self.mass = np.array([one.mass for one in self.types])
        self._matrices: dict[bool, tuple[float, list[Matrix]]] = {}  # the latest of each kind

    def effect_of(self, nudged: Callable[[float], Inputs], size: float) -> Effect:
        """Return the direct effect of a unit of an input, before anyone changes their plans.

        ``nudged`` moves the input by an amount, and ``size`` is its typical size.
        """
        inputs_at = cache(lambda share: nudged(share * size))

        def household_at(k: int, share: float) -> Household:
            return inputs_at(share).households[k]

        effects = [one.effect_of(partial(household_at, k)) for k, one in enumerate(self.types)]
        flows, sources, direct = (
            np.array(by_type) / size for by_type in zip(*effects, strict=True)
        )
        return Effect(flows.ravel(), sources.ravel(), direct.sum(axis=0))

    @cached_property
    def _amounts(self) -> tuple[Array, Array]:
        """By (mean, type, state): each amount; and by (mean, type, choice, state), its slopes."""
        slopes = []
        for one in self.types:
            step = NUDGE * one.part.choice.x
            by_x = one.amounts_with(x=step) - one.amounts_with(x=-step)
            by_deposit = one.amounts_with(deposit=step) - one.amounts_with(deposit=-step)
            slopes.append(np.stack([by_x, by_deposit], axis=1) / (2 * step))
        return np.stack([one.amounts_with() for one in self.types], axis=1), np.stack(
            slopes, axis=1
        )

    def output(self, weights: Array) -> Output:
        """Return the output that is the sum of the means with these weights."""
        return Output(*(np.tensordot(weights, part, 1).ravel() for part in self._amounts))

    def varies(self, mean: int, effects: Sequence[Effect]) -> bool:
        """Whether inputs with these effects can move the mean at this place among the means.

        They can if its amount varies with wealth. They also can if it varies with income, and they
        move the shares of the income states.
        """
        amount = self._amounts[0][mean]
        if np.ptp(amount, axis=(1, 3)).any():
            return True
        sources = [effect.source.reshape(self.mass.shape) for effect in effects]
        shares_move = any(abs(k.sum(axis=(1, 3))).max() > 1e-9 * abs(k).sum() for k in sources)
        return shares_move and bool(np.ptp(amount, axis=2).any())

    def other_outputs(self) -> dict[str, Output | str]:
        """Return by name each measure of inequality as an output, or why it is undefined.

        A term of the user's is among them only if it has no response, with the reason.

        Each moves as the mean of its influence function does. With F the distribution of wealth and
        T its mean, those functions have the slopes (2F − 1 − gini)/T and (1[F > 0.9] −
        top_10_share)/T.
        """
        people, outputs = self.steady, dict[str, Output | str](self.steady.past_the_top)
        wealth, gaps = people.wealth, np.diff(people.wealth)
        of_the_top = ((wealth[1:] - people.quantile(0.9)) / gaps).clip(0, 1)
        for statistic, slope in (
            (gini, 2 * people.ranking.cdf[1:-1] - 1),
            (top_10_share, of_the_top),
        ):
            try:
                value = statistic(people)
            except Undefined as reason:
                outputs[statistic.__name__] = str(reason)
                continue
            influence = np.append(0.0, np.cumsum((slope - value) * gaps)) / people.mean_wealth
            amount = np.broadcast_to(people.by_state(influence)[:, None], self.mass.shape)
            outputs[statistic.__name__] = Output(amount.ravel(), np.zeros(2 * self.mass.size))
        return outputs

    def fading(self, effect: Effect, rate: float) -> ShiftOfPlans:
        """Return the change in plans for a unit of an input that fades at this rate.

        That change fades in proportion to the input.
        """
        return self._shift_of_plans(self._discounted(rate, effect.flow), effect.source)

    def reduced(
        self, effects: Sequence[Effect], outputs: Sequence[Output], fastest: float, repeats: int
    ) -> Reduced:
        """The small model from these inputs to these outputs.

        It follows changes up to the ``fastest`` rate, and more closely with more ``repeats``.
        """
        ahead = Exponentials.between(min(self._discounts), fastest, RATIO, repeats)
        behind = Exponentials.between(self.slowest_rate, fastest, RATIO, repeats)
        by_output = [
            behind.of_a_function(centred(k.amount, self.mass), self._surviving) for k in outputs
        ]
        mass_basis = np.reshape(by_output, (-1, self.mass.size))
        of_both_choices = np.repeat(self.mass[:, None], 2, axis=1).ravel()
        by_choices = np.reshape([one.by_consumption for one in outputs], (-1, of_both_choices.size))
        by_choices *= of_both_choices

        # What each term of V does to the outputs and to z; and each input, too fast to be followed.
        of_terms, of_inputs = [], []
        for effect in effects:
            terms, at_once = ahead.of_an_impulse(effect.flow, self._discounted)
            for term in terms:
                change, source = self._shift_of_plans(term, 0.0)
                of_terms.append(np.append(by_choices @ change, mass_basis @ source))
            change, source = self._shift_of_plans(at_once, effect.source)
            of_inputs.append(np.append(by_choices @ change, mass_basis @ source))
        by_term, by_input = (
            np.reshape(rows, (len(rows), len(outputs) + len(mass_basis))).T
            for rows in (of_terms, of_inputs)
        )
        return Reduced.of_exponentials(
            ahead,
            behind,
            saving=by_term[len(outputs) :],
            sources=by_input[len(outputs) :],
            of_value=by_term[: len(outputs)],
            of_inputs=by_input[: len(outputs)],
            mass_basis=mass_basis,
            by_consumption=by_choices,
            by_source=np.zeros((len(outputs), self.mass.size)),
            revalued=self._revalued(mass_basis, behind),
        )

    def _revalued(self, mass_basis: Array, behind: Exponentials) -> Array:
        """The jump in z, if illiquid wealth rises in proportion by a unit."""
        if not self.steady.inputs.keys.jumps_in_assets:
            return np.zeros(len(mass_basis))
        holdings = self.steady.nodes.illiquid
        return mass_basis @ np.ravel([change_in_mass(holdings, one.mass) for one in self.types])

    @property
    def _discounts(self) -> list[float]:
        return [one.problem.household.discount for one in self.types]

    @cached_property
    def slowest_rate(self) -> float:
        """Half the rate at which wealth settles, or half the lowest discount rate if that is less.

        The first is found by inverse iteration.
        """
        shift, weights = SLOWEST * min(self._discounts), abs(self.mass).ravel()
        wealth = self._amounts[0][list(self.steady.means).index(WEALTH)].ravel()
        wealth = centred(wealth, self.mass)
        once = centred(self._surviving(shift, wealth), self.mass)
        twice = centred(self._surviving(shift, once), self.mass)
        size = float(weights @ abs(twice))
        rate = float(weights @ abs(once)) / size if size else np.inf
        return min(rate, *self._discounts) / 2

    def _shift_of_plans(self, value: Array, source: Array | float) -> ShiftOfPlans:
        changes = [
            k.change_from(v)
            for k, v in zip(self.types, value.reshape(self.mass.shape), strict=True)
        ]
        arrivals = [
            one.arrivals_from(change) for one, change in zip(self.types, changes, strict=True)
        ]
        return ShiftOfPlans(
            np.ravel([change[:2] for change in changes]), source + np.ravel(arrivals)
        )

    def _discounted(self, rate: float, function: Array) -> Array:
        """(rate + discount − A)⁻¹·function, with the A of the value."""
        sizes = [one.bellman.sizes for one in self.types]
        return self._solved(self._shifted(rate, is_of_values=True), function, sizes)

    def _surviving(self, rate: float, function: Array) -> Array:
        """(rate + death − A)⁻¹·function, with the A of the mass."""
        sizes = [self.steady.nodes.weights_of_holdings] * len(self.types)
        return self._solved(self._shifted(rate, is_of_values=False), function, sizes)

    def _shifted(self, rate: float, is_of_values: bool) -> list[Matrix]:
        """Each rate is used several times in a row, and its factors are kept so long."""
        if self._matrices.get(is_of_values, (None,))[0] != rate:
            death = self.steady.inputs.household.economy.death
            self._matrices[is_of_values] = (
                rate,
                [
                    one.of_values.shifted(rate)
                    if is_of_values
                    else one.of_mass.shifted(rate + death)
                    for one in self.types
                ],
            )
        return self._matrices[is_of_values][1]

    def _solved(self, matrices: Sequence[Matrix], function: Array, sizes: Sequence[Array]) -> Array:
        solved = []
        for matrix, part, size in zip(
            matrices, function.reshape(self.mass.shape), sizes, strict=True
        ):
            solution, is_found = matrix.solve(part, CLOSELY, size, MOST_STEPS)
            if not is_found:
                raise NotConverged(
                    "the households' linear model did not converge, as where wealth moves far more "
                    "slowly than income; lower the returns or the costs"
                )
            solved.append(solution)
        self.tick()
        return np.ravel(solved)
