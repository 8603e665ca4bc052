"""The HJB of two assets, by Newton's method on the equivalent consumption W.

    discount·V = max u + (db/dt)·∂V/∂b + (da/dt)·∂V/∂a + Λ·V + (V of dt years later − V)/dt.

W is the constant consumption that is worth V, so that V = u(W)/discount. It is nearly linear in
both kinds of wealth, and so it is W that is differenced. A steady state has an infinite dt.

Two safeguards keep Newton's steps sound, and neither changes the solution:

    viscosity   Where liquid wealth is held, a node hears nothing of its neighbours, and an error in
                the step is then a large one in the slope between them. So Newton's matrix alone
                gets a diffusion, which vanishes with the residual. A cheap deposit may need one in
                illiquid wealth too. That slows the linear solves, so it waits for some setbacks.
    damping     A step after which W would not rise with liquid wealth, or the residual would be
                much larger, is taken again as a finite step in time.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.failures import Infeasible
from simpol.errors import NotConverged
from simpol.households.two_assets.choice import Choice, best_choice
from simpol.households.two_assets.problem import Problem
from simpol.numerics.compiled import fused_kernel
from simpol.numerics.grid import Array
from simpol.numerics.plane import Slopes
from simpol.numerics.sweeps import Matrix

USUAL_STEPS, MOST_STEPS = 50, 200
LEAST_SLOPE = 1e-3  # of W in either wealth, over the discount rate: a trial may have a lower one
IN_LIQUID, IN_ILLIQUID = 0.1, 0.03  # shares of the viscosity
SETBACKS = 2  # steps that raise the residual, before illiquid wealth has its share
IN_A_CYCLE = 10  # setbacks, after which the share of liquid wealth grows
ROUGHLY = 1e-2  # the share of the residual that the linear solve of a step may leave
ROUNDING = 1e-7  # a relative residual that will do, if rounding stops it from shrinking
AT_THE_WORST = 100  # times the tolerance on the mean residual, which any one state may have
MOST_GROWTH = 2  # of a relative residual above one, in a step
MOST_DAMPING = 1e6  # a year


class Later(NamedTuple):
    """The value dt years later, from which the HJB steps back.

    With the defaults there is no later value, and the solution is the stationary one.
    """

    value: Array | float = 0.0
    rate: float = 0.0  # 1/dt


@dataclass(frozen=True)
class Utility:
    """The map between the value V and the equivalent consumption W, at all dates of a path.

    The user's terms of utility could take V out of the range of u. So they are counted from the
    ``offset``, which leaves V on the right side of zero.
    """

    gamma: float
    discount: float
    offset: float

    @classmethod
    def of(cls, problem: Problem) -> "Utility":
        """Return the map between V and W that suits this stationary problem."""
        gamma, terms = problem.tastes.gamma, problem.other_utility
        offset = np.min(terms) if gamma < 1 else np.max(terms)
        return cls(gamma, problem.household.discount, float(offset))

    def value_and_slope(self, equivalent: Array) -> tuple[Array, Array]:
        """Return the value V that this equivalent consumption W is worth, and the slope dV/dW."""
        slope = equivalent**-self.gamma / self.discount
        if self.gamma == 1:
            return np.log(equivalent) / self.discount, slope
        return equivalent * slope / (1 - self.gamma), slope


@dataclass(frozen=True)
class Bellman:
    """The two sides of the HJB at one W, and the choice that goes with it."""

    problem: Problem
    utility: Utility
    equivalent: Array  # W, in the problem's unit
    later: Later = Later()  # noqa: RUF009 (it is a tuple)
    is_first_order: bool = False  # which is less accurate, but surer from a poor start

    @cached_property
    def _value_and_slope(self) -> tuple[Array, Array]:
        return self.utility.value_and_slope(self.equivalent)

    @property
    def value(self) -> Array:
        """Return the value V at each state."""
        return self._value_and_slope[0]

    @property
    def by_equivalent(self) -> Array:
        """Return dV/dW at each state, which turns a change in W into one in the value."""
        return self._value_and_slope[1]

    @cached_property
    def slopes(self) -> tuple[Slopes, Slopes]:
        """The slopes of W in illiquid wealth, and in liquid wealth.

        Above the top, W is taken to be in proportion to all that a household has.
        """
        in_goods = self.equivalent * self.problem.unit
        axes = (k.of_two_nodes() if self.is_first_order else k for k in self.problem.nodes.axes)
        illiquid, liquid = (axis.slopes(in_goods) for axis in axes)
        illiquid.up[-1] = in_goods[-1] / self.problem.all_at_the_top
        return illiquid, liquid

    @cached_property
    def choice(self) -> Choice:
        """The best choice at each node. It raises Infeasible if no choice meets some budget."""
        choice = best_choice(self.problem, *self.marginal_values())
        if not choice.x.min() > 0:
            raise Infeasible(_why_no_choice(self.problem, choice))
        return choice

    def marginal_values(self) -> list[Array]:
        """Return four slopes of V, each divided by the weight of utility.

        They are those upward and downward in liquid wealth, and then in illiquid wealth.
        """
        (illiquid, liquid), least = self.slopes, LEAST_SLOPE * self.utility.discount
        by_equivalent = self.by_equivalent / self.problem.household.weight_of_utility
        # Rounding alone must not lead the very rich to save in liquid wealth.
        of_w = liquid.up * (1 - self.problem.rounding), liquid.down, illiquid.up, illiquid.down
        return [np.maximum(slope, least) * by_equivalent for slope in of_w]

    @cached_property
    def _rise(self) -> Array:
        """The rate at which the drifts raise W."""
        (illiquid, liquid), choice = self.slopes, self.choice
        return _along_the_drifts(
            choice.illiquid_drift,
            illiquid.up,
            illiquid.down,
            choice.liquid_drift,
            liquid.up,
            liquid.down,
        )

    @cached_property
    def residual(self) -> Array:
        """The right side of the HJB, less the left."""
        problem, later, household = self.problem, self.later, self.problem.household
        rates = household.chain.rates - (household.discount + later.rate) * np.eye(problem.shape[1])
        residual = household.weight_of_utility * self.choice.utility
        residual += self.by_equivalent * self._rise + rates @ self.value
        residual += problem.other_utility - self.utility.offset
        return residual + later.rate * later.value if later.rate else residual

    @cached_property
    def sizes(self) -> Array:
        """x·u′(x), the size of utility at each node. A residual is judged against it."""
        return self.choice.x ** (1 - self.utility.gamma)

    @cached_property
    def _relative_residual(self) -> Array:
        return abs(self.residual / self.sizes)

    @cached_property
    def errors(self) -> Array:
        """By (holding, income, 1): the row's largest relative residual, beyond rounding."""
        errors = self._relative_residual - self.problem.rounding
        return errors.max(axis=2, keepdims=True, initial=0.0)

    @cached_property
    def viscosity(self) -> Array:
        """The speed in wealth of the artificial diffusion in ``jacobian``, by state.

        It rests on the changes in consumption and in the deposit that would each be worth the
        residual.
        """
        tastes, scale, x = self.problem.tastes, self.problem.scale[:, None, None], self.choice.x
        with_rounding = self._relative_residual.max(axis=2, keepdims=True)
        error = np.maximum(with_rounding, self.errors.max() / 10)
        in_deposit = scale * (error * x[..., :1] / (tastes.convex_cost * scale)) ** (
            1 / tastes.power
        )
        return x * np.sqrt(error) + in_deposit

    def with_nothing_kept(self) -> "Bellman":
        """Return a copy without the cached arrays, which would fill memory."""
        return replace(self)

    def jacobian(self, in_liquid: float = 0.0, in_illiquid: float = 0.0) -> Matrix:
        """Minus the derivative of the residual in V, with these shares of the viscosity."""
        problem, choice, unit = self.problem, self.choice, self.problem.unit
        (rows, columns), (illiquid, liquid) = problem.nodes.axes, self.slopes
        between = rows.rates(unit * choice.illiquid_drift, illiquid)
        within = columns.rates(unit * choice.liquid_drift, liquid)
        if in_liquid:
            columns.add_diffusion(within, in_liquid * unit * self.viscosity)
        if in_illiquid:
            rows.add_diffusion(between, in_illiquid * unit * self.viscosity)
        generator = Matrix.of_a_generator(between, within, problem.household.chain.jumps)
        _from_w_to_v(between, within, self.by_equivalent)
        rate = self.utility.gamma * self._rise / self.equivalent
        rate[-1] -= unit * np.maximum(choice.illiquid_drift[-1], 0) / self.problem.all_at_the_top
        return generator.shifted(rate + (problem.household.discount + self.later.rate))


