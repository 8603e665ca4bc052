"""What an earlier version computed in another way, and so cannot be compared with this one."""

from pathlib import PurePosixPath
from typing import NamedTuple

import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.artifacts.variables import TRACE
from simpol.config.scenario import Solver

SOLVED_AGAIN = "simpol 0.1.0 solved the HJB again after clearing the market"


class Change(NamedTuple):
    variables: tuple[str, ...] | None  # None for the whole file
    reason: str


def change_since(name: str, archived: xr.Dataset) -> Change | None:
    """For the artifact at this path in an archive."""
    path = PurePosixPath(name)
    if archived.attrs["simpol_version"] != "0.1.0" or path.parts[1] != "scenarios":
        return None
    scenario = scenario_in(archived)
    if scenario.market is None or path.stem == "equilibrium":
        return None
    solver, default = scenario.solver, Solver()
    is_loose = solver.tol_foc > default.tol_foc or solver.tol_hjb > default.tol_hjb
    if is_loose or scenario.postprocess.when == "in_loop":  # the second solve ended elsewhere
        return Change(("as_configured",) if path.stem == "accuracy" else None, SOLVED_AGAIN)
    return Change(("iteration", *TRACE), SOLVED_AGAIN) if path.stem == "hjb" else None
