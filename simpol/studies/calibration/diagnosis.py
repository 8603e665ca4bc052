"""Why a calibration has failed, in words."""

import numpy as np

from simpol.numerics.grid import Array
from simpol.studies.calibration.trials import FixedGrid, Trials

WEAK, FAINT = 1e-2, 1e-4  # elasticities; a faint one cannot be told from none
VAGUE = 0.5  # a relative error at which a parameter is not identified
FINE = 1921  # points


def why_not_identified(trials: Trials, x: Array, jacobian: Array | None = None) -> str:
    """Return the message for parameters that can change with no effect on any target, or else "".

    A coarse grid's own error moves with the parameters, so a weak effect is measured again.
    """
    if jacobian is not None and _weakest(trials, jacobian)[0] >= WEAK:
        return ""
    strength, direction = _weakest(trials, FixedGrid(trials, x, FINE).jacobian(x))
    if strength >= FAINT:
        return ""
    keys = [key for key, part in zip(trials.keys, direction, strict=True) if abs(part) > 0.02]
    if len(keys) == 1:
        cause = f"do not depend on {keys[0]}; choose a target that it moves, or fix it"
    else:
        cause = (
            f"cannot tell {' and '.join(keys)} apart, since a change in one can be undone by "
            "another; choose a target that they move differently, or fix one of them"
        )
    return (
        f"calibration failed: the parameters are not identified at {listed(trials, x)}: the "
        f"targets ({', '.join(trials.names)}) {cause}"
    )


def why_flat(trials: Trials, one: float, other: float) -> str:
    """Return the message for a lone parameter that meets its target all along a range.

    The range runs between the two places given.
    """
    low, high = (trials.values(np.array([x])).item() for x in sorted((one, other)))
    return (
        f"calibration failed: the parameter is not identified: the targets ({trials.names[0]}) do "
        f"not depend on {trials.keys[0]} from {low:.4g} to {high:.4g} at least, and are met all "
        "along, to within their error bars; choose a target that it moves, or fix it, or keep its "
        "bounds clear of that range"
    )


def why_vague(trials: Trials, x: Array, errors: Array) -> str:
    """Return the message for a parameter that the targets' errors leave all but free, or ""."""
    is_vague = errors * trials.reach > VAGUE
    keys = [key for key, vague in zip(trials.keys, is_vague, strict=True) if vague]
    if not keys:
        return ""
    return (
        f"calibration failed: the parameters are not identified at {listed(trials, x)}: the "
        f"targets ({', '.join(trials.names)}) depend so little on {' and '.join(keys)} that a "
        f"change of {VAGUE:.0%} is lost in their error bars; choose a target that moves more, or "
        f"fix {keys[0]}"
    )


def passes_unsurely(trials: Trials, x: float) -> str:
    """Return words for a statistic that passes its target at x, with a bar too wide to be sure.

    The calibration has one parameter.
    """
    return (
        f"{trials.names[0]} passes {trials.targets.item():g} near {listed(trials, np.array([x]))}, "
        "but its error bar there is too wide to be sure of that"
    )


def why_it_jumps(trials: Trials, x: float, gap_below: float, gap_above: float) -> str:
    """Return the message for a statistic that passes its target at x without meeting it.

    The calibration has one parameter.
    """
    name, target, where = trials.names[0], trials.targets.item(), listed(trials, np.array([x]))
    if np.isnan(gap_below + gap_above):
        cause = f"{name} would pass {target:g} near {where}, where {trials.failures[-1][1]}"
    else:
        below, above = target + trials.sizes.item() * np.array([gap_below, gap_above])
        cause = f"{name} jumps from {below:.6g} to {above:.6g} at {where}, and is never {target:g}"
    return f"a target is out of reach: {cause}; change the target, or calibrate another key"


def why_it_cannot_start(trials: Trials) -> str:
    """Return the message for a search in which no trial had a solution."""
    x, failure = trials.failures[0]
    return (
        f"calibration cannot start: at {listed(trials, x)}, {failure}. No other point that was "
        "tried between the bounds solves either; change them, or give a first guess that does"
    )


def _weakest(trials: Trials, jacobian: Array) -> tuple[float, Array]:
    """The least elasticity of the targets, and the change in the parameters that has it."""
    elasticities = jacobian / trials.reach
    elasticities /= np.maximum(np.linalg.norm(elasticities, axis=1, keepdims=True), 1)
    _, strengths, directions = np.linalg.svd(elasticities)
    return strengths[-1], directions[-1]


def why_out_of_reach(trials: Trials, x: Array, missed: dict[str, float]) -> str:
    """Return the message for targets that even the best trial x does not meet.

    ``missed`` has the nearest value that was reached, for each such target.
    """
    targets = dict(zip(trials.names, trials.targets, strict=True))
    visibly = {k: near for k, near in missed.items() if f"{near:.6g}" != f"{targets[k]:.6g}"}
    facts = " and ".join(
        f"{k} reaches {near:.6g}, not {targets[k]:g}" for k, near in (visibly or missed).items()
    )
    if bounds := at_bounds(trials, x):
        cause = f"with {' and '.join(bounds)}; widen the bounds, or change the target"
    else:
        nearby = [why for other, why in trials.failures if trials.length(other - x) < 0.05]
        beyond = f"farther on, {nearby[-1]}" if nearby else "no value nearby does better"
        cause = f"at {listed(trials, x)}, and {beyond}; change the target, or calibrate another key"
    if x.size > 1:
        cause += ". With several parameters not every value is tried, so a first guess may help"
    return f"a target is out of reach: at best, {facts}, {cause}"


def at_bounds(trials: Trials, x: Array) -> list[str]:
    """Return a phrase for each parameter that is at one of its bounds."""
    return [
        f"{key} at its {'upper' if place > 0.5 else 'lower'} bound of {value:g}"
        for key, place, value in zip(trials.keys, x, trials.values(x), strict=True)
        if min(place, 1 - place) < 1e-9
    ]


def listed(trials: Trials, x: Array) -> str:
    """The parameters and their values."""
    return ", ".join(f"{k} = {v:.6g}" for k, v in zip(trials.keys, trials.values(x), strict=True))
