import numpy as np
import pytest

from simpol.bars.allowances import CENTRAL, UPWIND
from simpol.bars.refinement import refine
from simpol.bars.richardson import extrapolate

H = np.array([0.04, 0.02, 0.01])


@pytest.mark.parametrize("expansion", [UPWIND, CENTRAL])
def test_two_terms_are_removed(expansion):
    order = expansion.order
    found = extrapolate(3 + H**order + H ** (2 * order), expansion, allowance=0)
    assert found.value == pytest.approx(3, abs=1e-13)
    assert found.order == pytest.approx(order, abs=0.1)
    assert 0 < found.error < H[-1] ** order / 10
    assert not found.erratic


@pytest.mark.parametrize("values", [3 + H**0.6, 3 + H * [1, -1, 1]])
def test_another_order_widens_the_error_until_it_covers(values):
    found = extrapolate(values, CENTRAL, allowance=0)
    assert found.erratic
    assert abs(found.value - 3) < found.error


def test_noise_has_no_order():
    found = extrapolate([1, 1 + 1e-12, 1 - 1e-12], CENTRAL, allowance=1e-9)
    assert np.isnan(found.order)
    assert found.error == pytest.approx(1e-9, rel=0.01)


@pytest.mark.parametrize(
    ("levels", "most", "answer", "left"),
    [
        ([1, 2, 3, 4, 5, 6], None, [1, 2, 3, 4, 5], [6]),  # the first that is enough
        ([1, 2, 3, 4, 5, 6], 4, [1, 2, 3, 4], [5, 6]),
        ([1, 2, None, 3, 4, 5, 6], None, [3, 4, 5], [6]),
        ([1, 2, 3, None, 4], None, [1, 2, 3], []),  # nothing better came
    ],
)
def test_refining_solves_no_level_that_it_does_not_need(levels, most, answer, left):
    levels = iter(levels)
    assert refine(levels, list, lambda so_far: so_far[-1] >= 5, most=most) == answer
    assert list(levels) == left
