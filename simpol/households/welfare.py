"""What any block reports of the welfare of a change, on one grid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from simpol.households.population import Population
from simpol.model.government import spending
from simpol.model.means import CONSUMPTION
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array


class Infinite(NamedTuple):
    """Why a mean value is minus infinity, if it is, so that no group's λ can rest on it."""

    at_the_news: str = ""
    in_the_long_run: str = ""


@dataclass(frozen=True)
class Totals:
    """The gains of groups, on one grid."""

    results: dict[str, Array]  # by their names in studies/dynamics/results.py
    infinite: Infinite
    order_in_time: int  # of the block's scheme
    # The share of its last change that each bar has as well, where gains have no clean order.
    of_the_last_change: float = field(default=0.0, kw_only=True)
    order: float = math.inf  # of the sums' convergence, where those with no income slow it
    has_thresholds: bool = False


def long_run_change_in_spending(first: Population, final: Population) -> Array:
    """The change in government spending between two steady states, over the first's consumption."""
    change = spending(final.inputs, final.means) - spending(first.inputs, first.means)
    return np.array(change / first.means[CONSUMPTION])


def change_in_spending(
    first: Population, final: Population, by_step: Sequence[Population], dates: Dates
) -> Array:
    """Return the mean change in government spending over a path, as a share of consumption.

    Each date is weighted as households who never age discount it. The change is from the first
    steady state, and the consumption is that steady state's.
    """
    after, *on_the_way = (spending(people.inputs, people.means) for people in (final, *by_step))
    shares, discounts = np.transpose([(one.share, one.discount) for one in first.inputs.households])
    weight_left = shares @ np.exp(-np.outer(discounts, np.append(0.0, dates.ends)))
    until_then = -np.diff(weight_left) @ (np.array(on_the_way) - after)
    return long_run_change_in_spending(first, final) + until_then / first.means[CONSUMPTION]
