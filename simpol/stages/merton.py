"""The riskless study: errors against the closed forms, on finer and finer grids."""

from simpol.paper.merton import merton_study, merton_variables
from simpol.pipeline.job import Task
from simpol.stages.exchange import save, scenario_of


def run(task: Task) -> None:
    points = task.settings["points"]
    save(task, *merton_variables(merton_study(scenario_of(task), points), points))
