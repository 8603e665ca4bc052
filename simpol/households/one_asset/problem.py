"""The household's problem as arrays: all that a solver knows of the economy.

    max E ∫ e^(−discount·t) utility(c) dt,    da = drift(c) dt + √variance dW,    a ≥ wealth[0]

With fixed hours the drift is cash_flow − c. Where they are chosen, ``supply`` adjusts both.

In the solvers c is the household's *choice*, which ``model/labour`` calls x. It is consumption
itself, unless consumption is taxed, or its marginal utility depends on hours.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.households.one_asset.direct_move import DirectMove
from simpol.households.one_asset.thresholds import Nodes
from simpol.model.budget import Amount
from simpol.model.household import Household
from simpol.model.income import Chain
from simpol.model.labour import Supply
from simpol.model.preferences import Preferences
from simpol.model.rich import Rich
from simpol.numerics.grid import Array, Mask

BESIDE_A_KINK = 4  # nodes
NEGLIGIBLE_INCOME = 1e-4  # in typical incomes; no grid is coarse enough to neglect a larger one


@dataclass(frozen=True)
class Problem:
    """One type of household at one date's prices."""

    wealth: Array  # the nodes, from the borrowing limit up
    cash_flow: Array  # (income, wealth): the choice that leaves wealth unchanged
    other_income: Array  # (income, wealth): all but earnings
    variance: Array  # (income, wealth): of wealth, per year
    chain: Chain
    discount: float
    death: float
    preferences: Preferences
    supply: Supply
    rich: Rich
    kink: int  # the node at zero, if the budget bends or the newborn arrive there; or else 0
    unit: float  # a typical income
    share: float  # of this type, in the population
    thresholds: tuple[int, ...] = ()  # the nodes at which one of the user's terms bends or jumps
    has_terms_in_wealth: bool = False  # of the user's, which may make the value not concave
    weight_of_utility: float = 1.0  # the marginal value of wealth is this times u′(c)
    constant_in_utility: float = 0.0  # added to u(c), with c in typical incomes
    other_utility: Amount = 0.0  # the user's terms, added once u(c) has its weight
    growth: float = 0.0  # of the trend, relative to which all goods are counted
    grid_speed: float = 0.0  # at which the nodes move up, where they follow the borrowing limit
    direct: DirectMove | None = None  # which then goes with the step, and is paid for as saving
    past_the_top: Array | None = None  # by income: the choice just past the last node, if known

    @property
    def nodes(self) -> Nodes:
        """The nodes, with the places of those that are special."""
        return Nodes(self.wealth, self.kink, self.thresholds)

    @property
    def has_other_utility(self) -> bool:
        """Whether the user's terms add anything to utility."""
        return isinstance(self.other_utility, np.ndarray) or bool(self.other_utility)

    @property
    def unit_of_value(self) -> float:
        """The size of utility at a typical income, in which the solvers count the value."""
        return self.weight_of_utility * self.unit ** (1 - self.preferences.gamma)

    @property
    def wealth_held(self) -> Array:
        """The wealth of those at each state, once any direct move has been made."""
        return self.direct.wealth if self.direct else self.wealth

    def at_the_end(self, mass: Array) -> Array:
        """Return this mass on the nodes at the step's end, once any direct move has been made."""
        return self.direct.remapping.moved(mass) if self.direct else mass

    def drift(self, c: Array) -> Array:
        """The drift of wealth, relative to the nodes. It is exactly zero at the cash flow."""
        if not self.supply.responds:
            return self.cash_flow - c
        return self.drift_and_loss(c)[0]

    def drift_and_loss(self, c: Array) -> tuple[Array, Array]:
        """The drift, and what work takes from utility, where hours are chosen."""
        earnings, loss = self.supply.earnings_and_loss(c)
        return np.where(c == self.cash_flow, 0.0, self.other_income + earnings - c), loss

    def choice_for(self, drift: Array) -> Array:
        """Return the choice at which wealth has this drift. It is the inverse of ``drift``."""
        if not self.supply.responds:
            return self.cash_flow - drift
        at_that_drift = self.supply.choice_for(self.other_income - drift, self.cash_flow)
        return np.where(drift == 0, self.cash_flow, at_that_drift)

    def net_of_reflection(self, consumption: Array) -> Array:
        """Return consumption less the cost of reflection at the limit.

        This is the flow to average. Noise that would push wealth below the limit is reflected, and
        the household pays for each unit by spending a unit less. On the grid that happens at the
        first node, at the rate variance/gap.
        """
        if self.has_atom:
            return consumption
        net = np.array(consumption)
        net[:, 0] -= self.variance[:, 0] / (self.wealth[1] - self.wealth[0]) / self.supply.price
        return net

    @property
    def births(self) -> Array:
        """Where the newborn arrive: at zero, in their own shares of the income states."""
        births = np.zeros_like(self.cash_flow)
        births[:, self.kink] = self.chain.newborn
        return births

    @cached_property
    def has_noise(self) -> bool:
        """Whether wealth moves at random anywhere."""
        return bool(self.variance.any())

    @cached_property
    def has_atom(self) -> bool:
        """Whether households can rest at the borrowing limit, with no noise to push them off."""
        return not self.variance[:, 0].any()

    @property
    def faces_risk(self) -> bool:
        """Whether there is noise or death, or a change of state changes the cash flow."""
        has_income_risk = bool((self.cash_flow != self.cash_flow[0]).any())
        return self.has_noise or self.death > 0 or has_income_risk

    @property
    def is_papers_kind(self) -> bool:
        """Whether the problem is of the paper's kind, in which all the mass lies next to the limit.

        That needs one income state, and no kink, death, return risk or terms in wealth. Nor may
        fortunes grow.
        """
        is_spread_out = self.kink or self.death or self.rich.variance or self.rich.growth > 1e-12
        has_own_return = self.has_terms_in_wealth or self.thresholds
        return len(self.cash_flow) == 1 and not (is_spread_out or has_own_return)

    @cached_property
    def is_smooth(self) -> Mask:
        """By node: whether V is smooth enough there for a slope over three nodes.

        It is not next to the limit, a kink or a threshold, where the gaps grow fast; nor where the
        poorest have next to nothing, so that their marginal utility falls by a third in one gap.
        """
        is_smooth = np.ones(self.wealth.size, dtype=bool)
        for node in (0, self.kink, *self.thresholds):
            is_smooth[max(node - BESIDE_A_KINK + 1, 0) : node + BESIDE_A_KINK] = False
        if (least := min(self.cash_flow[:, 0].tolist())) < 0.01 * self.unit:
            means = least + (self.wealth - self.wealth[0])
            means = means[: np.searchsorted(means, 0.01 * self.unit)]
            is_steep = self.preferences.marginal_utility(means[1:] / means[:-1]) < 2 / 3
            is_smooth[: np.flatnonzero(is_steep).max(initial=0) + 2] = False
        return is_smooth

    def total_wealth_at_top(self) -> Array:
        """Wealth at the last node plus the present value of income, for a positive return."""
        discounting = self.rich.mean_return * np.eye(len(self.cash_flow)) - self.chain.rates
        return np.linalg.solve(discounting, self.cash_flow[:, -1])

    def in_units_of_income(self) -> "Problem":
        """Return the problem with a typical income of 1, so that tolerances suit any unit."""
        responds = self.supply.responds  # or else neither is read
        return replace(
            self,
            wealth=self.wealth / self.unit,
            cash_flow=self.cash_flow / self.unit,
            variance=self.variance / self.unit**2,
            grid_speed=self.grid_speed / self.unit,
            other_income=self.other_income / self.unit if responds else self.other_income,
            supply=self.supply.in_units_of(self.unit) if responds else self.supply,
            unit=1.0,
            past_the_top=None if self.past_the_top is None else self.past_the_top / self.unit,
        )


