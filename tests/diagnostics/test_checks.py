"""Each check passes on a right answer, and fails on a wrong one."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.calibrations import CALIBRATIONS
from simpol.checks.conservation import conservation
from simpol.checks.monte_carlo import check_by_simulation
from simpol.checks.simulation import Simulator
from simpol.checks.wasserstein import check_contraction, why_no_bound
from simpol.config.checks import W2
from simpol.errors import ConfigError
from simpol.households.one_asset.population import Population
from simpol.households.one_asset.problem import problem_of
from simpol.households.one_asset.settling import approach, gap_of
from tests.hard_cases import HARD
from tests.reference import ECONOMIES, HUGGETT, SEVEN_STATES, TABLE_2, TABLE_2_ECONOMY
from tests.solving import equilibrium, solved


def spoilt(people, spoil):
    return Population(
        [replace(part, signed_mass=spoil(part.mass)) for part in people.parts], people.inputs
    )


def simulated(spoil=lambda mass: mass, **sections):
    scenario, _, people = equilibrium(**sections)
    path = approach(people, gap_of(people)[0])
    people = spoilt(people, spoil)
    return check_by_simulation(people, path, scenario.monte_carlo, 0, 2)


@pytest.mark.parametrize(
    "sections",
    [
        {"economy": TABLE_2_ECONOMY | {"sigma": 0}},
        {"economy": TABLE_2_ECONOMY | {"sigma": 1, "gamma": 10}},
        {"economy": {"r": -0.05, "rho": 0.04, "gamma": 0.5, "y": 5e4, "sigma": 500}},
        HUGGETT["scenario"],
        SEVEN_STATES["scenario"],
        HARD["a rare very high income"]["scenario"],
    ],
)
def test_default_numerics_pass_every_check(sections):
    _, model, people = equilibrium(**sections)
    assert not conservation(people, model).failures
    assert not check_contraction(people.policies, W2(trials=3), 0).failure
    assert not simulated(**sections).failure


@pytest.mark.parametrize("sigma", [0.22, 0])
def test_a_wrong_density_fails_l1(sigma):
    sections = TABLE_2 | {
        "economy": TABLE_2_ECONOMY | {"sigma": sigma},
        "monte_carlo": {"agents": 20_000},
    }
    check = simulated(lambda mass: np.roll(mass, 1), **sections)
    assert check.l1 > 2 * check.floor
    assert "Monte Carlo check failed" in check.failure


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (TABLE_2 | {"economy": TABLE_2_ECONOMY | {"sigma": 0.05}}, "grid's error, not sampling"),
        (
            HUGGETT["scenario"] | {"grid": HUGGETT["grid"], "solver": {"scheme": "hybrid"}},
            "grid's error, not sampling",
        ),
        (TABLE_2 | {"monte_carlo": {"horizon": 5}}, "monte_carlo.horizon"),
        ({"economy": TABLE_2_ECONOMY, "monte_carlo": {"dt": 5}}, "monte_carlo.dt"),
    ],
)
def test_a_failure_names_its_cause(sections, words):
    assert words in simulated(**sections).failure


def test_a_wrong_mass_fails_conservation():
    _, model, people = equilibrium(**HUGGETT["scenario"])
    wrong = spoilt(people, lambda mass: mass * [[1.2], [-0.9]])  # beyond any repair
    checks = conservation(wrong, model)
    assert len(checks.failures) == 5


def test_an_expanding_drift_fails_w2():
    policy = solved(**TABLE_2).policies[0]
    check = check_contraction([replace(policy, drift=0.05 * policy.wealth[None])], W2(trials=2), 0)
    assert "not below 1" in check.failure


def test_w2_of_a_linear_drift_is_its_bound():
    policy = solved(**TABLE_2).policies[0]
    linear = replace(policy, drift=0.1 * (10 - policy.wealth[None]))
    check = check_contraction([linear], W2(trials=2, populations=[[[5, 5], [8, 8]]]), 0)
    assert check.ratio == pytest.approx((1 - 0.1 * 0.0025) ** 32)
    assert check.bound == pytest.approx(np.exp(-0.1 * 0.08))


def test_populations_beyond_a_chosen_domain_are_refused():
    policy = solved(economy=TABLE_2_ECONOMY).policies[0]
    with pytest.raises(ConfigError, match=r"w2\.populations\[0\]: leaves the grid"):
        check_contraction([policy], W2(populations=[[[0, 10], [10, 200]]]), 0)


def test_threads_change_nothing_and_the_seed_changes_everything():
    simulator = Simulator(solved(**HUGGETT["scenario"]).policies[0], 0.05)
    start = np.zeros(17_001), np.zeros(17_001, np.uint8)  # three blocks
    one, three, other = (
        simulator.run(*start, 300, [seed], n)[0] for seed, n in ((0, 1), (0, 3), (1, 1))
    )
    assert np.array_equal(one, three)
    assert np.mean(one == other) < 0.01


def test_long_steps_without_noise_follow_a_closed_form():
    """With one income and death, wealth is (e^(g·age) − 1)/(r + death), and age exponential."""
    r, rho, death, dt = 0.06, 0.03, 0.05, 4.0
    policy = solved(economy={"r": r, "rho": rho, "gamma": 2, "death": death}).policies[0]
    start = np.zeros(200_000), np.zeros(200_000, np.uint8)
    wealth, _ = Simulator(policy, dt).run(*start, 80, [0])
    ages = np.log1p(wealth * (r + death)) / ((r - rho) / 2)
    for age in (1, 2, 5, 15, 40):  # most lie inside a step
        assert np.mean(ages > age) == pytest.approx(np.exp(-death * age), abs=0.005)


def test_the_path_settles_at_the_rate_of_the_gap():
    people = equilibrium(**TABLE_2)[2]
    path = approach(people, gap := gap_of(people)[0])
    assert path.snapshots.sum(axis=1) == pytest.approx(1)
    assert -np.diff(np.log(path.distance[0, -2:])) / path.times[1] == pytest.approx(gap, rel=0.02)


def test_a_market_that_does_not_clear_fails_conservation():
    _, model, people = equilibrium(**HUGGETT["scenario"])
    more_bonds = people.inputs.with_keys({"market.bond_supply": 0.01})
    checks = conservation(Population(people.parts, more_bonds), model)
    assert ["resource_error" in line for line in checks.failures] == [True]


@pytest.mark.slow
def test_an_economy_that_settles_slowly_gets_steps_that_are_short_enough():
    sections = CALIBRATIONS["Krusell and Smith (1998)"] | {"monte_carlo": {"agents": 40_000}}
    assert not simulated(**sections).failure


def test_the_mass_at_a_target_wealth_is_one_bin_and_fails_if_misplaced():
    sections = CALIBRATIONS["Davila et al. (2012)"] | {"monte_carlo": {"agents": 20_000}}
    assert not simulated(**sections).failure
    assert simulated(
        lambda mass: np.stack([mass[0], np.roll(mass[1], 8), mass[2]]), **sections
    ).failure


EVERYTHING = {
    "economy": {
        "r": 0.04,
        "gamma": 2,
        "a_min": -0.5,
        "spread": 0.05,
        "return_sd": 0.1,
        "death": 0.03,
    },
    "income": {"levels": [0.4, 1.2], "rates": [[-0.3, 0.3], [0.1, -0.1]]},
    "labour": {"frisch": 0.5},
    "government": {"labour_tax": 0.2, "progressivity": 0.1, "capital_tax": 0.2, "transfer": 0.1},
    "types": {
        name: {"share": 0.5, "economy": {"rho": rho}} for name, rho in (("a", 0.04), ("b", 0.08))
    },
    "monte_carlo": {"agents": 20_000},
}


def test_the_general_economy_passes_the_simulation():
    assert not simulated(**EVERYTHING).failure


def test_the_simulation_catches_solvers_that_were_told_a_wrong_budget(monkeypatch):
    def too_generous(household, nodes):
        return replace(problem_of(household, nodes, grid_speed=-0.02), grid_speed=0.0)

    monkeypatch.setattr("simpol.households.one_asset.steady.problem_of", too_generous)
    assert "not the one that the model's budget gives" in simulated(**EVERYTHING).failure


@pytest.mark.parametrize("name", ["death", "return risk", "spread"])
def test_w2_neither_passes_nor_fails_where_it_has_no_bound(name):
    policies = equilibrium(**ECONOMIES[name]["scenario"], grid={"points": 241})[2].policies
    check = check_contraction(policies, W2(trials=2), 0)
    assert "does not apply" in why_no_bound(policies)
    assert np.isnan(check.ratio).all() and not check.failure
