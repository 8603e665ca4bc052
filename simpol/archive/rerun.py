"""Recompute an archive with the installed code, and compare.

Only data is unpacked: the config and its data files, the results, and notebooks as JSON that is
read and never run. Results are recomputed from the config, without its rules. Then the report is
redrawn from the archived results, so that its tables must match to the letter, whatever this
machine's rounding. An archive of another version is left to other_version.py.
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
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.image import imread

from simpol import __version__
from simpol.archive import MANIFEST, compare
from simpol.archive.compare import Difference
from simpol.archive.floors import TOLERANCE
from simpol.archive.messages import printable
from simpol.archive.other_version import compare_with_this_version
from simpol.archive.unpacking import ARCHIVED, recompute, unpack, version_of
from simpol.archive.verify import Package, opened
from simpol.archive.withholding import withheld_from
from simpol.errors import SimpolError
from simpol.pipeline.engine import child_environment
from simpol.pipeline.exhibits import drawn_by, listed_files
from simpol.pipeline.job import Job, Plan

MOST_PIXELS = 1e-3  # the share of a PNG's pixels that may visibly differ
LACKING = Difference(np.inf, "the archive lacks it")

REDRAWING = ("notebook", "config_table", "config_figure")  # rules


def rerun(path: Path) -> None:
    """Recompute the archive in a temporary folder, and print how the two compare."""
    with opened(path) as package, tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if (made_by := version_of(package)) == __version__:
            _reproduce(package)
        else:
            compare_with_this_version(package, made_by)


def _reproduce(package: Package) -> None:
    """Print each artifact's largest difference, and raise SimpolError if one is too large."""
    comparison = _Comparison(package)
    comparison.make()
    width = max((len(name) for name in comparison.rows), default=0)
    print(f"\n{'Artifact':{width}}  Largest difference  Tolerance  Verdict")
    for name, difference in comparison.rows.items():
        verdict = "ok" if difference.is_small else f"DIFFERS: {difference.where}"
        print(printable(f"{name:{width}}  {difference.size:18.1e}  {TOLERANCE:9.0e}  {verdict}"))
    for kind, names in comparison.not_compared.items():
        for name in names:
            print(f"Not compared: {printable(name)}: {printable(kind)}")
    if failed := comparison.failed:
        raise SimpolError(f"the archive does not reproduce: {printable(', '.join(failed))}")
    print(printable(comparison.summary()))


