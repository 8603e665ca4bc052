"""The economies that a calibration tries, and a quick, smooth stand-in for their statistics.

A trial is a point x in the unit cube: each parameter's place between its bounds, in logs if both
are positive. Its gaps are those from the targets, relative to them.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from simpol.config.calibrate import placeholder_for
from simpol.config.dotted import with_values
from simpol.config.fields import as_key
from simpol.config.numerics import Numerics
from simpol.config.scenario import MODEL_SECTIONS, Scenario
from simpol.equilibrium.solution import SteadyState
from simpol.equilibrium.steady import steady_state
from simpol.errors import NotConverged, SimpolError
from simpol.households.one_asset.domain import holding_domain
from simpol.households.statistics import statistic_names, statistics_of
from simpol.model.model import Model, model_of
from simpol.model.validity import why_unbounded
from simpol.numerics.grid import Array, Mask
from simpol.studies.steady.doubling import method_of
from simpol.studies.steady.extrapolated import Block
from simpol.studies.validity import checked_scenario

NUDGE = 1e-3  # for a derivative: of a parameter, or of its range if that reaches zero
CROWDED, OUTGROWN = 1e-8, 0.01  # the mass near the top of a grid
MOST_GAP_IN_A_TRIAL = 1e-8  # the market's relative gap that will do


class Trials:
    """The parameters and targets of one calibration."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.calibrate
        parameters, targets = scenario.calibrate.parameters, scenario.calibrate.targets
        self.keys, self.names = list(parameters), list(targets)
        self.sections, self.numerics = scenario.settings(*MODEL_SECTIONS), scenario.numerics
        self.given = [scenario.value_of(key) for key in self.keys]
        self.scenario_as_given = scenario
        # By parameter: whether the user gave a first guess.
        self.is_guessed = np.not_equal(self.given, [*map(placeholder_for, parameters.values())])
        self.low, self.high = np.array(list(parameters.values())).T
        self.in_logs = self.low > 0
        self.origin = self._unfolded(self.low)
        self.width = self._unfolded(self.high) - self.origin
        self.reach = np.where(self.in_logs, self.width, 1.0)  # of x, in relative changes
        self.targets = np.array([target.value for target in targets.values()])
        self.sizes = np.array([target.size for target in targets.values()])
        self.is_exact = len(targets) == len(parameters)
        weights = np.ones(len(targets)) if self.is_exact else np.array(scenario.calibrate.weights)
        self.root_weights = np.sqrt(weights / weights.max())
        self.failures: list[tuple[Array, str]] = []  # the trials with no solution, and why
        self.unsure: list[Array] = []  # where the target is passed, but with too wide a bar
        self._models: dict[bytes, Model] = {}

    def _unfolded(self, values: Array) -> Array:
        return np.where(self.in_logs, np.log(np.where(self.in_logs, values, 1)), values)

    def starts(self) -> list[Array]:
        """The first guess; and points spread over the cube, off its diagonal too."""
        size = len(self.keys)
        spread = [np.full(size, x) for x in (0.5, 0.75, 0.25, 0.95, 0.05)]
        if size > 1:  # alike parameters, such as two types', would otherwise never part
            tilts = [
                np.random.default_rng(k).permutation(np.linspace(-0.2, 0.2, size)) for k in (0, 1)
            ]
            tilted = [
                centre + sign * tilt
                for centre, tilt in zip((0.7, 0.4), tilts, strict=True)
                for sign in (1, -1)
            ]
            spread = tilted + spread
        first = self._first_guess()
        return [first, *(x for x in spread if not np.allclose(x, first))]

    def _first_guess(self) -> Array:
        """The values that the scenario gives, moved inside the bounds."""
        return self._place_of(np.array(self.given, dtype=float))

    def _place_of(self, values: Array) -> Array:
        return (self._unfolded(values.clip(self.low, self.high)) - self.origin) / self.width

    def places_of_peers(self) -> list[float]:
        """Where the one parameter equals the same key of another type. The types are then alike,
        so inequality has a dip there, which may be narrow."""
        key = re.sub(r"^types\.[^.]+\.", "", self.keys[0])
        types = self.sections.get("types", {})
        peers = {as_key(f"types.{name}.{key}") for name in types} | {key} if types else set()
        values = {self.scenario_as_given.value_of(peer) for peer in peers - {self.keys[0]}} - {None}
        return sorted(self._place_of(np.array([value])).item() for value in values)

    def values(self, x: Array) -> Array:
        """The parameters' values at x."""
        values = self.origin + x * self.width
        np.exp(values, out=values, where=self.in_logs)
        return np.where(x <= 0, self.low, np.where(x >= 1, self.high, values))

    def slopes(self, x: Array) -> Array:
        """The derivative of each parameter in its own x."""
        return self.width * np.where(self.in_logs, self.values(x), 1)

    def is_held(self, x: Array) -> Mask:
        """Return by parameter whether a best fit has it on a bound, so that no target sets it."""
        return (np.minimum(x, 1 - x) < 1e-9) & (not self.is_exact)

    def length(self, step: Array) -> float:
        """The largest relative change that a step in x makes in a parameter."""
        return float(abs(step * self.reach).max())

    def scenario(self, x: Array) -> Scenario:
        """The scenario with the parameters at x."""
        values = dict(zip(self.keys, self.values(x).tolist(), strict=True))
        return checked_scenario(with_values(self.sections, values))

    def model(self, x: Array) -> Model:
        """Return the economy of the trial x.

        Raises SimpolError if it is plain that this economy has no steady state.
        """
        if x.tobytes() not in self._models:
            self._models[x.tobytes()] = model_of(self.scenario(x))
        model = self._models[x.tobytes()]
        if model.is_unbounded:
            raise NotConverged(max(why_unbounded(one.rich) for one in model.given.households))
        return model

    def cost(self, gaps: Array) -> float:
        """Return the root of the weighted sum of the squared gaps."""
        return float(np.linalg.norm(gaps * self.root_weights))

    def gaps(self, values: Mapping[str, float], undefined: Mapping[str, str]) -> Array:
        """Return the relative gaps of these statistics from their targets.

        Raises NotConverged if one of those statistics is undefined.
        """
        for name in self.names:
            if name not in values or name in undefined:
                raise NotConverged(
                    f"{name} is undefined: {undefined.get(name, 'it does not apply')}"
                )
        return (np.array([values[name] for name in self.names]) - self.targets) / self.sizes


