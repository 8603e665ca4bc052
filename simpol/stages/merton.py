"""The riskless study: errors against the closed forms, on finer and finer grids."""

from simpol.artifacts.exchange import save, scenario_of
from simpol.artifacts.variables import variable
from simpol.diagnostics.merton import merton_study
from simpol.pipeline.job import Task


def run(task: Task) -> None:
    points = task.settings["points"]
    study = merton_study(scenario_of(task), points)
    cases = study.values()
    variables = {
        "relative_error": variable(
            "Largest relative error of consumption, the top node aside",
            [case.relative_error for case in cases],
            "case",
            "points",
        ),
        "order": variable(
            "Order of convergence between the two finest grids",
            [case.order for case in cases],
            "case",
            reason="NaN where the scheme is exact on any grid",
        ),
        "r": variable("Interest rate", [case.r for case in cases], "case"),
        "gap_to_cash_flow": variable(
            "Largest relative gap between consumption and r·a + y",
            [case.gap_to_cash_flow for case in cases],
            "case",
        ),
    }
    coordinates = {
        "case": variable("Case", list(study), "case"),
        "points": variable("Grid points", points, "points"),
    }
    save(task, variables, coordinates)
