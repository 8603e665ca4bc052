"""All the unknowns of a steady state at once, by Newton's method from a start that is near enough.

The Jacobian is measured by nudging each unknown, and then mended by what each step shows (Broyden).
A price moves by z = log(ceiling − price), as in ``clearing``, and any other unknown in its own
scale.
"""

import math
from dataclasses import replace
from typing import Any, Generic

import numpy as np

from simpol.equilibrium.failures import Infeasible, NotTheGrid, Singular, TooCoarse
from simpol.equilibrium.protocol import Households, S
from simpol.equilibrium.solution import Search, SteadyState, Trial
from simpol.errors import NotConverged, first_few
from simpol.model.equations import Instrument, Price, Unknown
from simpol.model.inputs import Inputs
from simpol.model.model import Model
from simpol.numerics.grid import Array

ROUNDING = 1e-8  # a relative gap that will do, if rounding stops it from shrinking
ALL_BUT_CLOSED = 1e-4  # one that shows a solution to be near
MOST_STEPS = 15  # where a sure search can take over; otherwise several times as many
NUDGE = 1e-4  # for a Jacobian
SHORTEST_SECANT = 1e-7  # a shorter step measures only rounding
LONGEST_INSTRUMENT_STEP = 0.1  # in its scale; that of any other unknown is 1
SHORTEST_SHARE = 2.0**-8  # of a step that keeps failing
SINGULAR = 1e-9  # the least singular value of the Jacobian, against its largest


