"""The parameters at which the extrapolated values of some statistics meet their targets.

They minimise the weighted sum of squared relative gaps, which is zero with as many targets as
parameters. The whole range between the bounds is searched, since there may be several answers:
`scan` does that for one parameter and one target, and `descent` for more.

With J the Jacobian of the statistics in the parameters, an error e in a statistic moves the
parameters by J⁻¹e. Those shifts are the parameters' error, and every later bar carries them.
``standard_errors`` does the same for the sampling errors of the targets.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from simpol.config.origin import Origin, Shift
from simpol.config.scenario import Scenario
from simpol.errors import NotConverged, SimpolError
from simpol.model.model import model_of
from simpol.numerics.grid import Array
from simpol.studies.calibration.descent import fits_from_many_starts
from simpol.studies.calibration.diagnosis import (
    at_bounds,
    listed,
    passes_unsurely,
    why_not_identified,
    why_out_of_reach,
    why_vague,
)
from simpol.studies.calibration.polish import SHARP, Fit
from simpol.studies.calibration.scan import fits_along_the_range
from simpol.studies.calibration.standard_errors import cautions, sampling_of
from simpol.studies.calibration.trials import Trials
from simpol.studies.carried import shifts_in
from simpol.studies.steady.accuracy import with_carried_errors
from simpol.studies.steady.cautions import economy_warnings
from simpol.studies.steady.extrapolated import Accuracy


@dataclass(frozen=True)
class Calibration:
    """The values that were found, with their errors."""

    scenario: Scenario  # at the values found, with their shifts, and nothing left to calibrate
    values: dict[str, float]
    errors: dict[str, float]
    accuracy: Accuracy  # of that scenario, with the values taken as exact
    sensitivity: Array  # (statistic, parameter)
    on_a_bound: list[str]  # the parameters that a best fit leaves there
    warnings: list[str]


def calibrate(scenario: Scenario) -> Calibration:
    """Find the values that a scenario's ``calibrate`` section asks for; or raise NotConverged."""
    trials = Trials(scenario)
    is_a_line = len(trials.names) == 1
    fits = fits_along_the_range(trials) if is_a_line else fits_from_many_starts(trials)
    best, warnings = _chosen(trials, _answers(trials, fits))
    warnings += _of_unsure_rivals(trials, best)

    calibrated = trials.scenario(best.x).model_copy(update={"origin": scenario.origin})
    values = dict(zip(trials.keys, trials.values(best.x).tolist(), strict=True))
    with_inherited = with_carried_errors(best.accuracy, calibrated)
    own = _shifts(trials, _with_bars_of(with_inherited, trials, best))
    errors = {key: Origin(shifts=own).error_of(key, value) for key, value in values.items()}
    sampling = sampling_of(trials, best, calibrated, with_inherited.sampling)
    origin = Origin(shifts=[*shifts_in(calibrated), *own], sampling=sampling)

    if not trials.is_exact:
        warnings += [
            f"the best fit has {words}, so the targets do not determine it; widen its bounds"
            for words in at_bounds(trials, best.x)
        ]
    assert scenario.calibrate
    achieved = np.array([best.accuracy.values[name] for name in trials.names])
    warnings += cautions(scenario.calibrate, values, origin, achieved)
    finest = best.accuracy.solutions[-1]
    warnings += economy_warnings(finest, model_of(calibrated), calibrated.numerics)
    return Calibration(
        calibrated.model_copy(update={"origin": origin}),
        values,
        errors,
        best.accuracy,
        best.jacobian * trials.sizes[:, None] / trials.slopes(best.x),
        np.compress(trials.is_held(best.x), trials.keys).tolist(),
        warnings + best.accuracy.shortfall,
    )


def _answers(trials: Trials, fits: list[Fit]) -> list[Fit]:
    """The distinct fits that meet the targets, or that tie for the best. There is at least one."""
    fits = sorted(fits, key=lambda fit: trials.cost(fit.gaps))
    if trials.is_exact:
        good = [fit for fit in fits if fit.is_met]
    else:
        least = trials.cost(fits[0].gaps) + trials.cost(fits[0].bars)
        good = [fit for fit in fits if trials.cost(fit.gaps) - trials.cost(fit.bars) <= least]
    if not good:
        raise NotConverged(_why_none(trials, fits[0]))

    answers: list[Fit] = []
    for fit in good:
        if not any(_is_covered(trials, fit, known) for known in answers):
            why = why_not_identified(trials, fit.x, fit.jacobian)
            if why := why or why_vague(trials, fit.x, _errors(trials, fit)):
                raise NotConverged(why)
            answers.append(fit)
    return sorted(answers, key=lambda fit: fit.x.tolist())


