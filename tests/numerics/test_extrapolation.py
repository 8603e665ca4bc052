import numpy as np
import pytest

from simpol.bars.richardson import extrapolate

H = np.array([0.04, 0.02, 0.01])


@pytest.mark.parametrize("order", [1, 2])
def test_two_terms_are_removed(order):
    found = extrapolate(3 + H**order + H ** (2 * order), order, noise=0)
    assert found.limit == pytest.approx(3, abs=1e-13)
    assert found.order == pytest.approx(order, abs=0.1)
    assert 0 < found.error < H[-1] ** order / 10
    assert not found.erratic


@pytest.mark.parametrize("values", [3 + H**0.6, 3 + H * [1, -1, 1]])
def test_another_order_widens_the_error_until_it_covers(values):
    found = extrapolate(values, 2, noise=0)
    assert found.erratic
    assert abs(found.limit - 3) < found.error


def test_noise_has_no_order():
    found = extrapolate([1, 1 + 1e-12, 1 - 1e-12], 2, noise=1e-9)
    assert np.isnan(found.order)
    assert found.error == pytest.approx(1e-9, rel=0.01)
