"""What all blocks share in turning the statistics of three grids into estimates with bars."""

import math
from collections.abc import Callable, Sequence
from itertools import product

from simpol.bars import allowances
from simpol.bars.richardson import Estimate
from simpol.config.illiquid import ILLIQUID_R, ILLIQUID_RATE
from simpol.config.variables import Topic, Unit
from simpol.errors import NoValue
from simpol.households.outcomes import UNDEFINED
from simpol.households.population import Population
from simpol.households.statistics import Measured, Statistic, Undefined, check_tail, statistics_in
from simpol.model.household import INTEREST_RATE
from simpol.model.model import Model

USERS_OWN = Statistic("", Unit.GOODS)  # nothing is known of it but its size
# A block's rule. It takes a statistic, its three values, whether it rests on the policy's kink, and
# any further error that no grid would reveal.
Rule = Callable[[Statistic, list[float], bool, float], Estimate]


def estimates_of(
    measured: Sequence[Measured], model: Model, rule: Rule
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """Return each statistic's estimate, and the reason for each that is undefined.

    A statistic that is a formula in the others is left undefined, for the caller to work out.
    """
    finest = measured[-1]
    undefined = {name: why for one in measured for name, why in one.undefined.items()}
    estimates = dict.fromkeys(finest.values, UNDEFINED)
    statistics = {
        **statistics_in(model.given.keys),
        **dict.fromkeys(finest.from_functions, USERS_OWN),
    }
    found = model.given.keys.keys_found
    for name in estimates:
        statistic = statistics[name]
        values = [one.values[name] for one in measured]
        is_given = (ILLIQUID_RATE if name == ILLIQUID_R else INTEREST_RATE) not in found
        if statistic.topic is Topic.PRICES and is_given:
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


def with_the_tails_exponent(
    estimates: dict[str, Estimate],
    undefined: dict[str, str],
    finest: Population,
    measured: Measured,
    model: Model,
) -> None:
    """Fill in the exponent of any Pareto tail, or the reason that it is undefined."""
    statistics = statistics_in(model.given.keys)
    for name in estimates.keys() - measured.from_functions:
        if statistics[name].is_from_prices and not finest.why_none:
            undefined.pop(name, None)
            try:
                estimates[name] = _tail_exponent(estimates, finest, model)
            except Undefined as reason:
                undefined[name] = str(reason)


def _tail_exponent(estimates: dict[str, Estimate], finest: Population, model: Model) -> Estimate:
    """The exponent at the extrapolated prices, and how far their bars can move it.

    It is a formula in the return after tax. It cannot be extrapolated itself, since it is infinite
    on a grid whose r falls just short of the rate at which a tail appears.
    """
    unknowns = [estimates[unknown.name] for unknown in model.unknowns]
    exponent = model.inputs_at([one.value for one in unknowns]).tail_exponent
    ends_of_the_bars = [(one.value - one.error, one.value + one.error) for one in unknowns]
    try:
        at_the_corners = [model.inputs_at(x).tail_exponent for x in product(*ends_of_the_bars)]
    except NoValue:
        raise Undefined("the error bars on the prices are too wide to place the tail") from None
    check_tail(min(at_the_corners), finest)
    if max(at_the_corners) == math.inf:
        raise Undefined("r is within its error bar of the rate at which a Pareto tail appears")
    error = max(abs(other - exponent) for other in at_the_corners)
    return Estimate(exponent, error + allowances.STEADY_NOISE * exponent, math.nan, False)
