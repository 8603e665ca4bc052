"""The removal of a constant from a function of the state, for the linear model of any block."""

from simpol.numerics.grid import Array


def centred(function: Array, mass: Array) -> Array:
    """Return a function of the state less each type's own mean of it, as a flat array.

    The ``mass`` has the type as its first axis. A constant adds nothing to the response of a mean,
    and would hide the part of the function that does.

    A flow to the HJB must not be centred. Marginal utility spans many powers of ten from the
    poorest to the richest, and a constant would round away the response of the rich.
    """
    types = len(mass)
    rows, weights = function.reshape(types, -1), mass.reshape(types, -1)
    means = (rows * weights).sum(axis=1) / weights.sum(axis=1)
    return (rows - means[:, None]).ravel()
