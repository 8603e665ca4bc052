"""The textbook solver: upwind differences on a uniform grid, sparse assembly, spsolve.

It is the method of Achdou et al. (2022), given every advantage that needs no new idea: full
Howard steps rather than damped ones, a start from the last solution inside the bisection, and
only mean wealth to compute.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from simpol.numerics.grid import Array


def household(
    a: Array,
    income: Array,
    rates: Array,
    r: float,
    rho: float,
    gamma: float,
    sigma: float,
    value: Array | None = None,
) -> tuple[float, Array]:
    """Mean wealth and the value function."""
    h, cash = a[1] - a[0], income[:, None] + r * a
    switching = sparse.kron(rates, sparse.eye(a.size), format="csc") if income.size > 1 else None
    discount = rho * sparse.eye(cash.size, format="csc")
    if value is None:
        value = (cash + (rho - r) * (a - a[0])) ** (1 - gamma) / (1 - gamma) / rho
    for _ in range(200):
        wanted = (np.diff(value) / h).clip(1e-12) ** (-1 / gamma)
        saving, spending = np.zeros_like(cash), np.zeros_like(cash)
        saving[:, :-1] = (cash[:, :-1] - wanted).clip(min=0)
        spending[:, 1:] = (cash[:, 1:] - wanted).clip(max=0)
        spending[saving > 0] = 0
        flow = (cash - saving - spending) ** (1 - gamma) / (1 - gamma)

        up, down = saving / h + sigma**2 / (2 * h**2), -spending / h + sigma**2 / (2 * h**2)
        up[:, 0] += sigma**2 / (2 * h**2)
        flow[:, 0] -= cash[:, 0].min() ** -gamma * sigma**2 / h
        down[:, -1] -= sigma**2 / (2 * h**2)
        up[:, -1] = down[:, 0] = 0
        up, down = up.ravel(), down.ravel()
        generator = sparse.diags([down[1:], -up - down, up[:-1]], [-1, 0, 1], format="csc")
        if switching is not None:
            generator += switching

        previous, value = value, spsolve(discount - generator, flow.ravel()).reshape(cash.shape)
        if abs(value - previous).max() < 1e-6:
            break
    else:
        raise RuntimeError("the baseline did not converge")
    balance = generator.T.tocsc()
    mass = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return float(mass.reshape(cash.shape).sum(axis=0) @ a / mass.sum()), value


def table_2(points: int) -> float:
    a = np.linspace(0, 20, points)
    return household(a, np.ones(1), np.zeros((1, 1)), 0.03, 0.04, 2, 0.22)[0]


def huggett(points: int) -> float:
    """The market-clearing rate, by bisection until mean wealth is under 1e-5."""
    a, income = np.linspace(-0.15, 5, points), np.array([0.1, 0.2])
    rates = np.array([[-1.2, 1.2], [1.2, -1.2]])
    low, high, value = 0.01, 0.049, None
    while True:
        r = (low + high) / 2
        held, value = household(a, income, rates, r, 0.05, 2, 0, value)
        if abs(held) < 1e-5:
            return r
        low, high = (low, r) if held > 0 else (r, high)


def monte_carlo(a: Array, drift: Array, sigma: float, dt: float, agents: int, steps: int) -> Array:
    """The plain NumPy loop."""
    rng, wealth = np.random.default_rng(0), np.full(agents, 1.0)
    for _ in range(steps):
        shock = sigma * np.sqrt(dt) * rng.standard_normal(agents)
        wealth = abs(wealth + np.interp(wealth, a, drift) * dt + shock)
    return wealth
