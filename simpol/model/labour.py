"""What a household consumes and how much it works, once the marginal value of wealth is known.

With v(h) = disutility·h^(1 + 1/frisch)/(1 + 1/frisch), the kinds of utility are

    fixed hours     u(c),  with h = 1
    separable       u(c) − v(h)
    ghh             u(c − v(h))
    leisure         u(c) + weight·(1 − h)^(1 − curvature)/(1 − curvature)
    cobb_douglas    u(c^s·(1 − h)^(1−s)),  with s the consumption_share.

Consumption costs P = 1 + consumption_tax, and earnings after tax are n(h) = pay·h^(1 −
progressivity). For every kind, the first-order conditions give c and h from the marginal value V′.
The solvers count that value in goods, by the *choice* x at which

    V′ = weight_of_utility·u′(x).

With fixed hours and no tax on consumption, x is consumption itself. Among the very rich it is
always their spending. In terms of x, each kind is the problem with fixed hours but for two
functions:

    drift = other income + earnings(x) − x
    utility = weight_of_utility·(u(x) − u′(x)·loss(x)).
"""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from simpol.config.household import Labour
from simpol.model.preferences import Amount, Preferences
from simpol.numerics.grid import Array
from simpol.numerics.roots import roots_of_rising


@dataclass(frozen=True)
class Supply:
    """The supply of labour of a household whose hours are fixed at 1.

    Arrays have a row for each income state.
    """

    pay: Array  # earnings after tax at h = 1, as a column
    price: float  # of consumption, with its tax
    responds: ClassVar[bool] = False  # whether hours vary with the choice

    def hours(self, x: Array) -> Amount:
        """The hours that go with the choice x."""
        return 1.0

    def consumption(self, x: Array) -> Array:
        """Return the consumption that goes with the choice x."""
        return x if self.price == 1 else x / self.price

    def choice_of(self, consumption: Array, hours: Amount) -> Array:
        """The choice of a household that consumes and works so much."""
        return consumption * self.price

    def earnings(self, x: Array) -> Array:
        """Earnings after tax, less all spending but x."""
        return self.pay

    def loss(self, x: Array) -> Array:
        """Return what work takes from u(x), in goods at the marginal value of wealth."""
        return np.zeros_like(x)

    def earnings_and_loss(self, x: Array) -> tuple[Array, Array]:
        """Return ``earnings`` and ``loss`` together, since they share most of the work."""
        return self.earnings(x), self.loss(x)

    def choice_for(self, outlay: Array, near: Array | None = None) -> Array:
        """Return the x at which x − earnings(x) is the outlay.

        It is not positive where no choice will do. ``near`` is any x that is likely to be close.
        """
        return outlay + self.earnings(outlay)

    def in_units_of(self, unit: float) -> Self:
        """Return this supply of labour with goods counted in this unit."""
        return replace(self, pay=self.pay / unit)

    def __getitem__(self, rows: Any) -> Self:
        """The supply of some of its rows, such as those of one age."""
        arrays = {k: one[rows] for k, one in vars(self).items() if isinstance(one, np.ndarray)}
        return type(self)(**vars(self) | arrays)


@dataclass(frozen=True)
class Ghh(Supply):
    """Hours depend on the wage alone. The choice is x = P·(c − v(h))."""

    chosen_hours: Array
    toil: Array  # P·v(h): the spending that only makes up for the work
    progressivity: float

    def hours(self, x: Array) -> Amount:
        return self.chosen_hours

    def consumption(self, x: Array) -> Array:
        return (x + self.toil) / self.price

    def choice_of(self, consumption: Array, hours: Amount) -> Array:
        return consumption * self.price - self.toil

    def earnings(self, x: Array) -> Array:
        return self.pay * self.chosen_hours ** (1 - self.progressivity) - self.toil

    def in_units_of(self, unit: float) -> Self:
        return replace(self, pay=self.pay / unit, toil=self.toil / unit)


@dataclass(frozen=True)
class Separable(Supply):
    """Hours are a power of x = P·c, and v(h) is a fixed share of what the earnings are worth."""

    usual_hours: Array  # when x is at the reference
    usual_earnings: Array  # likewise
    reference: float
    elasticity: float  # of earnings, as x falls
    progressivity: float
    burden: float  # v(h) over the worth of the earnings
    responds = True

    def hours(self, x: Array) -> Amount:
        elasticity_of_hours = self.elasticity / (1 - self.progressivity)
        return self.usual_hours * (x / self.reference) ** -elasticity_of_hours

    def earnings(self, x: Array) -> Array:
        return self.usual_earnings * (x / self.reference) ** -self.elasticity

    def loss(self, x: Array) -> Array:
        return self.burden * self.earnings(x)

    def earnings_and_loss(self, x: Array) -> tuple[Array, Array]:
        earnings = self.earnings(x)
        return earnings, self.burden * earnings

    def choice_for(self, outlay: Array, near: Array | None = None) -> Array:
        surplus, shortfall = np.maximum(outlay, 0), np.maximum(-outlay, 0)
        usual, can_work = self.usual_earnings, self.pay > 0
        # Newton's method on log(x + shortfall) = log(earnings + surplus), in log x. That is
        # convex or concave throughout, so it always converges.
        break_even = self.reference * (usual / self.reference) ** (1 / (1 + self.elasticity))
        x = np.maximum(surplus, break_even) if near is None or near.min() <= 0 else near
        with np.errstate(all="ignore"):  # no x will do for those who cannot earn their shortfall
            for _ in range(100):
                earnings = self.earnings(x)
                uses, sources = x + shortfall, earnings + surplus
                step = np.log(sources / uses) / (x / uses + self.elasticity * earnings / sources)
                x = x * np.exp(step)
                if not (abs(step) > 1e-8).any():  # the next would be its square
                    break
        return np.where(can_work & (x > 0), x, outlay.clip(max=np.where(can_work, 0, np.inf)))

    def in_units_of(self, unit: float) -> Self:
        in_goods = {name: getattr(self, name) / unit for name in ("usual_earnings", "reference")}
        return replace(self, pay=self.pay / unit, **in_goods)


