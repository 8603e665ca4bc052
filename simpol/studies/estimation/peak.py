"""The highest peak, located closely, and the curvature there.

Near the peak the responses are taken as quadratic in the keys. All that follows is then smooth, and
solves nothing more.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simpol.numerics.grid import Array, Mask
from simpol.studies.estimation.climbing import ROUGHLY, Summit, climb
from simpol.studies.estimation.economies import Solved
from simpol.studies.estimation.polynomial import (
    LEAST_INFORMATION,
    Polynomial,
    standard_errors_alone,
)
from simpol.studies.estimation.posterior import Point, Posterior, Slopes
from simpol.studies.estimation.search import Search

CLOSELY = 1e-8  # a promised gain in height that ends the last climb
TRUSTED = 1.5  # times the distance between its solves, within which the quadratic is believed
MOST_ROUNDS = 5
FOR_THE_CURVATURE = 0.03  # a step, in standard errors with the other values held
# A direction is flat if it has next to no information, or under this share of what its entries have
# one by one.
LEAST_SHARE = 1e-6
INVOLVED = 0.03  # the part that an entry has in a flat direction


@dataclass(frozen=True)
class Peak:
    """The top of the posterior. Each mask is by entry of x."""

    posterior: Posterior  # with the quadratic in place of the solves
    point: Point
    slopes: Slopes
    has_settled: bool
    has_ripples: bool  # since some key moves the steady state
    is_on_a_bound: Mask
    is_at_an_edge: Mask  # of the keys at which the model has just one path
    flat: list[Mask]  # groups that neither the data nor the priors tell apart
    flat_in_the_data: list[Mask]  # and those that only the priors do
    spread: Array  # by (entry, source): independent moves of one standard error each
    is_curved: bool  # downward, in every direction that is not flat

    @property
    def values(self) -> dict[str, float]:
        """Return each estimated value by its name, in its own units and not those of x."""
        return self.posterior.space.values_at(self.point.x)

    @cached_property
    def bias(self) -> float:
        """The most by which the grids' error may bias an estimate, in standard errors."""
        return self.posterior.likelihood.bias(self.solved, self.values)

    @property
    def solved(self) -> Solved:
        """The economy next to the top."""
        return self.posterior.responses.solved

    @property
    def has_no_standard_error(self) -> Mask:
        """By entry: whether the normal approximation says nothing of it."""
        return np.any([self.is_on_a_bound, self.is_at_an_edge, *self.flat], axis=0)

    def moved_to(self, responses: Polynomial) -> tuple[Posterior, Array]:
        """Return the posterior under slightly other responses, and where its top then is."""
        posterior = replace(self.posterior, responses=responses)
        if not (point := posterior.at(self.point.x)).fit:
            return self.posterior, np.full_like(point.x, np.nan)
        pull = posterior.slopes(point).gradient - self.slopes.gradient
        space = posterior.space
        return posterior, (point.x + self.spread @ (pull @ self.spread)).clip(space.low, space.high)

    def doubt_of_the_spread(self) -> float:
        """Return the largest relative change in a standard error that the grids' error may make."""
        is_judged, sizes = ~self.has_no_standard_error, np.linalg.norm(self.spread, axis=1)
        is_free, doubt = ~(self.is_on_a_bound | self.is_at_an_edge), np.zeros(is_judged.sum())
        for responses in self.posterior.responses.with_errors():
            posterior = replace(self.posterior, responses=responses)
            if not (point := posterior.at(self.moved_to(responses)[1])).fit:
                return math.inf
            spread, _ = _spread(posterior, point, self.slopes, is_free)
            doubt += abs(np.linalg.norm(spread, axis=1)[is_judged] / sizes[is_judged] - 1)
        return float(doubt.max(initial=0))


