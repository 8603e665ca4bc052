"""The linear response of every statistic to each shock, on one grid."""

import math
from collections.abc import Mapping

import numpy as np

from simpol.config.dynamics import Shock
from simpol.config.scenario import Scenario
from simpol.equilibrium.coordinates import Unknowns
from simpol.equilibrium.linear import LinearMarket, LinearPath, Sweeps
from simpol.equilibrium.solution import Equilibrium
from simpol.households.one_asset.influence import OF_WEALTH, influences
from simpol.households.one_asset.linear import NUDGE, SUMS, Linearised, Reduced
from simpol.households.statistics import measure
from simpol.model.government import Totals
from simpol.model.household import Prices
from simpol.model.markets import Huggett, Market, market_of
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import value_in
from simpol.studies.dynamics.inputs import nudged_market, typical_size
from simpol.studies.dynamics.series import FISCAL, add_net_investment, outcomes_at


class Responses:
    """Arrays have the shock as their last axis. A later ``level`` follows faster changes."""

    def __init__(
        self, steady: Equilibrium, scenario: Scenario, shocks: Mapping[str, Shock], level: int
    ) -> None:
        market, income = market_of(scenario), steady.people.problem.unit
        self.market, self.totals = market, steady.totals
        self.unknowns = unknowns = Unknowns(market, steady)
        households = Linearised(steady, market)
        linear = LinearMarket(households, unknowns)
        shocked = (key.removeprefix("government.") for key in shocks)
        self.outcomes = [
            *dict.fromkeys([*market.outcome_names, *(k for k in shocked if k in FISCAL)])
        ]
        self.names = [*self.outcomes, "mean_wealth", "mean_consumption", *OF_WEALTH]
        self.rates = np.array([-math.log(shock.persistence) for shock in shocks.values()])
        self.sds = np.array([shock.sd for shock in shocks.values()])

        # The means to follow: the SUMS that differ between households, and then inequality.
        inequality = measure(OF_WEALTH, steady.people, {})
        self.undefined = inequality.undefined
        sums = [households.output(weights) for weights in np.eye(len(SUMS))]
        self.followed = [k for k, one in enumerate(sums) if np.ptp(one.amount)]
        outputs = [sums[k] for k in self.followed]
        if not self.undefined:
            functions = influences(steady.people, inequality.values)
            outputs += [households.output_of_wealth(one) for one in functions]
        fastest = 16 * 2**level * max(1, *self.rates)
        self.model = households.reduced(linear.inputs, outputs, fastest, repeats=3 + level)

        plans, at_once, direct = [], [], []
        for key, rate in zip(shocks, self.rates.tolist(), strict=True):

            def nudged(change: float, key: str = key) -> tuple[Market, Prices]:
                moved = nudged_market(scenario, key, change)
                return moved, unknowns.prices(moved, np.zeros(unknowns.count))

            size = typical_size(key, value_in(scenario, key), income)
            one, step = households.input(nudged, size), NUDGE * size
            above, below = (self._results(*nudged(k * step), self.totals) for k in (1, -1))
            plans.append(households.fading(one, rate))
            at_once.append(one.at_once)
            direct.append((above - below) / (2 * step))
        self.sources = self.model.mass_basis @ np.array([plan.source for plan in plans]).T
        self.means_at_once = self.model.outputs_at_once(plans)
        self.sums_at_once = np.array(at_once).T
        self.sums_by_unknowns = np.reshape([k.at_once for k in linear.inputs], (-1, len(SUMS))).T
        self.by_sums, self.by_unknowns = linear.derivatives_of(self._results)
        self.by_shock = np.array(direct).T + self.by_sums @ self.sums_at_once

    def _results(self, market: Market, prices: Prices, totals: Totals) -> Array:
        """The gaps, and then the outcomes."""
        outcomes = outcomes_at(market, prices, totals)
        return np.array(
            [*self.unknowns.gaps(market, prices, totals), *map(outcomes.get, self.outcomes)]
        )

    def on(self, dates: Dates) -> Array:
        """By (step, shock, statistic)."""
        model, count, size = self.model, self.unknowns.count, len(self.followed)
        shocks = (self.sds * np.exp(-np.outer(dates.ends, self.rates)))[:, None, :]
        path = self._prices(dates, shocks)
        inflow = model.saving @ path.value + model.sources @ path.unknowns + self.sources * shocks
        means = model.of_mass @ _moved_by(inflow, model, dates.lengths)
        means += model.of_value @ path.value + model.of_inputs @ path.unknowns
        means += self.means_at_once * shocks

        sums = np.zeros((dates.ends.size, len(SUMS), self.sds.size))
        sums[:, self.followed] = means[:, :size]
        results = self.by_sums @ sums + self.by_unknowns @ path.unknowns + self.by_shock * shocks
        sums += self.sums_by_unknowns @ path.unknowns + self.sums_at_once * shocks
        if isinstance(self.market, Huggett):  # the bonds are in fixed supply
            sums[:, SUMS.index("wealth")] = 0.0
        inequality = means[:, size:] if not self.undefined else np.full_like(sums[:, :2], np.nan)
        of_households = sums[:, [SUMS.index("wealth"), SUMS.index("consumption")]]
        by_step = np.hstack([results[:, count:], of_households, inequality]).transpose(0, 2, 1)
        if "capital" in self.names:
            output = self.market.outcomes(self.unknowns.steady.prices, self.totals)["output"]
            add_net_investment(by_step, self.names, dates, 0.0, output)
        return by_step

    def _prices(self, dates: Dates, shocks: Array) -> LinearPath:
        """Only the gaps are followed here, since the work grows as the cube of what is."""
        count = self.unknowns.count
        weights = np.zeros((count, len(self.model.of_mass)))
        weights[:, : len(self.followed)] = self.by_sums[:count, self.followed]
        to_gaps, mixing = self.model.of_sums_of_outputs(weights)
        gaps = (self.by_shock[:count] + weights @ self.means_at_once) * shocks
        sweeps = Sweeps(to_gaps, self.by_unknowns[:count], dates.lengths)
        return sweeps.solve(gaps, mixing @ self.sources * shocks)


def _moved_by(inflow: Array, model: Reduced, lengths: Array) -> Array:
    """z, by implicit steps of dz/dt = forward·z + inflow. Each output has the same block of it."""
    steps, _, shocks = inflow.shape
    outputs = len(model.of_mass)
    size = len(model.forward) // outputs
    inverses = np.linalg.inv(np.eye(size) - lengths[:, None, None] * model.forward[:size, :size])
    z = (lengths[:, None, None] * inflow).reshape(steps, outputs, size, shocks)
    for n in range(steps):
        z[n] = inverses[n] @ (z[n] + z[n - 1] if n else z[n])
    return z.reshape(inflow.shape)
