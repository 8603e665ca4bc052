"""The share λ by which consumption must rise for ever, at the same hours, to add ΔV to the value.

With most kinds of utility that adds g(λ)·S, where g is the gain in u from 1 to 1 + λ, and S is the
value of the flow c·∂U/∂c. So g(λ) = ΔV/S for one household, and the ratio of the sums for a group.

Under ``ghh``, utility is that of c − v(h), which grows by more than λ. The gain from each λ then
has a value of its own. Those are found for a range of λ, and the one that gives ΔV is read between
them.

With noise in wealth, households pay for reflection at the borrowing limit by consuming less. That
part of consumption rises by λ too, and so does its price, the marginal utility of the poorest.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from simpol.model.labour import Ghh, Supply
from simpol.model.preferences import Preferences, gain
from simpol.numerics.grid import Array

Total = Callable[[Array], Array]  # from a function of the type and the state, to one of some groups
TRIED = 48  # values of λ under ghh; an even number, so that none is zero
WIDEST = 1e3  # the factor by which they at most raise or lower the c − v(h) of the hardest working


class Reflection(NamedTuple):
    """What one type gives up, so that noise cannot push its wealth below the borrowing limit."""

    spending: Array  # by state, in a year
    choice: Array  # the least that is affordable at the limit, which sets the price
    leverage: float  # spending over that choice


class Plan(NamedTuple):
    """One type's choices in a steady state, and what any flow of utility is worth to it."""

    preferences: Preferences
    weight_of_utility: float
    supply: Supply
    choice: Array
    value_of: Callable[[Array], Array]  # from a flow by state, to its discounted sum by state
    reflection: Reflection | None = None


class Equivalents:
    """The map from changes in value to consumption equivalents λ, in one steady state.

    Its households have one plan for each type.
    """

    def __init__(self, plans: Sequence[Plan]) -> None:
        self.tastes = [plan.preferences for plan in plans]
        self.scale = np.array([plan.value_of(_flow_of_scale(plan)) for plan in plans])  # S
        self.tried: Array = np.empty(0)  # the values of λ, under ghh
        self.gains: Array = np.empty(0)  # ΔV by λ, type and state
        if isinstance(plans[0].supply, Ghh):
            self.tried = _shares_to_try(max(_leverage(plan).max() for plan in plans))
            self.gains = np.array(
                [[plan.value_of(_gain_from(k, plan)) for plan in plans] for k in self.tried]
            )

    def of_groups(self, change: Array, total: Total) -> Array:
        """Return the consumption equivalent λ of groups whose total values have this ``change``.

        ``total`` sums a function of the state over each group. All types must share their γ.
        """
        return self._solved(self.tastes[0], change, total)

    def of_each_type(self, change: Array, total: Total) -> Array:
        """Return each type's consumption equivalent λ, given the ``change`` in value by state.

        ``total`` sums a function of the state over groups that have the type as their first axis.
        """

        def of_one(k: int, tastes: Preferences) -> Array:
            return self._solved(tastes, total(change)[k], lambda values: total(values)[k])

        return np.array([of_one(k, tastes) for k, tastes in enumerate(self.tastes)])

    def _solved(self, tastes: Preferences, change: Array, total: Total) -> Array:
        scale = total(self.scale)
        growth = tastes.equivalent(change / scale)  # of c, or under ghh of c − v(h)
        if not self.tried.size:
            return growth
        growths = np.array([tastes.equivalent(total(one) / scale) for one in self.gains])
        with np.errstate(all="ignore"):  # for a few in deep want, the growth is −1 or infinite
            return _read_between(self.tried, growths, growth)


def _flow_of_scale(plan: Plan) -> Array:
    """c·∂U/∂c; or under ghh the same of c − v(h). The marginal value of spending gives both."""
    flow = plan.weight_of_utility * plan.preferences.scale(plan.choice)
    if not isinstance(plan.supply, Ghh):
        flow = flow * _leverage(plan)
    # The cost grows as (1 + λ)^(1 − γ), and so it adds (γ − 1)·g(λ) times itself to the value.
    return flow + (plan.preferences.gamma - 1) * _cost_of_reflection(plan)


def _cost_of_reflection(plan: Plan, share: float = 0.0) -> Array | float:
    """By state: its flow of utility, once consumption has risen by this share under ghh."""
    if not plan.reflection:
        return 0.0
    spending, least, leverage = plan.reflection
    least = least * max(1 + share * leverage, 1 / WIDEST)
    price = plan.weight_of_utility * plan.preferences.marginal_utility(least)
    return price * (1 + share) * spending


def _leverage(plan: Plan) -> Array:
    """Spending over the choice. Under ghh, c − v(h) grows this many times as much as c."""
    return plan.supply.price * plan.supply.consumption(plan.choice) / plan.choice


def _gain_from(share: float, plan: Plan) -> Array:
    more = plan.choice * (1 + share * _leverage(plan))
    from_consuming = plan.weight_of_utility * gain(more, plan.choice, plan.preferences.gamma)
    return from_consuming - (_cost_of_reflection(plan, share) - _cost_of_reflection(plan))


def _shares_to_try(leverage: float) -> Array:
    """They crowd around zero, and stop short of the λ that would leave someone with nothing."""
    logs = np.sinh(np.linspace(-4, 4, TRIED)) / np.sinh(4) * np.log(WIDEST)
    return np.expm1(logs) / leverage


def _read_between(shares: Array, growths: Array, growth: Array) -> Array:
    """The share at which each column of ``growths`` reaches its ``growth``.

    The ratio of the two is smooth and of the order of one, so a quintic in the log follows it.
    Past the first share someone has all but nothing, and past the last no share is enough.
    """
    logs, log = np.log1p(growths), np.log1p(growth)
    first = ((logs < log).sum(axis=0) - 3).clip(0, len(shares) - 6)
    near = np.add.outer(np.arange(6), first)
    points = np.take_along_axis(logs, near, axis=0)
    ratios = shares[near] / np.take_along_axis(growths, near, axis=0)
    for order in range(1, 6):  # Neville's scheme
        below, above = points[:-order], points[order:]
        ratios = ((log - below) * ratios[1:] - (log - above) * ratios[:-1]) / (above - below)
    return np.select([log < logs[0], log > logs[-1]], [shares[0], np.inf], growth * ratios[0])