def problem_of(
    household: Household,
    nodes: Nodes,
    grid_speed: float = 0.0,
    like: Problem | None = None,
    rich: Rich | None = None,
    direct: DirectMove | None = None,
) -> Problem:
    """Return the household's problem on these nodes, as arrays.

    If the nodes move up at some speed, a household must save that much to stay on its own.
    A problem that is ``like`` one of another date has that one's unit, so that their values
    compare. The very ``rich`` are those of a steady state at its prices, unless others are given.
    """
    wealth, unit = nodes.wealth, like.unit if like else household.typical_income
    other_income = household.other_income(direct.wealth if direct else wealth)
    if direct:
        other_income -= direct.drift
    if grid_speed:
        other_income -= grid_speed
    cash_flow = household.supply.choice_for(other_income, like.cash_flow if like else None)
    # No income at all is the limit of a vanishing benefit: here, one that vanishes with the first
    # gap, and is paid only at the first node, which such households never quite reach. An income
    # that is lost beside that gap counts as none, as when a transfer has all but faded.
    next_to_nothing = min(wealth[1] / 2, NEGLIGIBLE_INCOME * unit)
    if wealth[0] == 0 and min(cash_flow[:, 0].tolist()) < next_to_nothing:
        is_penniless = abs(cash_flow[:, 0]) < next_to_nothing
        cash_flow[is_penniless, 0] += wealth[1]
        other_income[is_penniless, 0] += wealth[1]
    return Problem(
        wealth=wealth,
        cash_flow=cash_flow,
        other_income=other_income,
        variance=household.variance(wealth),
        chain=household.chain,
        discount=household.discount,
        death=household.economy.death,
        preferences=household.preferences,
        supply=household.supply,
        rich=rich or household.rich,
        kink=nodes.kink,
        unit=unit,
        share=household.share,
        thresholds=nodes.thresholds,
        has_terms_in_wealth=bool(household.terms_in_wealth),
        weight_of_utility=household.weight_of_utility,
        constant_in_utility=household.constant_in_utility(),
        other_utility=household.other_utility(wealth),
        growth=household.economy.growth,
        grid_speed=grid_speed,
        direct=direct,
    )
