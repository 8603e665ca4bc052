"""The coefficients of one type's linear equations, which are at the head of ``linear``.

What an input does at once (its flow, source and direct effect) is measured by nudging the model, so
the budget is not written a second time. A household whose drift is zero between two nodes is not
held there: its slope is the centred one, and it responds like its neighbours.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simpol.config.chains import generator
from simpol.config.numerics import Solver
from simpol.equilibrium.reduced import NUDGE, Effect
from simpol.households.one_asset.bellman import Bellman
from simpol.households.one_asset.fpk import Distribution, generator_of
from simpol.households.one_asset.hjb import HjbSolution
from simpol.households.one_asset.policy import Policy
from simpol.households.one_asset.problem import Problem, problem_of
from simpol.households.one_asset.thresholds import check_cliffs_stay, check_resting_places_stay
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.means import CONSUMPTION, amounts, slopes_among_the_rich
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array, Mask

LARGEST_NUDGE = 1e-3  # to a household's cash flow, relative to its consumption
FEW = 1e-6  # a share of the households that is too small to matter to any response


class _Nudged(NamedTuple):
    """Functions of the state, at other inputs and the same V."""

    cash_flow: Array
    hamiltonian: Array  # the right side of the HJB, less the left
    generator: Generator
    amounts: Array  # what each household adds to each of the means
    births: Array


class Derivatives:
    """The coefficients of one type's linear equations, around its steady state.

    The last axes of each array are (income, wealth).
    """

    def __init__(
        self, hjb: HjbSolution, distribution: Distribution, household: Household, inputs: Inputs
    ) -> None:
        self.policy, self.problem, self.value = hjb.policy, hjb.policy.problem, hjb.value
        self.mass = household.share * distribution.signed_mass
        self.wealth_beyond = household.share * distribution.beyond(1).amount
        c, drift = self.policy.choice, self.policy.drift
        self.names = list(amounts(household, self.problem.wealth, c))  # of the means

        # dc/dp, which is zero for those who are held at the borrowing limit, or at a kink.
        self.is_held = self.policy.is_held(at_the_kink=inputs.has_two_rates)
        held = (self.mass * self.is_held).sum(axis=0)
        self.resting_places = [
            float(self.problem.wealth[node])
            for node in self.problem.thresholds
            if held[node - 1 : node + 2].sum() > FEW
        ]
        by_slope = household.preferences.consumption_slope(c) / household.weight_of_utility
        self.c_by_slope = np.where(self.is_held, 0.0, by_slope)

        # D is the derivative of the generator in the drift.
        step = NUDGE * c / 10
        faster = generator_of(replace(self.policy, drift=drift + step, watersheds=()))
        slower = generator_of(replace(self.policy, drift=drift - step, watersheds=()))
        self.slope = faster.slope_from(slower, 2 * step)

        # dμ/dc and d amount/dc, in which hours count if they are chosen.
        more, less, step_in_c = c * (1 + NUDGE), c * (1 - NUDGE), 2 * NUDGE * c
        self.drift_by_c = (self.problem.drift(more) - self.problem.drift(less)) / step_in_c
        self.amounts = self._amounts(household, c)
        self.amounts_by_c = (
            self._amounts(household, more) - self._amounts(household, less)
        ) / step_in_c

    def effect_of(self, nudged: Callable[[float], Household]) -> Effect:
        """Return the direct effect of an input on this type.

        ``nudged`` gives the household with that input moved by a share of its typical size. A nudge
        must be small beside a household's consumption, and those with no income consume next to
        nothing near the borrowing limit. So they are nudged again, each time by much less.
        """
        flow, source = np.zeros((2, *self.mass.shape))
        direct = (self._of_the_tail(nudged(NUDGE)) - self._of_the_tail(nudged(-NUDGE))) / (
            2 * NUDGE
        )
        is_left, step = np.ones(self.mass.shape, dtype=bool), NUDGE
        while is_left.any():
            with np.errstate(all="ignore"):  # where the nudge is too large, it is not used
                high, low = self._at(nudged(step)), self._at(nudged(-step))
                change_in_cash = abs(high.cash_flow - low.cash_flow)
                is_done = is_left & (change_in_cash <= LARGEST_NUDGE * self.policy.choice)
                flow[is_done] = (high.hamiltonian - low.hamiltonian)[is_done] / (2 * step)
                change_in_amounts = (high.amounts - low.amounts)[:, is_done]
                change_in_rates = high.generator.slope_from(low.generator, 2 * step)
            source += arrivals(change_in_rates, self.mass * is_done)
            source += self._between_incomes(high, low, is_done) / (2 * step)
            direct += change_in_amounts @ self.mass[is_done] / (2 * step)
            is_left, step = is_left & ~is_done, step / 100
        return Effect(flow, source, direct)

    def policy_at(self, household: Household, change_in_c: Array | float) -> Policy:
        """Return the policy at nearby inputs, where a change in V has moved plans by so much.

        The choice solves weight·u′(c) = V′. So it also moves at the same V, if the inputs change
        that weight, as a tax on consumption does.
        """
        own = self.problem
        problem = problem_of(household, own.nodes, like=own, rich=own.rich)
        rise_in_the_weight = problem.weight_of_utility / own.weight_of_utility
        at_the_same_value = self.policy.choice * rise_in_the_weight ** (1 / own.preferences.gamma)
        c = np.where(self.is_held, problem.cash_flow, at_the_same_value + change_in_c)
        return Policy(problem, c, problem.drift(c), self.policy.is_second_order)

    def _between_incomes(self, high: _Nudged, low: _Nudged, is_counted: Mask) -> Array:
        """The difference that the rates between incomes make to the arrivals at each state."""
        rates = generator(high.generator.jumps - low.generator.jumps)
        births = self.problem.death * self.mass.sum() * (high.births - low.births)
        return rates.T @ (self.mass * is_counted) + births * is_counted

    def _amounts(self, household: Household, c: Array) -> Array:
        """By (mean, income, wealth): what each household adds to it, with reflection left out."""
        stacked = np.empty((len(self.names), *c.shape))
        for k, amount in enumerate(amounts(household, self.problem.wealth, c).values()):
            stacked[k] = amount
        return stacked

    def _of_the_tail(self, household: Household) -> Array:
        """What the wealth past the last node adds to each mean, as when it is taxed."""
        slopes = slopes_among_the_rich(household) if self.wealth_beyond else {}
        return self.wealth_beyond * np.array([slopes.get(name, 0.0) for name in self.names])

    def _at(self, household: Household) -> _Nudged:
        own = self.problem
        check_cliffs_stay(household, own.nodes)
        if self.resting_places:
            check_resting_places_stay(household, self.resting_places)
        policy = self.policy_at(household, 0.0)
        problem, c = policy.problem, policy.choice
        each = self._amounts(household, c)
        each[self.names.index(CONSUMPTION)] = policy.net_consumption
        return _Nudged(
            problem.cash_flow,
            self._hamiltonian(problem, c),
            generator_of(policy),
            each,
            problem.births,
        )

    def _hamiltonian(self, problem: Problem, c: Array) -> Array:
        scheme = "second_order" if self.policy.is_second_order else "hybrid"
        bellman = Bellman(problem, Solver(scheme=scheme))
        system = bellman.discretise(c / problem.unit)
        flow = system.flow * bellman.unit_of_value
        return flow + system.generator.apply(self.value) - problem.discount * self.value


def arrivals(steps: Generator, mass: Array) -> Array:
    """Return the net inflow of mass Aᵀm, for a generator that moves wealth and not income."""
    return -np.diff(steps.flux(mass), prepend=0.0, append=0.0)
