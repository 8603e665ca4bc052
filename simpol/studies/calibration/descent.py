"""Every fit to several targets that a search finds, from starts all over the bounds."""

from typing import NamedTuple

from simpol.errors import NotConverged, SimpolError
from simpol.numerics.grid import Array
from simpol.studies.calibration.curve import crossings_on_the_curve
from simpol.studies.calibration.diagnosis import why_it_cannot_start
from simpol.studies.calibration.polish import MOST_ROUNDS, NEARBY, Fit, least_squares_on, polish
from simpol.studies.calibration.trials import FixedGrid, Trials
from simpol.studies.calibration.valley import with_its_valley
from simpol.studies.steady.levels import COARSEST

NEARLY = 0.01  # the relative gaps that a coarse grid's own error may leave
APART = 0.01  # the relative distance between two ends that are polished separately
BOUND_FOR = 0.03  # and the one at which a search is given up as bound for a known answer
SECOND_TRY = 4 * COARSEST - 3  # points


class End(NamedTuple):
    """Where the search from one start has stopped."""

    cost: float
    x: Array
    grid: FixedGrid


def fits_from_many_starts(trials: Trials) -> list[Fit]:
    """Return the fits to the targets that searches from many starts find.

    There is at least one, though it may miss the targets. Otherwise NotConverged is raised. A
    coarse grid can mislead, so before the targets are given up, a finer one is tried.
    """
    fits: list[Fit] = []
    obstacle = None
    for points in (COARSEST, SECOND_TRY):
        for end in _promising(trials, _ends(trials, points)):
            try:
                fits.append(with_its_valley(trials, polish(trials, end.x, end.grid)))
            except NotConverged as failure:
                obstacle = obstacle or failure
        if any(fit.is_met or not trials.is_exact for fit in fits):
            break
    if not fits:
        raise obstacle or NotConverged(why_it_cannot_start(trials))
    return fits


def _ends(trials: Trials, points: int) -> list[End]:
    """From starts all over the bounds, and then from those along a curve through the best end."""
    ends = _with_ends_from(trials, trials.starts(), points, [])
    if ends and trials.is_exact:
        more_starts = crossings_on_the_curve(ends[0].grid, ends[0].x, _guessed_in_vain(trials))
        ends = _with_ends_from(trials, more_starts, points, ends)
    return ends


def _guessed_in_vain(trials: Trials) -> list[int]:
    """The parameters that have a first guess, if the economy has no solution there.

    No search has then looked where the user expects the answer, so each of them leads a curve too.
    """
    first_guess = trials.starts()[0]
    has_failed = any((x == first_guess).all() for x, _ in trials.failures)
    return [k for k, is_guessed in enumerate(trials.is_guessed) if is_guessed and has_failed]


def _with_ends_from(trials: Trials, starts: list[Array], points: int, ends: list[End]) -> list[End]:
    """These ends, and a new one from each start that has a solution. The best is first."""
    ends = list(ends)
    for start in starts:
        try:
            ends += _descend(trials, start, points, [end.x for end in ends if end.cost < NEARLY])
        except SimpolError as failure:
            trials.failures.append((start, str(failure)))
    return sorted(ends, key=lambda end: end.cost)


def _promising(trials: Trials, ends: list[End]) -> list[End]:
    """The distinct ends that fit about as well as the best."""
    kept: list[End] = []
    for end in ends:
        is_new = all(trials.length(end.x - other.x) > APART for other in kept)
        is_hopeless = trials.is_exact and kept and end.cost > NEARLY
        if is_new and end.cost < ends[0].cost + NEARLY and not is_hopeless:
            kept.append(end)
    return kept


def _descend(trials: Trials, x: Array, points: int, known: list[Array]) -> list[End]:
    """Its end; or none, if it comes close to a known answer, at which it would end as well.

    The nodes are placed again for as long as the search moves, and ends short of the targets.
    """

    def is_known(x: Array) -> bool:
        return any(trials.length(x - answer) < BOUND_FOR for answer in known)

    grid = FixedGrid(trials, x, points)
    for _ in range(MOST_ROUNDS):
        start, x = x, least_squares_on(grid, x, may_stop=is_known)
        if is_known(x):
            return []
        if trials.cost(grid.gaps(x)) < NEARLY or trials.length(x - start) < NEARBY / 10:
            break
        try:
            fresh = FixedGrid(trials, x, points)
            fresh.gaps(x)
        except SimpolError:
            break
        grid = fresh
    return [End(trials.cost(grid.gaps(x)), x, grid)]
