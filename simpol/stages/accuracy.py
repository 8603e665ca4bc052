"""Each statistic's limit and error, and what the other schemes would have given."""

from simpol.artifacts import netcdf
from simpol.artifacts.accuracy import accuracy_dataset
from simpol.artifacts.household import stored_in
from simpol.artifacts.settings import scenario_in
from simpol.artifacts.variables import variable
from simpol.households.statistics import Measured
from simpol.model.markets import market_of
from simpol.paper.schemes import COMPARED_POINTS, compare_schemes
from simpol.pipeline.job import Task
from simpol.stages.exchange import read, scenario_of
from simpol.studies.steady.accuracy import refine_scenario
from simpol.studies.steady.configured import Configured
from simpol.studies.steady.resolution import is_judged, warnings_from, worst_headline
from simpol.studies.steady.solution import economy_warnings


def run(task: Task) -> None:
    scenario, fpk = scenario_of(task), read(task, "fpk")
    market = market_of(scenario_in(fpk))
    found, numerics = refine_scenario(scenario), scenario.numerics
    # The values on one grid are the earlier stages', to the last bit.
    values = {name: float(fpk[name]) for name in found.estimates}
    undefined = {name: fpk[name].attrs["reason"] for name in values if "reason" in fpk[name].attrs}
    warnings = economy_warnings(found.solutions[-1], market, numerics)
    if is_judged(numerics):
        limits = {name: one.limit for name, one in found.estimates.items()}
        gaps = {name: abs(values[name] - limits[name]) for name in limits}
        policies = stored_in(read(task, "policy")).policies
        warnings += warnings_from(worst_headline(limits, gaps, market), policies, market, numerics)
    data = accuracy_dataset(found, Configured(Measured(values, undefined), warnings), scenario)
    task.warnings.extend(warnings + found.shortfall)
    if "reason" in fpk.attrs:
        data.attrs["reason"] = fpk.attrs["reason"]
    elif compared := compare_schemes(market, scenario.numerics, found.a_max):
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
