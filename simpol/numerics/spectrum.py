"""The spectral gap of a generator: the slowest rate at which a disturbance dies out."""

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

from simpol.numerics.elimination import Resolvent
from simpol.numerics.generator import Generator
from simpol.numerics.grid import Array


def spectral_gap(generator: Generator, mass: Array, shift: float) -> float:
    """min(−Re λ) over the non-zero eigenvalues nearest ``shift``, or NaN if none is found.

    Functions are weighted by √mass. That makes a one-state generator symmetric; unweighted, it
    is so far from normal that round-off alone would move its eigenvalues.
    """
    held = np.flatnonzero(abs(mass.ravel()) > 1e-200)
    root = np.sqrt(abs(mass.ravel()[held]))
    signed_root = root * np.sign(
        mass.ravel()[held]
    )  # the second-order scheme can leave small negatives
    resolvent = Resolvent.of(generator, shift)

    def apply(weighted: Array) -> Array:
        values = np.zeros(mass.size)
        values[held] = weighted / root
        result = root * resolvent.solve(values.reshape(mass.shape)).ravel()[held]
        return result - root * (signed_root * result).sum()  # without the eigenvalue zero

    if held.size < 2:
        return np.nan
    if held.size <= 30:
        inverse = np.linalg.eigvals([apply(unit) for unit in np.eye(held.size)])
        inverse = inverse[np.argsort(abs(inverse))[1:]]
    else:
        operator = LinearOperator((held.size, held.size), apply, dtype=float)
        # A fixed start makes the result repeat. The slowest mode is about half a wave across the
        # distribution; the tilt in wealth keeps some of it if that wave runs across incomes.
        half_wave = np.cos(3 * np.cumsum(root**2))
        node = held % mass.shape[1]
        start = root * half_wave + root * node / mass.size
        wanted = 1 if mass.shape[0] == 1 else 4  # with one state the eigenvalues are real
        try:
            inverse = eigs(
                operator, wanted, v0=start, tol=1e-9, maxiter=300, return_eigenvectors=False, rng=0
            )
        except ArpackError:
            return np.nan
    return float(np.min((1 / inverse[inverse != 0]).real - shift, initial=np.inf))
