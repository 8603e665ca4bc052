"""The nodes at the thresholds of the user's terms, and what a path needs of them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simpol.equilibrium.failures import TooCoarse
from simpol.errors import ConfigError
from simpol.model.household import Household
from simpol.model.inputs import Inputs
from simpol.model.thresholds import thresholds_of
from simpol.numerics.anchors import places_for, through
from simpol.numerics.grid import Array

MOST_THRESHOLDS = 40  # inside the grid
SAME = 1e-12  # the relative distance within which two thresholds are one
NUDGED = 0.01  # a threshold within this relative distance of a node has just been moved off it


class Nodes(NamedTuple):
    """The nodes of wealth, and the places of those that are special."""

    wealth: Array
    kink: int = 0  # the node at zero, if the budget bends or the newborn arrive there; or else 0
    thresholds: tuple[int, ...] = ()  # those at which one of the user's terms bends or jumps

    @classmethod
    def of(cls, wealth: Array, has_kink: bool, thresholds: Iterable[int] = ()) -> "Nodes":
        """Return the nodes at these wealths, which must include zero if there is a kink."""
        kink = int(np.searchsorted(wealth, 0)) if has_kink and wealth[-1] > 0 else 0
        return cls(wealth, kink, tuple(thresholds))

    def shifted_to(self, a_min: float) -> "Nodes":
        """Return these nodes, all moved by one amount so that the first is at a_min."""
        if a_min == self.wealth[0]:
            return self
        return self._replace(wealth=a_min + (self.wealth - self.wealth[0]))


def thresholds_in(inputs: Inputs) -> tuple[float, ...]:
    """The wealths, in order, at which some type's terms may bend or jump."""
    if not inputs.household.own_terms:
        return ()
    return distinct(k.wealth for one in inputs.households for k in thresholds_of(one))


def distinct(wealths: Iterable[float]) -> tuple[float, ...]:
    """These wealths in order, with one for any that differ only by rounding."""
    kept: list[float] = []
    for wealth in sorted(set(wealths)):
        if not kept or wealth - kept[-1] > SAME * abs(wealth):
            kept.append(wealth)
    return tuple(kept)


def with_thresholds(
    plain: Nodes, a_min: float, wealths: Sequence[float], expected: Sequence[float]
) -> Nodes:
    """Return the plain nodes, made to start at a_min and to pass through each of these wealths.

    Each takes the place that was meant for the ``expected`` one, as long as they correspond. The
    nodes then move smoothly with the prices, and a search for those is not disturbed. Raises
    ConfigError if there are too many such wealths, and TooCoarse if the nodes are too few for them.
    """
    if not plain.kink:
        plain = plain.shifted_to(a_min)
    base, last = plain.wealth, plain.wealth.size - 1
    anchors = {0: a_min, last: base[-1]} | ({plain.kink: 0.0} if plain.kink else {})

    def inside(some: Sequence[float]) -> list[float]:
        return [one for one in some if a_min < one < base[-1] and one not in anchors.values()]

    own, others = inside(wealths), inside(expected)
    if len(own) > MOST_THRESHOLDS:
        raise ConfigError(
            f"household: its terms bend or jump at {len(own)} different wealths, above the limit "
            f"of {MOST_THRESHOLDS}; let the income states or the types share their thresholds"
        )
    at_zero = (plain.kink,) if plain.kink and 0.0 in wealths else ()
    if not own and a_min == base[0]:
        return plain._replace(thresholds=at_zero)
    correspond = np.sign(own).tolist() == np.sign(others).tolist()
    stretched = through(base, anchors, crowded=())
    places = places_for(stretched, sorted(anchors), others if correspond else own)
    if places is None:
        raise TooCoarse(
            f"{base.size} points are too few for the {len(own)} thresholds of the terms under "
            "household; raise grid.points"
        )
    wealth = through(stretched, anchors | dict(zip(places, own, strict=True)), places)
    return Nodes(wealth, plain.kink, tuple(sorted([*places, *at_zero])))


def check_cliffs_stay(household: Household, nodes: Nodes) -> None:
    """Refuse a cliff that has left its node, as when its place depends on a price that moves.

    Between two nodes a cliff cannot be seen to move, so the response to that would be none at all.
    """
    for one in thresholds_of(household, only_comparisons=True):
        on_nodes = nodes.wealth[list(nodes.thresholds)]
        is_on_a_node = (abs(on_nodes - one.wealth) <= 2 * SAME * abs(one.wealth)).any()
        if not is_on_a_node and one.wealth < nodes.wealth[-1] and one.is_a_cliff(household):
            raise ConfigError(
                f"{one.term.place}: the formula {one.term.text!r} has a cliff near a = "
                f"{one.wealth:.4g} that would move through time, which a path or a linear response "
                "cannot follow; give that wealth as a number, which may differ between a "
                "transition's two scenarios, or taper the term with min and max"
            )


def check_resting_places_stay(household: Household, wealths: Sequence[float]) -> None:
    """Refuse a kink that moves while households rest on it, at one of these wealths.

    They move with it at once, which the linear model of a fixed grid cannot show.
    """
    thresholds = thresholds_of(household)
    for wealth in wealths:
        nearest = min(thresholds, key=lambda one: abs(one.wealth - wealth), default=None)
        if nearest and 2 * SAME < abs(nearest.wealth - wealth) / (abs(wealth) + SAME) < NUDGED:
            raise ConfigError(
                f"{nearest.term.place}: households rest on the kink of the formula "
                f"{nearest.term.text!r} at a = {wealth:.4g}, which would move through time, and a "
                "linear response cannot follow them; give that wealth as a number, or move it by a "
                "transition's paths"
            )