def solve_hjb(
    start: Bellman, tolerance: float, damping: float = 0.0, tick: Callable[[], None] = lambda: None
) -> Bellman:
    """Solve the HJB by Newton's method from this start, or raise NotConverged.

    A start that is far off needs ``damping``.
    """
    bellman, discount, setbacks = start, start.utility.discount, 0
    for step in range(MOST_STEPS):
        if _is_within(bellman, tolerance):
            return bellman
        in_liquid = IN_LIQUID * max(1, setbacks / IN_A_CYCLE) ** 2
        jacobian = bellman.jacobian(in_liquid, IN_ILLIQUID if setbacks >= SETBACKS else 0.0)
        while not (following := _after_a_step(bellman, jacobian.shifted(damping))):
            if (damping := max(4 * damping, discount)) > MOST_DAMPING:
                raise NotConverged(_why_not_converged(bellman))
        if 0.8 * bellman.errors.max() < following.errors.max() < ROUNDING:
            return following
        if step >= USUAL_STEPS and _is_within(following, ROUNDING):  # a few states still dither
            return following
        setbacks += following.errors.max() > bellman.errors.max()
        bellman, damping = following, damping / 2 if damping > discount else 0.0
        tick()
    raise NotConverged(_why_not_converged(bellman))


def _is_within(bellman: Bellman, tolerance: float) -> bool:
    return bool(max(bellman.errors.mean(), bellman.errors.max() / AT_THE_WORST) < tolerance)


