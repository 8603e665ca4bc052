"""The tables that answer the paper: its claims, its own three tables, and the two studies."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.paper import printed
from simpol.paper.claims import Claim
from simpol.report.numbers import number
from simpol.report.table import Cell, Table, yes

PARAMETERS = {
    "economy.r": "Interest rate, r",
    "economy.rho": "Discount rate, ρ",
    "economy.gamma": "Relative risk aversion, γ",
    "economy.y": "Income, y",
    "economy.sigma": "Volatility of wealth, σ",
    "grid.a_max": "Top of the grid",
    "grid.points": "Grid points",
    "solver.tol_foc": "Tolerance on the FOC error",
    "solver.tol_hjb": "Tolerance on the HJB residual",
    "postprocess.smoothing_passes": "Passes of smoothing",
    "postprocess.s_min": "Lower edge of the band, less r",
    "postprocess.s_max": "Upper edge of the band, less r",
    "w2.dt": "Time step of the W2 check",
    "w2.steps": "Steps of the W2 check",
}
MODULES = [
    ["Configuration", "Validates every scenario before a job starts", "", "config.yaml"],
    ["HJB solver", "Howard's iteration on a monotone banded system", "hjb", "hjb.nc"],
    ["Post-processing", "Smoothing and the slope band", "policy", "policy.nc"],
    ["FPK solver", "The stationary distribution, with zero flux", "fpk", "fpk.nc"],
    ["Diagnostics", "The distribution against a simulation", "monte_carlo", "monte_carlo.nc"],
    ["Diagnostics", "Contraction in the W2 metric", "w2", "w2.nc"],
    ["Diagnostics", "The riskless closed forms", "merton", "merton.nc"],
]


def _settings(run: Mapping[str, xr.Dataset]) -> dict[str, float]:
    sections = scenario_in(run["w2"]).settings()
    sections["grid"]["a_max"] = run["hjb"].attrs["a_max"]
    return {key: sections[key.split(".")[0]][key.split(".")[1]] for key in PARAMETERS}


def summary(found: list[Claim], run: Mapping[str, xr.Dataset]) -> str:
    counts = Counter(claim.verdict for claim in found)
    text = f"Of {len(found)} statements in the paper's results: "
    text += "; ".join(f"{count} {verdict}" for verdict, count in counts.most_common()) + "."
    if differ := [key for key, value in _settings(run).items() if value != printed.TABLE_2[key]]:
        text += f" This run departs from Table 2 in {', '.join(differ)}, so its verdicts may too."
    return text


def verdicts(found: list[Claim]) -> Table:
    columns = {"claim": "Claim", "paper": "The paper", "measured": "Measured", "verdict": "Verdict"}
    widths = {"claim": 0.2, "paper": 0.22, "measured": 0.3, "verdict": 0.14}
    caption = "The paper's claims, and this run's verdict on each."
    return Table(caption, columns, [claim[:4] for claim in found], widths)


def rules(found: list[Claim]) -> Table:
    return Table(
        "The rule behind each verdict. Where no branch holds, the claim is not reproduced.",
        {"claim": "Claim", "rule": "Rule"},
        [[claim.claim, claim.rule] for claim in found],
        {"claim": 0.3, "rule": 0.6},
    )


def modules() -> Table:
    columns = {"module": "Module", "role": "Role", "rule": "Rule", "file": "File"}
    return Table(
        "The paper's Table 1: its modules, as built here.", columns, MODULES, {"role": 0.35}
    )


def parameters(run: Mapping[str, xr.Dataset]) -> Table:
    rows: list[list[Cell]] = [
        [PARAMETERS[key], key, number(printed.TABLE_2[key], "g"), number(value, "g")]
        for key, value in _settings(run).items()
    ]
    columns = {"parameter": "Parameter", "key": "Key", "paper": "The paper", "value": "This run"}
    return Table("The paper's Table 2: the parameters.", columns, rows)


def ablation(study: xr.Dataset) -> Table:
    rows: list[list[Cell]] = []
    for name in study["variant"].values.tolist():
        one = study.sel(variant=name)
        steps = int(one["iterations"])
        rows.append(
            [
                name,
                one["description"].item(),
                yes(one["converged"]),
                number(steps, "d"),
                number(np.nansum(one["m_matrix_ok"]), "d"),
                number(one["foc_error"][steps - 1], ".1e"),
                number(one["relative_error"], ".1e"),
            ]
        )
    columns = {
        "variant": "",
        "description": "Variant",
        "converged": "Converged",
        "iterations": "Steps",
        "m_matrix_steps": "M-matrix",
        "foc_error": "FOC error",
        "relative_error": "Error of c",
    }
    caption = (
        "The ablation. Converged means that both errors met their tolerances with an M-matrix; "
        "the next columns count all steps, and those with an M-matrix. The error of c is "
        "the largest relative one, against a fine solution or the closed form."
    )
    return Table(caption, columns, rows)


def merton(study: xr.Dataset) -> Table:
    cases = study["case"].values.tolist()
    rows: list[list[Cell]] = [
        [
            f"{points}",
            *(number(x, ".2e") for x in study["relative_error"].sel(points=points).values),
        ]
        for points in study["points"].values
    ]
    rows.append(["order", *(number(order, ".2f", "exact") for order in study["order"].values)])
    patient = float(study["r"].sel(case="patient"))
    return Table(
        f"The largest relative error of c at σ = 0. The patient case has r = {patient:g}.",
        {"points": "Points"} | {case: case.capitalize() for case in cases},
        rows,
    )
