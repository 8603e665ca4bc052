"""What an earlier version computed in another way, and so cannot be compared with this one."""

from pathlib import PurePosixPath
from typing import NamedTuple

import xarray as xr

from simpol.artifacts.settings import scenario_in, sweep_in
from simpol.artifacts.variables import TRACE
from simpol.config.scenario import Grid, Scenario, Solver
from simpol.diagnostics.accuracy import TARGET
from simpol.diagnostics.resolution import HEADLINES, is_a_replica

SOLVED_AGAIN = "simpol 0.1.0 solved the HJB again after clearing the market"
NEW_NUMERICS = "the default numerics have changed since simpol 0.1.0"
OF_THE_LIMIT = ("limit", "error", "order", "erratic", "by_points", "points", "scheme_error")


class Change(NamedTuple):
    variables: tuple[str, ...] | None  # None for the whole file
    reason: str


def change_since(name: str, archived: xr.Dataset, recomputed: xr.Dataset) -> Change | None:
    """For the artifact at this path in an archive."""
    path = PurePosixPath(name)
    if archived.attrs["simpol_version"] != "0.1.0" or path.parts[1] not in ("scenarios", "sweeps"):
        return None
    scenario = scenario_in(recomputed)
    if scenario.states > 1 and scenario.numerics.solver.scheme == "second_order":
        return Change(None, NEW_NUMERICS)
    if path.parts[1] == "sweeps":
        return _of_a_sweep(archived, scenario)

    solver, default = scenario.solver, Solver()
    is_loose = solver.tol_foc > default.tol_foc or solver.tol_hjb > default.tol_hjb
    was_solved_again = scenario.market is not None and path.stem != "equilibrium"
    if was_solved_again and (is_loose or scenario.postprocess.when == "in_loop"):
        return Change(None, SOLVED_AGAIN)  # the second solve ended elsewhere
    if was_solved_again and path.stem == "hjb":
        return Change(("iteration", *TRACE), SOLVED_AGAIN)
    if path.stem == "accuracy":
        stored = archived[["limit", "error"]].sel(statistic=list(HEADLINES))
        if not _has_same_limit(scenario, (stored["error"] > TARGET * abs(stored["limit"])).any()):
            return Change(tuple(k for k in OF_THE_LIMIT if k in archived.variables), NEW_NUMERICS)
    return None


def _of_a_sweep(archived: xr.Dataset, scenario: Scenario) -> Change | None:
    sweep = sweep_in(archived)
    had_wide_bars = sweep.refine and any(
        (archived[f"{name}_error"] > TARGET * abs(archived[name])).any() for name in HEADLINES
    )
    varies_numerics = any(key.startswith(("grid.", "solver.")) for key in sweep.vary)
    if _has_same_limit(scenario, had_wide_bars) and not varies_numerics:
        return None
    return Change(None if sweep.refine else ("warnings",), NEW_NUMERICS)


def _has_same_limit(scenario: Scenario, had_wide_bars: object) -> bool:
    """A limit is now held against the new defaults, and goes to finer grids if its bar is wide."""
    grid = scenario.numerics.grid
    is_default = (grid.a_max, grid.points, grid.power) == (None, Grid().points, Grid().power)
    keeps_its_grids = is_a_replica(scenario.numerics) or (is_default and not had_wide_bars)
    return scenario.states == 1 and keeps_its_grids