@dataclass(frozen=True)
class Leisure(Supply):
    """Leisure is l = 1 − h, and x = P·c. Those who work at all choose the hours at which

        progressivity·log h − curvature·log l = log(worth) − sensitivity·log(x/reference).

    With a flat tax, the rich stop at h = 0. With a progressive one, the first hour pays so well
    that everyone with a wage works a little.
    """

    log_worth: Array  # of the pay for an hour at h = 1, when x is at the reference
    reference: float
    sensitivity: float
    curvature: float
    progressivity: float
    responds = True

    @property
    def power_of_leisure(self) -> float:
        """The ε in: spending = x·l^ε."""
        return 0.0

    def hours(self, x: Array) -> Amount:
        return -np.expm1(self._log_leisure(x))

    def earnings(self, x: Array) -> Array:
        log_leisure = self._log_leisure(x)
        after_tax = self.pay * (-np.expm1(log_leisure)) ** (1 - self.progressivity)
        return after_tax - x * np.expm1(self.power_of_leisure * log_leisure)

    def loss(self, x: Array) -> Array:
        """Return what work takes from u(x), in goods at the marginal value of wealth.

        The first-order condition makes weight·l^(−curvature) the worth of an hour's pay.
        """
        log_leisure = self._log_leisure(x)
        hours = np.maximum(-np.expm1(log_leisure), 1e-300)
        last_hours_pay = (1 - self.progressivity) * self.pay * hours**-self.progressivity
        leisure_lost = -_growth(log_leisure, 1 - self.curvature)
        return last_hours_pay * np.exp(self.curvature * log_leisure) * leisure_lost

    def choice_for(self, outlay: Array, near: Array | None = None) -> Array:
        """Return the x at which x − earnings(x) is the outlay.

        Hours give x at once, so this solves for their log odds, t = log(h/l).
        """
        first_hour = np.exp(self.log_worth / self.sensitivity) * self.reference
        stays_home = (self.pay == 0) | ((outlay >= first_hour) & (self.progressivity == 0))
        is_inside = ~stays_home & (outlay + self.pay > 0)
        pay, log_worth = (np.broadcast_to(k, outlay.shape)[is_inside] for k in self._by_state)
        surplus, shortfall = np.maximum(outlay[is_inside], 0), np.maximum(-outlay[is_inside], 0)
        tau, kappa, power = self.progressivity, self.curvature, self.power_of_leisure

        def choice_at(log_hours: Array, log_leisure: Array) -> Array:
            log_ratio = (log_worth - tau * log_hours + kappa * log_leisure) / self.sensitivity
            return self.reference * np.exp(log_ratio)

        def log_of_sources_over_uses(t: Array) -> tuple[Array, Array]:
            log_hours, log_leisure = _logs_at(t)
            hours, leisure = np.exp(log_hours), np.exp(log_leisure)
            earned = pay * np.exp((1 - tau) * log_hours)
            spent = choice_at(log_hours, log_leisure) * np.exp(power * log_leisure)
            sources, uses = earned + surplus, spent + shortfall
            fall_in_spending = (tau * leisure + kappa * hours) / self.sensitivity + power * hours
            slope = (1 - tau) * leisure * earned / sources + fall_in_spending * spent / uses
            return np.log(sources / uses), slope

        x = np.where(stays_home, outlay, outlay + self.pay)
        x[is_inside] = choice_at(*_logs_at(roots_of_rising(log_of_sources_over_uses, 0 * pay)))
        return x

    def in_units_of(self, unit: float) -> Self:
        return replace(self, pay=self.pay / unit, reference=self.reference / unit)

    @property
    def _by_state(self) -> tuple[Array, Array]:
        return self.pay, self.log_worth

    def _log_leisure(self, x: Array) -> Array:
        worth = self.log_worth - self.sensitivity * np.log(x / self.reference)
        return _log_leisure_at(worth, self.progressivity, self.curvature)


