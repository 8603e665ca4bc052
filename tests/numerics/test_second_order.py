"""The three-node scheme, its nodes, and the repair of its negative masses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simpol.bars.allowances import ATOM, THREE_NODES
from simpol.bars.richardson import extrapolate
from simpol.numerics.adapted import adapted_nodes
from simpol.numerics.elimination import Resolvent, stationary_mass
from simpol.numerics.generator import reflected, three_node_slopes
from simpol.numerics.grid import Bulk
from simpol.numerics.repair import without_negatives

X = adapted_nodes(-1, 5, 41, 1, Bulk(1, 0.5))
DRIFT = np.array([-0.3 * np.sqrt(X + 1), 0.2 * (3 - X)])
JUMPS = np.array([[0, 0.5], [0.2, 0]])
HAS_THIRD = np.arange(X.size) >= 4
GENERATOR = reflected(X, DRIFT, np.zeros_like(DRIFT), JUMPS, "second_order", HAS_THIRD)
INSIDE = slice(4, -2)


def test_the_generator_and_the_slopes_are_exact_for_a_parabola():
    parabola = np.array([X**2, X**2])
    assert GENERATOR.apply(parabola)[:, INSIDE] == pytest.approx((2 * X * DRIFT)[:, INSIDE])
    slope = np.append(np.diff(X**2) / np.diff(X), np.nan)[None]
    for one_sided in three_node_slopes(X, slope, HAS_THIRD):
        assert np.append(0, one_sided)[INSIDE] == pytest.approx(2 * X[INSIDE])


def test_the_wide_band_agrees_with_dense_algebra_and_its_mass_is_stationary():
    units = np.eye(DRIFT.size).reshape(-1, *DRIFT.shape)
    dense = np.array([GENERATOR.apply(unit).ravel() for unit in units]).T
    b, resolvent = np.cos(DRIFT), Resolvent.of(GENERATOR, 0.05)
    system = 0.05 * np.eye(b.size) - dense
    assert system @ resolvent.solve(b).ravel() == pytest.approx(b.ravel())
    assert system.T @ resolvent.solve_transposed(b).ravel() == pytest.approx(b.ravel())
    assert stationary_mass(GENERATOR)[0].ravel() @ dense == pytest.approx(0, abs=1e-13)


@given(st.lists(st.floats(-0.01, 1), min_size=39, max_size=39))
def test_the_repair_keeps_the_total_and_the_mean(inner):
    mass = np.array([[1, 1, *inner]])
    repaired = without_negatives(mass, X)
    assert repaired.min() >= 0
    assert (repaired.sum(), repaired[0] @ X) == pytest.approx((mass.sum(), mass[0] @ X), abs=1e-12)


def test_adapted_nodes_rise_and_nest():
    fine = adapted_nodes(-1, 5, 81, 1, Bulk(1, 0.5))
    assert np.diff(fine).min() > 0
    assert fine[::2] == pytest.approx(X, abs=1e-12)


def test_extrapolation_removes_the_terms_that_it_knows():
    h = np.array([0.04, 0.02, 0.01])
    assert extrapolate(3 + h**1.5 + 4 * h**2, ATOM, 0).value == pytest.approx(3, abs=1e-12)
    assert extrapolate(3 + h**2 + h**3, THREE_NODES, 0).value == pytest.approx(3, abs=1e-12)
    for values in (3 + h**2 + h**2.5, 3 + h):
        found = extrapolate(values, THREE_NODES, 0)
        assert abs(found.value - 3) < found.error
