"""The simulated agents agree with a sound solution and catch another; and the linear algebra."""

import numpy as np
import pytest

from simpol.checks.conservation import accounts_of
from simpol.checks.portfolios import Table, check_portfolios
from simpol.households.two_assets.problem import Problem
from simpol.model.model import model_of
from simpol.numerics.plane import COLUMNS, ROWS, Axis, Upwind
from simpol.numerics.sweeps import Matrix
from tests.two_assets.economies import EVERYTHING, SMALL, small, solved

pytestmark = pytest.mark.slow  # since they compile the kernels of two assets
SHAPE = (7, 2, 9)
AXES = Axis(np.linspace(0, 1, 7) ** 2, ROWS), Axis(np.linspace(-1, 1, 9) ** 3, COLUMNS, kink=4)


def simulated(people, agents=4000):
    tables = [*map(Table.of, people.parts)]
    return check_portfolios(tables, people.joint_mass, np.zeros(2), agents, seed=0)


def test_agents_stay_in_the_distribution():
    assert not simulated(solved(small(**EVERYTHING), 33)).failure


def test_a_fault_in_the_solvers_costs_is_caught(monkeypatch):
    tastes = Problem.tastes.func
    monkeypatch.setattr(Problem, "tastes", property(lambda k: tastes(k)._replace(linear_cost=0.0)))
    people = solved(small(illiquid__linear_cost=0.15), 33)
    assert "standard errors" in simulated(people, 20_000).failure
    assert "goods_error" in accounts_of(people, model_of(people.inputs.keys)).failures[0]


def test_agents_who_start_elsewhere_are_caught():
    people = solved(SMALL, 33)
    people.joint_mass = np.roll(people.joint_mass, 3, axis=1)
    assert "illiquid wealth" in simulated(people).failure


def test_a_system_and_its_transpose_are_solved_as_by_elimination():
    random = np.random.default_rng(0)
    rates = (axis.rates(random.normal(size=SHAPE) / 20) for axis in AXES)
    matrix = Matrix.of_a_generator(*rates, np.array([[0, 0.3], [0.5, 0]])).shifted(0.5)
    right_side = random.normal(size=SHAPE)
    dense = np.transpose([matrix.times(k.reshape(SHAPE)).ravel() for k in np.eye(right_side.size)])
    for ours, theirs in ((matrix, dense), (matrix.transposed(), dense.T)):
        x, is_found = ours.solve(right_side, 1e-12)
        assert is_found
        assert x.ravel() == pytest.approx(np.linalg.solve(theirs, right_side.ravel()))


@pytest.mark.parametrize("axis", AXES, ids=["rows", "columns"])
@pytest.mark.parametrize("side", [1, -1])
def test_newtons_method_has_the_exact_derivative_of_a_slope(axis, side):
    random = np.random.default_rng(0)
    values, change = random.uniform(0.5, 1, SHAPE).cumsum(axis.axis), random.normal(size=SHAPE)
    higher, lower = (axis.slopes(values + k * change)[side < 0] for k in (1e-6, -1e-6))
    upwind = Upwind.of(axis, np.full(SHAPE, float(side)), axis.slopes(values))
    assert upwind.slope_of(change) == pytest.approx((higher - lower) / 2e-6, rel=1e-5, abs=1e-6)
