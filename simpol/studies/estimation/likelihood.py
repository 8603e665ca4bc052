"""The log likelihood of a sample, as a function of the values that are estimated."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from simpol.config.estimates import NOISE, Estimate, Series
from simpol.config.sample import Sample
from simpol.config.scenario import Scenario
from simpol.errors import OF_ACCURACY, ConfigError, NotConverged, SimpolError
from simpol.numerics.gaussian import Fit, GaussianSample
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.estimation.covariances import Table
from simpol.studies.estimation.economies import Economies, Solved, Values
from simpol.studies.estimation.series import Linearised, doubts_of_its_data, why_not_its_data
from simpol.studies.estimation.starts import keys_to_start_from, shocks_to_start_from
from simpol.studies.estimation.validity import check_estimate

# A series is tied to the others if they cut its forecast's error to this share, given so many lags.
TIED, LAGS = 2e-3, 6


class Likelihood:
    """The log likelihood of a sample, as a function of the estimated values.

    The scenario must be at its values, with nothing left to calibrate.
    """

    def __init__(
        self, scenario: Scenario, section: Estimate, sample: Sample, progress: Progress
    ) -> None:
        """It solves the economy on the fewest levels, and raises a SimpolError if none will do."""
        check_estimate(scenario, section)
        self.section, self.sample = section, sample
        self.gaussian, self.stand_ins = GaussianSample(sample.values), section.stand_ins
        self.economies = Economies(scenario, section, len(sample.values))
        self._solve_the_first(progress)
        self._check_the_series()
        self.doubts = [
            f"observe.{name}: {doubt}"
            for name, series, model, column in self._each_series(self.economies.first)
            for doubt in doubts_of_its_data(series, model, column)
        ]

    def __call__(self, values: Values) -> float:
        """Return the log likelihood. It is −∞ where the model has not just one path."""
        try:
            solved = self.economies.at(self.keys_among(values))
        except SimpolError:
            return -math.inf
        fit = self.fit(solved.table, values)
        return fit.log_likelihood if fit else -math.inf

    @property
    def first_values(self) -> dict[str, float]:
        """Values at which the model has one path, and the series about the right size."""
        shocks = shocks_to_start_from(self.section, self.economies.first.table, self.sample.values)
        return {**self.economies.first.values, **shocks}

    def log_prior(self, values: Values) -> float:
        """Return the sum of the priors' log densities. A value with no prior adds nothing."""
        return sum(prior.log_density(values[name]) for name, prior in self.section.priors.items())

    def keys_among(self, values: Values) -> dict[str, float]:
        """Return those of the values that are keys of the scenario."""
        return {key: values[key] for key in self.section.parameters or ()}

    def parts(self, table: Table, values: Values) -> Array:
        """Return Γ by (part, lag, series, series). The parts are each shock, and last the noise."""
        numbers, parts = {**self.stand_ins, **values}, []
        for k, key in enumerate(self.section.shocks):
            rate = -math.log(numbers[f"{key}.persistence"])
            parts.append(numbers[f"{key}.sd"] ** 2 * table.autocovariances(k, rate))
        parts.append(np.zeros_like(parts[0]))
        parts[-1][0] = np.diag(
            [numbers.get(NOISE + name, 0.0) ** 2 for name in self.section.observe]
        )
        return np.array(parts)

    def fit(self, table: Table, values: Values) -> Fit | None:
        """Return the sample under these values, or None if they make it impossible."""
        return self.gaussian.under(self.parts(table, values).sum(axis=0))

    def _solve_the_first(self, progress: Progress) -> None:
        failures: list[tuple[Values, SimpolError]] = []
        for values in keys_to_start_from(self.economies.scenario, self.section):
            try:
                self.economies.scenario_at(values)
            except ConfigError as failure:
                failures.append((values, failure))
                continue
            try:
                return self.economies.start_at(values, progress)
            except NotConverged as failure:
                failures.append((values, failure))
        tried, first = failures[0]
        if not tried:
            raise first
        raise NotConverged(
            f"none of {len(failures)} points between the bounds of the parameters has a solution; "
            f"give the scenario values that have one. At {listed(tried)}, {first}"
        )

    def _check_the_series(self) -> None:
        if problems := list(self._problems_of_the_series(self.economies.first)):
            raise ConfigError("\n".join(problems))
        gamma = self.parts(self.economies.first.table, self.first_values).sum(axis=0)
        self._refuse_ties(gamma[:LAGS], is_singular=not self.gaussian.under(gamma))

    def refine(self) -> list[str]:
        """Add levels until their error can bias no estimate by more than the tolerance.

        That is judged at the first values. It returns a warning if the finest level falls short.
        """
        while (bias := self.bias(self.economies.first, self.first_values)) > self.section.target:
            if not self.economies.add_a_level():
                return [
                    f"{OF_ACCURACY}: on the finest grid, numerical error may bias an estimate by "
                    f"{bias:.2g} standard errors; raise grid.points, or give the series a noise"
                ]
        return []

    def bias(self, solved: Solved, values: Values) -> float:
        """Return the most by which the grids' error may bias an estimate, in standard errors."""
        fit = self.fit(solved.table, values)
        others = [self.fit(solved.table.plus(change), values) for change in solved.errors]
        return sum(fit.distance_from(other) if fit and other else math.inf for other in others)

    def _each_series(self, solved: Solved) -> Iterator[tuple[str, Series, Linearised, Array]]:
        observe = self.section.observe
        return zip(observe, observe.values(), solved.series, self.sample.values.T, strict=True)

    def _problems_of_the_series(self, solved: Solved) -> Iterator[str]:
        each = zip(self._each_series(solved), solved.are_still, strict=True)
        for (name, series, model, column), is_still in each:
            if is_still:
                yield (
                    f"observe.{name}: no shock moves {series.model}, so the model says nothing of "
                    "these data; add a shock that does, or drop the series"
                )
            elif why := why_not_its_data(series, model, column):
                yield f"observe.{name}: {why}"

    def _refuse_ties(self, gamma: Array, is_singular: bool) -> None:
        """Refuse series of which the model makes one follow from the others, as r from i and pi."""

        def surprise_in_the_last(series: list[int]) -> float:
            sample = GaussianSample(np.zeros((LAGS, len(series))))
            fit = sample.under(gamma[np.ix_(range(LAGS), series, series)])
            return float(fit.factor[-1, -1]) if fit else 0.0

        names = list(self.section.observe)
        for k, name in enumerate(names):
            is_tied = surprise_in_the_last([*range(k + 1)]) <= TIED * surprise_in_the_last([k])
            if is_tied or (is_singular and name == names[-1]):
                raise ConfigError(
                    f"observe.{name}: in the model it follows all but exactly from "
                    f"{' and '.join(names[:k]) or 'its own past'}, as it does in no data; give it "
                    "a noise, or drop it, or add a shock that moves it apart"
                )


def listed(values: Mapping[str, float]) -> str:
    """Return some values in words."""
    return ", ".join(f"{name} = {value:.4g}" for name, value in values.items())
