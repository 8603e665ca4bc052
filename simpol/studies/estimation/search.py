"""The peaks of the posterior that are reached from several starts.

A change in the shocks and noises solves nothing, so those are brought to their best at every solve.
The keys of the economy move in a trust region: each step goes to the top of the posterior with the
responses taken from a polynomial, and is kept if a solve there bears it out.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from simpol.errors import NotConverged
from simpol.numerics.grid import Array, Mask
from simpol.progress import Progress
from simpol.studies.estimation.climbing import GOOD, POOR, ROUGHLY, WIDEST_STEP, Summit, climb
from simpol.studies.estimation.likelihood import Likelihood
from simpol.studies.estimation.polynomial import Expansions
from simpol.studies.estimation.posterior import Posterior
from simpol.studies.estimation.space import Space
from simpol.studies.estimation.starts import keys_to_start_from, shocks_to_start_from

MOST_STEPS = 40  # of the keys
FIRST_REACH = 0.5  # of those steps, in x
AMONG_RIPPLES = 0.05  # a gain that is not worth one of them, if a key moves the steady state
# Each of these is a number, and so many more for each shock or for each key.
STARTS_OF_THE_SHOCKS = 2, 2  # at the first point of the keys. Each later one has a few.
POINTS_OF_THE_KEYS = 4, 4  # that are tried
CLIMBS_OF_THE_KEYS = 3, 1  # from the highest of those
A_FEW = 3
RIVAL = 5.0  # a peak that is lower by less than this is reported. That is a ratio of 150 to 1.


@dataclass(frozen=True)
class Search:
    """The search for one estimate."""

    likelihood: Likelihood
    progress: Progress

    @cached_property
    def space(self) -> Space:
        """Return the map between the estimated values and the x in which the search moves."""
        return Space(self.likelihood.section)

    @cached_property
    def expansions(self) -> Expansions:
        """Return the maker of the polynomials that stand in for the responses between solves."""
        return Expansions(self.likelihood.economies, self.space)

    def solved_at(self, x: Array) -> Posterior | None:
        """Return the posterior with the keys held at x; or None, if the model has no one path."""
        responses = self.expansions.constant(x)
        return Posterior(self.likelihood, self.space, responses) if responses else None

    def height_at(self, x: Array) -> float:
        """Return the posterior's own height, which takes a solve if the keys have moved."""
        posterior = self.solved_at(x)
        return posterior.at(x).height if posterior else -math.inf

    def summits(self, starts: Iterable[Array] | None = None) -> list[Summit]:
        """Return the highest end of the climbs, and then those that are nearly as high."""
        summits: list[Summit] = []
        for number, x in enumerate(self._starts() if starts is None else starts, 1):
            self.progress.begin(f"climbing from start {number}")
            summit = self._climb_the_keys(x, summits)
            if summit and not any(summit is known for known in summits):
                summits.append(summit)
        if not summits:
            raise NotConverged(
                "the data are impossible at every start, since the shocks cannot move the series "
                "apart; give them a noise, or raise the bounds on each sd"
            )
        summits.sort(key=_rank_among(summits))
        return [one for one in summits if one.height > summits[0].height - RIVAL]

    def _starts(self) -> list[Array]:
        """The highest tops that the shocks alone can reach, from points of the keys far apart."""
        section, scenario = self.likelihood.section, self.likelihood.economies.scenario
        keys, shocks = len(section.parameters or ()), len(section.shocks)
        places = (
            self.space.place_of(section.stand_ins | values)
            for values in keys_to_start_from(scenario, section)
        )
        solved = filter(None, map(self.solved_at, places))
        hills, used = list[Summit](), 0
        for posterior in islice(solved, _count(POINTS_OF_THE_KEYS, keys)):
            count = A_FEW if used else _count(STARTS_OF_THE_SHOCKS, shocks)
            found = self._hills_of_the_shocks(posterior, range(used, used + count))
            hills += found[:1] if used else found
            used += count
        hills.sort(key=_rank_among(hills))
        return [one.x for one in hills[: _count(CLIMBS_OF_THE_KEYS, keys) if keys else None]]

    def _hills_of_the_shocks(self, posterior: Posterior, numbers: range) -> list[Summit]:
        """The distinct tops from the starts that have these numbers, with the highest first."""
        section, sample = self.likelihood.section, self.likelihood.sample.values
        centre, hills = posterior.responses.centre, list[Summit]()
        for number in numbers:
            self.progress.begin(f"climbing from start {number + 1} of the shocks")
            shocks = shocks_to_start_from(section, posterior.responses(centre), sample, number)
            x = np.where(
                self.space.is_a_key, centre, self.space.place_of(section.stand_ins | shocks)
            )
            hill = self._climb_the_shocks(posterior, x, hills)
            if hill and not any(hill is known for known in hills):
                hills.append(hill)
        return sorted(hills, key=_rank_among(hills))

    def _climb_the_shocks(
        self, posterior: Posterior, x: Array, known: Sequence[Summit] = ()
    ) -> Summit | None:
        if (point := posterior.at(x)).height == -math.inf:
            return None
        return climb(posterior, point, self.space.around(x, 0.0), known=known)

    def _step_to(self, x: Array) -> tuple[Posterior, Summit] | None:
        """A solve with the keys at x, and the best shocks there."""
        posterior = self.solved_at(x)
        summit = posterior and self._climb_the_shocks(posterior, x)
        return (posterior, summit) if posterior and summit else None

    def _climb_the_keys(self, x: Array, known: Sequence[Summit]) -> Summit | None:
        if not (first := self._step_to(x)):
            return None
        (posterior, here), reach = first, FIRST_REACH * self.space.is_a_key
        if not reach.any():
            return next((one for one in known if one.covers(here.x, here.height)), here)
        enough = AMONG_RIPPLES if self.expansions.has_ripples.any() else 3 * ROUGHLY
        top: Summit | None = None
        for _ in range(MOST_STEPS):
            for summit in (one for one in known if one.covers(here.x, here.height)):
                return summit
            responses = self.expansions.for_a_step(
                posterior.responses, top.information if top else None
            )
            nearby = replace(posterior, responses=responses)
            while True:
                self.progress.tick()
                top = climb(nearby, nearby.at(here.x), self.space.around(here.x, reach))
                if (promised := top.height - here.height) < enough:
                    return here._replace(information=top.information)
                trial, step = self._step_to(top.x), (top.x - here.x) * self.space.is_a_key
                if trial and (gained := (trial[1].height - here.height) / promised) > POOR:
                    break
                at_fault = self.space.is_a_key if trial else self._beyond_an_edge(here.x, step)
                reach = np.where(at_fault, np.minimum(reach, abs(step[at_fault]).max() / 3), reach)
            if gained > GOOD:
                reach = np.minimum(2 * reach, WIDEST_STEP)
            posterior, here = trial
        assert top
        return here._replace(information=top.information, has_settled=False)

    def _beyond_an_edge(self, x: Array, step: Array) -> Mask:
        """By entry: whether its part of a step is what leads to an economy with no one path.

        Only those are reined in, so that the others still climb along the edge.
        """
        moves = step != 0
        alone = np.zeros_like(moves)
        for k in np.flatnonzero(moves).tolist() if moves.sum() > 1 else ():
            alone[k] = not self.solved_at(x + step * self.space.axis(k))
        return alone if alone.any() else moves


def _count(rule: tuple[int, int], size: int) -> int:
    return rule[0] + rule[1] * size


def _rank_among(summits: Sequence[Summit]) -> Callable[[Summit], int]:
    """The highest is first. Those as high but for rounding keep the order of their starts."""
    highest = max((one.height for one in summits), default=0.0)
    return lambda one: round((highest - one.height) / (10 * ROUGHLY))
