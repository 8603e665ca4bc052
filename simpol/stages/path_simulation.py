"""Check a transition against a simulation. It solves the path again, since no artifact holds the
policy of every date."""

import numpy as np

from simpol.artifacts.two_assets import simulation_variables
from simpol.artifacts.variables import comparison_variables, variable
from simpol.bars.refinement import refine
from simpol.bars.richardson import WithBars
from simpol.checks.lives import LifeCheck, check_generations
from simpol.checks.path_simulation import PathCheck, check_path
from simpol.checks.portfolios import check_portfolios_on
from simpol.numerics.grid import Array
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import read, save, transition_of
from simpol.studies.dynamics.cohort_levels import CohortLevels
from simpol.studies.dynamics.transition import prepared


def run(task: Task) -> None:
    first, final, section = transition_of(task)
    assert first.monte_carlo
    _, levels = prepared(first, final, section.paths, Progress(task.tell))
    agents, seed = first.monte_carlo.agents, task.settings["seed"]
    if first.illiquid:
        coarse, finer = refine(levels, list, lambda _: True, fewest=2)
        twins = check_portfolios_on(coarse.path, finer.path, agents, seed)
        label = "The change in the path's mean"
        save(task, *simulation_variables(twins, label), failures=[twins.failure])
        return
    path = read(task, "path").sel(statistic="mean_wealth")

    def published(times: Array) -> WithBars:
        curves = (path[name].values for name in ("curve", "curve_error"))
        return WithBars(*(np.interp(times, path["knot_time"].values, one) for one in curves))

    check: LifeCheck | PathCheck
    if isinstance(levels, CohortLevels):
        coarsest = next(iter(levels)).path
        check = check_generations(coarsest, agents, seed)
        caps, dt = np.array([np.inf]), float(coarsest.dates.lengths[0])
    else:
        compared = None if section.period else published  # a mean is no value of an instant
        check = check_path(levels, agents, first.monte_carlo.dt, seed, task.threads, compared)
        caps, dt = check.caps, check.dt
    label = "The path's mean of wealth, up to the cap"
    variables = comparison_variables(check, label, "time", "cap")
    variables["dt"] = variable("Longest time step, in years", dt)
    coordinates = {
        "time": variable("Years since the news", check.times, "time"),
        "counted_up_to": variable("The cap on each agent's wealth", caps, "cap"),
    }
    save(task, variables, coordinates, failures=[check.failure])
