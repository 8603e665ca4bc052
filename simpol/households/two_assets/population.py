"""The households of all types at one date, with what the statistics ask of them.

The mass is signed, and the statistics take it as it is. Those of wealth are of the sum of the two
kinds, and those of debts and of the borrowing limit are of liquid wealth.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from simpol.households.population import Beyond, Incomes, incomes_of
from simpol.households.ranking import Ranking, running_total
from simpol.households.two_assets.mpcs import WINDFALL, mpcs_of
from simpol.households.two_assets.part import Part
from simpol.households.two_assets.problem import Problem
from simpol.model.household import WAGE
from simpol.model.illiquid import ILLIQUID_WEALTH
from simpol.model.inputs import Inputs
from simpol.model.means import LABOUR, WEALTH, Means
from simpol.numerics import differences
from simpol.numerics.grid import Array, edges
from simpol.numerics.lines import mass_by_cell
from simpol.numerics.repair import without_negatives

NEGLIGIBLE = 1e-3  # the share of a mean that may lie past the last row, and not respond


class Population:
    """The households of all types at one date.

    Functions of the state are by (type, holding, income, liquid wealth), even with one type.
    """

    why_none = ""  # prices at which there is no distribution are refused
    has_thresholds = False  # no node is placed at one

    def __init__(self, parts: Sequence[Part], inputs: Inputs) -> None:
        self.parts, self.inputs, self.nodes = tuple(parts), inputs, parts[0].problem.nodes
        shares = np.array([part.problem.household.share for part in parts])
        self.shares, self.wealth = shares / shares.sum(), self.nodes.total
        self.unit = parts[0].problem.unit  # a typical income

    @cached_property
    def means(self) -> Means:
        """What the households add up to."""
        names = self.parts[0].means
        return {name: self._over_types([part.means[name] for part in self.parts]) for name in names}

    def _over_types(self, values: Sequence[float]) -> float:
        return float(self.shares @ values)

    @cached_property
    def joint_mass(self) -> Array:
        """The mass at each state. It sums to one over all types."""
        return self.shares[:, None, None, None] * np.array([part.mass for part in self.parts])

    def mean(self, values: Array) -> float:
        """The mean over the grid of a function of the state."""
        return float(np.vdot(self.joint_mass, values))

    def half_the_mean_difference(self, values: Array) -> float:
        """Half the mean of |x − x′| over all pairs of households, for a function x of the state."""
        return differences.by_bins(values, self.joint_mass)

    @cached_property
    def consumption(self) -> Array:
        """What is consumed at each state."""
        return np.array([part.consumption for part in self.parts])

    @cached_property
    def incomes(self) -> Incomes:
        """Each household's income, before the government and after it."""
        by_type = (incomes_of(k.problem.household, self.nodes.liquid, k.x) for k in self.parts)
        return Incomes(*map(np.array, zip(*by_type, strict=True)))

    @cached_property
    def mpcs(self) -> tuple[Array, Array]:
        """The MPC over a quarter and over a year. It has a meaning in a steady state alone."""
        windfall = WINDFALL * self.inputs[WAGE] * self.means[LABOUR]
        quarter, year = zip(*(mpcs_of(part, windfall) for part in self.parts), strict=True)
        return np.array(quarter), np.array(year)

    def of_type(self, k: int) -> "Population":
        """Return the households of type k, as if they were the whole population.

        Their MPCs are still those out of the windfall that suits all the types together.
        """
        if len(self.parts) == 1:
            return self
        alone = Population([self.parts[k]], self.inputs)
        alone.mpcs = self.mpcs[0][[k]], self.mpcs[1][[k]]
        return alone

    def facing(self, inputs: Inputs) -> "Population":
        """Return the households with the same mass and the same choices, at other inputs."""
        parts = [
            replace(part, problem=Problem.of(household, self.nodes, part.problem.unit))
            for part, household in zip(self.parts, inputs.households, strict=True)
        ]
        return Population(parts, inputs)

    # Liquid wealth

    @cached_property
    def liquid_mass(self) -> Array:
        """The mass at each node of liquid wealth."""
        return self.joint_mass.sum(axis=(0, 1, 2))

    @cached_property
    def illiquid_mass(self) -> Array:
        """The mass at each holding."""
        return self.joint_mass.sum(axis=(0, 2, 3))

    @property
    def mass_at_limit(self) -> float:
        """The share of the households who rest at the borrowing limit."""
        return float(self.liquid_mass[0])

    @property
    def mass_at_zero(self) -> float:
        """The share who rest at zero liquid wealth, as borrowing costs more than saving pays."""
        return float(self.liquid_mass[self.nodes.kink])

    @property
    def debts(self) -> float:
        """The mean of what households owe."""
        return float(self.liquid_mass @ np.maximum(-self.nodes.liquid, 0))

    def up_to_by_holding(self, ceilings: Array) -> Array:
        """Return the share of all households whose liquid wealth is at most their own ceiling.

        The share is split by illiquid holding.
        """
        cell_edges = edges(self.nodes.liquid)
        part = ((ceilings - cell_edges[:-1]) / np.diff(cell_edges)).clip(0, 1)
        for atom in (0, self.nodes.kink):
            part[..., atom] = ceilings[..., atom] >= self.nodes.liquid[atom]
        return np.einsum("tijk,tijk->i", self.joint_mass, part)

    def share_up_to(self, ceilings: Array) -> float:
        """The share whose liquid wealth is at most their own ceiling, a function of the state."""
        return float(self.up_to_by_holding(ceilings).sum())

    # The sum of both kinds

    @cached_property
    def _lines(self) -> tuple[Array, Array]:
        """By (holding, liquid wealth): the middle and the length of the wealths that a state stands
        for. They reach halfway to its neighbours, unless it is an atom."""
        holdings, liquid = self.nodes.illiquid, self.nodes.liquid
        across_rows, along_rows = _widths(holdings), _widths(liquid)
        along_rows[self.nodes.kink] = 0
        return np.add.outer(holdings, liquid), np.hypot.outer(across_rows, along_rows)

    def by_wealth(self, amounts: Array) -> Array:
        """Return the sum of these amounts by state at each node of total ``wealth``."""
        return mass_by_cell(edges(self.wealth), *self._lines, amounts.sum(axis=(0, 2)))

    def by_state(self, function: Array) -> Array:
        """Return a function of total ``wealth`` as one of (holding, liquid wealth).

        Each state stands for a short range of total wealth, and gets the function's mean over it.
        """
        middles, lengths = self._lines
        along = middles + np.multiply.outer(np.linspace(-3 / 8, 3 / 8, 4), lengths)
        return np.interp(along, self.wealth, function).mean(axis=0)

    @cached_property
    def mass(self) -> Array:
        """The mass at each node of ``wealth``."""
        return self.by_wealth(self.joint_mass)

    @property
    def mass_by_total_wealth(self) -> Array:
        """The mass by (type, income, node of total ``wealth``), with none below zero."""
        incomes = range(self.joint_mass.shape[2])
        by_type = ([self.by_wealth(k[None, :, [j]]) for j in incomes] for k in self.joint_mass)
        return np.array([without_negatives(np.array(k), self.wealth).clip(min=0) for k in by_type])

    @cached_property
    def ranking(self) -> Ranking:
        """The households in order of wealth."""
        return Ranking(self.wealth, self.mass, self.nodes.kink, has_atom=True)

    def quantile(self, level: float) -> float:
        """The wealth below which this share of the households lies."""
        return self.ranking.quantile(level)

    @cached_property
    def running_mpc(self) -> Array:
        """The quarterly MPC, summed over the households below each edge between nodes."""
        return running_total(self.by_wealth(self.joint_mass * self.mpcs[0]))

    @cached_property
    def mean_wealth(self) -> float:
        """The mean of liquid and illiquid wealth together."""
        return self.means[WEALTH]

    @cached_property
    def gross_wealth(self) -> float:
        """The mean of both kinds of savings and of debts, added up."""
        return self.means[ILLIQUID_WEALTH] + float(self.liquid_mass @ abs(self.nodes.liquid))

    # The very rich

    @cached_property
    def tail_exponent(self) -> float:
        """The exponent of the fattest Pareto tail of any type. It is infinite if there is none."""
        return min(part.problem.household.rich.tail_exponent for part in self.parts)

    @property
    def has_tail(self) -> bool:
        """Whether illiquid wealth has a Pareto tail."""
        return bool(np.isfinite(self.tail_exponent))

    @property
    def consumption_beyond(self) -> float:
        """What the grid's mean of consumption lacks, with a Pareto tail."""
        return self._over_types([k.added_by_the_tail(k.consumption) for k in self.parts])

    @property
    def income_beyond(self) -> float:
        """What the grid's mean of income before tax lacks, with a Pareto tail."""
        pairs = zip(self.parts, self.incomes.before_tax, strict=True)
        return self._over_types([part.added_by_the_tail(income) for part, income in pairs])

    @property
    def past_the_top(self) -> dict[str, str]:
        """Return why each of the user's terms has no linear response, if it has none.

        The linear model leaves the wealth past the last row where it is. Its bars allow for that,
        unless a term has a much larger share out there than wealth has.
        """
        terms = self.inputs.household.own_terms
        if not (terms and self.has_tail):
            return {}
        by_type = [part.parts_of_the_tail(part.amounts) for part in self.parts]
        allowed = max(3 * self.beyond(1).amount / self.gross_wealth, NEGLIGIBLE)
        return {
            term.name: "much of it comes from fortunes past the top of the grid, which only a "
            "transition follows"
            for term in terms
            if abs(self._over_types([added[term.name] for added in by_type]))
            > allowed * abs(self.means[term.name])
        }

    def beyond(self, power: int) -> Beyond:
        """What the grid's mean of wealth, or of its square, lacks with a Pareto tail."""
        by_type = [part.beyond if power == 1 else part.squares_beyond for part in self.parts]
        errors = [part.error_beyond(power) for part in self.parts]
        return Beyond(self._over_types(by_type), self._over_types(errors))

    def mass_in_top(self, fraction: float) -> float:
        """The mass in this fraction of either axis, counted from its top. A tail has its own."""
        in_liquid = self.liquid_mass[self.nodes.liquid >= (1 - fraction) * self.nodes.liquid[-1]]
        in_illiquid = self.illiquid_mass[
            self.nodes.illiquid >= (1 - fraction) * self.nodes.illiquid[-1]
        ]
        return float(abs(in_liquid).sum() + (0 if self.has_tail else abs(in_illiquid).sum()))


def _widths(nodes: Array) -> Array:
    """The width of each node's cell. The first holds an atom, and no cell reaches below it."""
    return np.minimum(np.gradient(nodes), 2 * (nodes - nodes[0]))