class _Comparison:
    """An archive beside its recomputation, which is made in the current, empty, folder."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.rows: dict[str, Difference] = {}
        self.not_compared: dict[str, list[str]] = {}  # by reason

    @property
    def failed(self) -> list[str]:
        return [name for name, difference in self.rows.items() if not difference.is_small]

    def summary(self) -> str:
        results = sum(name.startswith("results/") for name in self.rows)
        compared = f"{results} results"
        if any(name.startswith("reports/") for name in self.rows):
            compared += " and the report"
        if not self.not_compared:
            return f"The archive reproduces: all {compared}."
        rest = "; ".join(
            f"{names[0] if len(names) == 1 else f'{len(names)} files'} ({reason})"
            for reason, names in self.not_compared.items()
        )
        route = "For those, `make` inside the archive is the exact route."
        return f"Reproduced: {compared}. Not compared: {rest}. {route}"

    def skip(self, name: str, reason: str) -> None:
        self.not_compared.setdefault(reason, []).append(name)

    def make(self) -> None:
        project, plan = recompute(self.package)
        outputs = [name for job in plan.jobs.values() for name in job.outputs]
        results = sorted(name for name in outputs if name.startswith("results/"))
        for name in results:
            self.compare_result(name)

        executed = [job.id for job in plan.jobs.values() if job.rule == "own_notebook"]
        made, used = self.depositors_files(executed)
        expected, judged = {*results, *made, *used, *project.data_files}, ["results/"]
        if self.failed:
            self.skip("the report", "its results differ")
        else:
            drawn = _redraw(plan, executed)
            self.compare_report([name for name in drawn if name not in executed])
            expected.update(drawn)
            judged.append("reports/")
        for name in withheld_from(self.package):
            self.skip(name, "it is withheld, and only its checksum is archived")
        for name in sorted(made - self.rows.keys()):
            if drawn_by(name) not in plan.jobs:
                self.skip(name, "made by the depositor's own code, which is not run")
        for name in sorted(self.package.files.keys() - expected):
            if name.startswith(tuple(judged)):
                self.rows[name] = Difference(np.inf, "the config does not make it")

    def depositors_files(self, executed: list[str]) -> tuple[set[str], set[str]]:
        """Return what the depositor's notebooks and rules made, and what they used."""
        made, used, name = set(executed), set[str](), ""
        try:
            for name in executed:
                made.update(listed_files(unpack(self.package, name)))
            if (name := MANIFEST) in self.package.files:
                listed = json.loads(self.package.read(MANIFEST))
                made.update(map(str, listed["made"]))
                used.update(map(str, listed["used"]))
        except (ValueError, KeyError, TypeError):
            raise SimpolError(f"altered: {printable(name)}") from None
        return made, used

    def compare_result(self, name: str) -> None:
        if name not in self.package.files:
            self.rows[name] = LACKING
            return
        difference = compare.of_csv if name.endswith(".csv") else compare.of_netcdf
        self.rows[name] = difference(unpack(self.package, name), Path(name))

    def compare_report(self, drawn: list[str]) -> None:
        pins = self.package.read("requirements.txt").decode(errors="replace").split()
        same_plots = f"matplotlib=={version('matplotlib')}" in pins
        present = [name for name in drawn if name in self.package.files]
        self.rows |= dict.fromkeys(sorted(set(drawn) - set(present)), LACKING)
        copies = {name: unpack(self.package, name) for name in present}
        same = {name for name, copy in copies.items() if filecmp.cmp(copy, name, shallow=False)}
        # A PDF can only be compared by its bytes, which says something once this machine has shown
        # that it writes other PDFs, and this figure's PNG, exactly as the depositor's did.
        same_pdfs = any(name.endswith(".pdf") for name in same)
        alike = len(same)
        for name in sorted(set(present) - same):
            path = Path(name)
            is_comparable = {
                ".png": same_plots,
                ".pdf": same_pdfs and path.with_suffix(".png").as_posix() in same,
                ".ipynb": False,
            }
            if path.suffix == ".png" and same_plots and _looks_alike(ARCHIVED / name, path):
                alike += 1
            elif is_comparable.get(path.suffix, True):
                self.rows[name] = Difference(np.inf, "it is not what the results give")
            else:
                self.skip(name, "the bytes differ, as they do between libraries")
        self.rows[f"reports/ ({alike} files alike)"] = Difference(0, "")


def _redraw(plan: Plan, executed: list[str]) -> list[str]:
    """Draw the report from the archived results, and return the names of its files.

    The jobs run outside Snakemake, which would take those results for altered ones.
    """
    print("Redrawing the report from the archived results.", flush=True)
    shutil.copytree(ARCHIVED / "results", "results", dirs_exist_ok=True)

    def work(job: Job) -> None:
        command = [sys.executable, "-P", "-m", "simpol.pipeline.worker"]
        given, environment = json.dumps(asdict(job)), child_environment()
        done = subprocess.run(command, input=given, env=environment, capture_output=True, text=True)
        if done.returncode:
            raise SimpolError(done.stderr.strip())

    sections = [job for job in plan.jobs.values() if job.rule in REDRAWING]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
        list(pool.map(work, sections))
    for name in executed:  # the depositor's notebooks, of which the page only reads the file lists
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ARCHIVED / name, name)
    work(next(job for job in plan.jobs.values() if job.rule == "report"))
    return sorted(path.as_posix() for path in Path("reports").rglob("*") if path.is_file())


def _looks_alike(first: Path, second: Path) -> bool:
    try:
        a, b = imread(first), imread(second)
    except Exception:  # Pillow has many ways to refuse a file
        return False
    return a.shape == b.shape and bool((abs(a - b).max(axis=-1) > 0.2).mean() < MOST_PIXELS)
