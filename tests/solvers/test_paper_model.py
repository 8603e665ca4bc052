"""The one-income model against values found by other means."""

import numpy as np
import pytest

import simpol
from simpol.households.one_asset.bellman import NOTHING, Bellman, Value
from simpol.households.one_asset.postprocess import postprocess, smoothed
from simpol.households.one_asset.regularity import regularity
from simpol.paper.closed_forms import riskless_consumption
from tests.reference import (
    AT_TABLE_2,
    RISKLESS,
    RISKY,
    STATISTICS,
    TABLE_2,
    TABLE_2_ECONOMY,
    WEALTH,
)
from tests.solving import equilibrium, problem_on, solved


def test_table_2_converges_and_matches():
    scenario, _, state = equilibrium(**TABLE_2)
    steps, solution = state.hjbs[0].iterations, simpol.solve(**TABLE_2)
    assert len(steps) <= 10
    assert all(step.m_matrix_ok for step in steps)
    assert steps[-1].foc_error < 5e-6
    assert steps[-1].hjb_residual < 5e-5
    c = np.interp(1, state.wealth, state.hjbs[0].policy.consumption[0])
    assert c == pytest.approx(AT_TABLE_2["c_at_1"], abs=5e-7)
    moved = regularity(state.hjbs[0].policy, state.policies[0], scenario.numerics)
    assert moved.max_change == pytest.approx(AT_TABLE_2["max_change"], abs=5e-5)
    assert state.wealth[moved.band_binds[0]][0] == pytest.approx(10.4, abs=0.15)
    assert solution.mean_wealth == pytest.approx(AT_TABLE_2["mean"], abs=5e-7)
    assert solution.spectral_gap == pytest.approx(AT_TABLE_2["gap"], abs=5e-5)


def errors_on_two_grids(economy, scheme, points, truth):
    """Consumption at the reference's nodes but the ends, then the statistics and density(0)."""
    errors = []
    for count in (points, 2 * points - 1):
        grid = {"a_max": 20, "points": count, "power": 1}
        found = simpol.solve(economy=economy, grid=grid, solver={"scheme": scheme})
        c = found.consumption[0].sel(wealth=WEALTH[1:-1], method="nearest").values
        values = [*c, *(found[name].item() for name in STATISTICS), found.density[0, 0].item()]
        errors.append(abs(np.array(values[: len(truth)]) / truth - 1))
    return errors


@pytest.mark.parametrize("case", RISKY)
@pytest.mark.parametrize(("scheme", "order"), [("upwind", 1), ("hybrid", 2)])
def test_risky_limits_are_approached_at_the_order_of_the_scheme(case, scheme, order):
    truth = [*case["consumption"][1:-1], *case["statistics"], case["density_at_zero"]]
    fine_enough = 4 if case["economy"]["sigma"] < 0.1 else 1
    points = {"upwind": 6400, "hybrid": 800}[scheme] * fine_enough + 1
    coarse, fine = errors_on_two_grids(case["economy"], scheme, points, truth)
    above_rounding = fine > 1e-6  # the reference has seven digits
    assert above_rounding.sum() >= 4
    assert np.log2(coarse / fine)[above_rounding] == pytest.approx(order, abs=0.35)
    assert fine.max() < 3e-3


def test_riskless_limit_is_approached_at_first_order():
    coarse, fine = errors_on_two_grids(
        TABLE_2_ECONOMY | {"sigma": 0}, "upwind", 1601, RISKLESS[1:-1]
    )
    assert np.log2(coarse / fine) == pytest.approx(1, abs=0.15)


def test_closed_form_matches_the_reference():
    problem = problem_on(np.array(WEALTH, float), economy=TABLE_2_ECONOMY)
    assert riskless_consumption(problem) == pytest.approx(RISKLESS, 5e-8)


@pytest.mark.parametrize("r", [0, -0.04, 0.04, 0.05])  # r = 0, r + g = 0, r = ρ and r > ρ
def test_solver_meets_the_closed_form_in_its_special_cases(r):
    grid = {"points": 4001, "spacing": "power"}
    state = solved(economy={"r": r, "rho": 0.04, "gamma": 2, "a_min": -1}, grid=grid)
    exact = riskless_consumption(state.problem)
    assert state.hjbs[0].policy.consumption[0] == pytest.approx(
        exact, rel=1e-12 if r == 0.04 else 5e-4
    )


