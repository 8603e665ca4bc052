"""What a linear response may lack, since it leaves the wealth past the last node where it is."""

from typing import NamedTuple

from simpol.errors import OF_ACCURACY
from simpol.households.one_asset.population import Population

ELASTICITY = 10  # how much more that wealth may respond, in proportion, than the rest


class Doubt(NamedTuple):
    share: float  # of a response's largest size
    warnings: list[str]


def doubt_from_the_tail(people: Population) -> Doubt:
    """It is none without a Pareto tail."""
    if not (beyond := people.beyond(1).amount):
        return Doubt(0.0, [])
    share = ELASTICITY * abs(beyond) / people.gross_wealth
    warning = (
        f"{OF_ACCURACY}: the tail's exponent is {people.tail_exponent:.3g}, so the response of the "
        f"very rich is uncertain, and the bars are widened by {share:.1%} of each response; for "
        "narrower ones, solve a small transition"
    )
    return Doubt(share, [warning] if share > 0.01 else [])
