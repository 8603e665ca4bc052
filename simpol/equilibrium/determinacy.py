"""Whether an economy has exactly one path back to its steady state.

On even steps, the response of the gaps to the unknowns depends only on the time between them, but
for a term that fades. Each frequency then has a small matrix of responses. There is one bounded
path if its determinant does not wind around zero as the frequency rises (Onatski, 2006). Otherwise
there are many, or none, and any numbers that were found would mean nothing.
"""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from simpol.equilibrium.coordinates import Unknowns
from simpol.equilibrium.linear import LinearMarket
from simpol.equilibrium.solution import Equilibrium
from simpol.errors import NotConverged
from simpol.households.one_asset.linear import Linearised
from simpol.model.markets import Market
from simpol.numerics.grid import Array

SLOWEST, FASTEST = 1e-4, 16  # frequencies, per year
PER_DECADE = 16


def check_determinacy(market: Market, steady_states: Iterable[Equilibrium]) -> None:
    """From ever finer grids. A coarse one can be wrong, so three must agree on a refusal."""
    if not market.unknowns:
        return
    for steady in islice(steady_states, 3):
        if not (turns := _winding_number(market, steady)):
            return
    cause, remedy = "as where saving falls with r", "try another calibration"
    if market.instrument and market.instrument.name.endswith("tax"):
        cause = (
            f"since government.{market.instrument.name} balances the budget at every date, and a "
            "higher rate can shrink its own base"
        )
        remedy = "set government.balance to transfer or spending, and give the tax a value"
    paths = "many paths lead" if turns > 0 else "no path leads"
    raise NotConverged(f"{paths} back to the steady state, {cause}; {remedy}")


def _winding_number(market: Market, steady: Equilibrium) -> int:
    """It is positive with many paths, and negative with none."""
    linear = LinearMarket(Linearised(steady, market), Unknowns(market, steady))
    model, dt = linear.reduced(FASTEST, repeats=2), 2 / FASTEST
    count = round(PER_DECADE * math.log10(math.pi / (SLOWEST * dt)))
    angles = np.append(0.0, np.geomspace(SLOWEST * dt, math.pi, count))
    # An implicit step turns d/dt into this factor, and −d/dt into its conjugate.
    rate = ((1 - np.exp(-1j * angles)) / dt)[:, None, None]

    def solved(rate: Array, matrix: Array, source: Array) -> Array:
        return np.linalg.solve(rate * np.eye(len(matrix)) - matrix, source)

    value = solved(rate.conj(), model.backward, model.flows[None])
    mass = solved(rate, model.forward, model.saving @ value + model.sources)
    at_once = model.of_inputs + linear.gaps_by_unknowns
    gaps = model.of_value @ value + model.of_mass @ mass + at_once
    phase = np.unwrap(np.angle(np.linalg.det(gaps)))
    return round((phase[-1] - phase[0]) / math.pi)  # the other half of the circle mirrors this one
