"""The estimates, their standard errors, and what is said of a peak that is not clean."""

from itertools import product

import numpy as np
import pytest

import simpol
from benchmarks.samples import Simulator
from tests.estimation import reference
from tests.estimation.economies import (
    HANK,
    SHOCKS,
    curvature_of,
    hank_data,
    hank_with,
    of_the_hank,
    of_the_reference,
    values_in,
)
from tests.estimation.reference import BOUNDS, DATA, SCENARIO

TAYLOR = "i = steady(r) + {}*pi + eps"


@pytest.fixture(scope="module")
def fit():
    return of_the_reference()


def test_they_are_the_exact_ones(fit):
    assert fit.attrs["warnings"] == ""
    gap = abs(fit["log_likelihood"] - reference.LOG_LIKELIHOOD)
    assert gap < min(0.02, fit["log_likelihood_error"])
    for name, (value, standard_error) in reference.ESTIMATES.items():
        one = fit.sel(parameter=name)
        assert abs(one["value"] - value) < one["error"] < 0.1 * standard_error
        assert one["standard_error"] == pytest.approx(standard_error, rel=0.01)


def test_the_shocks_parts_add_up_to_the_data_and_their_shares_are_the_cycles(fit):
    whole = fit["contribution"].sum("shock") + fit["series_mean"]
    assert abs(whole - fit["observed"]).max() < 1e-9
    values, variances = values_in(fit), []
    for key in fit["shock"].values.tolist():
        shock = {name: values[f"{key}.{name}"] for name in BOUNDS}
        volatility = simpol.cycle(SCENARIO, {key: shock}, period=0.25)["volatility"]
        variances.append(volatility.sel(statistic=["mean_wealth", "mean_consumption"]) ** 2)
    shares = np.transpose(variances / np.sum(variances, axis=0))
    assert fit["variance_share"].values == pytest.approx(shares, abs=2e-4)


@pytest.mark.slow
def test_the_parts_follow_the_shocks_that_made_the_data_through_gaps_and_noise():
    parts = Simulator(HANK, SHOCKS, ["i", "pi"], 0.25).parts(120, seed=1)
    rate, inflation = parts.sum(axis=0)
    rate += 2e-4 * np.random.default_rng(0).normal(size=120)
    inflation[50:53] = np.nan
    fit = of_the_hank(data={"i": rate, "pi": inflation}, noise={"i": [0, 0.01]})
    noise = fit.sel(parameter="noise.i")
    assert abs(noise["value"] - 2e-4) < 2.5 * noise["standard_error"]
    for found, true in zip(fit["contribution"].sel(series="i").values, parts[:, 0], strict=True):
        assert np.corrcoef(found, true)[0, 1] > 0.97


@pytest.mark.slow
def test_with_priors_it_is_the_mode_of_the_posterior_and_the_errors_are_its_curvature():
    keys = {
        "parameters": {"parameters.phi": [1.1, 3]},
        "priors": {
            "parameters.phi": {"kind": "normal", "mean": 2, "sd": 0.1},
            "shocks.parameters.eps.sd": {"kind": "inverse gamma", "mean": 0.01, "sd": 0.005},
        },
        "tolerance": 10,
    }
    fit, function = of_the_hank(**keys), of_the_hank(simpol.likelihood, **keys)
    mode, errors = values_in(fit), fit["standard_error"].values
    assert function.log_posterior(mode) == pytest.approx(fit["log_posterior"].item(), abs=1e-4)
    for (name, value), error in zip(mode.items(), errors, strict=True):
        above, below = (
            function.log_posterior(mode | {name: value + k * error / 100}) for k in (1, -1)
        )
        assert abs(above - below) < 2e-4
    covariance = np.linalg.inv(curvature_of(function.log_posterior, mode, errors / 100))
    assert errors == pytest.approx(np.sqrt(covariance.diagonal()), rel=0.01)


def test_an_estimate_on_a_bound_has_no_standard_error():
    shocks = {"economy.y": BOUNDS | {"persistence": [0.02, 0.5]}, "economy.rho": BOUNDS}
    with pytest.warns(UserWarning, match=r"economy\.y\.persistence is on its upper bound of 0\.5"):
        fit = of_the_reference(shocks=shocks)
    assert values_in(fit)["economy.y.persistence"] == 0.5
    assert fit["standard_error"].isnull().values.tolist() == [False, False, True, False]


def test_two_shocks_that_do_the_same_cannot_be_told_apart():
    economy = SCENARIO["economy"] | {"y": "1 + one + other"}
    scenario = {"economy": economy, "parameters": {"one": 0, "other": 0}}
    twin = BOUNDS | {"persistence": 0.7}
    shocks = {"parameters.one": twin, "parameters.other": twin, "economy.rho": BOUNDS}
    with pytest.warns(UserWarning, match=r"cannot tell parameters\.one\.sd and parameters\.other"):
        fit = of_the_reference(scenario=scenario, shocks=shocks)
    assert "peak" not in fit.dims
    alone = of_the_reference(shocks={"economy.y": twin, "economy.rho": BOUNDS})
    assert np.hypot(*fit["value"][2:]) == pytest.approx(alone["value"][2].item(), rel=1e-3)
    assert fit["standard_error"][:2].values == pytest.approx(alone["standard_error"][:2], rel=0.02)
    assert fit["standard_error"][2:].isnull().all()


