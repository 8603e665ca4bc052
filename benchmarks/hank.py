"""A HANK model against the same one in sequence-jacobian, with 300 quarters as its periods.

Each side solves its own steady state. Theirs starts each trial rate from the last one's solution.
"""

# ruff: noqa: RET504 (that package reads the name of what a block returns)

import numpy as np
import sequence_jacobian as sj
from scipy.optimize import brentq
from sequence_jacobian.hetblocks.hh_sim import hh, income, make_grids

import simpol
from benchmarks.timing import heading, versus
from tests.reference_equations import CASES, HANK, TIMES

QUARTER, PERIODS = 0.25, 300
GRIDS = make_grids(rho_e=0.9**QUARTER, sd_e=0.5, n_e=7, min_a=0, max_a=100, n_a=500)
CALIBRATION = dict(zip(("e_grid", "Pi", "a_grid"), GRIDS, strict=True))
CALIBRATION |= {"eis": 0.5, "beta": np.exp(-0.08 * QUARTER), **HANK["parameters"]}
MIDDLES = QUARTER * (np.arange(PERIODS) + 0.5)


def worth_of_a_wage(c, e_grid):
    marginal = e_grid[:, None] * (c / QUARTER) ** -2
    return marginal


HOUSEHOLDS = hh.add_hetinputs([income]).add_hetoutputs([worth_of_a_wage])


@sj.simple
def policy(pi, B, Y, rate, phi, eps, phi_B, target, G):
    """Flows are at yearly rates. The r of a quarter is set in the one before."""
    real_rate = rate + (phi - 1) * pi + eps
    T = G + rate * target + phi_B * (B(-1) - target)
    w = QUARTER * (Y - T)
    return real_rate, T, w


@sj.simple
def returns(real_rate):
    r = QUARTER * real_rate(-1)
    return r


@sj.simple
def gaps(A, B, MARGINAL, Y, T, G, r, pi, kappa, rho_w):
    assets = A - B
    budget = (1 + r) * B(-1) + QUARTER * (G - T) - B
    worth = (Y.ss - T.ss) * MARGINAL.ss * Y**3 - (Y - T) * MARGINAL
    phillips = (pi(1) - pi) / QUARTER - rho_w * pi + kappa * worth
    return assets, budget, phillips


MODEL = sj.create_model([HOUSEHOLDS, policy, returns, gaps])


def steady_state() -> sj.SteadyStateDict:
    debt, last = CALIBRATION["target"], {}

    def excess(rate: float) -> float:
        prices = {"r": QUARTER * rate, "w": QUARTER * (1 - CALIBRATION["G"] - rate * debt)}
        found = HOUSEHOLDS.steady_state(CALIBRATION | last | prices)
        last.update({name: found.internals["hh"][name] for name in ("Va", "Dbeg")})
        return found["A"] - debt

    rate = brentq(excess, 0.01, 0.03, xtol=1e-7)
    return MODEL.steady_state(CALIBRATION | last | {"rate": rate, "B": debt, "Y": 1.0, "pi": 0.0})


def cut_in_the_rate(solve: str) -> np.ndarray:
    """The change in output in each quarter."""
    steady = steady_state()
    needed = HOUSEHOLDS.jacobian(steady, ["r", "w"], ["A", "MARGINAL"], T=PERIODS)
    options = {"Js": {"hh": needed}} | ({"verbose": False} if "nonlinear" in solve else {})
    unknowns, targets = ["Y", "B", "pi"], ["assets", "budget", "phillips"]
    return getattr(MODEL, solve)(
        steady, unknowns, targets, {"eps": -0.01 * 0.5**MIDDLES}, **options
    )["Y"]


def main() -> None:
    heading("A HANK model: how many times faster than sequence-jacobian at 7 × 500")
    shock, paths = {"parameters.eps": {"sd": 0.01, "persistence": 0.5}}, CASES["monetary"][2]
    truth = np.array(CASES["monetary"][4]["Y"][0])
    ours = -simpol.cycle(HANK, shock, TIMES)["response"].sel(statistic="Y").values
    theirs = np.interp(TIMES[1:], MIDDLES, cut_in_the_rate("solve_impulse_linear"))
    assert abs(theirs - truth[1:]).max() < 0.05 * truth.max()  # it is the same model, in quarters
    versus(
        "The linear response to a cut in the rate",
        lambda: cut_in_the_rate("solve_impulse_linear"),
        lambda: simpol.cycle(HANK, shock),
        f"; our error in output is {abs(ours - truth).max() / truth.max():.2%} of its peak",
    )
    versus(
        "Its nonlinear path",
        lambda: cut_in_the_rate("solve_impulse_nonlinear"),
        lambda: simpol.transition(HANK, paths=paths),
    )