@dataclass(frozen=True)
class CobbDouglas(Leisure):
    """Leisure changes the marginal utility of consumption, so that P·c = x·l^(1 − curvature)."""

    leisure_per_consumption: float  # (1 − s)/s, over the risk aversion of the rich

    @property
    def power_of_leisure(self) -> float:
        return 1 - self.curvature

    def consumption(self, x: Array) -> Array:
        return x * np.exp(self.power_of_leisure * self._log_leisure(x)) / self.price

    def choice_of(self, consumption: Array, hours: Amount) -> Array:
        return consumption * self.price / (1 - hours) ** self.power_of_leisure

    def loss(self, x: Array) -> Array:
        leisure_lost = -_growth(self._log_leisure(x), self.power_of_leisure)
        return x * self.leisure_per_consumption * leisure_lost


def _growth(log: Array, power: float) -> Array:
    """(e^(power·log) − 1)/power, which at a power of zero is the log itself."""
    return np.expm1(power * log) / power if power else log


def _logs_at(log_odds: Array) -> tuple[Array, Array]:
    """log h and log(1 − h), from log(h/(1 − h))."""
    log_leisure = -np.logaddexp(0, log_odds)
    return log_odds + log_leisure, log_leisure


def _log_leisure_at(worth: Array, of_hours: float, of_leisure: float) -> Array:
    """The log l at which of_hours·log(1 − l) − of_leisure·log l is the worth; 0 at a corner."""
    if not of_hours:
        return np.minimum(-worth / of_leisure, 0.0)
    has_no_wage = worth == -math.inf
    worth = np.where(has_no_wage, 0.0, worth)
    # In the log odds the left side is convex or concave throughout, so Newton's method converges.
    log_odds = worth / np.where(worth > 0, of_leisure, of_hours)
    for _ in range(100):
        log_hours, log_leisure = _logs_at(log_odds)
        slope = of_leisure + (of_hours - of_leisure) * np.exp(log_leisure)
        step = (worth - of_hours * log_hours + of_leisure * log_leisure) / slope
        log_odds = log_odds + step
        if not (abs(step) > 1e-8).any():  # the next would be its square
            break
    return np.where(has_no_wage, 0.0, _logs_at(log_odds)[1])


def consumption_share_of(labour: Labour | None) -> float:
    """Return consumption's share s under Cobb-Douglas utility, and 1 under any other."""
    return (labour and labour.consumption_share) or 1.0


def supply_of(
    labour: Labour | None,
    preferences: Preferences,
    pay: Array,
    progressivity: float,
    price: float,
    reference: float,
) -> Supply:
    """The supply of a household with these tastes. ``reference`` is a typical income."""
    if labour is None:
        return Supply(pay, price)
    gamma, last_hours_pay = preferences.gamma, (1 - progressivity) * pay
    # The marginal value of wealth, when x is at the reference. Its log cannot overflow.
    log_value = (gamma - 1) * math.log(price) - gamma * math.log(reference)
    with np.errstate(divide="ignore"):  # some may have no wage
        log_pay = np.log(last_hours_pay)

    if labour.frisch:
        power = 1 / (1 / labour.frisch + progressivity)  # of hours, in the worth of the pay
        burden = (1 - progressivity) / (1 + 1 / labour.frisch)
        if labour.kind == "ghh":
            hours = (last_hours_pay / (price * labour.disutility)) ** power
            toil = burden * pay * hours ** (1 - progressivity)
            return Ghh(pay, price, hours, toil, progressivity)
        hours = np.exp(power * (log_pay + log_value - math.log(labour.disutility)))
        earnings, elasticity = (
            pay * hours ** (1 - progressivity),
            gamma * power * (1 - progressivity),
        )
        return Separable(pay, price, hours, earnings, reference, elasticity, progressivity, burden)

    if labour.weight and labour.curvature:
        log_worth = log_pay + log_value - math.log(labour.weight)
        return Leisure(pay, price, log_worth, reference, gamma, labour.curvature, progressivity)

    share = consumption_share_of(labour)
    log_worth = log_pay + math.log(share / (1 - share) / reference)
    curvature = (1 - (1 - gamma) / share) / gamma  # the scenario's γ, over that of the rich
    ratio = (1 - share) / (share * gamma)
    return CobbDouglas(pay, price, log_worth, reference, 1.0, curvature, progressivity, ratio)


def typical_hours(labour: Labour | None, gamma: float, pay: float) -> float:
    """About the hours of one who lives on this pay for h = 1. They only set the scale of grids."""
    if labour is None:
        return 1.0
    if labour.frisch:
        gamma = 0.0 if labour.kind == "ghh" else gamma  # since income does not move those hours
        power = 1 / (gamma + 1 / labour.frisch)
        return pay ** ((1 - gamma) * power) / labour.disutility**power
    if labour.weight and labour.curvature:
        worth = np.array((1 - gamma) * math.log(pay) - math.log(labour.weight))
        return float(-np.expm1(_log_leisure_at(worth, gamma, labour.curvature)))
    return consumption_share_of(labour)
