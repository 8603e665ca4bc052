"""The markets of an economy with two assets. B is the public debt, which is liquid.

Given prices    Both returns are given, and households can hold any amount of either.
Huggett         liquid wealth = B + a fixed supply of bonds. The illiquid return is given.
Aiyagari        illiquid wealth = K, which earns the firm's α·Y/K − δ, and liquid wealth = B.
The user's own  each kind of wealth = its formula under ``assets``. Both returns are found.
"""

from dataclasses import dataclass

from simpol.config.government import DEBT
from simpol.config.illiquid import ILLIQUID_R, ILLIQUID_RATE
from simpol.model.equations import Gap, Price, SecondPrice
from simpol.model.government import dilution
from simpol.model.household import INTEREST_RATE, Household
from simpol.model.illiquid import COSTS, ILLIQUID_WEALTH, LIQUID_WEALTH, OF_TWO_ASSETS
from simpol.model.inputs import Inputs
from simpol.model.markets import (
    LOWEST_RATE,
    Aiyagari,
    ClearingMarket,
    GivenPrices,
    Huggett,
    Market,
    OwnMarket,
)
from simpol.model.means import Means

FIRST_PREMIUM = 0.25  # of the illiquid return over the liquid one, as a share of ρ
LONGEST_STEP = 0.25  # of the liquid rate in a search, likewise


def _outcomes(inputs: Inputs, means: Means) -> dict[str, float]:
    """Where hardly anybody holds the illiquid asset, a grid's signed mass may put it below zero."""
    outcomes = {ILLIQUID_R: inputs[ILLIQUID_RATE]} | {name: means[name] for name in OF_TWO_ASSETS}
    return outcomes | {name: max(means[name], 0.0) for name in (ILLIQUID_WEALTH, COSTS)}


class _IlliquidFromOutside(Market):
    """The illiquid asset is lent to the rest of the world, which pays its return."""

    def all_assets(self, inputs: Inputs, means: Means) -> float:
        return self.assets(inputs, means) + means[ILLIQUID_WEALTH]

    def net_output(self, inputs: Inputs, means: Means) -> float:
        net_return = inputs[ILLIQUID_RATE] - dilution(inputs, means)
        return super().net_output(inputs, means) + net_return * means[ILLIQUID_WEALTH]

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        return super().outcomes(inputs, means) | _outcomes(inputs, means)

    def wealth_and_assets(self, inputs: Inputs, means: Means) -> Gap:
        return Gap(means[LIQUID_WEALTH], self.assets(inputs, means) + inputs[DEBT])


class BothPricesGiven(_IlliquidFromOutside, GivenPrices):
    """A small open economy, in both assets."""

    judged = (ILLIQUID_WEALTH, LIQUID_WEALTH)

    def assets(self, inputs: Inputs, means: Means) -> float:
        return means[LIQUID_WEALTH] - inputs[DEBT]


class LiquidBonds(_IlliquidFromOutside, Huggett):
    """The liquid rate clears the market for bonds."""

    judged, fixes = ("r", ILLIQUID_WEALTH), LIQUID_WEALTH

    def margin_of_return(self, household: Household) -> float:
        return household.margin_of_liquid_return


@dataclass(frozen=True)
class LiquidRate(SecondPrice):
    """The liquid rate, beside the price that clears the market for capital."""

    @property
    def condition(self) -> str:
        return "liquid wealth less the liquid assets on offer"

    def typical_step(self, steady: Inputs) -> float:
        return LONGEST_STEP * steady.rho


class _BothCleared(ClearingMarket):
    """Each return makes the households hold just the assets of its kind."""

    key_of_rate = ILLIQUID_RATE

    def liquid_assets(self, inputs: Inputs) -> float:
        """The liquid assets on offer."""
        return inputs[DEBT]

    def unknowns(self, inputs: Inputs) -> tuple[Price, SecondPrice]:  # type: ignore[override]
        """Both returns stay below that at which fortunes would grow without bound.

        Nobody deposits unless the illiquid asset pays more, or a term of the user's rewards it. So
        where the liquid rate is held, it is a floor under the other.
        """
        held = inputs.keys.economy.r
        # The liquid rate plays no part in the ceiling, but the households need one to exist.
        inputs = inputs.with_keys({INTEREST_RATE: 0.0}, is_whole=False)
        floor, ceiling = self.lowest_rate(inputs), self.highest_rate(inputs)
        at_the_ceiling = inputs.with_keys({ILLIQUID_RATE: ceiling}, is_whole=False)
        liquid_ceiling = min(ceiling, LiquidBonds().highest_rate(at_the_ceiling))
        if held is not None and held < ceiling and not inputs.household.terms_in_wealth:
            floor = max(floor, held)
        guess = ceiling - min(inputs.rho, 2 * (ceiling - floor)) / 4
        if held is None:
            guess = min(guess, max(inputs.rho + inputs.trend, (floor + guess) / 2))
        liquid_guess = min(guess, liquid_ceiling) - FIRST_PREMIUM * inputs.rho
        return (
            self.rate(ILLIQUID_RATE, floor, ceiling, guess),
            LiquidRate(INTEREST_RATE, LOWEST_RATE, liquid_ceiling, liquid_guess),
        )

    def wealth_and_assets(self, inputs: Inputs, means: Means) -> Gap:
        return Gap(means[ILLIQUID_WEALTH], self.assets(inputs, means))

    def gaps(self, inputs: Inputs, means: Means) -> dict[str, Gap]:
        return {
            ILLIQUID_RATE: self.wealth_and_assets(inputs, means),
            INTEREST_RATE: Gap(means[LIQUID_WEALTH], self.liquid_assets(inputs)),
        }

    def outcomes(self, inputs: Inputs, means: Means) -> dict[str, float]:
        return super().outcomes(inputs, means) | _outcomes(inputs, means)


class IlliquidCapital(_BothCleared, Aiyagari):
    """The households own the firm's capital as their illiquid asset."""

    judged, fixes = ("r", ILLIQUID_R, "capital"), LIQUID_WEALTH


class OwnMarkets(_BothCleared, OwnMarket):
    """The user's formulas say what both kinds of assets are."""

    judged = ("r", ILLIQUID_R)

    def assets(self, inputs: Inputs, means: Means) -> float:
        return inputs.own_assets()

    def liquid_assets(self, inputs: Inputs) -> float:
        return inputs.liquid_assets()

    def lowest_rate(self, inputs: Inputs) -> float:
        return LOWEST_RATE


MARKETS_OF_TWO_ASSETS: dict[str, Market] = {
    "": BothPricesGiven(),
    "huggett": LiquidBonds(),
    "aiyagari": IlliquidCapital(),
    "own": OwnMarkets(),
}
