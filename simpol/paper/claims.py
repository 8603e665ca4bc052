"""Each checkable statement in the paper's results, judged from the artifacts by a stated rule."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from simpol.artifacts.settings import scenario_in
from simpol.checks.conservation import CHECKS
from simpol.checks.monte_carlo import within_floor
from simpol.checks.wasserstein import SLACK
from simpol.paper import printed

REPRODUCED = "reproduced"
CORRECTED = "reproduced with a correction"
NOT_REPRODUCED = "not reproduced"
UNDETERMINED = "not determined by the paper"
LOW_ERROR = 1e-3  # our reading of "very low relative error"


class Claim(NamedTuple):
    claim: str
    paper: str
    measured: str
    verdict: str
    rule: str


def claims(run: Mapping[str, xr.Dataset]) -> list[Claim]:
    """Return each of the paper's claims with its verdict.

    ``run`` has the artifacts of the paper's scenario by stage, with ``merton`` and ``ablation``.
    """
    return [
        *_of_the_solver(run["hjb"], run["ablation"]),
        _of_the_band(run["policy"]),
        *_of_the_distribution(run["fpk"], run["monte_carlo"]),
        *_of_contraction(run["w2"]),
        *_of_merton(run["merton"]),
    ]


def _verdict(as_printed: object, corrected: object = False, otherwise: str = CORRECTED) -> str:
    if as_printed:
        return REPRODUCED
    return otherwise if corrected else NOT_REPRODUCED


def _steps(ablation: xr.Dataset, variant: str) -> xr.Dataset:
    one = ablation.sel(variant=variant)
    return one.isel(iteration=slice(int(one["iterations"])))


def _monotone(trace: xr.Dataset) -> tuple[bool, str]:
    held = trace["m_matrix_ok"].values == 1
    return bool(held.all()), f"{held.sum()} of {held.size} steps"


def _meets_table_2(trace: xr.Dataset) -> bool:
    last = trace.isel(iteration=-1)
    return bool(
        last["foc_error"] < printed.TABLE_2["solver.tol_foc"]
        and last["hjb_residual"] < printed.TABLE_2["solver.tol_hjb"]
        and last["m_matrix_ok"]
    )


def _of_the_solver(hjb: xr.Dataset, ablation: xr.Dataset) -> Iterator[Claim]:
    ours, in_loop, literal = (_steps(ablation, name) for name in ("ours", "in_loop", "literal"))

    def ending(trace: xr.Dataset) -> str:
        return (
            f"FOC error {trace['foc_error'].values[-1]:.1e} after {trace.sizes['iteration']} steps"
        )

    yield Claim(
        "Howard's iteration converges to the tolerances",
        "FOC error under 5e-6, HJB residual under 5e-5",
        f"This run: {ending(hjb)}, residual {hjb['hjb_residual'].values[-1]:.1e}. "
        f"The text taken literally: {ending(literal)}.",
        _verdict(_meets_table_2(literal), _meets_table_2(hjb)),
        "Reproduced if the literal variant meets both; corrected if only this run does.",
    )

    shown, values = list(printed.TABLE_3), np.array(list(printed.TABLE_3.values()))
    both = ablation[["hjb_residual", "foc_error"]].reindex(iteration=shown).to_dataarray()
    traces = both.transpose("variant", "iteration", "variable").values
    matches = int((abs(traces / values - 1) < 0.05).all(axis=(1, 2)).sum())
    yield Claim(
        "The convergence trace of Table 3",
        "Residual 2.729, then 0.869 to 1.431; FOC error 7.477, then 4.171 up to step 325",
        f"{matches} of {len(traces)} variants match. This run starts at a residual of "
        f"{hjb['hjb_residual'].values[0]:.1e} and ends at step {hjb.sizes['iteration']}.",
        _verdict(matches),
        "Reproduced if any variant is within 5% of every printed value. Our errors are relative; "
        "the paper does not define its own.",
    )

    (held, count), (held_literally, literal_count) = _monotone(hjb), _monotone(literal)
    yield Claim(
        "The system is an M-matrix at each step",
        "Yes at every step shown",
        f"This run: {count}. The text taken literally: {literal_count}.",
        _verdict(held and held_literally, held),
        "Reproduced if it holds at every step of both; corrected if only in this run.",
    )

    risky, riskless = (
        _monotone(_steps(ablation, v)) for v in ("as_printed", "as_printed_riskless")
    )
    yield Claim(
        "The upwind direction is monotone",
        "Backward difference when μ > 0, forward when μ < 0",
        f"As printed: an M-matrix in {risky[1]}, and at σ = 0 in {riskless[1]}. "
        f"Reversed: in {_monotone(ours)[1]}.",
        _verdict(risky[0] and riskless[0], _monotone(ours)[0]),
        "Reproduced if the printed direction is monotone with and without risk; corrected if "
        "the reverse one is.",
    )

    helps = in_loop["converged"] and (
        not ours["converged"] or in_loop["iterations"] < ours["iterations"]
    )
    yield Claim(
        "Post-processing is crucial to convergence",
        "Without it, convergence is slower or fails",
        f"Without it: {ending(ours)}. With it in the loop: {ending(in_loop)}.",
        _verdict(helps),
        "Reproduced if the loop converges with it, and without it fails or takes more steps.",
    )


def _of_the_band(policy: xr.Dataset) -> Claim:
    band, r = scenario_in(policy).postprocess, float(policy["r"])
    low, high, a = r + band.s_min, r + band.s_max, policy["wealth"].values

    def outside(name: str) -> np.ndarray:
        slope = np.diff(policy[name].values[0]) / np.diff(a)
        return a[:-1][(slope < low - 1e-9) | (slope > high + 1e-9)]

    before, after = outside("unprocessed"), outside("consumption")
    leaves = f"leaves it from a = {before[0]:.1f}" if before.size else "stays inside it"
    return Claim(
        "The slope of consumption lies in its band",
        "c′ between r + 0.0075 and r + 0.25",
        f"The optimal policy {leaves}. The final one is outside it at {after.size} nodes, "
        f"having moved by up to {float(policy['max_change']):.2g}.",
        _verdict(not before.size and not after.size, not after.size),
        "Reproduced if the optimal policy is in the band; corrected if only the projection puts "
        "it there.",
    )


def _of_the_distribution(fpk: xr.Dataset, monte_carlo: xr.Dataset) -> Iterator[Claim]:
    mass = fpk["mass"].values
    error, flux = abs(mass.sum() - 1), abs(fpk["boundary_flux"].values).max()
    absent = fpk.attrs.get("reason", "").capitalize()
    yield Claim(
        "The distribution has mass one",
        "Practically 1",
        absent or f"Off by {error:.1e}; the least mass at a node is {mass.min():.1e}.",
        _verdict(error <= CHECKS["mass_error"].tolerance and mass.min() >= 0),
        "Reproduced if within 1e-12 of one and nowhere negative.",
    )
    yield Claim(
        "No probability crosses the boundaries",
        "Numerically zero",
        absent or f"At most {flux:.1e} a year.",
        _verdict(flux <= 1e-10),
        "Reproduced if the net flux at each end is at most 1e-10.",
    )
    l1, floor = float(monte_carlo["l1"]), float(monte_carlo["l1_floor"])
    yield Claim(
        "The FPK agrees with a Monte Carlo simulation",
        "Low L1 error; no figure given",
        absent or f"L1 is {l1:.4f}; sampling alone gives {floor:.4f}.",
        _verdict(within_floor(l1, floor)),
        "Reproduced if L1 is at most twice its sampling floor.",
    )


def _of_contraction(w2: xr.Dataset) -> Iterator[Claim]:
    ratio, bound = w2["ratio"].values, float(w2["bound"])
    yield Claim(
        "The process contracts in W2",
        "The ratio is consistently below 1",
        f"The largest of {ratio.size} ratios is {ratio.max():.5f}; the bound is {bound:.5f}.",
        _verdict(ratio.max() < 1 and ratio.max() <= bound + SLACK),
        "Reproduced if every ratio is below 1 and within the bound.",
    )
    rule = (
        "Reproduced if every starting population gives it to 5e-5; not determined if it lies "
        "between theirs, since the paper does not state its populations."
    )
    lower, median, upper = np.quantile(ratio, [0.25, 0.5, 0.75], axis=1)

    def verdict(*pairs: tuple[np.ndarray, float]) -> str:
        equal = all((abs(ours - theirs) <= 5e-5).all() for ours, theirs in pairs)
        between = all(ours.min() - 5e-5 <= theirs <= ours.max() + 5e-5 for ours, theirs in pairs)
        return _verdict(equal, between, UNDETERMINED)

    yield Claim(
        "The median W2 ratio",
        f"{printed.W2_MEDIAN}",
        f"From {median.min():.4f} to {median.max():.4f}, by starting population.",
        verdict((median, printed.W2_MEDIAN)),
        rule,
    )
    yield Claim(
        "The quartiles of the W2 ratio",
        "{} and {}".format(*printed.W2_QUARTILES),
        f"From ({lower.min():.4f}, {upper.min():.4f}) to ({lower.max():.4f}, {upper.max():.4f}), "
        "by starting population.",
        verdict(*zip((lower, upper), printed.W2_QUARTILES, strict=True)),
        rule,
    )


def _of_merton(merton: xr.Dataset) -> Iterator[Claim]:
    errors, points = merton["relative_error"], int(merton["points"][-1])
    finest = errors.isel(points=-1).to_series()
    yield Claim(
        "Merton's policy for a patient household",
        "c = κ(a + y/r) when κ ≤ r",
        f"Relative error {finest['patient']:.1e} on {points:,} points.",
        _verdict(finest["patient"] < LOW_ERROR),
        "Reproduced if the error on the finest grid is under 1e-3.",
    )
    gap = float(merton["gap_to_cash_flow"].sel(case="impatient"))
    yield Claim(
        "Merton's policy for an impatient household",
        "c = ra + y is optimal when κ > r",
        f"With dissaving forbidden, the error is {finest['enforced']:.1e}. Otherwise c exceeds "
        f"ra + y by up to {gap:.0%}, and is within {finest['impatient']:.1e} of its closed form.",
        _verdict(gap < LOW_ERROR, max(finest["enforced"], finest["impatient"]) < LOW_ERROR),
        "Reproduced if the optimum is within 1e-3 of it; corrected if it holds only when "
        "dissaving is forbidden.",
    )
    cases = ["impatient", "patient"]
    order = merton["order"].sel(case=cases).values
    yield Claim(
        "The error at σ = 0 falls with the grid",
        "Very low, especially on fine grids",
        f"Order {order[0]:.2f} for the impatient household and {order[1]:.2f} for the patient one.",
        _verdict((np.diff(errors.sel(case=cases)) < 0).all() and (order > 0.5).all()),
        "Reproduced if both errors fall at every refinement, with an order above one half.",
    )
