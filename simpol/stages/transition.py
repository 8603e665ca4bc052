"""The path between two steady states, and who gains from it."""

from simpol.artifacts import netcdf
from simpol.artifacts.dynamics import transition_dataset
from simpol.artifacts.series import write_series
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import transition_of
from simpol.studies.dynamics.transition import solve_transition


def run(task: Task) -> None:
    first, final, section = transition_of(task)
    transition = solve_transition(first, final, section, Progress(task.tell))
    data = transition_dataset(transition, first, final, section)
    netcdf.write(data, task.output())
    write_series(data, task.output(1))
    task.warnings.extend(transition.failures + transition.warnings)
