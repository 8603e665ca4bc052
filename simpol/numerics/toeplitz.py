"""Cholesky's factor of a block Toeplitz matrix, by Schur's algorithm.

With Z the shift by one block, such a matrix has Σ − Z·Σ·Zᵀ = U·Uᵀ − V·Vᵀ, where U and V have only
as many columns as a block. A hyperbolic rotation of a column of each leaves that difference as it
is. Once such rotations have cleared V's first block, U is the factor's first block of columns.
Shifting U down by a block then gives the same problem for the rest of Σ.

The work grows as the square of the number of blocks, and that of the usual method as its cube.
"""

import numpy as np

from simpol.numerics.compiled import fused_kernel
from simpol.numerics.grid import Array


def toeplitz_factor(blocks: Array) -> Array | None:
    """Return the lower factor, given Σ's first column of blocks; or None, if Σ is not positive."""
    count, size, _ = blocks.shape
    try:
        first = np.linalg.cholesky(blocks[0])
    except np.linalg.LinAlgError:
        return None
    # Each is stored transposed, so that a rotation runs along memory.
    factor = np.zeros((count * size, count * size))
    factor[:size] = np.triu(np.linalg.inv(first) @ blocks.reshape(-1, size).T)
    return factor.T if _rotate(factor, factor[:size].copy()) else None


@fused_kernel
def _rotate(factor: Array, v: Array) -> bool:
    """Fill in the rest of the factor from its first block, and say whether that was possible."""
    size, length = v.shape
    for row in range(size, length):
        u = factor[row, row:]
        shifted = factor[row - size, row - size : length - size]
        for k in range(u.size):
            u[k] = shifted[k]
        for other in range(size):
            w = v[other, row:]
            ratio = w[0] / u[0]
            if not abs(ratio) < 1:
                return False
            shrink = np.sqrt((1 - ratio) * (1 + ratio))
            stretch = 1 / shrink
            for k in range(u.size):  # w takes the new u, which is the stable form
                u[k] = (u[k] - ratio * w[k]) * stretch
                w[k] = shrink * w[k] - ratio * u[k]
    return True
