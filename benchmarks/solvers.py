"""The solvers against the textbook method, and against sequence-jacobian."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq
from sequence_jacobian.hetblocks.hh_sim import hh_extended

import simpol
from benchmarks import baseline, collocation
from benchmarks.timing import TABLE_2, heading, row, seconds, versus
from simpol.checks.simulation import Simulator
from simpol.households.one_asset.domain import choose_grid
from simpol.studies.steady.configured import solve_on
from tests.reference import HUGGETT, SEVEN_STATES
from tests.solving import equilibrium, solved


def discrete_time(points: int) -> float:
    """The seven-state Aiyagari rate from sequence-jacobian's household, with annual periods."""

    def excess(r: float) -> float:
        capital = (0.36 / (r + 0.08)) ** (1 / 0.64)
        grids = {"min_a": 0, "max_a": 200, "n_a": points, "rho_e": 0.9, "sd_e": 0.4, "n_e": 7}
        prices = {"r": r, "w": 0.64 * capital**0.36}
        return (
            hh_extended.steady_state(grids | prices | {"beta": np.exp(-0.04), "eis": 0.5})["A"]
            - capital
        )

    return brentq(excess, 0.01, 0.038, xtol=1e-7)


def to_a_bar(
    work: str, case: dict, theirs: Callable[[], object], their_error: float, bar: float
) -> None:
    """At the loosest tolerance whose bar on r is this narrow."""
    for tolerance in (1e-2, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5):
        sections = case["scenario"] | {"grid": {"tolerance": tolerance}}
        found = simpol.refine(**sections).sel(statistic="r")
        if found.error < bar:
            break
    versus(
        work.format(f"`tolerance: {tolerance:g}`"),
        theirs,
        lambda: simpol.refine(**sections),
        f"; our bar on r is {float(found.error):.0e}, and their error {their_error:.0e}",
    )


def main() -> None:
    heading("Solvers: how many times faster")
    truth, refined = collocation.statistics(**TABLE_2), simpol.refine(economy=TABLE_2).limit
    ours = max(abs(float(refined.sel(statistic=k)) / v - 1) for k, v in truth.items())
    theirs = abs(baseline.table_2(3840) / truth["mean_wealth"] - 1)
    versus(
        "`refine`, all statistics; baseline on 3,840 points, mean wealth",
        lambda: baseline.table_2(3840),
        lambda: simpol.refine(economy=TABLE_2),
        f"; relative errors {ours:.0e} and {theirs:.0e}",
    )
    sections = {"economy": TABLE_2, "grid": {"a_max": 20, "points": 3840, "power": 1}}
    scenario, model, _ = equilibrium(**sections)
    versus(
        "HJB and FPK on that grid",
        lambda: baseline.table_2(3840),
        lambda: solve_on(*choose_grid(model, scenario.numerics)),
    )
    versus(
        "All of `solve` on that grid",
        lambda: baseline.table_2(3840),
        lambda: simpol.solve(**sections),
    )

    to_a_bar(
        "Huggett `refine`, {}; baseline with bisection on 1,000 points",
        HUGGETT,
        lambda: baseline.huggett(1000),
        abs(baseline.huggett(1000) - HUGGETT["limit"]["r"]),
        bar=2e-6,
    )
    to_a_bar(
        "Seven-state Aiyagari `refine`, {}; sequence-jacobian at 7 × 500",
        SEVEN_STATES,
        lambda: discrete_time(500),
        abs(discrete_time(500) - discrete_time(4000)),
        bar=5e-6,
    )

    grid = {"a_max": 20, "points": 240, "power": 1}
    policy = solved(economy=TABLE_2, grid=grid).policies[0]
    agents, steps = 100_000, 200
    start = np.ones(agents), np.zeros(agents, np.uint8)
    plain, *threaded = seconds(
        lambda: baseline.monte_carlo(policy.wealth, policy.drift[0], 0.22, 0.05, agents, steps),
        *(lambda n=n: Simulator(policy, 0.05).run(*start, steps, [0], n) for n in (1, 2)),
        rounds=5,
    )
    for time, label in zip(threaded, ("one thread", "two threads"), strict=True):
        each = 1e9 / agents / steps
        measured = f"{time * each:.1f} ns an agent-step against {plain * each:.0f} ns"
        row(f"Monte Carlo on {label}; a NumPy loop", measured, plain / time)
