"""The vector instructions add a row as NumPy does, at every width."""

import numba
import numpy as np
import pytest

from simpol.numerics.rows import add_multiple


@numba.njit
def compiled(band, to, first, factor, of, width):
    add_multiple(band, to, first, factor, of, width)


@pytest.mark.parametrize(
    ("w", "is_known"), [(1, True), (7, True), *((w, False) for w in (3, 8, 19))]
)
def test_a_kernel_changes_the_same_entries_by_the_same_amounts(w, is_known):
    band = np.random.default_rng(w).random((4, 2 * w + 1))
    arguments = np.uint64(1), np.uint64(w), 0.3, np.uint64(2), (0,) * w * is_known
    expected = band.copy()
    add_multiple(expected, *arguments)
    assert (expected != band).sum() == w
    compiled(band, *arguments)
    assert band == pytest.approx(expected, rel=1e-15, abs=0)
