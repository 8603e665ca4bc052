"""The linear response of every statistic to shocks that fade exponentially, on one grid.

Write s(t) for the shocks, x(t) for the unknowns, and M(t) for the households' means.

1. A shock moves everyone's plans in step with itself. That part has a closed form (``fading``).
2. The unknowns take the path that closes the gaps which those plans would leave (``Riccati``).
3. The means then follow from the reduced model, with both s and x as its inputs.
4. Any outcome G(s, x, M, dK/dt), where K are the stocks, moves by its derivatives times those.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from simpol.config.formula import Formula
from simpol.equilibrium.kinks import HAS_A_KINK, check_for_kinks, has_a_kink, is_moved
from simpol.equilibrium.linear import GapModel, LinearEconomy, columns
from simpol.equilibrium.riccati import LinearPath, Riccati
from simpol.model.inputs import Inputs
from simpol.model.means import Means
from simpol.numerics.dates import Dates
from simpol.numerics.grid import Array


class Impulse(NamedTuple):
    """A key that jumps at time 0, and then fades."""

    nudged: Callable[[float], Inputs]  # the economy's given keys, with this one moved by an amount
    typical_size: float  # of the key
    jump: float
    rates: Sequence[float]  # at which it fades, per year. Each is a case, with its own response.


class Derivatives(NamedTuple):
    """The derivatives of some functions of the economy, with a row for each function."""

    by_means: Array
    by_unknowns: Array  # with what they do to the means directly
    by_shocks: Array  # likewise
    by_growth: Array  # of the unknowns


class OnDates(NamedTuple):
    """The responses on one set of dates.

    Each array has the step as its first axis, and the case as its last.
    """

    by_name: dict[str, Array]  # each statistic
    unknowns: Array
    check_gaps: Array  # of the user's checks
    check_terms: list[Array]  # for each of those, its terms


class Responses:
    """The responses of some outcomes and of the households. Arrays have the case as a last axis.

    ``keys`` has the dotted key of each outcome that is one. ``stocks`` are the outcomes on whose
    growth others may depend. ``fastest`` and ``repeats`` are as in ``Linear.reduced``. Of the
    households' further statistics, only those among ``names`` are followed.
    """

    def __init__(
        self,
        economy: LinearEconomy,
        shocks: Sequence[Impulse],
        names: Container[str],
        outcomes: Sequence[str],
        keys: Mapping[str, str],
        stocks: Sequence[str],
        fastest: float,
        repeats: int,
    ) -> None:
        self.economy, self.shocks, self.outcomes = economy, shocks, list(outcomes)
        self.keys, self.fastest, self.repeats = keys, fastest, repeats
        self.rates = [rate for one in shocks for rate in one.rates]  # by case
        self.shock_of = [k for k, one in enumerate(shocks) for _ in one.rates]
        households, count = economy.households, len(economy.steady.means)
        effects = [households.effect_of(self._nudge(one), one.typical_size) for one in shocks]

        # The reduced model follows each mean that can move, and then the other statistics.
        self.followed = [k for k in range(count) if households.varies(k, effects + economy.effects)]
        others = {k: one for k, one in households.other_outputs().items() if k in names}
        self.undefined = {name: why for name, why in others.items() if isinstance(why, str)}
        self.undefined |= self._outcomes_with_no_slope()
        self.others = {name: one for name, one in others.items() if not isinstance(one, str)}
        outputs = [households.output(weights) for weights in np.eye(count)[self.followed]]
        outputs += self.others.values()
        self.reduced = economy.reduced(outputs, fastest, repeats)

        # Step 1.
        cases = zip(self.shock_of, self.rates, strict=True)
        shifts = [households.fading(effects[k], rate) for k, rate in cases]
        self.inflow_by_shocks = self.reduced.mass_basis @ np.array([k.source for k in shifts]).T
        self.outputs_by_shocks = self.reduced.outputs_at_once(shifts)
        self.means_by_shocks = columns([effects[k].direct for k in self.shock_of], count)

        self.of_gaps = self.derivatives(economy.coordinates.gaps)
        self.of_outcomes = self.derivatives(self._outcomes)
        self.of_checks = [self.derivatives(partial(self._check, k)) for k in economy.model.checks]
        self.outcomes_by_growth = {name: self._by_growth_of(name) for name in stocks}

    def _outcomes_with_no_slope(self) -> dict[str, str]:
        """Why each of the user's outcomes has no response, if it has a kink or names what has none.

        A kink in any formula that the economy itself rests on raises ConfigError.
        """
        model, steady = self.economy.model, self.economy.steady
        nudges = [(self._nudge(one), one.typical_size) for one in self.shocks]
        nudges += [(nudge, 1.0) for nudge in self.economy.nudges]

        @cache
        def moves(name: str) -> bool:
            """Only a key can be known to stay where it is."""
            return "." not in name or any(is_moved(name, *nudge) for nudge in nudges)

        own, at_rest = model.given.keys.formulas, model.at(steady.inputs, steady.means)
        formulas = [*model.given.formulas, *(model.own.formulas if model.own else ()), *own.terms]
        check_for_kinks([*formulas, *filter(None, (own.assets, own.liquid_assets))], at_rest, moves)

        reasons: dict[str, str] = {}
        for outcome in (one for one in own.outcomes if one.name in self.outcomes):
            if has_a_kink(outcome, at_rest, moves):
                reasons[outcome.name] = f"its formula {HAS_A_KINK}"
            elif lacking := [k for k in outcome.tree.names if k in self.undefined | reasons]:
                reasons[outcome.name] = f"it names {lacking[0]}, which has no response"
        return reasons

    def shocks_on(self, dates: Dates) -> Array:
        """Return the path s of the shocks at the end of each step, by (step, 1, case)."""
        jumps = np.array([self.shocks[k].jump for k in self.shock_of])
        return (jumps * np.exp(-np.outer(dates.ends, self.rates)))[:, None, :]

    def on(self, dates: Dates) -> OnDates:
        """Return the responses at the end of each step of these dates."""
        reduced, economy, s = self.reduced, self.economy, self.shocks_on(dates)
        v, _, x = self._closing_the_gaps(dates, s)

        # Step 3.
        inflow = reduced.saving @ v + reduced.sources @ x + self.inflow_by_shocks * s
        inflow[0] += np.outer(reduced.revalued, economy.revaluation @ x[0]) / dates.lengths[0]
        outputs = reduced.of_mass @ reduced.mass_moved_by(inflow, dates.lengths)
        outputs += reduced.of_value @ v + reduced.of_inputs @ x + self.outputs_by_shocks * s
        of_means, of_others = np.split(outputs, [len(self.followed)], axis=1)
        by_behaviour = np.zeros((dates.ends.size, len(economy.steady.means), len(self.rates)))
        by_behaviour[:, self.followed] = of_means
        means = by_behaviour + economy.means_by_unknowns @ x + self.means_by_shocks * s

        # Step 4.
        growth = economy.coordinates.rates_of_change(x, np.zeros_like(x[0]), dates.lengths)

        def response(slopes: Derivatives) -> Array:
            of_x = slopes.by_unknowns @ x + slopes.by_growth @ growth
            return slopes.by_means @ by_behaviour + of_x + slopes.by_shocks * s

        outcomes, checks = response(self.of_outcomes), [*map(response, self.of_checks)]
        for name, by_growth in self.outcomes_by_growth.items():
            change = np.diff(outcomes[:, self.outcomes.index(name)], axis=0, prepend=0.0)
            outcomes += by_growth[:, None] * (change / dates.lengths[:, None])[:, None, :]

        responses: dict[str, Array] = {}
        for names, values in (
            (economy.steady.means, means),
            (self.others, of_others),
            (self.outcomes, outcomes),
        ):
            responses |= {name: values[:, k] for k, name in enumerate(names)}
        responses |= {name: np.full_like(s[:, 0], np.nan) for name in self.undefined}
        gaps = np.reshape([one[:, 0] for one in checks], (len(checks), *s[:, 0].shape))
        return OnDates(responses, x, gaps.swapaxes(0, 1), [one[:, 1:] for one in checks])

    def _closing_the_gaps(self, dates: Dates, s: Array) -> LinearPath:
        """Step 2. Only the gaps are followed, since the work grows as the cube of what is."""
        weights = np.zeros((self.economy.coordinates.count, len(self.reduced.of_mass)))
        weights[:, : len(self.followed)] = self.of_gaps.by_means[:, self.followed]
        names_a_mean = np.count_nonzero(weights, axis=1) > 0
        to_gaps, mixing = self.reduced.of_sums_of_outputs(weights[names_a_mean])
        to_gaps = to_gaps.with_outputs_among(names_a_mean)
        gaps = (self.of_gaps.by_shocks + weights @ self.outputs_by_shocks) * s
        model = GapModel(to_gaps, self.of_gaps.by_unknowns, self.economy.rates)
        return Riccati(model, dates.lengths).solve(gaps, mixing @ self.inflow_by_shocks * s)

    def _outcomes(self, inputs: Inputs, means: Means) -> Array:
        outcomes = {name: inputs[key] for name, key in self.keys.items()}
        outcomes |= self.economy.model.outcomes_on_a_path(inputs, means)
        return np.array([outcomes[name] for name in self.outcomes])

    def _check(self, check: Formula, inputs: Inputs, means: Means) -> Array:
        """Its gap, and then each of its terms."""
        values = self.economy.model.at(inputs, means).values_for(check.tree)
        return np.array([part.value(values) for part in (check.tree, *check.tree.summands())])

    def _nudge(self, shock: Impulse) -> Callable[[float], Inputs]:
        """All the inputs with the shocked key moved, and the unknowns at their steady state."""
        coordinates = self.economy.coordinates
        at_rest = partial(coordinates.inputs_at, np.zeros(coordinates.count))
        return lambda amount: at_rest(shock.nudged(amount))

    def derivatives(self, function: Callable[[Inputs, Means], Array]) -> Derivatives:
        """Return the steady-state derivatives of any function of the inputs and the means."""
        economy = self.economy
        by_means = economy.by_means(function)
        held = [economy.by_input(function, self._nudge(k), k.typical_size) for k in self.shocks]
        by_shocks = columns(held, len(by_means))[:, self.shock_of] + by_means @ self.means_by_shocks
        by_unknowns = economy.by_unknowns(function, by_means)
        return Derivatives(by_means, by_unknowns, by_shocks, economy.by_growth(function))

    def _by_growth_of(self, stock: str) -> Array:
        def growing(rate: float) -> Inputs:
            return self.economy.steady.inputs.with_growth({stock: rate})

        return self.economy.by_input(self._outcomes, growing, self.economy.coordinates.income)
