"""The estimates, their two kinds of error, and the data split by shock.

The *standard error* is sampling error. It comes from the curvature at the peak, and reaches any
other result by the delta method.

The *error* is numerical. The responses are moved by each part of their own error bar, the peak
moves with them, and a result's error is the sum of its changes in size, plus an allowance.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from simpol.bars import allowances
from simpol.bars.richardson import WithBars
from simpol.config.dynamics import Cycle
from simpol.config.estimates import LOG_LIKELIHOOD, LOG_POSTERIOR, NOISE, Estimate
from simpol.config.origin import Origin, Shift
from simpol.config.sample import Sample
from simpol.config.scenario import Scenario
from simpol.config.study_keys import SHOCKS
from simpol.errors import OF_ACCURACY
from simpol.numerics.grid import Array
from simpol.progress import Progress
from simpol.studies.carried import Nearby, Results, carried_errors, shifts_in
from simpol.studies.dynamics.cycle import solve_cycle
from simpol.studies.estimation import diagnosis
from simpol.studies.estimation.likelihood import Likelihood
from simpol.studies.estimation.peak import Peak, peak_near
from simpol.studies.estimation.polynomial import Polynomial
from simpol.studies.estimation.posterior import Point, Posterior
from simpol.studies.estimation.search import Search
from simpol.studies.sampling import Sampling, sampling_effects

VALUE = "value"
FOR_A_SLOPE = 0.01  # standard errors
LOOSELY = 0.25  # the tolerance of the cycle that is solved only for what it has to warn of


@dataclass(frozen=True)
class Estimated:
    """What an estimate has found. Its results are those that ``_results_at`` names."""

    section: Estimate
    sample: Sample
    names: list[str]  # of the estimated values
    results: dict[str, WithBars]
    sampling: Sampling  # from the time series, and from any targets that the scenario rests on
    remarks: list[str]  # by value: why it has no standard error, if it has none
    other_peaks: list[tuple[Array, float]]  # the values of each, and how much lower it is
    origin: Origin  # of the scenario and the shocks at these values
    points: int
    warnings: list[str]
    failures: list[str]

    @property
    def values(self) -> dict[str, float]:
        """The estimates, under the keys that a cycle's settings have for them."""
        return _as_a_cycles(self.section, self.names, self.results[VALUE].value.tolist())


def estimate(
    scenario: Scenario, section: Estimate, sample: Sample, progress: Progress
) -> Estimated:
    """Find the highest peak of the likelihood or the posterior; or raise a SimpolError."""
    likelihood = Likelihood(scenario, section, sample, progress)
    search = Search(likelihood, progress)
    space, summits = search.space, search.summits()
    while True:
        progress.begin("the standard errors")
        peak = peak_near(search, summits[0])
        results = _results_at(peak.posterior, peak.point)
        of_the_series = _sampling_at(peak, results)
        sources = _sources_of_error(peak, results, of_the_series)
        own_errors = _errors_from(sources, peak)
        too_wide = diagnosis.inaccuracies(peak, own_errors, of_the_series.standard_error(VALUE))
        if not (too_wide and likelihood.economies.add_a_level()):
            break
        summits = search.summits([peak.point.x, *(one.x for one in summits[1:])])

    def results_of_a_neighbour(nearby: Scenario) -> Results:
        table = likelihood.economies.near(peak.solved, peak.solved.values, nearby).table
        change = table.responses - peak.solved.table.responses
        return _results_under(peak, peak.posterior.responses.plus(change))

    nearby = Nearby([scenario], results_of_a_neighbour)
    carried, sampling = carried_errors(nearby), of_the_series.joined(sampling_effects(nearby))
    errors = {name: error + carried.get(name, 0.0) for name, error in own_errors.items()}

    values = peak.values
    moves = [*(one[VALUE] for one in sources), *np.diag(carried.get(VALUE, np.zeros(len(values))))]
    failures, of_the_cycle = cautions_of_the_cycle(likelihood, values)
    other_peaks = diagnosis.rivals(search, peak, summits[1:], float(errors[LOG_LIKELIHOOD]))
    return Estimated(
        section=section,
        sample=sample,
        names=space.names,
        results={name: WithBars(np.asarray(results[name]), errors[name]) for name in results},
        sampling=sampling,
        remarks=diagnosis.remarks(peak),
        other_peaks=[
            (space.numbers_at(k.x), max(peak.point.height - k.height, 0.0)) for k in other_peaks
        ],
        origin=_origin(scenario, section, values, moves, sampling),
        points=peak.solved.levels[-1].steady.people.points,
        warnings=[
            *likelihood.doubts,
            *diagnosis.warnings(peak, other_peaks, of_the_series),
            *too_wide,
            *of_the_cycle,
        ],
        failures=failures,
    )


def cautions_of_the_cycle(
    likelihood: Likelihood, values: dict[str, float]
) -> tuple[list[str], list[str]]:
    """Return the failed checks and the warnings of the cycle at these values, or its refusal."""
    section = likelihood.section
    scenario = likelihood.economies.scenario_at(likelihood.keys_among(values))
    asked = Cycle(
        scenario=section.scenario,
        shocks=section.shocks_at(values),
        period=section.period,
        tolerance=LOOSELY,
    )
    cycle = solve_cycle(scenario, asked, Progress(), with_parts=False)
    failures = [one.failure for one in cycle.checks if not one.passed]
    # Its own grids are not the likelihood's, and the size of a shock is no slip in typing here.
    return failures, [k for k in cycle.warnings if not k.startswith((OF_ACCURACY, SHOCKS))]


