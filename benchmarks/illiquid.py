"""What two assets cost: beside sequence-jacobian's household, and as the problem grows."""

import warnings
from functools import partial

import numpy as np
from sequence_jacobian import grids
from sequence_jacobian.hetblocks.hh_twoasset import hh

import simpol
from benchmarks.scaling import peak_mb
from benchmarks.timing import heading, ms, row, seconds, versus
from simpol.households.two_assets.domain import holding_domain
from simpol.model.model import model_of
from simpol.studies.validity import checked_scenario
from tests.two_assets.reference import TWO_ASSETS

ECONOMY = TWO_ASSETS["like sequence-jacobian's"]["scenario"]
QUARTER = 0.25
MEANS = ["illiquid_wealth", "liquid_wealth"]
# A lasting part and a passing one, as in estimates from tax records.
MANY_INCOMES = {
    "components": [
        {"persistence": 0.96, "log_sd": 0.9, "states": 11},
        {"persistence": 0.05, "log_sd": 0.6, "states": 3},
    ]
}


def theirs(liquid_points: int) -> np.ndarray:
    """Both means. The grids have the package's usual shape, and end where this economy allows."""
    economy, income, costs = (ECONOMY[name] for name in ("economy", "income", "illiquid"))
    levels, _, jumps = grids.markov_rouwenhorst(
        income["persistence"] ** QUARTER, income["log_sd"], income["states"]
    )
    calibration = {
        "b_grid": grids.agrid(amax=25, n=liquid_points),
        "a_grid": grids.agrid(amax=200, n=liquid_points * 7 // 5),
        "k_grid": grids.agrid(amax=1, n=liquid_points)[::-1].copy(),
        "e_grid": levels,
        "z_grid": QUARTER * levels,
        "Pi": jumps,
        "beta": np.exp(-economy["rho"] * QUARTER),
        "eis": 1 / economy["gamma"],
        "rb": QUARTER * economy["r"],
        "ra": QUARTER * costs["r"],
        "chi0": costs["shift"],
        "chi1": 2 * costs["convex_cost"] / QUARTER,
        "chi2": 2,
    }
    steady = hh.steady_state(calibration)
    return np.array([steady["A"], steady["B"]])


def ours(points: int | None, **changes: dict) -> np.ndarray:
    grid = {"points": points} if points else {}
    return simpol.refine(**ECONOMY | changes, grid=grid)["limit"].sel(statistic=MEANS).values


def beside_sequence_jacobian() -> None:
    """None of its grids is as accurate as our coarsest, so each ratio is a lower bound."""
    their_truth, our_truth = theirs(400), ours(513)
    our_errors = "{:.0e} and {:.0e}".format(*abs(ours(65) / our_truth - 1))
    for points in (50, 100, 200):
        their_errors = "{:.0e} and {:.0e}".format(*abs(theirs(points) / their_truth - 1))
        versus(
            f"`refine` on 65 points; theirs on {points} × {points * 7 // 5}",
            partial(theirs, points),
            partial(ours, 65),
            f"; errors {our_errors}, against {their_errors}",
            rounds=1 if points > 100 else 3,
        )


def many_incomes() -> None:
    for words, points in (("on 65 points", 65), ("by default", None)):
        many = partial(ours, points, income=MANY_INCOMES)
        slow, fast = seconds(many, partial(ours, points), rounds=1)
        measured = f"{ms(slow)} against {ms(fast)}; {peak_mb(many):,.0f} MB"
        row(f"`refine` with 33 incomes, {words}; with three", measured, slow / fast)


def sizes() -> None:
    """One steady state at given prices, from the solution on the grid before."""
    scenario = checked_scenario(ECONOMY)
    first, rough = holding_domain(model_of(scenario), scenario.numerics)
    works, people = {}, rough.people
    for points in (33, 65, 129, 257):
        households = first.on(points)
        works[points] = partial(households.steady, rough.inputs, households.guess_from(people))
        people = works[points]()
    short, long = seconds(works[65], works[257], rounds=5)
    small, large = peak_mb(works[65]), peak_mb(works[257])
    row("16 times the nodes: time", f"{ms(short)} to {ms(long)}", long / short)
    row("16 times the nodes: memory", f"{small:.0f} to {large:.0f} MB", large / small)


def main() -> None:
    warnings.simplefilter("ignore")
    heading("Two assets: how many times faster than sequence-jacobian")
    beside_sequence_jacobian()
    heading("Two assets: how many times slower, at a larger size")
    many_incomes()
    sizes()
