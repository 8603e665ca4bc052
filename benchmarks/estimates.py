"""How often two standard errors cover the truth, and the numerical bars a far finer answer."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
from scipy.stats import chi2

import simpol
from benchmarks.samples import Simulator
from tests.projects import ROOT

SEED, QUARTERS = 5000, 200
HANK = simpol.load_scenario(ROOT / "examples/estimate.yaml", "hank")
SHOCKS = {
    "parameters.eps": {"persistence": 0.3, "sd": 0.005},
    "economy.rho": {"persistence": 0.6, "sd": 0.01},
    "parameters.mu": {"persistence": 0.4, "sd": 0.02},
}
BOUNDS = {"persistence": [0.02, 0.98], "sd": [1e-4, 0.2]}
OF_THE_HANK = {
    "period": 0.25,
    "observe": {"Y": "Y", "pi": "pi", "i": "i"},
    "shocks": dict.fromkeys(SHOCKS, BOUNDS),
}
TRUTH = {f"{key}.{k}": x for key, shock in SHOCKS.items() for k, x in shock.items()}
TRUTH |= {"parameters.kappa": 0.1, "parameters.phi": 1.5, "economy.gamma": 2.0}
# By title: the number of samples, how many of those are solved again more finely, and the keys.
STUDIES = {
    "The three shocks": (100, 30, {}),
    "With the rules": (24, 4, {"parameters.kappa": [0.01, 1], "parameters.phi": [1.01, 4]}),
    "With risk aversion": (100, 4, {"economy.gamma": [0.5, 8]}),
}
WITH_BARS = {"value": "error"} | {
    name: f"{name}_error" for name in ("log_likelihood", "variance_share", "contribution")
}


@cache
def simulator() -> Simulator:
    return Simulator(HANK, SHOCKS, ["Y", "pi", "i"], 0.25, tolerance=0.005)


def sample(seed: int) -> dict[str, np.ndarray]:
    return dict(zip(("Y", "pi", "i"), simulator().levels(QUARTERS, seed), strict=True))


def estimated(seed: int, is_refined: bool, parameters: dict) -> list:
    """The estimates by default, and perhaps on the finest grids."""
    keys = OF_THE_HANK | {"data": sample(seed), "parameters": parameters}
    with warnings.catch_warnings(action="ignore"):
        tolerances = [None, 0.02] if is_refined else [None]
        fits = [simpol.estimate(HANK, **keys, tolerance=one) for one in tolerances]
        likelihood = simpol.likelihood(HANK, **keys)
        fits[0]["at_the_truth"] = likelihood({name: TRUTH[name] for name in likelihood.bounds})
    return fits


def report(results: list[list]) -> None:
    firsts = [pair[0] for pair in results]
    print("| Value | Covered | With no standard error | Spread of the estimates ÷ mean s.e. |")
    print("|---|--:|--:|--:|")
    everything = []
    for name in firsts[0]["parameter"].values.tolist():
        values, errors = (
            np.array([float(one[k].sel(parameter=name)) for one in firsts])
            for k in ("value", "standard_error")
        )
        has_one = np.isfinite(errors)
        covered = (abs(values - TRUTH[name]) <= 2 * errors)[has_one]
        ratio = values[has_one].std() / errors[has_one].mean()
        print(f"| `{name}` | {covered.mean():.0%} | {(~has_one).sum()} | {ratio:.2f} |")
        everything += covered.tolist()
    rivals = sum("peak" in one.dims for one in firsts)
    print(f"In all {np.mean(everything):.1%} of {len(everything)}; {rivals} have a second peak.")
    print(f"{sum(bool(one.attrs['warnings']) for one in firsts)} drew a warning of any kind.")
    # This tests the likelihood itself, and needs no quadratic shape.
    ratios = np.array([2 * float(one["log_likelihood"] - one["at_the_truth"]) for one in firsts])
    freedom = firsts[0].sizes["parameter"]
    rejected = (ratios > chi2.ppf(0.95, freedom)).sum()
    print(f"A likelihood-ratio test at 5% rejects the truth in {rejected} of {ratios.size}", end="")
    print(f"; its mean is {ratios.mean():.1f}, with {freedom} degrees of freedom.")

    pairs = [pair for pair in results if len(pair) == 2]
    for name, bar in WITH_BARS.items():
        shares = np.concatenate([np.ravel(abs(a[name] - b[name]) / a[bar]) for a, b in pairs])
        shares = shares[np.isfinite(shares)]
        print(f"{name}: {(shares <= 1).mean():.1%} of {shares.size:,} inside their bars", end="")
        print(f", the worst at {shares.max():.2f}")
    bars = np.concatenate([one["error"] / one["standard_error"] for one in firsts])
    spreads = np.concatenate([a["standard_error"] / b["standard_error"] - 1 for a, b in pairs])
    print(
        f"The median bar is {np.nanmedian(bars):.3f} standard errors, which are themselves", end=""
    )
    print(f" at most {np.nanmax(abs(spreads)):.1%} from the finer ones.")


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for k, (title, (samples, refined, parameters)) in enumerate(STUDIES.items()):
            print(f"\n### {title}: {samples} samples of {QUARTERS} quarters from a HANK model\n")
            seeds = range(SEED + 1000 * k, SEED + 1000 * k + samples)
            are_refined = [number < refined for number in range(samples)]
            report(list(pool.map(estimated, seeds, are_refined, [parameters] * samples)))
