"""The welfare of a transition, extrapolated from three levels, with its error bars.

``households/one_asset/gains`` defines the gain λ, and measures it on one level.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simpol.bars import allowances
from simpol.bars.allowances import WELFARE_NOISE
from simpol.bars.richardson import WithBars, extrapolate_in_time, largest_within
from simpol.config.keys import declaration_of, declared_keys, parameter_named_by
from simpol.households.life_cycle.gains import births_on
from simpol.households.one_asset.gains import Gains
from simpol.households.welfare import Totals
from simpol.model.household import Household
from simpol.numerics import grid
from simpol.numerics.grid import Array
from simpol.studies.dynamics.experiment import Experiment, moved_with
from simpol.studies.dynamics.movable import GROWTH
from simpol.studies.dynamics.results import RESULTS, Of

SUMS_OF_VALUES = (Of.ALL_TYPES, Of.EACH_TYPE)


class Welfare(NamedTuple):
    """Each of RESULTS with its bar, and the reason for each that is undefined."""

    results: dict[str, WithBars]
    undefined: dict[str, str]


def why_undefined(experiment: Experiment) -> str:
    """Return why no welfare gain has a meaning in this experiment, or "" if gains do."""
    first, final = (
        [*map(_tastes_of, model.first_inputs.households)] for model in experiment.models
    )
    scenario = experiment.final
    moving = moved_with([key for key in experiment.paths if experiment.moves(key)], scenario)
    keys = map(declaration_of, {*moving, *experiment.first.keys_found, *scenario.keys_found})
    in_utility = {key for one in experiment.models[1].given.households for key in _in_utility(one)}
    if first != final or any(key and key.is_preference for key in keys) or moving & in_utility:
        return "preferences or the death rate change, so the two values cannot be compared"
    if scenario.life_cycle and experiment.changes(GROWTH):
        return "the trend's growth changes, so a cohort's two values are in different units"
    return ""


def _tastes_of(household: Household) -> list[object]:
    """The keys of its preferences, its terms of utility, and the parameters in those."""
    keys = (key.split(".") for key, one in declared_keys().items() if one.is_preference)
    return [
        *(getattr(getattr(household, section), name, None) for section, name in keys),
        household.labour and household.labour.kind,
        household.life and household.life.tastes,
        [term.tree for term in household.own_terms if term.kind == "utility"],
        _in_utility(household),
    ]


def _in_utility(household: Household) -> dict[str, float]:
    """The parameters that its terms of utility name. A price or an aggregate there is no taste."""
    terms = (term for term in household.own_terms if term.kind == "utility")
    names = (name for term in terms for name in term.tree.names)
    return {name: household.named[name] for name in names if parameter_named_by(name)}


def no_welfare(experiment: Experiment, shape: tuple[int, ...], horizon: float) -> Welfare:
    """NaN for every result, where the states have this shape: (types, incomes, points)."""
    sizes = dict(zip(RESULTS["welfare_by_state"].dims, shape, strict=True)) | {"quintile": 5}
    if life := experiment.final.life_cycle:
        sizes["birth"] = births_on(life.years, horizon).size
    if experiment.final.has_own_method:
        del sizes["wealth"]
    results = {
        name: _nans([sizes[dim] for dim in one.dims])
        for name, one in RESULTS.items()
        if sizes.keys() >= set(one.dims)
    }
    return Welfare(results, dict.fromkeys(results, why_undefined(experiment)))


def _nans(shape: Sequence[int]) -> WithBars:
    return WithBars(np.full(shape, np.nan), np.full(shape, np.nan))


def extrapolated_welfare(
    three: Sequence[Totals], experiment: Experiment, carried: Mapping[str, Array]
) -> Welfare:
    """Return every result about welfare, extrapolated from three levels.

    ``carried`` has the errors from calibrated values, which are added to the bars.
    """
    with np.errstate(invalid="ignore"):  # no λ may be enough, for a few in deep want
        results = {name: _of_a_group(name, three) for name in three[-1].results}
        if with_states := [one for one in three if isinstance(one, Gains)]:
            results["welfare_by_state"] = _by_state(with_states)
        for name, (value, error) in results.items():
            results[name] = WithBars(value, error + carried.get(name, 0.0))
        if with_states:
            results["share_gaining"] = _share_gaining(results["welfare_by_state"], *with_states[1:])

    return _where_defined(results, three[-1], experiment)


def extrapolated_totals(three: Sequence[Totals], experiment: Experiment) -> Welfare:
    """Return the results about welfare that need no gain by state, from three levels."""
    with np.errstate(invalid="ignore"):
        results = {name: _of_a_group(name, three) for name in three[-1].results}
    return _where_defined(results, three[-1], experiment)


def _where_defined(results: dict[str, WithBars], finest: Totals, experiment: Experiment) -> Welfare:
    has_one_gamma = len({one.preferences for one in experiment.models[0].given.households}) == 1
    infinite, undefined = finest.infinite, {}
    for name in results:
        result = RESULTS[name]
        why = infinite.in_the_long_run if result.is_long_run else infinite.at_the_news
        if result.of is Of.ALL_TYPES and not has_one_gamma:
            why = "values cannot be summed over types whose gamma differs; see welfare_by_type"
        if why and result.of in SUMS_OF_VALUES:
            results[name], undefined[name] = _nans(np.shape(results[name].value)), why
    return Welfare(results, undefined)


def _of_a_group(name: str, three: Sequence[Totals]) -> WithBars:
    coarse, middle, fine = by_level = [level.results[name] for level in three]
    is_by_birth = "birth" in RESULTS[name].dims
    reach = allowances.NEARBY_AGES if is_by_birth else 0
    value, error = extrapolate_in_time(by_level, reach, three[-1].order_in_time)
    error += allowances.LEAST_ON_WELFARE * abs(value)
    error += three[-1].of_the_last_change * abs(fine - middle)
    if RESULTS[name].of is Of.EACH_STATE:  # it is a share, which rests on where a gain turns
        of_the_first, of_the_last = allowances.WITH_AGES_AT_A_KINK.if_erratic
        error += of_the_first * abs(middle - coarse) + of_the_last * abs(fine - middle)
        value = value.clip(0, 1)
    if three[-1].has_thresholds:
        of_the_first, of_the_last = allowances.WELFARE_AT_A_THRESHOLD
        error += of_the_first * abs(middle - coarse) + of_the_last * abs(fine - middle)
    if RESULTS[name].of in SUMS_OF_VALUES and (order := three[-1].order) < 1:
        # At so low an order, the changes still to come add up to many times the last one.
        error += abs(fine - middle) / (2**order - 1)
    if is_by_birth:
        error += allowances.OF_THE_MEDIAN_COHORT * np.median(error)
    elif np.ndim(error):
        error += allowances.OF_THE_WIDEST_GROUP * np.fmax.reduce(error)
    return WithBars(value, error + WELFARE_NOISE / 2)


def _by_state(three: Sequence[Gains]) -> WithBars:
    """λ on the finest nodes. The correction is found on those that all three levels have."""
    coarsest, _, finest = three
    shared = [one.by_state[..., ::stride].T for one, stride in zip(three, (1, 2, 4), strict=True)]
    value, error = extrapolate_in_time(shared, allowances.NEARBY_NODES)

    def on_the_finest(values: Array) -> Array:
        rows = values.T.reshape(-1, len(values))
        return grid.resampled(rows, coarsest.wealth, finest.wealth).reshape(finest.mass.shape)

    value = finest.by_state + on_the_finest(value - shared[-1])
    error = largest_within(allowances.NEARBY_NODES, on_the_finest(error).T).T + WELFARE_NOISE / 2

    mass_above = np.cumsum(finest.mass.sum(axis=(0, 1))[::-1])[::-1]
    above_the_limit = finest.wealth - finest.wealth[0]
    is_far_out = above_the_limit > allowances.NEAR_THE_TOP * above_the_limit[-1]
    is_near_the_top = is_far_out & (mass_above < allowances.NOBODY)
    error = np.where(is_near_the_top, np.maximum(error, abs(value)), error)
    # For a few in deep want no λ is enough, and next to them nothing can be extrapolated.
    is_vast = ~np.isfinite(value + error)
    return WithBars(np.where(is_vast, finest.by_state, value), np.where(is_vast, np.inf, error))


def share_gaining(gains: Gains) -> float:
    """The share of the households who gain, on one level."""
    return _share_above_zero(gains.by_state.clip(max=1e6) - WELFARE_NOISE, gains.mass)


def _share_gaining(by_state: WithBars, middle: Gains, finest: Gains) -> WithBars:
    """Its bar covers every λ inside that of each state, and the mass of a coarser grid."""
    # Next to an infinite λ the size is unknown, but the sign is plain.
    gain = by_state.value.clip(max=1e6) - WELFARE_NOISE
    error = np.where(np.isinf(by_state.error), 0.0, by_state.error)
    share = _share_above_zero(gain, finest.mass)
    least = _share_above_zero(gain - error, finest.mass)
    most = _share_above_zero(gain + error, finest.mass)
    coarser = _share_above_zero(gain[..., ::2], middle.mass)
    bar = max(most - share, share - least) + abs(coarser - share)
    return WithBars(np.array(share), np.array(bar))


def _share_above_zero(values: Array, mass: Array) -> float:
    """The mass where the values are positive.

    Each node's mass is spread halfway to its neighbours, but for the first, which may be an atom.
    """
    halfway = (values[..., 1:] + values[..., :-1]) / 2
    inner, share = values[..., 1:], (mass[..., 0] * (values[..., 0] > 0)).sum()
    for edge in (halfway, np.append(halfway[..., 1:], values[..., -1:], axis=-1)):
        positive = np.maximum(inner, 0) + np.maximum(edge, 0)
        share += (mass[..., 1:] / 2 * positive / (abs(inner) + abs(edge) + 1e-300)).sum()
    return min(float(share), 1.0)