def is_sound(equivalent: Array) -> bool:
    """Whether this W is positive and rises with liquid wealth, as a start must."""
    return bool(equivalent[..., 0].min() > 0 and np.diff(equivalent).min() > 0)


def _after_a_step(bellman: Bellman, matrix: Matrix) -> Bellman | None:
    """The same after Newton's step; or None, if that step is not sound."""
    change, is_found = matrix.solve(bellman.residual, ROUGHLY, bellman.sizes, most_steps=120)
    equivalent = bellman.equivalent + change / bellman.by_equivalent
    if not (is_found and is_sound(equivalent)):
        return None
    following = replace(bellman, equivalent=equivalent)
    return (
        following if following.errors.max() < max(MOST_GROWTH * bellman.errors.max(), 1) else None
    )


@fused_kernel
def _along_the_drifts(
    illiquid: Array, q_up: Array, q_down: Array, liquid: Array, p_up: Array, p_down: Array
) -> Array:
    rise = np.empty_like(liquid)
    for state in np.ndindex(liquid.shape):
        rise[state] = illiquid[state] * (q_up[state] if illiquid[state] > 0 else q_down[state])
        rise[state] += liquid[state] * (p_up[state] if liquid[state] > 0 else p_down[state])
    return rise


@fused_kernel
def _from_w_to_v(between: Array, within: Array, slope: Array) -> None:
    """Scale each rate in place, by dV/dW at its own node over that at its neighbour."""
    rows, incomes, columns = slope.shape
    over = 1 / slope
    for n, offset in enumerate((-2, -1, 1, 2)):
        for i, j in np.ndindex(rows, incomes):
            other = min(max(i + offset, 0), rows - 1)
            for k in range(columns):
                between[n, i, j, k] *= slope[i, j, k] * over[other, j, k]
            for k in range(max(-offset, 0), columns - max(offset, 0)):
                within[n, i, j, k] *= slope[i, j, k] * over[i, j, k + offset]


def _why_no_choice(problem: Problem, choice: Choice) -> str:
    row, _, column = np.argwhere(~(choice.x > 0))[0]
    return (
        f"no equilibrium: a household with {problem.nodes.liquid[column]:.3g} in liquid wealth and "
        f"{problem.nodes.illiquid[row]:.3g} in illiquid wealth cannot pay what it owes, whatever "
        "it withdraws; lower its taxes or the illiquid costs, or raise economy.a_min"
    )


def _why_not_converged(bellman: Bellman) -> str:
    row = int(bellman.errors.max(axis=(1, 2)).argmax())
    return (
        f"the HJB did not converge: its relative residual is still {bellman.errors.max():.1e}, at "
        f"an illiquid wealth of {bellman.problem.nodes.illiquid[row]:.3g}; raise "
        "illiquid.convex_cost, bring illiquid.shift nearer to a year's income, or smooth any term "
        "under household"
    )
