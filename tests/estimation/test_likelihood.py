"""The likelihood against closed forms, and against a plain multivariate normal."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import toeplitz

import simpol
from simpol.config.priors import Prior
from simpol.numerics.gaussian import GaussianSample, autocovariances
from tests.estimation import reference
from tests.estimation.economies import HANK, TRUE_SIZES, hank_with, of_the_hank, of_the_reference
from tests.estimation.reference import DATA, DRAWN_AT, SCENARIO
from tests.projects import ROOT


def with_its_best_means(numbers, covariance, constants):
    weighted = np.linalg.solve(covariance, constants)
    means = np.linalg.solve(constants.T @ weighted, weighted.T @ numbers)
    return stats.multivariate_normal(constants @ means, covariance).logpdf(numbers)


@pytest.fixture(scope="module")
def function():
    return of_the_reference(simpol.likelihood)


def test_it_is_the_exact_one(function):
    best = {name: value for name, (value, _) in reference.ESTIMATES.items()}
    assert function(DRAWN_AT) == pytest.approx(reference.LOG_LIKELIHOOD_THERE, abs=0.02)
    assert function(best) == pytest.approx(reference.LOG_LIKELIHOOD, abs=0.02)


@pytest.mark.parametrize(
    ("period", "persistence", "difference"),
    [(0.25, 0.7, False), (1, 0.03, False), ("1/12", 0.97, True), (0.25, 0.5, "model")],
)
def test_the_means_of_a_shock_over_periods_have_their_closed_form(period, persistence, difference):
    sd, noise, count = 0.02, 0.001, 60
    u = -np.log(persistence) * (1 / 12 if period == "1/12" else period)
    lagged = (2 * np.cosh(u) - 2) * np.exp(-u * np.arange(1, count))
    covariance = toeplitz(np.append(2 * (u - 1 + np.exp(-u)), lagged)) * (sd / u) ** 2
    levels = 1 + np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=count)
    levels[[7, 20, 21]] = np.nan
    changes = np.diff(levels)
    column, numbers = (
        changes if difference == "model" else levels,
        changes if difference else levels,
    )
    if difference:
        covariance = np.diff(np.diff(covariance, axis=0), axis=1)
    is_kept = np.isfinite(numbers)
    covariance = (covariance + noise**2 * np.eye(numbers.size))[np.ix_(is_kept, is_kept)]

    function = simpol.likelihood(
        SCENARIO,
        data={"y": column},
        period=period,
        observe={"y": {"model": "economy.y", "difference": difference}},
        noise={"y": noise},
        shocks={"economy.y": {"persistence": [0.02, 0.98], "sd": sd}},
    )
    exact = with_its_best_means(numbers[is_kept], covariance, np.ones((is_kept.sum(), 1)))
    assert function({"economy.y.persistence": persistence}) == pytest.approx(exact, abs=0.01)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.integers(1, 3), st.sampled_from([0, 0.2]))
def test_a_sample_with_or_without_gaps_is_a_multivariate_normal(seed, series, share_missing):
    rng, periods = np.random.default_rng(seed), 12
    weights = rng.normal(size=(series, series + 1, 5))
    values = rng.normal(size=(periods, series))
    values[2:][rng.random((periods - 2, series)) < share_missing] = np.nan
    by_shock = np.zeros((periods, series, series + 1, periods + 4))
    for t in range(periods):
        by_shock[t, :, :, t : t + 5] = weights[:, :, ::-1]
    is_kept = np.isfinite(values)
    rows = by_shock[is_kept].reshape(is_kept.sum(), -1)
    constants = np.eye(series)[np.nonzero(is_kept)[1]]

    sample, gamma = GaussianSample(values), autocovariances(weights, periods)
    fit = sample.under(gamma)
    exact = with_its_best_means(values[is_kept], rows @ rows.T, constants)
    assert fit.log_likelihood == pytest.approx(exact, abs=1e-8)
    other = 1e-6 * autocovariances(rng.normal(size=(series, 1, 3)), periods)
    above, below = (sample.under(gamma + side * other).log_likelihood for side in (1, -1))
    assert (fit.gradient() * other).sum() == pytest.approx((above - below) / 2, rel=1e-4)
    assert sample.under(-gamma) is None


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("normal", stats.norm(0.3, 0.1)),
        ("gamma", stats.gamma(9, scale=1 / 30)),
        ("beta", stats.beta(6, 14)),
        ("inverse_gamma", stats.invgamma(11, scale=3)),
    ],
)
def test_a_prior_has_its_mean_and_sd(kind, law):
    assert (law.mean(), law.std()) == pytest.approx((0.3, 0.1))
    assert Prior(kind=kind, mean=0.3, sd=0.1).log_density(0.2) == pytest.approx(law.logpdf(0.2))


def test_it_is_a_function_for_any_sampler(function):
    assert function.bounds["economy.y.sd"] == (1e-4, 0.1)
    assert function(DRAWN_AT | {"economy.y.sd": -1}) == -np.inf
    assert function.log_posterior(DRAWN_AT) == function(DRAWN_AT)
    assert pickle.loads(pickle.dumps(function))(DRAWN_AT) == function(DRAWN_AT)
    with pytest.raises(simpol.ConfigError, match=r"did you mean 'economy\.y\.sd'"):
        function(DRAWN_AT | {"economy.y.std": 1})
    with pytest.raises(simpol.ConfigError, match=r"economy\.rho\.sd: is missing"):
        function({k: x for k, x in DRAWN_AT.items() if k != "economy.rho.sd"})


def test_other_units_change_it_only_by_their_jacobian(function):
    observe = {"c": "100*mean_consumption", "a": "mean_wealth"}
    in_percent = of_the_reference(
        simpol.likelihood, data=DATA | {"c": 100 * DATA["c"]}, observe=observe
    )
    assert in_percent(DRAWN_AT) == pytest.approx(function(DRAWN_AT) - 100 * np.log(100), abs=1e-5)


@pytest.mark.parametrize(("name", "value"), [("phi", 2.2), ("G", 0.23)])
def test_a_trial_is_the_economy_that_has_those_values(name, value):
    """The first of these leaves the steady state alone, and so reuses the households."""
    key = f"parameters.{name}"
    function = of_the_hank(simpol.likelihood, parameters={key: [0.1, 3]}, tolerance=10)
    typed = of_the_hank(simpol.likelihood, hank_with({}, **{name: value}), tolerance=10)
    own = TRUE_SIZES | {key: HANK["parameters"][name]["value"]}
    before = function(own)
    assert function(own | {key: value}) == pytest.approx(typed(TRUE_SIZES), abs=1e-4)
    assert abs(typed(TRUE_SIZES) - before) > 0.1
    assert function(own) == before
    if name == "phi":
        assert function(own | {key: 0.5}) == -np.inf  # a passive rule has many paths


@pytest.mark.slow
def test_the_passage_of_the_docs_hands_it_to_a_sampler(tmp_path, monkeypatch):
    page = (ROOT / "docs/estimation.md").read_text("utf-8")
    code = re.search(r"## A sampler.*?```python\n(.*?)```", page, re.DOTALL)[1]
    for name, copy in (("yaml", "config.yaml"), ("csv", "estimate.csv")):
        (tmp_path / copy).write_bytes((ROOT / f"examples/estimate.{name}").read_bytes())
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code.replace("STEPS = 1000", "STEPS = 60"), names)
    mode, draws = names["mode"], names["draws"]
    assert abs((draws.mean(axis=0) - mode["value"]) / mode["standard_error"]).max() < 1.5
    assert 0.5 < np.median(draws.std(axis=0) / mode["standard_error"]) < 2
