"""Sampling errors as variables. Only their names say "standard_error"."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from simpol.artifacts.variables import Variables, variable
from simpol.numerics.grid import Array
from simpol.studies.sampling import standard_error_from

FROM_THE_DATA = "Standard error, from sampling error in the data"


def sampling_variables(
    sources: Sequence[str], effects: Array, dim: str, reason: str = ""
) -> Variables:
    """Return the variables ``standard_error``, ``effect`` and ``source`` for some results.

    The results lie along the dimension ``dim``. The ``effects`` are by that dimension and then by
    source, and say how far one standard error of each source moves each result.
    """
    label = "Change in the value if that datum were higher by its standard error"
    return {
        "standard_error": variable(
            FROM_THE_DATA, standard_error_from(effects.T), dim, reason=reason
        ),
        "effect": variable(label, effects, dim, "source", reason=reason),
        "source": variable("Datum that has a standard error", sources, "source"),
    }


def standard_errors_beside(
    variables: Variables, effects: Mapping[str, Array], names: Iterable[str]
) -> Variables:
    """Return a variable NAME_standard_error for each of these names that has a result and effects.

    The effects have the source as their first axis, and then the shape of the result.
    """
    beside = {}
    for name in (name for name in names if name in variables and name in effects):
        result = variables[name]
        errors = np.where(np.isnan(result.values), np.nan, standard_error_from(effects[name]))
        reason = result.attrs.get("reason", "")
        dims = map(str, result.dims)
        beside[f"{name}_standard_error"] = variable(FROM_THE_DATA, errors, *dims, reason=reason)
    return beside
