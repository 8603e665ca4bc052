"""The simulated lives agree with a sound solution, and catch one that is not."""

from dataclasses import replace

import numpy as np
import pytest

from simpol.checks.conservation import accounts_of
from simpol.checks.lives import check_generations, check_lives
from simpol.equilibrium.sequences import winding_number
from simpol.households.life_cycle.cells import Cells
from simpol.households.life_cycle.domain import holding_domain
from simpol.model.model import model_of
from simpol.numerics import differences
from simpol.numerics.cubics import Stencils
from simpol.numerics.lines import mass_by_cell
from simpol.progress import Progress
from simpol.studies.dynamics.transition import prepared
from simpol.studies.validity import checked_scenario
from tests.life_cycle.economies import short

TYPES = {"a": {"share": 0.3, "ability": 2}, "b": {"share": 0.7}}
IN_DEBT = short(economy__a_min=-0.3, economy__spread=0.04, labour={"frisch": 0.5}, types=TYPES)


def solved(sections):
    scenario = checked_scenario(sections)
    households, coarse = holding_domain(model_of(scenario), scenario.numerics)
    return households.on(241).steady(coarse.inputs)


@pytest.mark.parametrize("sections", [IN_DEBT, short(income=None)], ids=["debt", "no risk"])
def test_agents_live_as_the_solution_says(sections):
    assert not check_lives(solved(sections), 20_000, seed=0).failure


def test_a_fault_in_the_solvers_budget_is_caught(monkeypatch):
    outlay = Cells.outlay
    monkeypatch.setattr(Cells, "outlay", lambda *arguments: 0.98 * outlay(*arguments))
    people = solved(short())
    assert "standard errors" in check_lives(people, 20_000, seed=0).failure
    assert "goods_error" in accounts_of(people, model_of(people.inputs.keys)).failures[0]


def test_a_fault_in_its_jumps_is_caught(monkeypatch):
    monkeypatch.setattr(Cells, "mixed", lambda _, mass, rows=None: mass)
    assert check_lives(solved(short()), 20_000, seed=0).failure


def test_generations_live_as_a_path_says_and_not_as_another_does():
    later = IN_DEBT | {"life_cycle": IN_DEBT["life_cycle"] | {"retirement_age": 30}}
    _, levels = prepared(checked_scenario(IN_DEBT), checked_scenario(later), {}, Progress())
    path = next(iter(levels)).path
    assert not check_generations(path, 20_000, seed=0).failure
    wrong = replace(path)
    wrong.first.masses[1][:] = np.roll(path.first.masses[1], 1, axis=0)
    assert "in year" in check_generations(wrong, 20_000, seed=0).failure


def test_spreading_keeps_three_moments_and_is_the_transpose_of_reading():
    random = np.random.default_rng(0)
    nodes = np.linspace(0, 1, 40)[None] ** 3
    points, mass = random.uniform(0.01, 0.8, (2, 3, 25))
    stencils = Stencils.of(nodes, points)
    for power in range(4):
        assert stencils.read(nodes**power) == pytest.approx(points**power)
        assert stencils.spread(mass) @ nodes[0] ** power == pytest.approx(
            (mass * points**power).sum(1)
        )


@pytest.mark.parametrize(("earlier", "later", "turns"), [(0.5, 0, 0), (0, 2, 1), (2, 0, -1)])
def test_the_winding_number_tells_one_path_from_many_or_none(earlier, later, turns):
    """The equation is x(t) = earlier·x(t − 1) + later·x(t + 1)."""
    news = np.array([[1.0, -later], [-earlier, 0.0]]).reshape(2, 1, 2, 1)
    assert winding_number(news) == turns


def test_mass_along_lines_is_shared_by_overlap():
    edges = np.array([0.0, 1, 2, 4, 8])
    middles, lengths, mass = np.array([[3, 5, 10], [1.5, 0, 2], [0, 1, 4], [8, 10, -1]]).T
    assert mass_by_cell(edges, middles, lengths, mass) == pytest.approx([5, 4, 3.9, 2.1])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_mean_difference_by_bins_is_that_by_sorting(unit):
    random = np.random.default_rng(0)
    values = unit * np.append(random.lognormal(0, 0.5, 50_000) - 0.3, np.ones(10_000))
    mass = random.uniform(-0.1, 1, values.size)
    exact = differences.by_sorting(values, mass / mass.sum())
    assert differences.by_bins(values, mass / mass.sum()) == pytest.approx(exact, abs=2e-8 * unit)