def _why_none(trials: Trials, nearest: Fit) -> str:
    """The targets may be out of reach, or the parameters may move them nowhere."""
    why = why_not_identified(trials, nearest.x, nearest.jacobian)
    for x in trials.starts():  # a statistic is flat at its extremes too, so look between the bounds
        with suppress(SimpolError):
            why = why and why_not_identified(trials, x)
    missed = {
        name: nearest.accuracy.estimates[name].value
        for name, is_missed in zip(trials.names, nearest.misses, strict=True)
        if is_missed
    }
    return why or why_out_of_reach(trials, nearest.x, missed)


def _is_covered(trials: Trials, fit: Fit, known: Fit) -> bool:
    """Whether a search has ended inside the error of a known answer, or next to it.

    Two searches for one answer may end a few of their errors apart, but never far apart.
    """
    errors = _errors(trials, known)
    slack = np.minimum(3 * (errors + _errors(trials, fit)), SHARP / trials.reach)
    return trials.length(np.maximum(abs(fit.x - known.x) - errors - slack, 0)) < 1e-4


def _chosen(trials: Trials, answers: list[Fit]) -> tuple[Fit, list[str]]:
    """Of several answers, the one nearest to the user's first guess; and word of the others."""
    if len(answers) == 1:
        return answers[0], []
    nearest, *others = sorted(answers, key=lambda fit: _from_the_guess(trials, fit.x))
    do_as_well = "meet the targets" if trials.is_exact else "fit the targets equally well"
    if not _is_preferred(trials, nearest.x, others[0].x):
        raise NotConverged(
            f"calibration failed: {len(answers)} sets of values {do_as_well}: "
            f"{'; and '.join(listed(trials, fit.x) for fit in answers)}. Give the scenario a value "
            "near the one that you mean, as a first guess, or narrow the bounds, or add a target"
        )
    return nearest, [
        f"other values {do_as_well} too: {'; and '.join(listed(trials, fit.x) for fit in others)}. "
        f"Those nearest to the first guess are taken: {listed(trials, nearest.x)}"
    ]


def _of_unsure_rivals(trials: Trials, best: Fit) -> list[str]:
    """Word of each value that may be an answer too. The first guess must rule it out."""
    words = []
    for x in trials.unsure:
        rival = passes_unsurely(trials, x.item())
        if not _is_preferred(trials, best.x, x):
            raise NotConverged(
                f"calibration failed: {listed(trials, best.x)} meets the target, and another value "
                f"may too: {rival}. If you mean the first, give the scenario a value near it, as a "
                "first guess, or narrow the bounds"
            )
        words.append(f"another value may meet the target too: {rival}")
    return words


def _from_the_guess(trials: Trials, x: Array) -> float:
    """The relative distance, in those parameters for which the user gave a first guess."""
    return float(np.linalg.norm((x - trials.starts()[0]) * trials.reach * trials.is_guessed))


def _is_preferred(trials: Trials, x: Array, rival: Array) -> bool:
    """Whether the first guess is clearly nearer to x. With no guess, it never is."""
    return _from_the_guess(trials, rival) - _from_the_guess(trials, x) >= 1e-3


def _with_bars_of(wider: Accuracy, trials: Trials, fit: Fit) -> Fit:
    """Values that the scenario inherits have errors too, and those move its statistics."""
    carried = [wider.errors[name] - fit.accuracy.errors[name] for name in trials.names]
    return replace(fit, bars=fit.bars + np.array(carried) / trials.sizes)


def _moves(trials: Trials, fit: Fit) -> Array:
    """How far each source of error may move x, by (source, parameter)."""
    weights = trials.root_weights
    inverse = np.linalg.pinv(fit.jacobian * weights[:, None]) * weights
    if trials.is_exact:  # each target is a source, and moves all the parameters together
        return fit.stretch * (inverse * (fit.bars + abs(fit.gaps))).T
    return np.diag(abs(inverse) @ fit.bars + abs(fit.step) + fit.error_of_the_step)


def _errors(trials: Trials, fit: Fit) -> Array:
    """How far all the sources together may move each entry of x."""
    return abs(_moves(trials, fit)).sum(axis=0)


def _shifts(trials: Trials, fit: Fit) -> list[Shift]:
    values = trials.values(fit.x)
    return [
        dict(zip(trials.keys, zip(values.tolist(), moved.tolist(), strict=True), strict=True))
        for moved in values + _moves(trials, fit) * trials.slopes(fit.x)
    ]
