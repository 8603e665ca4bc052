"""Each statistic's extrapolated value and error; and for the paper's scenario, each scheme's."""

from simpol.artifacts import netcdf
from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.household import stored_in
from simpol.households.statistics import Measured
from simpol.paper.schemes import scheme_variables
from simpol.pipeline.job import Task
from simpol.progress import Progress
from simpol.stages.exchange import read, scenario_of
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.cautions import economy_warnings
from simpol.studies.steady.configured import Configured
from simpol.studies.steady.resolution import is_judged, warnings_from, worst_headline


def run(task: Task) -> None:
    scenario, fpk = scenario_of(task), read(task, "fpk")
    accuracy, numerics = refine_scenario(scenario, progress=Progress(task.tell)), scenario.numerics
    model = accuracy.households.model
    # The values on one grid are the earlier stages', to the last bit.
    values = {name: float(fpk[name]) for name in accuracy.estimates}
    undefined = {name: fpk[name].attrs["reason"] for name in values if "reason" in fpk[name].attrs}
    warnings = economy_warnings(accuracy.solutions[-1], model, numerics)
    if is_judged(numerics) and not scenario.has_own_method:  # whose grid is the finest of three
        gaps = {name: abs(values[name] - value) for name, value in accuracy.values.items()}
        worst = worst_headline(accuracy.values, gaps, model)
        warnings += warnings_from(worst, stored_in(read(task, "policy")).policies, numerics)
    data = accuracy_dataset(accuracy, Configured(Measured(values, undefined), warnings), scenario)
    task.warnings.extend(warnings + accuracy.shortfall)
    if "reason" in fpk.attrs:
        data.attrs["reason"] = fpk.attrs["reason"]
    elif task.settings.get("compares_schemes"):
        data = data.assign(scheme_variables(accuracy))
    netcdf.write(data, task.output())