def test_mpc_of_a_linear_policy_has_its_closed_form():
    r, kappa = 0.05, 0.045
    state = solved(economy={"r": r, "rho": 0.04, "gamma": 2}, grid={"points": 8001})
    for mpc, horizon in zip(state.mpcs, (0.25, 1), strict=True):
        exact = kappa * np.expm1((r - kappa) * horizon) / (r - kappa)
        assert mpc[0, 1000:6000] == pytest.approx(exact, rel=3e-4)


@pytest.mark.parametrize("scheme", ["upwind", "hybrid", "as_printed"])
def test_improvement_maximises_the_hamiltonian_even_where_value_is_not_concave(scheme):
    wealth = np.linspace(0, 2, 30) ** 2
    bellman = Bellman(problem_on(wealth, economy=TABLE_2_ECONOMY), simpol.Solver(scheme=scheme))
    level = np.cumsum(np.random.default_rng(0).uniform(0.3, 2, 30) * np.gradient(wealth))[None]

    def hamiltonian(c):
        system = bellman.discretise(c)
        return (system.flow + system.generator.apply(level))[0, 1:-1]

    best = bellman.improve(bellman.discretise(bellman.start()), Value(level, NOTHING))
    rivals = [hamiltonian(np.full((1, 30), c)) for c in np.linspace(0.3, 3, 500)]
    assert (hamiltonian(best) >= np.max(rivals, axis=0) - 1e-12).all()


def test_smoothing_is_the_moving_average_and_keeps_a_line_on_any_grid():
    c = np.array([[1.0, 4, 2, 8, 5]])
    assert smoothed(c, np.arange(5.0), 1)[0] == pytest.approx([1, 7 / 3, 14 / 3, 5, 5])
    graded = np.arange(9.0) ** 2
    assert smoothed(1 + 2 * graded[None], graded, 3)[0] == pytest.approx(1 + 2 * graded)


def test_band_holds_after_post_processing():
    wealth, c = np.arange(50.0) ** 1.5 / 10, 2 + np.sin(np.arange(50.0))[None] + np.arange(50) / 10
    banded, _ = postprocess(
        c, problem_on(wealth, economy=TABLE_2_ECONOMY), simpol.Postprocess(when="after")
    )
    slope = np.diff(banded) / np.diff(wealth)
    assert (slope.min(), slope.max()) == pytest.approx((0.0375, 0.28))
    with pytest.raises(simpol.NotConverged, match="made consumption negative"):
        postprocess(
            c,
            problem_on(wealth, economy=TABLE_2_ECONOMY | {"r": -0.9}),
            simpol.Postprocess(when="after"),
        )


def test_post_processing_in_the_loop_stalls_and_says_so():
    with pytest.warns(UserWarning, match="not optimal"):
        solution = simpol.solve(**TABLE_2 | {"postprocess": {"when": "in_loop"}})
    assert solution.foc_error[-1] == pytest.approx(6e-3, rel=0.1)


def test_plain_reflection_has_no_limit_and_says_so():
    for points, c_at_1 in ((240, 1.77), (960, 2.53)):  # from a separate implementation
        grid, solver = (
            TABLE_2["grid"] | {"points": points},
            {"scheme": "upwind", "boundary": "reflecting"},
        )
        with pytest.warns(UserWarning, match="reflecting|too coarse") as heard:
            solution = simpol.solve(economy=TABLE_2_ECONOMY, grid=grid, solver=solver)
        assert "no limit" in str(heard[0].message)
        assert solution.consumption[0].interp(wealth=1) == pytest.approx(c_at_1, abs=0.01)


def test_printed_direction_fails_the_m_matrix_check_without_risk():
    with pytest.raises(simpol.NotConverged, match=r"M-matrix.*solver\.scheme") as failure:
        simpol.solve(economy=TABLE_2_ECONOMY | {"sigma": 0}, solver={"scheme": "as_printed"})
    assert not failure.value.trace["m_matrix_ok"][0]


def test_running_out_of_iterations_fails_with_numbers_and_a_remedy():
    with pytest.raises(simpol.NotConverged, match=r"FOC error is \d.*max_iterations") as failure:
        simpol.solve(economy=TABLE_2_ECONOMY, solver={"max_iterations": 2})
    assert failure.value.trace["foc_error"].size == 2
