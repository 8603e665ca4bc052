"""The whole workflow: from cold, warm, with nothing to do, and on large sweeps."""

import json
import shutil
import tempfile
import time
from pathlib import Path

import yaml

import simpol
from benchmarks.timing import TABLE_2, command, heading, row, seconds
from simpol.pipeline.layout import SHIPPED
from tests.solving import sweep_point

RUN = ("-m", "simpol", "run", "--cores", "2")


def afresh(folder: Path, **environment: str) -> float:
    """The seconds that a whole run takes."""
    for made in (".simpol", ".snakemake", "results", "reports"):
        shutil.rmtree(folder / made, ignore_errors=True)
    return command(folder, *RUN, **environment)


def shipped(folder: Path) -> None:
    solve, cache = f"import simpol; simpol.refine(economy={TABLE_2})", str(folder / "kernels")
    cold, warm = (command(folder, "-c", solve, NUMBA_CACHE_DIR=cache) for _ in range(2))
    row(
        "A new Python's first `refine`: compiling, then cached",
        f"{cold:.1f} s, then {warm:.1f} s",
        cold / warm,
    )
    shutil.rmtree(cache)
    compiling, cached = (afresh(folder, NUMBA_CACHE_DIR=cache) for _ in range(2))
    measured = f"{compiling:.0f} s, then {cached:.0f} s"
    row("The shipped workflow: compiling, then cached", measured, compiling / cached)

    trivial = folder / "trivial"
    trivial.mkdir()
    (trivial / "Snakefile").write_text("rule all:\n    input: 'Snakefile'\n")
    least, ours, bare = seconds(
        lambda: command(trivial, "-m", "snakemake", "--cores", "2"),
        lambda: command(folder, *RUN),
        lambda: command(folder, "-m", "snakemake", "--snakefile", str(SHIPPED / "Snakefile")),
        rounds=7,
    )
    for name, taken in (("simpol run", ours), ("snakemake", bare)):
        measured = f"{taken:.2f} s against {least:.2f} s"
        row(f"Nothing to do: `{name}`; a trivial Snakefile", measured, taken / least)


def reform(folder: Path) -> None:
    """The example from nothing, beside its transition alone."""
    command(folder, "-m", "simpol", "init", "--example", "reform")
    config = folder / "config.yaml"
    ends = [simpol.load_scenario(config, name) for name in ("baseline", "basic_income")]
    whole, alone = seconds(lambda: afresh(folder), lambda: simpol.transition(*ends), rounds=3)
    measured = f"{whole:.1f} s against {alone:.1f} s"
    row("The `reform` example; its transition alone, from Python", measured, whole / alone)


def sweep(folder: Path, rows: int) -> tuple[float, float]:
    """The seconds for 100 × rows points, and the peak memory of a batch."""
    vary = {
        "economy.gamma": {"start": 1, "stop": 5, "num": rows},
        "economy.sigma": {"start": 0.1, "stop": 0.5, "num": 100},
    }
    config = {
        "scenarios": {"base": {"economy": TABLE_2}},
        "sweeps": {"big": {"scenario": "base", "vary": vary}},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    taken = command(folder, *RUN, "results/sweeps")
    receipts = [json.loads(path.read_text()) for path in folder.glob(".simpol/receipts/*")]
    return taken, max(one["peak_mb"] for one in receipts if "batch" in one["job"]["settings"])


def solves_alone() -> float:
    """The seconds that the 10,000 solves take in one warm process, from every tenth of them."""
    changes = [
        {"gamma": 1 + 4 * j / 9, "sigma": 0.1 + 0.4 * k / 99} for j in range(10) for k in range(100)
    ]
    sweep_point({"economy": TABLE_2}, refine=False)
    start = time.perf_counter()
    for change in changes:
        sweep_point({"economy": TABLE_2 | change}, refine=False)
    return 10 * (time.perf_counter() - start)


def main() -> None:
    heading("The workflow")
    with tempfile.TemporaryDirectory() as folder:
        shipped(Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        reform(Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        ideal = solves_alone() / 2
        (short, small), (long, large) = sweep(Path(folder), 100), sweep(Path(folder), 1000)
    measured = f"{short:.1f} s against {ideal:.1f} s"
    row(
        "10,000 points on two cores, less 3 s of start-up; the ideal", measured, (short - 3) / ideal
    )
    row("100,000 points against 10,000: time", f"{long:.0f} s", long / short)
    row(
        "100,000 points against 10,000: a batch's memory",
        f"{large:.0f} against {small:.0f} MB",
        large / small,
    )
