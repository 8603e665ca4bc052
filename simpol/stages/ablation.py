"""The method with each correction undone. A variant that fails is a result, not an error."""

from simpol.paper.ablation import ablation, ablation_variables
from simpol.pipeline.job import Task
from simpol.stages.exchange import save, scenario_of


def run(task: Task) -> None:
    save(task, *ablation_variables(ablation(scenario_of(task))))
