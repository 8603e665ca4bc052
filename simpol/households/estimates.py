"""What all blocks share in turning the statistics of three grids into estimates with bars."""

import math
from collections.abc import Callable, Sequence

from simpol.bars import allowances
from simpol.bars.richardson import Estimate
from simpol.config.variables import Topic, Unit
from simpol.households.outcomes import UNDEFINED
from simpol.households.statistics import Measured, Statistic, statistics_in
from simpol.model.household import INTEREST_RATE
from simpol.model.model import Model

USERS_OWN = Statistic("", Unit.GOODS)  # nothing is known of it but its size
# A block's rule. It takes a statistic, its three values, whether it rests on the policy's kink, and
# any further error that no grid would reveal.
Rule = Callable[[Statistic, list[float], bool, float], Estimate]


def estimates_of(
    measured: Sequence[Measured], model: Model, rule: Rule
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The estimate of each statistic, and why any is undefined.

    Those that are formulas in the others are left undefined, for the caller to work out.
    """
    finest = measured[-1]
    undefined = {name: why for one in measured for name, why in one.undefined.items()}
    estimates = dict.fromkeys(finest.values, UNDEFINED)
    statistics = {
        **statistics_in(model.given.keys),
        **dict.fromkeys(finest.from_functions, USERS_OWN),
    }
    is_r_given = INTEREST_RATE not in model.given.keys.keys_found
    for name in estimates:
        statistic = statistics[name]
        values = [one.values[name] for one in measured]
        if statistic.topic is Topic.PRICES and is_r_given:
            estimates[name] = Estimate(values[-1], 0.0, math.nan, False)
        elif name not in undefined and not (statistic.is_from_prices or statistic.formula):
            is_at_kink = statistic.at_kink or name in finest.at_kink
            estimates[name] = rule(statistic, values, is_at_kink, finest.hidden.get(name, 0.0))
    return estimates, undefined


def within_its_bounds(estimate: Estimate, statistic: Statistic, a_min: float) -> Estimate:
    """Extrapolation can overshoot a bound that the truth respects, so this moves it back."""
    low, high = statistic.bounds
    if statistic.is_above_limit:
        low = a_min
    return estimate._replace(value=float(min(max(estimate.value, low), high)))


def size_of(statistic: Statistic, value: float, rate: float, income: float, spread: float) -> float:
    """The size against which a relative error counts. A value near zero is no guide to it.

    The last three are the economy's typical rate and income, and the spread of its wealth.
    """
    match statistic.unit:
        case Unit.RATE:
            return rate
        case Unit.WEALTH:
            return max(abs(value), spread)
        case Unit.NET_GOODS:
            return max(abs(value), income)
        case Unit.NUMBER | Unit.FRACTION | Unit.FLOW_SHARE:
            return max(abs(value), 1.0)
        case Unit.WEALTH_SHARE:
            return max(abs(value), allowances.LEAST_SHARE_OF_WEALTH)
    return abs(value)
