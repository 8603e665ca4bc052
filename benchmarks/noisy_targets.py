"""How often two standard errors cover the truth, where a calibration's targets are noisy."""

import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import simpol

SEED, SAMPLES = 3000, 100
ECONOMY = {
    "economy": {"rho": 0.05, "gamma": 2},
    "income": {"persistence": 0.9, "log_sd": 0.5, "states": 3},
    "market": {"kind": "aiyagari", "alpha": 0.36, "delta": 0.08},
    "government": {"labour_tax": 0.2, "balance": "transfer"},
}
BOUNDS = {"economy.rho": [0.02, 0.1], "income.log_sd": [0.2, 0.9]}
STANDARD_ERRORS = {"capital_output": 0.05, "gini": 0.003, "consumption_gini": 0.004}


def results_of(scenario: dict) -> dict[str, tuple[float, float]]:
    """Two statistics that are no targets and the gain from a tax, with any standard errors."""
    reform = scenario | {"government": {"labour_tax": 0.3, "balance": "transfer"}}
    path = simpol.transition(scenario, reform, times=[0], tolerance=0.05)
    results = {"welfare": (path["welfare"], path.get("welfare_standard_error", np.nan))}
    for name in ("output", "top_10_share"):
        one = path.sel(statistic=name)
        results[name] = one["before"], one.get("before_standard_error", np.nan)
    return {name: (float(value), float(error)) for name, (value, error) in results.items()}


def calibrated(number: int, true: dict[str, float]) -> tuple[dict, float]:
    """Each result with its standard error, and the p-value of Hansen's J."""
    draws = np.random.default_rng(SEED + number).normal(size=len(true))
    targets = {
        name: {"value": true[name] + draw * se, "se": se}
        for (name, se), draw in zip(STANDARD_ERRORS.items(), draws, strict=True)
    }
    scenario = ECONOMY | {"calibrate": {"parameters": BOUNDS, "targets": targets}}
    with warnings.catch_warnings(action="ignore"):
        fit, results = simpol.calibrate(**scenario), results_of(scenario)
    pairs = zip(fit["value"].values, fit["standard_error"].values, strict=True)
    return dict(zip(BOUNDS, pairs, strict=True)) | results, float(fit["p_value"])


def main() -> None:
    print(f"\n### {SAMPLES} calibrations of two parameters to three noisy targets\n")
    steady = simpol.refine(**ECONOMY)["limit"]
    true = {name: float(steady.sel(statistic=name)) for name in STANDARD_ERRORS}
    truth = {"economy.rho": 0.05, "income.log_sd": 0.5}
    truth |= {name: value for name, (value, _) in results_of(ECONOMY).items()}
    with ProcessPoolExecutor() as pool:
        results, p_values = zip(
            *pool.map(calibrated, range(SAMPLES), [true] * SAMPLES), strict=True
        )
    print("| Result | Covered | Spread of the results ÷ mean s.e. |\n|---|--:|--:|")
    for name, value in truth.items():
        values, errors = np.transpose([one[name] for one in results])
        covered = (abs(values - value) <= 2 * errors).mean()
        print(f"| `{name}` | {covered:.0%} | {values.std() / errors.mean():.2f} |")
    print(f"Hansen's J rejects {np.mean(np.less(p_values, 0.05)):.0%} of them at the 5% level.")
