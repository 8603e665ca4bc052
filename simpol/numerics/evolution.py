"""Sum a flow over time, under a stiff generator A of any kind:

    C(τ) = ∫ e^(t·(A − decay))·flow dt,    from t = 0 to τ.

With R = (shift·I − A)⁻¹, C is close to a weighted sum of the terms (1 − shift·R)ᵏ·shift·R·flow,
which ``Resolvent.series`` gives. So one real factorisation and a short series serve every horizon.
Contour methods would need R in the left half-plane, where it overflows if drift dominates.

The weights grow quickly with the number of terms. Past 16 terms they magnify rounding.
"""

from functools import cache

import numpy as np

from simpol.numerics.grid import Array


def summing_weights(horizons: Array, decay: float, shift: float, terms: int) -> Array:
    """Return the weights of the series, by (horizon, term).

    They are fitted by least squares to what the integral does to an eigenvector, for negative
    eigenvalues of every size.
    """
    eigenvalues, fit = _fit(shift, terms)
    rates = eigenvalues - decay
    return np.expm1(np.outer(horizons, rates)) / rates @ fit


@cache
def _fit(shift: float, terms: int) -> tuple[Array, Array]:
    """Return the eigenvalues, and the matrix that turns the integral at those into the weights."""
    eigenvalues = -np.geomspace(0.01, 1e4, 5 * terms)
    resolvent = (shift / (shift - eigenvalues))[:, None]
    series = resolvent * (1 - resolvent) ** np.arange(terms)
    weights = np.sqrt(1 - eigenvalues)  # the integral of a fast mode is small, but counts too
    return eigenvalues, (np.linalg.pinv(weights[:, None] * series) * weights).T
