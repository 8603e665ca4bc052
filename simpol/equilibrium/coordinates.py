"""The prices that a path must find at each date, and the gaps that they must close."""

import numpy as np

from simpol.equilibrium.solution import Equilibrium
from simpol.model.government import Totals
from simpol.model.household import Prices
from simpol.model.markets import AssetMarket, Market
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array


class Unknowns:
    """They are the market's coordinate for r, if it has one, and the key that balances the budget,
    if there is one. Each is counted from its value in a steady state, and each gap against
    wealth or income."""

    def __init__(self, market: Market, steady: Equilibrium) -> None:
        self.market, self.steady, self.count = market, steady, len(market.unknowns)
        income = steady.people.problem.unit
        self.key = market.instrument.name if market.instrument else ""
        origin, sizes, self.sizes_of_gaps = [], [], []
        if isinstance(market, AssetMarket):
            origin.append(market.coordinate_of(steady.prices.r))
            sizes.append(abs(market.coordinate_of(steady.prices.r + market.rho) - origin[0]))
            self.sizes_of_gaps.append(max(steady.people.gross_wealth, income))
        if self.key:
            origin.append(getattr(steady.prices, self.key))
            sizes.append(income if self.key == "transfer" else 1.0)
            self.sizes_of_gaps.append(income)
        self.origin, self.sizes = np.array(origin), np.array(sizes)

    def prices(self, market: Market, x: Array) -> Prices:
        """In the market of any date."""
        guess = (self.origin + self.sizes * x).tolist()
        if isinstance(market, AssetMarket):
            guess[0] = market.rate_at(guess[0])
        return market.prices(guess)

    def gaps(self, market: Market, prices: Prices, totals: Totals) -> Array:
        """Supply less demand."""
        return np.array([a - b for a, b in market.gaps(prices, totals)]) / self.sizes_of_gaps

    def leak(self, gaps: Array, dates: Dates) -> float:
        """The most that is saved in a year and not invested, in incomes."""
        if not isinstance(self.market, AssetMarket):
            return 0.0
        per_year = abs(np.diff(gaps[:, 0], prepend=0.0)) / dates.lengths
        return float(per_year.max()) * self.sizes_of_gaps[0] / self.steady.people.problem.unit

    def keeping_assets_of(self, market: Market, prices: Prices) -> Array:
        """With the coordinate for r of another economy, and the steady state's balancing key."""
        x = np.zeros(self.count)
        if isinstance(market, AssetMarket):
            x[0] = (market.coordinate_of(prices.r) - self.origin[0]) / self.sizes[0]
        return x
