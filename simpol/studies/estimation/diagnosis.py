"""What a reader must be told of estimates: a rival peak, a bound, or what is not identified."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import numpy as np

from simpol.config.estimates import LOG_POSTERIOR, NOISE
from simpol.errors import OF_ACCURACY
from simpol.numerics.grid import Array, Mask
from simpol.studies.carried import Results
from simpol.studies.estimation.climbing import Summit
from simpol.studies.estimation.likelihood import listed
from simpol.studies.estimation.peak import Peak
from simpol.studies.estimation.search import Search
from simpol.studies.sampling import Sampling

DIP = 0.05  # in height, by which two peaks are parted, and are not two places on one ridge
# Times the tolerance: the bar that will do on the log likelihood, and on a standard error.
OF_THE_HEIGHT, OF_THE_SPREAD = 2.0, 0.2
LEVEL = 0.1  # the most that the height may rise over one standard error, at a peak
TREND = 4.0  # the t-statistic from which a trend is reported
OUTLIER = 5.0  # a forecast error, in standard deviations, from which its date is reported
MISFIT = 1.3  # and their usual size, beyond what chance may add
ON_A_BOUND, AT_AN_EDGE, NOT_IDENTIFIED = "on a bound", "at an edge", "not identified"


def rivals(search: Search, peak: Peak, lower: Sequence[Summit], error: float) -> list[Summit]:
    """Return those of the lower summits that have a dip between them and each one above.

    ``error`` is the bar on the log likelihood. A dip that is less may be only the grid's.
    """
    tops = [Summit(peak.point.x, peak.point.height, peak.slopes.information, peak.has_settled)]
    is_flat, dip = np.any([peak.is_at_an_edge, *peak.flat], axis=0), DIP + min(error, 10 * DIP)

    def are_parted(summit: Summit, top: Summit) -> bool:
        # A ridge or an edge may bend, so the line between two places on it says nothing.
        apart = (summit.x - top.x) * ~(is_flat & (summit.height > top.height - dip))
        between = (summit.x + share * (top.x - summit.x) for share in (0.5, 0.25, 0.1))
        is_far = apart @ top.information @ apart > 1
        return is_far and any(search.height_at(x) < summit.height - dip for x in between)

    for summit in lower:
        if all(are_parted(summit, top) for top in tops):
            tops.append(summit)
    return tops[1:]


def inaccuracies(peak: Peak, errors: Results, spreads: Array) -> list[str]:
    """Return a warning if the numerical errors call for finer grids, and else none."""
    space, target = peak.posterior.space, peak.posterior.likelihood.section.target
    is_judged = ~peak.has_no_standard_error & (spreads > 0)
    shares = np.divide(errors["value"], spreads, out=np.zeros(spreads.size), where=is_judged)
    if shares.max(initial=0) > target:
        name = space.names[shares.argmax()]
        fault = f"the numerical error of {name} is {shares.max():.2g} of its standard error"
    elif errors["log_likelihood"] > OF_THE_HEIGHT * target:
        fault = f"the bar on the log likelihood is {errors['log_likelihood']:.2g}"
    elif space.is_a_key.any() and (doubt := peak.doubt_of_the_spread()) > OF_THE_SPREAD * target:
        fault = f"the standard errors themselves may be {doubt:.0%} off"
    else:
        return []
    remedy = "raise grid.points, or give the series a noise"
    return [f"{OF_ACCURACY}: on the finest grid, {fault}; {remedy}"]


def remarks(peak: Peak) -> list[str]:
    """Return for each value why it has no standard error, or else nothing."""
    reasons = [ON_A_BOUND, AT_AN_EDGE, NOT_IDENTIFIED]
    masks = [peak.is_on_a_bound, peak.is_at_an_edge, peak.has_no_standard_error]
    for group in peak.flat:  # a bound is then only where the search happened to end
        is_alone = group.sum() == 1 and not (group & peak.posterior.space.is_a_persistence).any()
        masks[0] = masks[0] & (is_alone | ~group)
    return np.select(masks, reasons, "").tolist()


def warnings(peak: Peak, others: Sequence[Summit], sampling: Sampling) -> Iterator[str]:
    """Yield a line for each thing that qualifies the estimates or their standard errors."""
    space, said = peak.posterior.space, np.array(remarks(peak), dtype=str)
    values = peak.values
    surface = "posterior" if peak.posterior.likelihood.section.priors else "likelihood"
    spreads = sampling.standard_error("value")
    for other, which in zip(others, chain(["a second"], repeat("a further")), strict=False):
        depth = abs(peak.point.height - other.height)
        differs = abs(space.numbers_at(other.x) - list(values.values())) > spreads
        there = {
            k: x
            for (k, x), one in zip(space.values_at(other.x).items(), differs, strict=True)
            if one
        }
        yield (
            f"the {surface} has {which} peak, only {depth:.2f} lower "
            f"in logs, at {listed(there or space.values_at(other.x))}. The standard errors know "
            "nothing of it; report both, or rule one out by the bounds or a prior"
        )
    for k in np.flatnonzero(said == ON_A_BOUND):
        yield _of_a_bound(space.names[k], values[space.names[k]], peak.point.x[k] == space.low[k])
    for name in np.compress(said == AT_AN_EDGE, space.names):
        yield (
            f"{name} is {values[name]:.4g}, at the edge of the values for which the model has just "
            "one path. It has no standard error, and the others take it as given; hold it at a "
            "number, or give it a prior"
        )
    yield from _of_identification(peak, said == NOT_IDENTIFIED)
    # This slope is from the heights alone, and so checks the gradient by which the search went.
    is_level = (abs(sampling.effects[LOG_POSTERIOR]) < LEVEL).all()
    if not (peak.has_settled and peak.is_curved and is_level):
        yield (
            f"the search ended where the {surface} is not yet a clear peak, so the estimates and "
            "their standard errors are rough; narrow the bounds, hold a value, or add priors"
        )
    yield from _of_the_fit(peak)
    yield from _of_trends(peak)


def _of_a_bound(name: str, value: float, is_the_lower: bool) -> str:
    remedy = "widen its bounds, or hold it at a number"
    if is_the_lower and (name.endswith(".sd") or name.startswith(NOISE)):
        remedy = "lower that bound, or " * (value > 0) + "remove it, if the data have no need of it"
    return (
        f"{name} is on its {'lower' if is_the_lower else 'upper'} bound of {value:g}. It has no "
        f"standard error, and the others take it as given; {remedy}"
    )


def _of_identification(peak: Peak, is_unidentified: Mask) -> Iterator[str]:
    def in_words(groups: list[Mask]) -> Iterator[str]:
        members = [np.compress(group, peak.posterior.space.names).tolist() for group in groups]
        if alone := [some[0] for some in members if len(some) == 1]:
            yield f"the data say next to nothing of {' or '.join(alone)}"
        yield from (f"the data cannot tell {' and '.join(k)} apart" for k in members if len(k) > 1)

    for words in in_words([group for group in peak.flat if (group & is_unidentified).any()]):
        yield (
            f"not identified: {words}, so other values fit as well as those shown; hold one at a "
            "number, give it a prior, or observe another series"
        )
    by_priors = [k for k in peak.flat_in_the_data if not (k & peak.has_no_standard_error).any()]
    yield from (f"identified by the priors alone: {words}" for words in in_words(by_priors))


def _of_trends(peak: Peak) -> Iterator[str]:
    """A trend that is too gentle to be obvious may still be more than the fitted model can make."""
    assert peak.point.fit
    observe = peak.posterior.likelihood.section.observe.items()
    misfit = max(float(np.nanstd(peak.point.fit.surprises)), 1.0)  # which would inflate them all
    statistics = peak.point.fit.t_statistics_of_trends() / misfit
    for (name, series), t in zip(observe, statistics, strict=True):
        if series.checked and abs(t) > TREND:
            yield (
                f"observe.{name}: has a trend that the fitted shocks do not explain (t = {t:.1f}), "
                "which makes them seem too persistent; detrend it, or observe its differences"
            )


def _of_the_fit(peak: Peak) -> Iterator[str]:
    """The standard errors assume that the forecast errors are as large as the model expects."""
    assert peak.point.fit
    likelihood = peak.posterior.likelihood
    for name, column in zip(likelihood.section.observe, peak.point.fit.surprises.T, strict=True):
        sizes = np.sort(abs(column[np.isfinite(column)]))
        usual = np.sqrt(np.square(sizes[: -max(sizes.size // 50, 1)]).mean())  # less the largest
        if usual > MISFIT + 2 / np.sqrt(sizes.size):
            yield (
                f"observe.{name}: the model fits it badly, with forecast errors {usual:.2g} times "
                "as large as it expects, so the estimates and their standard errors are not to be "
                "trusted; give a noise or an sd wider bounds, or add a shock"
            )
        elif sizes[-1] > OUTLIER:
            date = likelihood.sample.dates[int(np.nanargmax(abs(column)))]
            yield (
                f"observe.{name}: has an outlier at {date}, {sizes[-1]:.0f} standard deviations "
                "from the model's forecast, and such a period may decide the estimates alone; to "
                "see, leave its cells empty"
            )
