"""Place the nodes of both kinds of wealth where a rough solution has the households."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from simpol.config.numerics import Numerics
from simpol.equilibrium.failures import TooCoarse
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged
from simpol.households.two_assets.block import Solution, TwoAssets
from simpol.households.two_assets.nodes import Nodes, Span
from simpol.households.two_assets.steady import Steady
from simpol.model.illiquid_validity import FEWEST_GAPS
from simpol.model.model import Model
from simpol.numerics.grid import Array

ROUGHLY = 1e-3  # the relative gap that is close enough for a rough solution
ROUGH_RESIDUAL, IN_A_ROUGH_SEARCH = 1e-4, 1e-8
# The first spans, in typical incomes. Their tops are in those of the highest income level.
FIRST_ILLIQUID, FIRST_LIQUID = Span(4, 30, 1500), Span(0.3, 3, 150)
LEAST_ILLIQUID, LEAST_LIQUID = 2, 0.1  # in typical incomes: a span's unit, if nobody has much
OUTSIDE_THE_BULK, NOBODY = 0.03, 1e-7  # shares of the households
ROOM = 2  # the factor on the highest wealth that anybody has
TOP_OF_A_TAIL = 200  # times the bulk. Much farther out, rounding hides the slope in liquid wealth.
# But a rare type or income may be far richer than the bulk. Its tail starts only where earnings no
# longer matter, so the top may also be this many times an ample wealth.
AMONG_THE_VERY_RICH = 60
MOST_TRIALS = 6


def holding_domain(model: Model, numerics: Numerics) -> tuple[TwoAssets, Solution]:
    """The first level, with nodes that hold everybody, and a rough solution to start from."""
    unit, keys = model.typical_income, model.given.keys
    assert keys.illiquid
    household = model.household
    highest = max(one.levels.max() for one in model.first_inputs.households)
    rich = unit * highest / (household.chain.mean * household.mean_ability)
    illiquid, liquid = (
        Span(unit * k.unit, unit * k.bulk, rich * k.top) for k in (FIRST_ILLIQUID, FIRST_LIQUID)
    )
    nodes = Nodes(illiquid, liquid, keys.economy.a_min, keys.illiquid.floor, FEWEST_GAPS)
    households, rough = TwoAssets(model, numerics, nodes, unit), None
    for _ in range(MOST_TRIALS):
        try:
            rough = _roughly(households, rough)
        except NotConverged:
            if rough and not household.rich.is_mertons:  # they have outgrown the last nodes
                break
            raise
        placed = _placed_by(rough.people, unit)
        is_settled = _is_like(placed, households.nodes)
        households = replace(households, nodes=placed)
        if is_settled:
            return households, rough
    assert rough
    tried = rough.people.nodes
    raise NotConverged(
        f"no grid was found that holds the households: some have more than {tried.a_max:.3g} in "
        f"illiquid wealth, or {tried.liquid_span.top:.3g} in liquid wealth; lower the returns, or "
        "cap the wealth that a term under household counts, as min(liquid, 10) does"
    )


def _roughly(households: TwoAssets, near: Solution | None) -> Solution:
    """Where few pass between the poor and the rich, negative masses on so coarse a grid can make
    the supply of assets explode. The search is then made again with none."""
    model = households.model
    loosely = replace(households, tolerance=IN_A_ROUGH_SEARCH if model.unknowns else ROUGH_RESIDUAL)
    with suppress(TooCoarse):
        return steady_state(model, loosely, near, ROUGHLY)
    return steady_state(model, replace(loosely, is_monotone=True), near, ROUGHLY)


def _placed_by(people: Steady, unit: float) -> Nodes:
    nodes, savings = people.nodes, slice(people.nodes.kink, None)
    illiquid = _span_of(nodes.illiquid, people.illiquid_mass, LEAST_ILLIQUID * unit)
    if people.has_tail:
        problems = (part.problem for part in people.parts)
        ample = max(one.ample_wealth for one in problems if one.household.rich.has_tail)
        farthest = max(TOP_OF_A_TAIL * illiquid.bulk, AMONG_THE_VERY_RICH * ample)
        illiquid = illiquid._replace(top=min(illiquid.top, farthest))
    liquid = _span_of(nodes.liquid[savings], people.liquid_mass[savings], LEAST_LIQUID * unit)
    return replace(nodes, illiquid_span=illiquid, liquid_span=liquid)


def _span_of(nodes: Array, mass: Array, least: float) -> Span:
    """The span for this mass. Its unit is the mean, or at least so much."""
    above = np.cumsum(abs(mass[::-1]))[::-1]
    # Both ends are read between the nodes, so that they move smoothly with the economy.
    bulk, reach = np.interp(-np.log([OUTSIDE_THE_BULK, NOBODY]), -np.log(above + 1e-14), nodes)
    unit = max(float(abs(mass) @ nodes), least)
    bulk = max(float(bulk), 2 * unit)
    if above[-1] > NOBODY:  # then how much farther they reach is unknown
        reach = 5 * nodes[-1]
    return Span(unit, bulk, ROOM * max(float(reach), 2 * bulk))


def _is_like(placed: Nodes, tried: Nodes) -> bool:
    """Whether the nodes that were tried had room enough for the rough solution to be trusted."""
    pairs = (placed.illiquid_span, tried.illiquid_span), (placed.liquid_span, tried.liquid_span)
    return all(new.top <= 4 * old.top and new.bulk <= 4 * old.bulk for new, old in pairs)
