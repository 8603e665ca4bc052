"""Recompute an archive with the installed code, and compare.

Only data is unpacked: the config, the results, and notebooks as JSON that is read and never run.
Results are recomputed from the config. Then the report is redrawn from the archived results, so
that its tables must match to the letter, whatever this machine's rounding.
"""

import contextlib
import filecmp
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.image import imread

from simpol import __version__
from simpol.archive import compare
from simpol.archive.compare import TOLERANCE, Difference
from simpol.archive.verify import Package, opened, printable
from simpol.artifacts import netcdf
from simpol.config.load import load_project
from simpol.errors import SimpolError
from simpol.pipeline.job import Job
from simpol.pipeline.layout import OUTPUTS
from simpol.pipeline.lock import exclusive
from simpol.pipeline.run import run
from simpol.pipeline.schedule import Schedule

CONFIG = Path("config.yaml")
ARCHIVED = Path("archived")
MOST_PIXELS = 1e-3  # the share of a PNG's pixels that may visibly differ


def rerun(path: Path) -> None:
    with opened(path) as package, tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        rows, unchecked = _compare(package)
    width = max(len(name) for name in rows)
    print(f"\n{'Artifact':{width}}  Largest difference  Tolerance  Verdict")
    for name, (size, where) in rows.items():
        verdict = "ok" if size <= TOLERANCE else f"DIFFERS: {where}"
        print(printable(f"{name:{width}}  {size:18.1e}  {TOLERANCE:9.0e}  {verdict}"))
    for line in unchecked:
        print(f"Not compared: {printable(line)}")
    if failed := [name for name, found in rows.items() if not found.size <= TOLERANCE]:
        raise SimpolError(f"the archive does not reproduce: {printable(', '.join(failed))}")
    has_report = any(name.startswith("reports/") for name in rows)
    print(
        "The archive reproduces."
        if has_report
        else "The results reproduce; the report is unchecked."
    )


def _compare(package: Package) -> tuple[dict[str, Difference], list[str]]:
    _unpack(package, "config.yaml", CONFIG)
    for name in load_project(CONFIG).notebooks:
        executed = OUTPUTS["own_notebook"].format(path=name)
        _unpack(package, executed, ARCHIVED / executed)
        _unpack(package, name, Path(name))
    with exclusive():
        schedule = run(CONFIG, ["results"], announce=False)
    own = [job for job in schedule.jobs.values() if job.rule == "own_notebook"]
    users = {file for job in own for file in _files_of(ARCHIVED / job.id)}
    unchecked = [
        f"{file}, from the depositor's notebook, which is not run" for file in sorted(users)
    ]

    results = [name for name in schedule.makers if name.startswith("results/")]
    rows = {name: _result(package, name) for name in results}
    expected = {*results, *users, *(job.id for job in own)}
    judged = ["results/"]
    if any(not found.size <= TOLERANCE for found in rows.values()):
        unchecked.append("the report, since its results differ")
    elif (made_by := _version(package, results)) != __version__:
        unchecked.append(f"the report, which simpol {made_by} laid out; this is {__version__}")
    else:
        drawn = _redraw(schedule, own)
        rows |= _report(package, drawn, unchecked)
        expected |= set(drawn)
        judged.append("reports/")
    for name in package.files.keys() - expected:
        if name.startswith(tuple(judged)):
            rows[name] = Difference(np.inf, "the config does not make it")
    return rows, unchecked


def _version(package: Package, results: list[str]) -> str:
    versions = {
        netcdf.attributes(ARCHIVED / k)["simpol_version"] for k in results if k.endswith(".nc")
    }
    made_by = str(versions.pop())
    if versions or f'"{made_by}"'.encode() not in package.read("simpol/__init__.py"):
        raise SimpolError("altered: its results and its source disagree on the version of simpol")
    return made_by


def _unpack(package: Package, name: str, path: Path) -> None:
    if name not in package.files:
        raise SimpolError(f"missing: {printable(name)}")
    path.parent.mkdir(parents=True, exist_ok=True)
    with package.archive.open(package.files[name]) as source, path.open("wb") as target:
        shutil.copyfileobj(source, target)


def _files_of(notebook: Path) -> list[str]:
    try:
        return [
            str(file) for file in json.loads(notebook.read_bytes())["metadata"]["simpol"]["files"]
        ]
    except (ValueError, KeyError, TypeError):
        raise SimpolError(f"altered: {notebook.relative_to(ARCHIVED).as_posix()}") from None


def _result(package: Package, name: str) -> Difference:
    if name not in package.files:
        return Difference(np.inf, "the archive lacks it")
    _unpack(package, name, ARCHIVED / name)
    return (compare.of_csv if name.endswith(".csv") else compare.of_netcdf)(
        ARCHIVED / name, Path(name)
    )


def _redraw(schedule: Schedule, own: list[Job]) -> list[str]:
    print("Redrawing the report from the archived results.", flush=True)
    shutil.copytree(ARCHIVED / "results", "results", dirs_exist_ok=True)

    def work(job: Job) -> None:
        command = [
            sys.executable,
            "-P",
            "-m",
            "simpol.pipeline.worker",
            str(job.record("tickets")),
            "1",
        ]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SimpolError(done.stderr.strip())

    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(work, [job for job in schedule.jobs.values() if job.rule == "notebook"]))
    for job in own:  # the page only reads their lists of files
        Path(job.id).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ARCHIVED / job.id, job.id)
    work(next(job for job in schedule.jobs.values() if job.rule == "report"))
    return sorted(path.as_posix() for path in Path("reports").rglob("*") if path.is_file())


def _report(package: Package, drawn: list[str], unchecked: list[str]) -> dict[str, Difference]:
    pins = package.read("requirements.txt").decode(errors="replace").split()
    same_plots = f"matplotlib=={version('matplotlib')}" in pins
    present = [name for name in drawn if name in package.files]
    for name in present:
        _unpack(package, name, ARCHIVED / name)
    same = {name for name in present if filecmp.cmp(ARCHIVED / name, name, shallow=False)}
    # A PDF can only be compared by its bytes, which says something once this machine has shown
    # that it writes other PDFs, and this figure's PNG, exactly as the depositor's did.
    same_pdfs = any(name.endswith(".pdf") for name in same)
    rows = dict.fromkeys(set(drawn) - set(present), Difference(np.inf, "the archive lacks it"))
    skipped = []
    for name in sorted(set(present) - same):
        path = Path(name)
        if path.suffix == ".png" and same_plots and _looks_alike(ARCHIVED / name, path):
            continue
        comparable = {
            ".png": same_plots,
            ".pdf": same_pdfs and path.with_suffix(".png").as_posix() in same,
            ".ipynb": False,
        }
        if comparable.get(path.suffix, True):
            rows[name] = Difference(np.inf, "it is not what the results give")
        else:
            skipped.append(name)
    unchecked += [f"{name}, whose bytes differ, as they do between libraries" for name in skipped]
    return rows | {
        f"reports/ ({len(drawn) - len(rows) - len(skipped)} files alike)": Difference(0, "")
    }


def _looks_alike(first: Path, second: Path) -> bool:
    try:
        a, b = imread(first), imread(second)
    except Exception:  # Pillow has many ways to refuse a file
        return False
    return a.shape == b.shape and bool((abs(a - b).max(axis=-1) > 0.2).mean() < MOST_PIXELS)
