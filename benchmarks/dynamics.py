"""Paths, linear responses and Jacobians against sequence-jacobian, with quarters as its periods.

Each side solves its own steady state. Theirs starts each trial rate from the last one's solution.
"""

# ruff: noqa: RET504 (that package reads the name of what a block returns)

import numpy as np
import sequence_jacobian as sj
from scipy.optimize import brentq
from sequence_jacobian.hetblocks.hh_sim import hh, income, make_grids

import simpol
from benchmarks.timing import heading, versus
from tests.reference_paths import RECESSION, SEVEN, TIMES, TRANSITIONS

QUARTER, ALPHA, DELTA = 0.25, 0.36, 0.08
GRIDS = make_grids(rho_e=0.9**QUARTER, sd_e=0.4, n_e=7, min_a=0, max_a=200, n_a=500)
CALIBRATION = dict(zip(("e_grid", "Pi", "a_grid"), GRIDS, strict=True))
CALIBRATION |= {"eis": 0.5, "beta": np.exp(-0.04 * QUARTER)}
HOUSEHOLDS = hh.add_hetinputs([income])


@sj.simple
def firm(K, Z):
    r = QUARTER * (ALPHA * Z * K(-1) ** (ALPHA - 1) - DELTA)
    w = QUARTER * (1 - ALPHA) * Z * K(-1) ** ALPHA
    return r, w


@sj.simple
def market(A, K):
    excess = A - K
    return excess


MODEL = sj.create_model([HOUSEHOLDS, firm, market])


def capital_at(r: float) -> float:
    return (ALPHA / (r + DELTA)) ** (1 / (1 - ALPHA))


def steady_state() -> sj.SteadyStateDict:
    last = {}

    def excess(r: float) -> float:
        capital = capital_at(r)
        prices = {"r": QUARTER * r, "w": QUARTER * (1 - ALPHA) * capital**ALPHA}
        found = HOUSEHOLDS.steady_state(CALIBRATION | last | prices)
        last.update({name: found.internals["hh"][name] for name in ("Va", "Dbeg")})
        return found["A"] - capital

    r = brentq(excess, 0.02, 0.035, xtol=1e-7)
    return MODEL.steady_state(CALIBRATION | last | {"K": capital_at(r), "Z": 1.0})


def recession(solve: str) -> np.ndarray:
    """The yearly r in each of 600 quarters. Productivity is that of a quarter's middle."""
    steady, shock = steady_state(), -0.05 * 0.8 ** (QUARTER * (np.arange(600) + 0.5))
    of_assets = HOUSEHOLDS.jacobian(steady, ["r", "w"], ["A"], T=600)  # no more than is needed
    options = {"Js": {"hh": of_assets}, "outputs": ["r", "excess"]}
    if solve == "solve_impulse_nonlinear":
        options["verbose"] = False
    path = getattr(MODEL, solve)(steady, ["K"], ["excess"], {"Z": shock}, **options)
    return (steady["r"] + path["r"]) / QUARTER


def jacobians(r: float, wage: float) -> object:
    steady = HOUSEHOLDS.steady_state(CALIBRATION | {"r": QUARTER * r, "w": QUARTER * wage})
    return HOUSEHOLDS.jacobian(steady, inputs=["r", "w"], outputs=["A", "C"], T=300)


def main() -> None:
    heading("Paths: how many times faster than sequence-jacobian at 7 × 500")
    truth = TRANSITIONS["recession"][1]["r"][0]
    ours = simpol.transition(SEVEN, paths=RECESSION, times=TIMES)["r"].values
    middles = QUARTER * (np.arange(600) + 0.5)
    theirs = np.interp(TIMES, middles, recession("solve_impulse_nonlinear"))
    versus(
        "The recession's nonlinear path",
        lambda: recession("solve_impulse_nonlinear"),
        lambda: simpol.transition(SEVEN, paths=RECESSION),
        f"; errors in r {abs(ours - truth).max():.0e} and {abs(theirs - truth).max():.0e}",
        rounds=7,
    )
    versus(
        "Its linear response, by `cycle`",
        lambda: recession("solve_impulse_linear"),
        lambda: simpol.cycle(SEVEN, {"market.tfp": {"persistence": 0.8, "sd": 0.05}}),
        rounds=7,
    )
    limit = simpol.refine(**SEVEN)["limit"]
    r, wage = (float(limit.sel(statistic=name)) for name in ("r", "wage"))
    given = {"economy": SEVEN["economy"] | {"r": r, "y": wage}, "income": SEVEN["income"]}
    versus(
        "Jacobians of two outputs in two inputs, 300 quarters",
        lambda: jacobians(r, wage),
        lambda: simpol.jacobian(given),
    )
