"""What any block reports of the welfare of a change, on one grid."""

import math
from dataclasses import dataclass
from typing import NamedTuple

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
    order: float = math.inf  # of the sums' convergence, where those with no income slow it
    has_thresholds: bool = False
