"""Sum a flow over time, under a stiff generator A of any kind:

    C(τ) = ∫ e^(t·(A − decay))·flow dt,    from t = 0 to τ.

With R = (shift·I − A)⁻¹, C is close to a weighted sum of the terms (1 − shift·R)ᵏ·shift·R·flow,
which ``Resolvent.series`` gives. So one real factorisation and a short series serve every horizon.
Contour methods would need R in the left half-plane, where it overflows if drift dominates.

The weights grow quickly with the number of terms, and so magnify rounding in a long series.
"""

import numpy as np
from scipy.special import exprel

from simpol.numerics.grid import Array

EIGENVALUES = -np.geomspace(0.01, 1e4, 80)
IMPORTANCE = np.sqrt(1 - EIGENVALUES)[:, None]  # a fast mode's integral is small, but counts too


def summing_weights(horizons: Array, decay: float, shift: float, terms: int) -> Array:
    """Return the weights of the series, by (horizon, term).

    They are fitted by least squares to what the integral does to an eigenvector, for negative
    eigenvalues of every size.
    """
    resolvent = (shift / (shift - EIGENVALUES))[:, None]
    series = resolvent * (1 - resolvent) ** np.arange(terms)
    rates = EIGENVALUES[:, None] - decay
    integrals = horizons * exprel(rates * horizons)
    # The terms are nearly collinear. A stored inverse would lose digits that this solve keeps.
    return np.linalg.lstsq(IMPORTANCE * series, IMPORTANCE * integrals, rcond=0)[0].T
