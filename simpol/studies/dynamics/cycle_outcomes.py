"""The single numbers of a cycle: its moments by name, and the outcomes that the user defines."""

from functools import partial

import numpy as np

from simpol.bars.richardson import WithBars
from simpol.config import dynamics
from simpol.config.formula import Formula
from simpol.config.scenario import Scenario
from simpol.studies.dynamics.moments import Moments
from simpol.studies.dynamics.outcomes import Paths, outcomes_of
from simpol.studies.dynamics.response_bars import read_at
from simpol.studies.dynamics.response_levels import Level
from simpol.studies.dynamics.results import moments_of, names_by_shock


def moments_as_numbers(moments: Moments, names: list[str]) -> dict[str, WithBars]:
    """Return each moment of these statistics by its name, such as ``volatility_of_output``."""
    numbers = {}
    for name, (kind, *subjects) in moments_of(names).items():
        place = tuple(map(names.index, subjects))
        numbers[name] = WithBars(*(part[place] for part in getattr(moments, kind)))
    return numbers


def outcomes_after_shocks(
    formulas: list[Formula],
    section: dynamics.Cycle,
    levels: list[Level],
    curves: WithBars,
    steady: WithBars,
    moments: Moments,
    scenario: Scenario,
) -> dict[str, WithBars]:
    """Return the value of each of these formulas with its error bar, by name.

    In a formula, a statistic is its steady state plus its response to one shock. So with several
    shocks, an outcome that reads a response has an entry for each of them.
    """
    if not formulas:
        return {}
    names, dates = levels[-1].reported.names, levels[-1].dates
    by_shock, numbers = [], moments_as_numbers(moments, names)
    for k in range(len(section.shocks)):
        after_this_one = WithBars(curves.value[:, k], curves.error[:, k])
        responses = [(level.dates, level.by_step[:, k]) for level in levels]
        read = partial(read_at, dates=dates, curves=after_this_one, period=None)
        paths = Paths(names, responses, read, steady, steady, (scenario, scenario), numbers)
        by_shock.append(outcomes_of(formulas, paths))
    outcomes = {}
    for name, one in by_shock[0].items():
        differs = len(names_by_shock(name, formulas, section.shocks)) > 1
        outcomes[name] = WithBars(*np.transpose([k[name] for k in by_shock])) if differs else one
    return outcomes
