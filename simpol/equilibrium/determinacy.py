"""Whether an economy has exactly one path back to its steady state.

On even steps, the response of the gaps to the unknowns depends only on the time between them, but
for a term that fades. Each frequency then has a small matrix of responses. There is one bounded
path if its determinant does not wind around zero as the frequency rises (Onatski, 2006). Otherwise
there are many, or none, and any numbers that were found would mean nothing.
"""

import math
from collections.abc import Iterable

import numpy as np

from simpol.bars.refinement import first_good_enough
from simpol.config.equations import JUMP, STOCK
from simpol.equilibrium.linear import LinearEconomy
from simpol.errors import NotConverged
from simpol.formulas.tree import RATE_OF_CHANGE
from simpol.model.model import Model
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array

SLOWEST, FASTEST = 1e-4, 16  # frequencies, per year
STEP = 2 / FASTEST  # in years
STEP_WITH_RATES = 1e-3  # where the equations have a d(), since they may be stiff
PER_DECADE = 16
MOST_HALVINGS = 4
UNIT_ROOT = 1e-7  # the least singular value at frequency zero, once rows and columns are scaled
USUAL_CAUSE = "as where saving falls with r; try another calibration"


def check_determinacy(model: Model, on_finer_grids: Iterable[LinearEconomy]) -> None:
    """Raise NotConverged if there is not one path. Three grids must agree on such a refusal."""
    if not model.unknowns:
        return
    windings = map(winding_number, on_finer_grids)
    turns = first_good_enough(windings, lambda turns: turns == 0, most=3)
    if turns:
        causes = [unknown.why_indeterminate() for unknown in model.unknowns]
        paths = "many paths lead" if turns > 0 else "no path leads"
        cause = next(filter(None, [_of_the_users_model(model, turns), *causes]), USUAL_CAUSE)
        raise NotConverged(f"{paths} back to the steady state, {cause}")


def halvings_needed(economy: LinearEconomy, dates: Dates) -> int:
    """How often these steps must be halved, for their own equations to have one path too.

    An implicit step that is long enough turns a force that explodes into one that fades. The far
    steps of a path last for decades, and with long bonds that has let false paths in.
    """
    if not economy.has_rates:
        return 0
    steps = (float(dates.lengths.max()) / 2**k for k in range(MOST_HALVINGS))
    are_sound = (winding_number(economy, dt) == 0 for dt in steps)
    return next((k for k, is_sound in enumerate(are_sound) if is_sound), MOST_HALVINGS)


def winding_number(economy: LinearEconomy, dt: float | None = None) -> int:
    """Return the winding number, which tells how many paths the linear economy has.

    It is positive with many paths, negative with none, and zero with exactly one. It is found on
    even steps of dt years, which by default are short enough not to matter.
    """
    model, direct, rates = economy.model_of_gaps
    dt = dt or (STEP_WITH_RATES if economy.has_rates else STEP)
    count = round(PER_DECADE * math.log10(math.pi / (SLOWEST * dt)))

    def gaps_at(angles: Array) -> Array:
        # An implicit step turns d/dt into this factor, and −d/dt into its conjugate.
        rate = ((1 - np.exp(-1j * angles)) / dt)[:, None, None]
        value = _solved(rate.conj(), model.backward, model.flows[None])
        mass = _solved(rate, model.forward, model.saving @ value + model.sources)
        at_once = model.of_value @ value + model.of_mass @ mass + model.of_inputs + direct
        of_jumps = (rates.by_growth + dt * rates.by_next) * rates.jumps
        return at_once + rate * rates.by_growth * rates.stocks - rate.conj() * of_jumps

    angles = np.append(0.0, np.geomspace(SLOWEST * dt, math.pi, count))
    gaps = gaps_at(angles)
    if economy.model.own:
        _refuse_a_unit_root(gaps[0].real, economy.model)
    phase = np.angle(np.linalg.det(gaps))
    # A root near the circle turns the phase quickly, so more frequencies are tried there.
    for _ in range(12):
        (fast,) = np.nonzero(abs(np.diff(np.unwrap(phase))) > 1)
        if not fast.size:
            break
        between = (angles[fast] + angles[fast + 1]) / 2
        phase = np.insert(phase, fast + 1, np.angle(np.linalg.det(gaps_at(between))))
        angles = np.insert(angles, fast + 1, between)
    phase = np.unwrap(phase)
    return round((phase[-1] - phase[0]) / math.pi)  # the other half of the circle mirrors this one


def _solved(rate: Array, matrix: Array, source: Array) -> Array:
    return np.linalg.solve(rate * np.eye(len(matrix)) - matrix, source)


def _refuse_a_unit_root(lasting: Array, model: Model) -> None:
    """``lasting`` has what a change in each unknown for ever does to each gap."""
    for axis in (1, 0):
        lasting = lasting / abs(lasting).max(axis=axis, keepdims=True).clip(1e-6)
    _, sizes, unknowns = np.linalg.svd(lasting)
    if sizes[-1] < UNIT_ROOT:
        pairs = zip(model.unknowns, unknowns[-1], strict=True)
        loose = ", ".join(one.name for one, part in pairs if abs(part) > 0.1)
        raise NotConverged(
            f"no path leads back to the steady state, since the equations let {loose} rest at any "
            "level, as a price level does; write the model in its rate of change, or add a term "
            "that brings it back"
        )


def _of_the_users_model(model: Model, turns: int) -> str:
    """The likely causes and their remedies, if the user's equations look through time."""
    keys = model.given.keys

    def listed(kind: str) -> str:
        """Each unknown of that kind, with the equations that have its rate of change."""
        words = []
        for name in keys.unknowns_of_kind(kind):
            own = [
                k.name
                for k in keys.formulas.equations
                if name in k.tree.names_inside(RATE_OF_CHANGE)
            ]
            words.append(f"{name} (in {', '.join(own)})" if own else name)
        return ", ".join(words) or "none"

    if not keys.unknowns_of_kind(STOCK, JUMP):
        return ""
    declared = f"The jumps are {listed(JUMP)}, and the stocks {listed(STOCK)}"
    if turns > 0:
        return (
            "since too few forces push the jumps away from it, as with a passive Taylor rule, or a "
            f"stock that is declared as a jump. {declared}; make a rule respond more strongly, or "
            "declare what is given at time 0 with kind: stock"
        )
    return (
        "since something explodes, as debt does if no tax answers it beside an active Taylor rule, "
        f"or a jump that is declared as a stock. {declared}; add a rule that brings each stock "
        "back, or declare what is free at time 0 with kind: jump. If an equation clears the goods "
        "market, clear that for assets in its place"
    )
