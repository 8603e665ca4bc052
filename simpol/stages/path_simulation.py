"""Check a transition against a simulation. It solves the path again, since no artifact holds the
policy of every date."""

import numpy as np

from simpol.artifacts.variables import variable
from simpol.bars.richardson import WithBars
from simpol.checks.path_simulation import check_path
from simpol.numerics.grid import Array
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import read, save, transition_of
from simpol.studies.dynamics.transition import prepared


def run(task: Task) -> None:
    first, final, section = transition_of(task)
    assert first.monte_carlo
    _, levels = prepared(first, final, section.paths, Progress(task.tell))
    agents, dt = first.monte_carlo.agents, first.monte_carlo.dt
    path = read(task, "path").sel(statistic="mean_wealth")

    def published(times: Array) -> WithBars:
        curves = (path[name].values for name in ("curve", "curve_error"))
        return WithBars(*(np.interp(times, path["knot_time"].values, one) for one in curves))

    # With a period, what is published is no value of an instant.
    seed, compared = task.settings["seed"], None if section.period else published
    check = check_path(levels, agents, dt, seed, task.threads, compared)
    by = ("time", "cap")
    variables = {
        "expected": variable("The path's mean of wealth, up to the cap", check.expected, *by),
        "simulated": variable("The agents' mean", check.simulated, *by),
        "standard_error": variable("Of the agents' mean", check.standard_error, *by),
        "allowance": variable("For the errors of the path and of the steps", check.allowance, *by),
        "largest_gap": variable("Beyond the allowance, in standard errors", check.gaps.max()),
        "passed": variable("Whether the check held", not check.failure),
        "dt": variable("Longest time step, in years", check.dt),
    }
    coordinates = {
        "time": variable("Years since the news", check.times, "time"),
        "counted_up_to": variable("The cap on each agent's wealth", check.caps, "cap"),
    }
    save(task, variables, coordinates, failures=[check.failure])