def _placed_for(model: Model, numerics: Numerics) -> tuple[Block, SteadyState[Any] | None, int]:
    """A grid that holds this economy, any coarse solution, and the fewest points that will do."""
    if model.given.keys.has_own_method:
        return *method_of(model).first_level(model, numerics), 0
    households, near = holding_domain(model, numerics)
    # Where r is near ρ, a coarse solution already needs more points, and fewer would mislead.
    return households, near, near.people.wealth.size if near and households.is_adapted else 0


class FixedGrid:
    """The gaps on nodes that were placed for one trial, and do not jump from one to the next."""

    def __init__(self, trials: Trials, x: Array, points: int) -> None:
        self.trials = trials
        self.households, self.near, needed = _placed_for(
            trials.model(x), trials.numerics.defaults()
        )
        self.fewest_points = self.points = max(points, needed)
        self._known: dict[tuple[int, bytes], Array] = {}
        self._mass_at_top: dict[bytes, float] = {}

    def gaps(self, x: Array) -> Array:
        """Return the gaps from the targets at x, or raise SimpolError if there is no solution."""
        key = self.points, x.tobytes()
        if key not in self._known:
            model = self.trials.model(x)
            households = self.households.for_neighbour(model).for_a_search(self.points)
            solution = steady_state(model, households, self.near, MOST_GAP_IN_A_TRIAL)
            names = [name for name in self.trials.names if name in statistic_names(model)]
            measured = statistics_of(solution.people, model, names)
            self._known[key] = self.trials.gaps(measured.values, measured.undefined)
            self.near = solution
            self._mass_at_top[x.tobytes()] = solution.people.mass_in_top(0.05)
        return self._known[key]

    def gaps_or_nan(self, x: Array) -> Array:
        """Return the gaps from the targets at x, or NaNs where they cannot be had.

        That is where the economy has no solution, or the households have outgrown the nodes.
        """
        try:
            gaps = self.gaps(x)
        except SimpolError as failure:
            self.trials.failures.append((x, str(failure)))
            return np.full(len(self.trials.names), np.nan)
        return gaps * np.nan if self._mass_at_top[x.tobytes()] > OUTGROWN else gaps

    def on(self, points: int) -> "FixedGrid":
        """Give this grid so many points from now on, and return it."""
        self.points = points
        return self

    def holding(self, x: Array, points: int) -> "FixedGrid":
        """A grid with so many points, which is placed again if households have neared its top."""
        self.gaps(x)
        if self._mass_at_top[x.tobytes()] > CROWDED:
            return FixedGrid(self.trials, x, points)
        return self.on(max(points, self.fewest_points))

    def jacobian(self, x: Array, is_central: bool = True) -> Array:
        """The derivatives of the gaps in x. They are one-sided where a side has no solution."""
        nudges, columns = np.minimum(NUDGE / self.trials.reach, 0.25), []
        if is_central:
            x = x.clip(nudges, 1 - nudges)
        for k, nudge in enumerate(nudges):
            gaps: dict[float, Array] = {}
            for step in (nudge, -nudge, 0.0) if is_central else (0.0, nudge, -nudge):
                if len(gaps) < 2 and (is_central or 0 <= x[k] + step <= 1):
                    with suppress(SimpolError):
                        gaps[step] = self.gaps(x + step * np.eye(x.size)[k])
            if len(gaps) < 2:
                raise NotConverged(f"any change in {self.trials.keys[k]} leaves no solution")
            (one, first), (other, second) = gaps.items()
            columns.append((first - second) / (one - other))
        return np.array(columns).T
