"""The one-income economy with no finite differences, as the truth for the error estimates.

Differentiating the HJB gives an Euler equation for q = log c,

    ρ − r = −γ·μ·q′ + ½σ²·γ·(γ·q′² − q″),    c(0) = y,

solved by Newton's method on a Chebyshev series. The stationary density is exp(∫2μ/σ²), and every
statistic is an exact integral of a Chebyshev interpolant. Nothing is shared with the package.
"""

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebder, chebpts2, chebvander
from scipy.optimize import brentq


def consumption(r: float, rho: float, gamma: float, sigma: float, top: float, n: int) -> Chebyshev:
    """log c on [0, top], for y = 1. At the top c″ = 0, an error that dies out within the tail."""
    x = chebpts2(n + 1)
    a = top * (x + 1) / 2
    at, slope, curve = (
        chebvander(x, n - k) @ chebder(np.eye(n + 1), k, scl=2 / top) for k in range(3)
    )
    # The start is the riskless policy near the limit, made smooth on the scale of the noise.
    g = (rho - r) / gamma
    width = (sigma**4 / g) ** (1 / 3)
    start = np.log(1 + max(r, 0) * a + np.sqrt(2 * g) * (np.sqrt(a + width) - np.sqrt(width)))
    series = np.linalg.solve(at, start)
    for _ in range(100):
        c, q1, q2 = np.exp(at @ series), slope @ series, curve @ series
        mu = 1 + r * a - c
        residual = g + mu * q1 - sigma**2 / 2 * (gamma * q1**2 - q2)
        jacobian = (
            (-c * q1)[:, None] * at
            + (mu - sigma**2 * gamma * q1)[:, None] * slope
            + sigma**2 / 2 * curve
        )
        residual[0], jacobian[0] = at[0] @ series, at[0]
        residual[-1], jacobian[-1] = q2[-1] + q1[-1] ** 2, curve[-1] + 2 * q1[-1] * slope[-1]
        step = np.linalg.solve(jacobian, residual)
        series -= step * min(1, 0.1 / abs(at @ step).max(initial=1e-300))
        if abs(step).max() < 1e-13:
            return Chebyshev(series, [0, top])
    raise RuntimeError("collocation did not converge")


def statistics(
    r: float, rho: float, gamma: float, sigma: float, y: float = 1, n: int = 200
) -> dict[str, float]:
    sigma /= y
    top = 12 * (sigma**4 * gamma / (rho - r)) ** (1 / 3)
    while True:
        log_c = consumption(r, rho, gamma, sigma, top, n)
        wealth = Chebyshev.identity([0, top])
        drift = 1 + r * wealth - Chebyshev.interpolate(lambda a, q=log_c: np.exp(q(a)), n, [0, top])
        log_density = (2 * drift / sigma**2).integ(lbnd=0)
        if log_density(top) < -45:
            break
        top *= 1.5
    density = Chebyshev.interpolate(lambda a: np.exp(log_density(a)), 2 * n, [0, top])
    density /= density.integ(lbnd=0)(top)
    cdf, held = density.integ(lbnd=0), (wealth * density).integ(lbnd=0)
    mean = held(top)
    median, ninth = (brentq(cdf - level, 0, top, xtol=1e-15) for level in (0.5, 0.9))
    return {
        "mean_wealth": y * mean,
        "std_wealth": y * np.sqrt(((wealth - mean) ** 2 * density).integ(lbnd=0)(top)),
        "median_wealth": y * median,
        "gini": (cdf * (1 - cdf)).integ(lbnd=0)(top) / mean,
        "top_10_share": 1 - held(ninth) / mean,
    }
