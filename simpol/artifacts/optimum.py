"""An optimum as a Dataset."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from simpol.artifacts.settings import origin_attribute, without_origin
from simpol.artifacts.variables import Variables, dataset, reasons_by_name, variable
from simpol.config.dotted import value_at
from simpol.config.origin import SHIFTS, Origin, Shift
from simpol.config.study_keys import TO, under
from simpol.studies.optima.answer import Best
from simpol.studies.optima.objective import Trials

NO_SOLUTION = "NaN where there is no solution"


def optimum_dataset(best: Best, settings: Mapping[str, Any]) -> xr.Dataset:
    """Return an optimum as a Dataset: the values chosen, the results there, and the trials.

    ``settings`` are those of the optimum and its subject, and are stored with it.
    """
    (values, errors, undefined, warnings), name = best.numbers, best.section.objective
    keys, why = list(best.section.choose), reasons_by_name(undefined)
    curves, along = best.curves, ("parameter", "point")
    variables = {
        "value": variable("Best value", best.chosen.value, "parameter"),
        "error": variable("Estimated error of the value", best.chosen.error, "parameter"),
        "objective": variable(f"{name}, at those values", values[name]),
        "objective_error": variable("Its estimated error", errors[name]),
        "at_optimum": variable("At those values", [*values.values()], "statistic", reason=why),
        "at_optimum_error": variable(
            "Its estimated error", [errors[k] for k in values], "statistic", reason=why
        ),
        **_trials("coarse", "on the coarsest grid", best.coarse),
        **_trials("fine", "extrapolated", best.fine),
        "fine_objective_error": variable("Its estimated error", best.fine.objective.error, "fine"),
        "curve_value": variable(
            "Value of one key, with the others at their best", curves.values, *along
        ),
        "curve": variable("The objective there, as fitted", curves.objective.value, *along),
        "curve_error": variable("Its estimated error", curves.objective.error, *along),
    }
    coordinates = {
        "parameter": variable("Key", keys, "parameter"),
        "statistic": variable("Statistic", list(values), "statistic"),
    }
    ranges = {k: (x, x + bar) for k, x, bar in zip(keys, *map(list, best.chosen), strict=True)}
    shifts: list[Shift] = list(value_at(settings.get("to", settings["base"]), SHIFTS) or ())
    shifts += [{key: pair} for key, pair in (under("", ranges) | under(TO, ranges)).items()]
    origin = origin_attribute(Origin(shifts=shifts))
    return dataset(
        variables, coordinates, without_origin(settings), warnings, origin=origin, lies=best.verdict
    )


def _trials(dim: str, words: str, trials: Trials) -> Variables:
    objective = variable(f"The objective, {words}", trials.objective.value, dim, reason=NO_SOLUTION)
    return {
        f"{dim}_value": variable("Value tried", trials.values, dim, "parameter"),
        f"{dim}_objective": objective,
    }
