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
    """The ``standard_error`` of each entry along a dimension, and each source's ``effect`` on it.

    The effects are by that dimension, and then by source.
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
    """NAME_standard_error, for each of these variables that has effects of its own shape."""
    beside = {}
    for name in (name for name in names if name in variables and name in effects):
        result = variables[name]
        errors = np.where(np.isnan(result.values), np.nan, standard_error_from(effects[name]))
        reason = result.attrs.get("reason", "")
        dims = map(str, result.dims)
        beside[f"{name}_standard_error"] = variable(FROM_THE_DATA, errors, *dims, reason=reason)
    return beside