class Newton(Generic[S]):
    """Newton's search for all the unknowns of a steady state at once.

    ``start`` has the first value of each unknown, and ``near`` is any solution from which the
    households can start.
    """

    def __init__(
        self,
        model: Model,
        households: Households[S, Any],
        start: Inputs,
        near: SteadyState[S] | None,
    ) -> None:
        self.model, self.households, self.start = model, households, start
        self.before = near.search if near else Search()
        self.latest = near.people if near else None
        self.trials: list[Trial] = []
        self.prices: dict[tuple[tuple[str, float], ...], Price] = {}  # by the other unknowns
        self.scales = np.array([_scale_of(one, start) for one in model.unknowns])
        self.sizes = np.array([one.size_of_its_gap(start) for one in model.unknowns])
        self.longest = [
            LONGEST_INSTRUMENT_STEP if isinstance(one, Instrument) else 1.0
            for one in model.unknowns
        ]
        price = model.price
        self.place_of_price = model.unknowns.index(price) if price else None

    def solve(self, tolerance: float) -> SteadyState[S]:
        """Return the steady state at which the gaps are closed, or raise NotConverged."""
        x = self._first_x()
        gaps, jacobian, is_fresh = self.gaps(x), self._known_jacobian(), False
        is_patient = bool(self.model.others)  # since no surer search can take over
        for _ in range(MOST_STEPS * (4 if is_patient else 1)):
            # Good guesses may meet the user's equations, though those do not determine them.
            if abs(gaps).max() < tolerance and not (self.model.own and jacobian is None):
                return self.solution_at(x, jacobian)
            if jacobian is None:
                jacobian, is_fresh = self._measured_jacobian(x, gaps), True
            step = self._step(jacobian, gaps, x) if is_fresh else _step_if_any(jacobian, gaps)
            if abs(gaps).max() < tolerance:
                self.gaps(x)
                continue
            step /= max(1.0, float((abs(step) / self.longest).max()))
            if is_patient:
                step, following = self._shortened(x, step, gaps, may_shorten=is_fresh)
            else:
                following = self.gaps(x + step)
            if following is not None and abs(gaps).max() / 2 < abs(following).max() < ROUNDING:
                return self.solution_at(x + step, jacobian)
            if following is None:
                if is_fresh or not is_patient:
                    break
                jacobian = None
                continue
            if abs(step).max() > SHORTEST_SECANT:
                surprise = following - gaps - jacobian @ step
                jacobian = jacobian + np.outer(surprise, step) / (step @ step)
            x, gaps, is_fresh = x + step, following, False
        if abs(gaps).max() < ROUNDING and abs(self.gaps(x)).max() < ROUNDING:
            return self.solution_at(x, jacobian)
        if abs(gaps).max() < ALL_BUT_CLOSED and not self.model.own:
            raise TooCoarse(
                f"no equilibrium was found: at {self._listed(x)} the gaps are all but closed, and "
                "then jump, as they can on a coarse grid; raise grid.points"
            )
        raise (NotTheGrid if self.model.own else NotConverged)(self._why_not(x, gaps))

    def gaps(self, x: Array) -> Array:
        """Solve the households at x, and return each gap relative to its size."""
        values, price = self._values_at(x)
        inputs = self.model.inputs_at(values)
        guess = self.households.guess_from(self.latest) if self.latest else None
        people = self.households.steady(inputs, guess)
        if people.why_none:
            raise Infeasible(f"no equilibrium: {people.why_none}")
        self.latest = people
        self.trials.append(Trial(inputs, people.means))
        gaps = self.model.gaps(inputs, people.means)
        relative = np.array([gap.excess for gap in gaps]) / self.sizes
        if price and self.place_of_price is not None:
            relative[self.place_of_price] = price.relative_excess(gaps[self.place_of_price], inputs)
        if not np.isfinite(relative).all():
            raise Infeasible("no equilibrium: the households' totals overflow")
        return relative

    def solution_at(self, x: Array, jacobian: Array | None) -> SteadyState[S]:
        """Return the latest solve as the steady state, with the record of the search.

        Raises NotConverged if more of the instrument would there lower the budget's surplus.
        """
        assert self.latest
        instrument = self.model.instrument
        if instrument and instrument.may_turn and jacobian is not None:
            place = self.model.unknowns.index(instrument)
            if np.linalg.pinv(jacobian)[place, place] < 0:
                raise NotConverged("the instrument is past the peak of the surplus")
        z = math.nan if self.place_of_price is None else float(x[self.place_of_price])
        plain = None if jacobian is None else self._in_plain_units(jacobian)
        return SteadyState(
            self.latest, replace(self.before, trials=self.trials, z=z, jacobian=plain)
        )

    # The coordinates

    def _first_x(self) -> Array:
        x = np.array([self.start[one.key] for one in self.model.unknowns]) / self.scales
        if (place := self.place_of_price) is not None:
            price = self._price_beside((x * self.scales).tolist())
            x[place] = math.log(price.ceiling - price.first_guess)
            if not math.isnan(self.before.z):
                x[place] = self.before.z
        return x

    def _values_at(self, x: Array) -> tuple[list[float], Price | None]:
        """The value of each unknown; and any price, with its bounds at the others' values."""
        values, unknowns, price = (x * self.scales).tolist(), list(self.model.unknowns), None
        for unknown, value in zip(unknowns, values, strict=True):
            if not isinstance(unknown, Price) and not unknown.floor < value < unknown.ceiling:
                raise Infeasible(f"no equilibrium: {unknown.key} leaves its range")
        if (place := self.place_of_price) is not None:
            price = self._price_beside(values)
            values[place] = price.ceiling - math.exp(x[place])
            if values[place] <= price.floor:
                raise Infeasible(f"no equilibrium: {price.name} falls below {price.floor:.4g}")
        return values, price

    def _price_beside(self, values: list[float]) -> Price:
        """Its ceiling moves with the other unknowns, as with a tax on interest."""
        pairs = zip(self.model.unknowns, values, strict=True)
        others = tuple((one.key, value) for one, value in pairs if not isinstance(one, Price))
        if others not in self.prices:
            price = self.model.holding(dict(others)).price
            assert price
            self.prices[others] = price
        return self.prices[others]

    # The steps

    def _in_plain_units(self, jacobian: Array, power: int = 1) -> Array:
        """The scales depend on the start, so a Jacobian is handed on without them."""
        sizes = np.where(np.arange(self.sizes.size) == self.place_of_price, 1.0, self.sizes)
        return jacobian * np.outer(sizes, 1 / self.scales) ** power

    def _known_jacobian(self) -> Array | None:
        known = self.before.jacobian
        if known is None or len(known) != self.scales.size:
            return None
        return self._in_plain_units(known, power=-1)

    def _measured_jacobian(self, x: Array, gaps: Array) -> Array:
        """Each unknown is nudged up, or down if the economy has no solution there."""
        columns = []
        for nudge in NUDGE * np.eye(x.size):
            try:
                columns.append(self.gaps(x + nudge) - gaps)
            except NotConverged:
                columns.append(gaps - self.gaps(x - nudge))
        return np.array(columns).T / NUDGE

    def _step(self, jacobian: Array, gaps: Array, x: Array) -> Array:
        """Newton's step; or NotConverged, if the conditions do not pin down every unknown."""
        conditions, sizes, unknowns = np.linalg.svd(jacobian)
        if sizes[-1] > SINGULAR * sizes[0]:
            return np.linalg.solve(jacobian, -gaps)
        loose = [
            k.key
            for k, part in zip(self.model.unknowns, unknowns[-1], strict=True)
            if abs(part) > 0.1
        ]
        parts = zip(self.model.unknowns, conditions[:, -1], strict=True)
        idle = [one.condition for one, part in parts if abs(part) > 0.1]
        if self.model.own:
            raise Singular(
                f"the steady state is singular: at {self._listed(x)}, the equations do not pin "
                f"down {', '.join(loose)}, since nothing moves {', or '.join(idle)} on its own. "
                "Try other guesses, since one of 0 can hide a product's effect. If an equation "
                "says nothing in a steady state, give it a second form for there, as in "
                "{formula: r = steady(r) + eps, steady: pi = 0}"
            )
        raise Infeasible(
            f"no equilibrium was found: at {self._listed(x)}, no change in {' and '.join(loose)} "
            f"moves {', or '.join(idle)}; start from other values, at which it has an effect"
        )

    def _shortened(
        self, x: Array, step: Array, gaps: Array, may_shorten: bool
    ) -> tuple[Array, Array | None]:
        """The longest share of the step that narrows the gaps, and those gaps; or None for them."""
        share = 1.0
        while share >= (SHORTEST_SHARE if may_shorten else 1):
            try:
                following = self.gaps(x + share * step)
            except NotConverged as failure:
                self.obstacle = str(failure).removeprefix("no equilibrium: ")
            else:
                if np.linalg.norm(following) < np.fmax(np.linalg.norm(gaps), ROUNDING):
                    return share * step, following
            share /= 2
        return step, None

    # The words for a failure

    obstacle = ""  # why the last trial with no solution had none

    def _listed(self, x: Array) -> str:
        pairs = zip(self.model.unknowns, self._values_at(x)[0], strict=True)
        return ", ".join(first_few([f"{one.key} = {value:.4g}" for one, value in pairs], 8))

    def _why_not(self, x: Array, gaps: Array) -> str:
        values = self._values_at(x)[0]
        at_x = self.model.inputs_at(values)
        best = min(
            self.trials,
            key=lambda one: sum(abs(one.inputs[k.key] - at_x[k.key]) for k in self.model.unknowns),
        )
        excesses = [gap.excess for gap in self.model.gaps(*best)]
        widest = [k for k in np.argsort(-abs(gaps))[:3] if abs(gaps[k]) > abs(gaps).max() / 100]
        left = "; and ".join(
            f"{self.model.unknowns[k].condition} is {excesses[k]:.3g}" for k in widest
        )
        beyond = f". Next to that, {self.obstacle}" if self.obstacle else ""
        remedy = (
            ", as past the top of a Laffer curve; change the economy, or start from other values"
        )
        if self.model.own:
            remedy = "; check those equations, or give the unknowns better guesses"
        return (
            f"no equilibrium was found: the search came nearest at {self._listed(x)}, where {left}"
            f"{beyond}. There may be none{remedy}"
        )


def _scale_of(unknown: Unknown, start: Inputs) -> float:
    if isinstance(unknown, Price):
        return 1.0
    return unknown.scale if isinstance(unknown, Instrument) else unknown.typical_step(start)


def _step_if_any(jacobian: Array, gaps: Array) -> Array:
    """A Jacobian that was only mended may be singular by accident."""
    return np.linalg.lstsq(jacobian, -gaps)[0]