def peak_near(search: Search, summit: Summit) -> Peak:
    """Return the top of the hill on which a climb has ended."""
    space, top, solved = search.space, summit, search.solved_at(summit.x)
    assert solved
    for _ in range(MOST_ROUNDS):
        quadratic, steps = search.expansions.quadratic(solved.responses, top.information)
        is_at_an_edge = space.is_a_key & (steps == 0)
        posterior = replace(solved, responses=quadratic)
        low, high = space.around(top.x, TRUSTED * steps)
        start = _onto_its_bounds(posterior, posterior.at(top.x))
        top = climb(posterior, start, (low, high), CLOSELY)
        is_off_centre = abs(top.x - start.x) > np.where(space.is_a_key, steps / 2, np.inf)
        if not is_off_centre.any() or top.height < start.height + ROUGHLY:
            break
        solved = search.solved_at(top.x)
        if not (solved and solved.at(top.x).fit):
            break

    point = posterior.at(top.x)
    slopes = posterior.slopes(point)
    is_on_a_bound = (point.x == space.low) | (point.x == space.high)
    spread, is_curved = _spread(posterior, point, slopes, ~(is_on_a_bound | is_at_an_edge))
    return Peak(
        posterior=posterior,
        point=point,
        slopes=slopes,
        has_settled=summit.has_settled,
        has_ripples=bool(search.expansions.has_ripples.any()),
        is_on_a_bound=is_on_a_bound,
        is_at_an_edge=is_at_an_edge,
        flat=_flat_groups(slopes.information),
        flat_in_the_data=_flat_groups(slopes.of_the_data),
        spread=spread,
        is_curved=is_curved,
    )


def _onto_its_bounds(posterior: Posterior, point: Point) -> Point:
    """A climb in the log of a size that does best at zero ends on a plateau, short of the bound."""
    space = posterior.space
    for k in np.flatnonzero(~(space.is_a_key | space.is_a_persistence)).tolist():
        lowest = posterior.at(np.where(space.axis(k), space.low, point.x))
        if lowest.height >= point.height:
            point = lowest
    return point


def _flat_directions(information: Array) -> tuple[Array, Array]:
    """The directions in x that are flat, and those that are not, as orthonormal columns."""
    least = LEAST_INFORMATION + LEAST_SHARE * information.diagonal()
    sizes, axes = np.linalg.eigh(information / np.sqrt(np.outer(least, least)))
    basis = np.linalg.qr(axes / np.sqrt(least)[:, None])[0]
    return basis[:, sizes < 1], basis[:, sizes >= 1]


def _flat_groups(information: Array) -> list[Mask]:
    """The entries that have a part in a flat direction, in groups that share none."""
    from scipy.sparse.csgraph import connected_components

    flat, _ = _flat_directions(information)
    # An entry is involved if the flat direction moves it by much, or by many of its own errors.
    scaled = np.linalg.qr(flat / standard_errors_alone(information)[:, None].clip(max=1))[0]
    is_involved = (np.square(flat).sum(axis=1) > INVOLVED) & (
        np.square(scaled).sum(axis=1) > INVOLVED**2
    )
    are_linked = (abs(flat @ flat.T) > INVOLVED) & np.outer(is_involved, is_involved)
    labels = connected_components(are_linked)[1] if is_involved.any() else np.zeros(len(flat))
    return [is_involved & (labels == label) for label in dict.fromkeys(labels[is_involved])]


def _spread(
    posterior: Posterior, point: Point, slopes: Slopes, is_free: Mask
) -> tuple[Array, bool]:
    """The columns of a root of the inverse curvature, over the free directions that are not flat.

    If the top is not curved downward in them all, the information stands in for the curvature.
    """
    space, information = posterior.space, slopes.information
    steps = FOR_THE_CURVATURE * standard_errors_alone(information)
    curvature = np.zeros_like(information)
    for k in np.flatnonzero(is_free).tolist():
        ends = map(posterior.at, space.either_side(point.x, k, steps[k]))
        below, above = (end if end.fit else point for end in ends)
        fall = posterior.slopes(below, is_free).gradient - posterior.slopes(above, is_free).gradient
        curvature[k] = fall / ((above.x - below.x)[k] or np.inf)

    directions = np.eye(is_free.size)[:, is_free]
    directions = directions @ _flat_directions(directions.T @ information @ directions)[1]
    reduced = directions.T @ (curvature + curvature.T) @ directions / 2
    is_curved = bool((np.linalg.eigvalsh(reduced) > 0).all())
    if not is_curved:
        reduced = directions.T @ information @ directions
    # The symmetric root does not depend on the signs or the order of any eigenvectors.
    sizes, axes = np.linalg.eigh(reduced)
    basis = directions @ axes
    return (basis / np.sqrt(sizes) @ basis.T)[:, is_free], is_curved
