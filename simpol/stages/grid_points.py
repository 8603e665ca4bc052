"""Find the number of points that grid.tolerance asks for."""

from simpol.model.model import model_of
from simpol.pipeline.job import Task
from simpol.stages.exchange import scenario_of
from simpol.studies.steady.accuracy import with_points


def run(task: Task) -> None:
    scenario = scenario_of(task)
    numerics, _ = with_points(model_of(scenario), scenario.numerics)  # `accuracy` warns
    task.output().write_text(str(numerics.grid.points))
