"""The generator and everything that solves with it, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from simpol.numerics.elimination import Resolvent, solve_with_pivoting, stationary_mass
from simpol.numerics.evolution import summing_weights
from simpol.numerics.generator import Generator, reflected, step_rates
from simpol.numerics.grid import nodes
from simpol.numerics.spectrum import spectral_gap


def dense(generator):
    matrix = np.kron(generator.jumps, np.eye(generator.up.shape[1]))
    matrix += np.diag(generator.up.ravel()[:-1], 1) + np.diag(generator.down.ravel()[1:], -1)
    return matrix - np.diag(matrix.sum(axis=1))


def with_noise(x, drift, variance, jumps):
    return reflected(x, drift, np.full_like(drift, variance), jumps)


def random_generator(seed, states, points=12, variance=0.3):
    rng = np.random.default_rng(seed)
    jumps = rng.random((states, states)) * (1 - np.eye(states))
    drift = rng.normal(size=(states, points))
    return with_noise(nodes(0, 3, points, 1.5), drift, variance, jumps)


@pytest.mark.parametrize("scheme", ["upwind", "hybrid", "as_printed"])
def test_rates_have_the_right_drift(scheme):
    x, drift = nodes(0, 3, 9, 2), np.linspace(2, -2, 9)[None]
    flags = scheme == "hybrid", scheme == "as_printed"
    up, down = step_rates(x, drift, np.full_like(drift, 0.1), *flags)
    gaps = np.diff(x)
    assert up[0, 1:-1] * gaps[1:] - down[0, 1:-1] * gaps[:-1] == pytest.approx(drift[0, 1:-1])
    assert (min(up.min(), down.min()) >= 0) == (scheme != "as_printed")


@settings(max_examples=20)
@given(st.integers(0, 1000), st.sampled_from([1, 2, 3, 11]))
def test_solves_agree_with_dense_algebra(seed, states):
    generator = random_generator(seed, states)
    b = np.random.default_rng(seed).normal(size=generator.up.shape)
    system = 0.05 * np.eye(b.size) - dense(generator)
    resolvent = Resolvent.of(generator, 0.05)
    assert generator.apply(b).ravel() == pytest.approx(dense(generator) @ b.ravel())
    assert system @ resolvent.solve(b).ravel() == pytest.approx(b.ravel())
    assert system @ solve_with_pivoting(generator, 0.05, b).ravel() == pytest.approx(b.ravel())
    assert system.T @ resolvent.solve_transposed(b).ravel() == pytest.approx(b.ravel())
    mass, _ = stationary_mass(generator)
    assert mass.min() >= 0
    assert mass.ravel() @ dense(generator) == pytest.approx(0, abs=1e-12)


def test_a_small_shift_survives_huge_rates():
    x = nodes(0, 1, 1000, 3)
    generator = with_noise(x, np.zeros((1, x.size)), 1.0, np.zeros((1, 1)))
    assert generator.up.max() > 1e17
    assert Resolvent.of(generator, 0.04).solve(np.ones((1, x.size))) == pytest.approx(25, rel=1e-12)


def test_mass_is_found_where_the_first_node_holds_none():
    x = nodes(0, 1, 2001, 1)
    for variance in (0.0, 3e-4):  # the first node is transient, then merely below 1e-308
        mass, is_unique = stationary_mass(
            with_noise(x, (0.9 - x)[None] / 2, variance, np.zeros((1, 1)))
        )
        assert is_unique
        assert mass[0] @ x == pytest.approx(0.9, abs=1e-3)


def test_several_closed_classes_are_reported():
    still = np.zeros((1, 10))
    mass, is_unique = stationary_mass(Generator(still, still, np.zeros((1, 1))))
    assert mass[0, 0] == 1
    assert not is_unique


@pytest.mark.parametrize("variance", [0.3, 0.0])
def test_a_flow_summed_over_time_agrees_with_the_matrix_exponential(variance):
    generator = random_generator(1, 2, variance=variance)
    flow = np.linspace(1, 2, 24)
    augmented = np.block([[dense(generator), flow[:, None]], [np.zeros(25)]])
    series = Resolvent.of(generator, 16).series(flow.reshape(2, 12), 16).reshape(16, -1)
    (total,) = summing_weights(np.array([0.25]), 0.0, 16, 16) @ series
    assert total == pytest.approx(expm(0.25 * augmented)[:-1, -1], rel=1e-7)


def test_gap_of_an_ornstein_uhlenbeck_process_is_its_pull():
    x = nodes(-3, 3, 2001, 1)
    generator = with_noise(x, -0.7 * x[None], 0.05, np.zeros((1, 1)))
    assert spectral_gap(generator, stationary_mass(generator)[0], 0.01) == pytest.approx(0.7, 1e-5)


@pytest.mark.parametrize("points", [10, 40])
def test_gap_with_income_states_agrees_with_all_eigenvalues(points):
    generator = random_generator(3, 2, points, variance=2.0)
    exact = -np.sort(np.linalg.eigvals(dense(generator)).real)[-2]
    assert spectral_gap(generator, stationary_mass(generator)[0], 0.01) == pytest.approx(exact)
