"""One type around its steady state: how its choices respond to the value, and to an input.

The derivatives are measured by nudging the model, so the budget is not written a second time. A
*change* in the choices is an array by (kind, state), where the kinds are the first four of a
``Choice``: x, the deposit, and the two drifts. It is in the problem's unit.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from simpol.equilibrium.reduced import NUDGE, Effect
from simpol.households.two_assets.choice import Choice, best_choice
from simpol.households.two_assets.fpk import generator_of
from simpol.households.two_assets.hjb import Bellman
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.problem import Problem
from simpol.model.household import Household
from simpol.numerics.grid import Array
from simpol.numerics.plane import Upwind


class Derivatives:
    """The coefficients of one type's linear equations, around its steady state.

    The last axes of each array are (holding, income, liquid wealth).
    """

    def __init__(self, bellman: Bellman, part: Part) -> None:
        self.bellman, self.part, self.problem = bellman.with_nothing_kept(), part, part.problem
        bellman, choice = self.bellman, part.choice
        self.mass = self.problem.household.share * part.mass
        self.of_values, self.of_mass = bellman.jacobian(), generator_of(self.problem, choice)

        # The slope on the side to which each kind of wealth moves, as W and as the mass have it.
        axes, drifts = self.problem.nodes.axes, (choice.illiquid_drift, choice.liquid_drift)
        self.upwind_in_w = [*map(Upwind.of, axes, drifts, bellman.slopes)]
        self.upwind = [*map(Upwind.of, axes, drifts)]
        slopes = [one.slope_of(bellman.equivalent) for one in self.upwind_in_w]
        self._over_slopes = [np.divide(1, k, out=np.zeros_like(k), where=k > 0) for k in slopes]

        p_up, p_down, q_up, q_down = bellman.marginal_values()

        def choice_with(more_q: float, more_p: float) -> Choice:
            liquid, illiquid = 1 + more_p, 1 + more_q
            slopes = liquid * p_up, liquid * p_down, illiquid * q_up, illiquid * q_down
            return best_choice(self.problem, *slopes)

        # The changes for a unit of log q, and for one of log p.
        self.by_slopes = (
            self._slope_of_the_choice(choice_with(NUDGE, 0), choice_with(-NUDGE, 0)),
            self._slope_of_the_choice(choice_with(0, NUDGE), choice_with(0, -NUDGE)),
        )

    def _slope_of_the_choice(self, higher: Choice, lower: Choice) -> Array:
        """The mean of the two one-sided slopes; or the smaller, if a nudge has crossed a jump."""
        here = np.array(self.part.choice[:4])
        up, down = (np.array(higher[:4]) - here) / NUDGE, (here - np.array(lower[:4])) / NUDGE
        size_up, size_down = abs(up).sum(axis=0), abs(down).sum(axis=0)
        slope = np.where(size_up > 2 * size_down, down, (up + down) / 2)
        return np.nan_to_num(np.where(size_down > 2 * size_up, up, slope))

    def change_from(self, value: Array) -> Array:
        """The change in the choices that this change in V brings."""
        bellman = self.bellman
        in_w = value / bellman.by_equivalent
        of_the_level = -bellman.utility.gamma * in_w / bellman.equivalent
        change = np.zeros((4, *value.shape))
        for upwind, over_slope, by_slope in zip(
            self.upwind_in_w, self._over_slopes, self.by_slopes, strict=True
        ):
            change += by_slope * (upwind.slope_of(in_w) * over_slope + of_the_level)
        return change

    def arrivals_from(self, change: Array) -> Array:
        """What a change in the choices adds to dm/dt."""
        fluxes = self.problem.unit * self.mass * change[2:]
        return self.upwind[0].arrivals_from(fluxes[0]) + self.upwind[1].arrivals_from(fluxes[1])

    def amounts_with(self, x: Array | float = 0.0, deposit: Array | float = 0.0) -> Array:
        """Return what each household adds to each mean, if its choices change by so much.

        The result is by (mean, state).
        """
        amounts = self._changed(self.problem, x, deposit).amounts.values()
        return np.array([np.broadcast_to(amount, self.problem.shape) for amount in amounts])

    def _changed(self, problem: Problem, x: Array | float, deposit: Array | float) -> Part:
        choice = self.part.choice
        changed = choice._replace(x=choice.x + x, deposit=choice.deposit + deposit)
        return replace(self.part, problem=problem, choice=changed)

    def effect_of(self, nudged: Callable[[float], Household]) -> Effect:
        """Return the direct effect of an input on this type.

        ``nudged`` gives the household with that input moved by a share of its typical size.
        """
        nodes, unit = self.problem.nodes, self.problem.unit
        higher, lower = (
            replace(self.bellman, problem=Problem.of(nudged(share), nodes, unit))
            for share in (NUDGE, -NUDGE)
        )
        change = self._slope_of_the_choice(higher.choice, lower.choice)
        flow = (higher.residual - lower.residual) / (2 * NUDGE)

        high, low = higher.problem, lower.problem
        between_incomes = (high.household.chain.rates - low.household.chain.rates).T @ self.mass
        newborn = high.household.economy.death * self.mass.sum() * (high.births - low.births)
        source = self.arrivals_from(change) + (between_incomes + newborn) / (2 * NUDGE)

        more, less = (
            self._changed(high, *(NUDGE * change[:2])),
            self._changed(low, *(-NUDGE * change[:2])),
        )
        direct = np.subtract([*more.means.values()], [*less.means.values()]) / (2 * NUDGE)
        return Effect(flow, source, self.problem.household.share * direct)
