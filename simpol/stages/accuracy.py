"""Each statistic's limit and error, and what the other schemes would have given."""

from dataclasses import replace

from simpol.artifacts import netcdf
from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.exchange import read, scenario_of
from simpol.artifacts.variables import variable
from simpol.diagnostics.accuracy import refine
from simpol.diagnostics.schemes import COMPARED_POINTS, compare_schemes
from simpol.pipeline.job import Task


def run(task: Task) -> None:
    scenario, fpk = scenario_of(task), read(task, "fpk")
    found = refine(scenario)
    # The values and doubts of the configured grid are the earlier stages', to the last bit.
    as_configured = {name: float(fpk[name]) for name in found.as_configured}
    data = accuracy_dataset(replace(found, as_configured=as_configured, doubts=[]), scenario)
    if "reason" in fpk.attrs:
        data.attrs["reason"] = fpk.attrs["reason"]
    elif compared := compare_schemes(scenario, found.a_max):
        data["scheme"] = variable("Scheme and grid", list(compared.errors), "scheme")
        data["scheme_points"] = variable("Grid points", COMPARED_POINTS, "scheme_points")
        data["scheme_error"] = variable(
            "Absolute error",
            list(compared.errors.values()),
            "scheme",
            "scheme_points",
            statistic=compared.statistic,
        )
    netcdf.write(data, task.output())
