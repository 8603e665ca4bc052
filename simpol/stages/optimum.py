"""The best values of some keys."""

from simpol.artifacts import netcdf
from simpol.artifacts.optimum import optimum_dataset
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.studies.optima.answer import find_optimum
from simpol.studies.subject import SubjectSolver


def run(task: Task) -> None:
    best = find_optimum(SubjectSolver(task.settings, Progress(task.tell)))
    netcdf.write(optimum_dataset(best, task.settings), task.output())
    task.warnings.extend(best.numbers.warnings)