def _results_at(posterior: Posterior, point: Point) -> Results:
    assert point.fit
    parts = posterior.parts_at(point.x)
    variances = parts[:, 0].diagonal(axis1=1, axis2=2).T  # by (series, part)
    expected = point.fit.expected_parts(parts).transpose(2, 0, 1)
    return {
        VALUE: posterior.space.numbers_at(point.x),
        LOG_LIKELIHOOD: point.fit.log_likelihood,
        LOG_POSTERIOR: point.height,
        "series_mean": point.fit.means,
        "series_sd": np.sqrt(variances.sum(axis=1)),
        "variance_share": variances[:, :-1] / variances[:, :-1].sum(axis=1, keepdims=True),
        "noise_share": variances[:, -1] / variances.sum(axis=1),
        "contribution": expected[:, :-1],
    }


def _results_near(peak: Peak, posterior: Posterior, x: Array) -> Results:
    """They are NaN where the sample is impossible."""
    if np.isfinite(x).all() and (point := posterior.at(x)).fit:
        return _results_at(posterior, point)
    return {k: one * np.nan for k, one in _results_at(peak.posterior, peak.point).items()}


def _results_under(peak: Peak, responses: Polynomial) -> Results:
    """The results at the peak that these slightly other responses have."""
    return _results_near(peak, *peak.moved_to(responses))


def _sampling_at(peak: Peak, results: Results) -> Sampling:
    """How far each independent move of one standard error in the estimates moves each result."""
    moves = peak.spread.T
    effects: dict[str, Array] = {
        name: np.empty((len(moves), *np.shape(one))) for name, one in results.items()
    }
    for k, move in enumerate(moves):
        above = _results_near(peak, peak.posterior, peak.point.x + FOR_A_SLOPE * move)
        below = _results_near(peak, peak.posterior, peak.point.x - FOR_A_SLOPE * move)
        for name in results:
            effects[name][k] = (above[name] - below[name]) / (2 * FOR_A_SLOPE)
    return Sampling([f"the time series, part {k + 1}" for k in range(len(moves))], effects)


def _sources_of_error(peak: Peak, results: Results, sampling: Sampling) -> list[Results]:
    """How far each source of numerical error may move each result, with its sign."""
    moved = (_results_under(peak, one) for one in peak.posterior.responses.with_errors())
    sources = [{name: one[name] - value for name, value in results.items()} for one in moved]
    # Ripples in the likelihood move its top by about their height, in standard errors.
    share = allowances.OF_A_STANDARD_ERROR + peak.bias * peak.has_ripples
    for k in range(len(sampling.sources)):
        sources.append({name: share * sampling.effects[name][k] for name in results})
    space = peak.posterior.space
    further = space.numbers_at(peak.point.x + allowances.TO_AN_EDGE) - results[VALUE]
    return sources + [
        {VALUE: further * space.axis(k)} for k in np.flatnonzero(peak.is_at_an_edge).tolist()
    ]


def _errors_from(sources: list[Results], peak: Peak) -> Results:
    errors = {}
    for name in sources[0]:
        error = np.sum([abs(source[name]) for source in sources if name in source], axis=0)
        errors[name] = np.where(np.isnan(error), np.inf, error)
    for name in (LOG_LIKELIHOOD, LOG_POSTERIOR):  # its changes may cancel, but this is their s.d.
        errors[name] = np.maximum(errors[name], peak.bias) + allowances.ON_A_LOG_LIKELIHOOD
    # The error of a shock's part passes through zero at some dates by accident.
    errors["contribution"][:] = errors["contribution"].max(axis=-1, keepdims=True)
    errors[VALUE][np.isin(diagnosis.remarks(peak), diagnosis.NOT_IDENTIFIED)] = np.nan
    return errors


def _as_a_cycles(section: Estimate, names: list[str], numbers: Iterable[Any]) -> dict[str, Any]:
    """A key keeps its name, a shock's number starts with ``shocks.``, and a noise is left out."""
    keys = section.parameters or {}
    pairs = zip(names, numbers, strict=True)
    return {k if k in keys else SHOCKS + k: x for k, x in pairs if not k.startswith(NOISE)}


def _origin(
    scenario: Scenario,
    section: Estimate,
    values: dict[str, float],
    errors: list[Array],
    sampling: Sampling,
) -> Origin:
    """The errors of the estimates move them together, so much of that cancels in a cycle."""

    def shift(moves: Array) -> Shift:
        pairs = ((x, x + move) for x, move in zip(values.values(), moves.tolist(), strict=True))
        every = _as_a_cycles(section, list(values), pairs)
        return {
            key: (x, moved)
            for key, (x, moved) in every.items()
            if np.isfinite(moved) and moved != x
        }

    by_source = zip(sampling.sources, sampling.effects[VALUE], strict=True)
    return Origin(
        shifts=[*shifts_in(scenario), *filter(None, map(shift, errors))],
        sampling={k: scenario.origin.sampling.get(k, {}) | shift(moves) for k, moves in by_source},
    )
