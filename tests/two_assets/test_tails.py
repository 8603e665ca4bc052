"""The Pareto tail of illiquid wealth, against identities and closed forms."""

import numpy as np
import pytest

import simpol
from simpol.config.dotted import with_values
from simpol.households.two_assets import domain
from simpol.numerics.pareto import PAST_THE_TOP, mean_slope
from tests.life_cycle.economies import estimate

pytestmark = pytest.mark.filterwarnings("ignore:limited accuracy")
TAIL = {  # its exponent is 1.5
    "economy": {"r": 0.01, "rho": 0.04, "gamma": 2, "death": 0.02},
    "income": {"levels": [0.6, 1.4], "rates": [[-0.3, 0.3], [0.3, -0.3]]},
    "illiquid": {"r": 0.0656, "linear_cost": 0.02, "convex_cost": 0.2, "shift": 0.25},
    "grid": {"points": 129},
}


def refined(**changes):
    return simpol.refine(**with_values(TAIL, {k.replace("__", "."): x for k, x in changes.items()}))


@pytest.mark.parametrize("exponent", [1.05, 1.5, 4])
def test_means_over_a_pareto_distribution_have_their_closed_forms(exponent):
    x, of_wealth = PAST_THE_TOP, 1 / (exponent - 1)
    assert mean_slope(3 * x + 1, exponent) == pytest.approx(3)
    assert mean_slope(np.ones_like(x), exponent) == 0
    assert mean_slope(x**0.8, exponent) == pytest.approx(0.8 / (exponent - 0.8) / of_wealth, 1e-3)
    assert mean_slope(np.maximum(x - 7, 0), exponent) == pytest.approx(7 ** (1 - exponent), 1e-3)
    assert mean_slope(x ** (exponent + 0.01), exponent) == np.inf


@pytest.mark.slow
def test_a_rare_rich_type_has_the_wealth_that_it_has_alone():
    most = {"share": 0.99, "economy": {"rho": 0.08}}
    mixed = refined(types={"most": most, "rich": {"share": 0.01, "ability": 10}})
    for name in ("mean_wealth", "mean_consumption"):
        alone = [
            estimate(one, name) for one in (refined(economy__rho=0.08), refined(economy__y=10))
        ]
        (truth, of_the_truth), (value, bar) = np.dot([0.99, 0.01], alone), estimate(mixed, name)
        assert abs(value - truth) <= bar + of_the_truth < 0.01 * truth, name


@pytest.mark.slow
def test_a_top_that_cuts_into_the_tail_shows_in_the_bar(monkeypatch):
    types = {
        "most": {"share": 0.99, "economy": {"rho": 0.08}},
        "rich": {"share": 0.01, "ability": 3},
    }
    truth, _ = estimate(refined(types=types), "mean_wealth")
    monkeypatch.setattr(domain, "AMONG_THE_VERY_RICH", 0)
    value, bar = estimate(refined(types=types), "mean_wealth")
    assert 0.01 * truth < abs(value - truth) <= bar


@pytest.mark.slow
def test_terms_that_bend_past_the_top_are_those_of_a_far_wider_grid(monkeypatch):
    means = {"excess": "max(a - 30000, 0)", "root": "illiquid^0.8"}
    usual = refined(household={"means": means})
    assert usual.attrs["a_max"] < 30000
    monkeypatch.setattr(domain, "TOP_OF_A_TAIL", 20000)
    wide = refined(household={"means": means})
    for name in means:
        (value, bar), (truth, of_the_truth) = estimate(usual, name), estimate(wide, name)
        assert abs(value - truth) <= bar + of_the_truth, name
        assert bar < 0.1 * truth, name


@pytest.mark.slow
def test_the_wealth_past_the_top_stays_while_the_rich_dissave():
    economy = with_values(TAIL, {"grid": None})
    paths = {"illiquid.r": {"times": [0, 1], "values": [0.02, 0.02]}}
    path = simpol.transition(economy, paths=paths, times=[0.25], tolerance=0.2)
    fall = 1 - path.mean_wealth.item() / path.before.sel(statistic="mean_wealth").item()
    assert fall == pytest.approx(0.25 * (0.0656 - 0.02), rel=0.15)  # it is the return that is lost


@pytest.mark.slow
def test_a_term_that_lies_past_the_top_has_no_linear_response_and_not_one_of_zero():
    means = {"far": "max(a - 40000, 0)"}
    economy = with_values(TAIL, {"grid": None, "household": {"means": means}})
    shocks = {"illiquid.r": {"persistence": 0.5, "sd": 1e-3}}
    found = simpol.cycle(economy, shocks, [2], tolerance=0.25)
    assert found.response.sel(statistic="far").isnull().all()
    assert found.response.sel(statistic="mean_wealth") > 0
    with pytest.raises(simpol.ConfigError, match="past the top of the grid"):
        simpol.jacobian(economy, outputs=["far"], periods=4)


@pytest.mark.slow
def test_a_term_may_overflow_past_the_top_and_has_no_mean_if_it_outgrows_a_tail():
    logistic = {"means": {"rich": "exp(a/10)/(1 + exp(a/10))"}}
    assert 0.5 < estimate(refined(household=logistic, illiquid__r=0.04), "rich")[0] < 1
    found = refined(household={"means": {"square": "illiquid^2"}})
    assert np.isnan(estimate(found, "square")[0])
    assert np.isfinite(estimate(found, "mean_wealth")).all()
