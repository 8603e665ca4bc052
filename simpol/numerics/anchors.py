"""Nodes that pass through given wealths, and crowd towards each of them from both sides.

Each such wealth takes the place of the nearest node of the coarsest nested grid, and the nodes in
between are stretched to fit. So grids that were nested stay nested. Within a few coarse gaps of it,
the distance s from it then becomes s³·(3 − 2s), in units of that reach. Consumption can bend like a
square root there, or jump, and under a cube neither lowers the scheme's order.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from simpol.numerics.grid import Array

FEWEST_GAPS = 60  # of the coarsest grid, if the number can be halved so far
GAPS_FOR_EACH = 6  # and at least this many for each wealth
REACH = 3  # coarse gaps
FAINT = 1e-4  # a linear term, which keeps the nearest nodes apart on the finest grids


def stride_for(points: int, count: int) -> int:
    """How many gaps make one of the coarsest nested grid that has room for so many wealths."""
    gaps, stride = points - 1, 1
    while gaps % 2 == 0 and gaps // 2 >= max(FEWEST_GAPS, GAPS_FOR_EACH * count):
        gaps, stride = gaps // 2, 2 * stride
    return stride


def places_for(nodes: Array, kept: Sequence[int], wealths: Sequence[float]) -> list[int] | None:
    """Return the node that each of these rising wealths takes, or None if the nodes are too few.

    The nodes in ``kept`` stay where they are. The first and the last are among them.
    """
    stride, places = stride_for(nodes.size, len(wealths)), []
    for first, last in pairwise(kept):
        inside = [wealth for wealth in wealths if nodes[first] < wealth < nodes[last]]
        coarse = nodes[first : last + 1 : stride]
        wanted = np.rint(np.interp(inside, coarse, np.arange(coarse.size))).astype(int)
        # Each needs a gap on both sides to itself, so neighbours are pushed two gaps apart.
        if (room := coarse.size - 1 - 2 * (len(inside) + 1)) < 0:
            return None
        apart = 2 * np.arange(1, len(inside) + 1)
        spare = np.maximum.accumulate((wanted - apart).clip(0, room)) if inside else wanted
        places += (first + stride * (spare + apart)).tolist()
    return places


def through(nodes: Array, anchors: dict[int, float], crowded: Sequence[int]) -> Array:
    """The nodes, stretched so that each of these places has its wealth, and crowded at some."""
    places = sorted(anchors)
    moved = np.interp(nodes, nodes[places], [anchors[place] for place in places])
    moved[places] = [anchors[place] for place in places]
    stride = stride_for(nodes.size, len(crowded))
    for below, place, above in zip(places, places[1:], places[2:], strict=False):
        for neighbour in (below, above) if place in crowded else ():
            reach = stride * min(REACH, abs(neighbour - place) // (2 * stride))
            side = place + np.sign(neighbour - place) * np.arange(1, reach + 1)
            width = moved[side[-1]] - moved[place]
            s = (moved[side] - moved[place]) / width
            moved[side] = moved[place] + width * ((1 - FAINT) * s**3 * (3 - 2 * s) + FAINT * s)
    return moved
