"""The responses to aggregate shocks, and the moments that they imply."""

from simpol.artifacts import netcdf
from simpol.artifacts.dynamics import cycle_dataset
from simpol.artifacts.series import write_series
from simpol.config.dynamics import Cycle
from simpol.config.fields import validated
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import scenario_of
from simpol.studies.dynamics.cycle import solve_cycle


def run(task: Task) -> None:
    scenario = scenario_of(task)
    section = validated(Cycle, {"scenario": "base", **task.settings["cycle"]})
    cycle = solve_cycle(scenario, section, Progress(task.tell))
    data = cycle_dataset(cycle, scenario)
    netcdf.write(data, task.output())
    write_series(data, task.output(1))
    task.warnings.extend([*data.attrs["failures"].splitlines(), *cycle.warnings])
