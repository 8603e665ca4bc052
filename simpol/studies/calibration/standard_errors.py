"""The standard errors that a calibration's parameters have from those of its targets.

With J the statistics' derivatives in the parameters and W the weights, a change e in the targets
moves the parameters by B·e, where B = (JᵀWJ)⁻¹JᵀW. With S the targets' variances, the parameters'
covariance is then B·S·Bᵀ. A target with no ``se`` is exact, and the others are independent.
"""

from collections.abc import Iterator

import numpy as np

from simpol.config.calibrate import Calibrate
from simpol.config.origin import Origin, Shift
from simpol.config.scenario import Scenario
from simpol.numerics.grid import Array
from simpol.studies.calibration.polish import Fit
from simpol.studies.calibration.trials import Trials
from simpol.studies.sampling import Sampling

MISSED = 3  # standard errors, from which a gap is remarked on
REJECTED = 0.01  # the p-value under which the fit of more targets than parameters is remarked on


def sampling_of(
    trials: Trials, fit: Fit, scenario: Scenario, inherited: Sampling
) -> dict[str, Shift]:
    """Return by source what one standard error does to the calibrated and inherited values.

    ``inherited`` has the effects on the statistics that come through the inherited values. The
    parameters must undo those, to meet the targets still. A parameter on a bound stays there.
    """
    section = trials.scenario_as_given.calibrate
    assert section
    gaps = {}  # by source: what it adds to each target's relative gap
    for k, source in enumerate(inherited.sources):
        gaps[source] = np.array([inherited.effects[n][k] for n in trials.names]) / trials.sizes
    for k, (name, target) in enumerate(section.targets.items()):
        if target.se:
            source = f"{name} = {target.value:.12g} (s.e. {target.se:.12g})"
            gaps.setdefault(source, np.zeros(len(trials.names)))[k] -= target.se / target.size

    weights, values = trials.root_weights, trials.values(fit.x)
    is_free = ~trials.is_held(fit.x)
    response = np.linalg.pinv(fit.jacobian * is_free * weights[:, None]) * weights
    sampling = {}
    for source, gap in sorted(gaps.items()):
        moved = values - is_free * (response @ gap) * trials.slopes(fit.x)
        pairs = zip(values.tolist(), moved.tolist(), strict=True)
        own = dict(zip(trials.keys, pairs, strict=True))
        sampling[source] = scenario.origin.sampling.get(source, {}) | own
    return sampling


def overidentification(section: Calibrate, achieved: Array) -> tuple[float, float] | None:
    """Hansen's J and its p-value, if more targets than parameters are weighted by precision."""
    from scipy.special import chdtrc

    if not (section.is_efficient and (spare := len(section.targets) - len(section.parameters))):
        return None
    values, errors = np.array([(one.value, one.se) for one in section.targets.values()]).T
    statistic = float(np.square((achieved - values) / errors).sum())
    return statistic, float(chdtrc(spare, statistic))


def cautions(
    section: Calibrate, values: dict[str, float], origin: Origin, achieved: Array
) -> Iterator[str]:
    """A line for each reason to doubt the standard errors."""
    for key, (low, high) in section.parameters.items():
        error = origin.standard_error_of(key, values[key])
        if error and not low <= values[key] - error <= values[key] + error <= high:
            yield (
                f"{key} is {values[key]:.4g} with a standard error of {error:.2g}, which reaches "
                "past its bounds, so the standard errors are only rough; widen the bounds, or add "
                "a target that tells more of it"
            )
    for (name, target), value in zip(section.targets.items(), achieved.tolist(), strict=True):
        if (
            target.se
            and not section.is_efficient
            and abs(value - target.value) > MISSED * target.se
        ):
            yield (
                f"{name} is {value:.4g}, which misses its target by "
                f"{abs(value - target.value) / target.se:.0f} standard errors. The targets are "
                "weighted by their precision only if each has an se, and none a weight"
            )
    if (test := overidentification(section, achieved)) and test[1] < REJECTED:
        yield (
            f"the targets are missed by more than sampling error explains (J = {test[0]:.3g}, "
            f"p = {test[1]:.1g}), and the standard errors assume that the model fits; add a "
            "parameter, or drop a target"
        )