@pytest.mark.slow
def test_a_second_peak_is_reported():
    mirrored = hank_with({"taylor": TAYLOR.format("(1 + m^2)")}, m=1)
    with pytest.warns(UserWarning, match="has a second peak, only 0.0"):
        fit = of_the_hank(scenario=mirrored, parameters={"parameters.m": [-1.5, 1.5]})
    one = fit.sel(parameter="parameters.m")
    assert one["peak_value"].item() == pytest.approx(-one["value"].item(), abs=0.02)


@pytest.mark.slow
@pytest.mark.long
def test_an_estimate_at_the_edge_of_determinacy_says_so():
    data = hank_data()
    passive = data | {"i": 0.3 * data["pi"] + 0.1 * (data["i"] - 1.5 * data["pi"])}
    with pytest.warns(UserWarning, match="at the edge of the values for which the model has just"):
        fit = of_the_hank(data=passive, parameters={"parameters.phi": [0, 3]}, tolerance=10)
    assert values_in(fit)["parameters.phi"] == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_the_ripples_of_a_grid_do_not_pass_for_information():
    """With steps of 2% in gamma, its standard error came out at a fifteenth of the true one."""
    economy = {
        "economy": {"rho": 0.04, "gamma": 2},
        "income": {"persistence": 0.9, "log_sd": 0.4, "states": 7},
        "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
    }
    shocks = {
        "economy.rho": {"persistence": 0.5, "sd": 0.005},
        "market.tfp": {"persistence": 0.8, "sd": 0.02},
    }
    names = ["output", "mean_consumption"]
    data = dict(zip(names, Simulator(economy, shocks, names, 0.25).levels(100, 3), strict=True))
    keys = {"data": data, "period": 0.25, "observe": {name: name for name in names}}
    keys |= {"shocks": shocks, "parameters": {"economy.gamma": [0.5, 5]}}
    fit = simpol.estimate(economy, **keys)
    finer = simpol.likelihood(economy, **keys, tolerance=0.03)
    ((curvature,),) = curvature_of(finer, values_in(fit), fit["standard_error"].values / 2)
    assert fit["standard_error"].item() == pytest.approx(curvature**-0.5, rel=0.1)


@pytest.mark.filterwarnings("ignore:observe.i. has")
def test_a_trend_too_gentle_to_be_obvious_is_reported():
    with pytest.warns(UserWarning, match=r"observe\.pi: has a trend that the fitted shocks"):
        of_the_hank(data=hank_data() | {"pi": hank_data()["pi"] + 3e-4 * np.arange(80)})


def test_with_nothing_to_estimate_the_data_are_still_split():
    shocks = {"economy.y": {"persistence": 0.7, "sd": 0.02}}
    fit = of_the_reference(shocks=shocks | {"economy.rho": {"persistence": 0.4, "sd": 0.004}})
    assert fit["log_likelihood"] == pytest.approx(reference.LOG_LIKELIHOOD_THERE, abs=0.02)
    assert fit["contribution"].shape == (2, 2, DATA["c"].size)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_bad_fit_is_reported_and_its_peak_is_still_found():
    keys = {"shocks": {"economy.y": BOUNDS}, "noise": {"a": 1e-3}}
    with pytest.warns(UserWarning, match="the model fits it badly") as said:
        fit = of_the_reference(**keys)
    assert not any("not yet a clear peak" in str(one.message) for one in said)
    function, best = of_the_reference(simpol.likelihood, **keys), values_in(fit)
    for name, factor in product(best, (0.998, 1.002)):
        assert function(best | {name: factor * best[name]}) < function(best)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fit_so_bad_that_rounding_misleads_the_search_is_not_called_a_peak():
    fit = of_the_reference(shocks={"economy.y": BOUNDS}, noise={"a": 1e-5})
    assert "not yet a clear peak" in fit.attrs["warnings"]


@pytest.mark.filterwarnings("ignore:economy.rho.persistence is on its")
def test_an_outlier_is_reported_by_its_date():
    with pytest.warns(UserWarning, match=r"observe\.c: has an outlier at 41,"):
        of_the_reference(data=DATA | {"c": DATA["c"] - 0.03 * (np.arange(100) == 40)})


def test_an_index_is_differenced_in_the_data_alone(fit):
    observe = {"a": "mean_wealth", "c": {"model": "mean_consumption", "difference": "data"}}
    data = {"a": np.append(np.nan, DATA["a"]), "c": np.append(0, DATA["c"].cumsum())}
    assert of_the_reference(data=data, observe=observe)["value"].values == pytest.approx(
        fit["value"], rel=1e-4
    )
