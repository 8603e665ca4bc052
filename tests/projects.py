"""A project folder, driven through the real command."""

import copy
import hashlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
import pytest
import yaml

ROOT = Path(__file__).parents[1]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and resource limits")
ODD_NAME = "régime $x_1$ & 5%"
SMALL = {
    "seed": 0,
    "scenarios": {
        "base": {
            "economy": {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22},
            "grid": {"a_max": 20, "points": 121},
            "postprocess": {"when": "after"},
            "monte_carlo": {"agents": 3000},
            "w2": {"agents": 100, "trials": 3},
        },
        ODD_NAME: {"extends": "base", "economy": {"sigma": 0.3}},
    },
    "sweeps": {"risk": {"scenario": "base", "vary": {"economy.gamma": [1, 2, 5]}, "batch_size": 2}},
    "notebooks": ["mine.ipynb"],
    "archive": {"title": "A <b>test</b> & more", "creators": [{"name": "The test suite"}]},
}
MY_NOTEBOOK = """\
import os, sys
import xarray as xr
print(os.getcwd(), sys.executable)
mean = xr.load_dataset("results/scenarios/base/fpk.nc")["mean_wealth"].item()
with open("reports/tables/mine.csv", "w") as file:
    print(f"mean\\n{mean}", file=file)
"""
STAGES = ("hjb", "policy", "fpk", "monte_carlo", "w2", "accuracy")


def small(changes=()):
    """The small config, with the values at some paths of keys replaced; ... removes one."""
    config = copy.deepcopy(SMALL)
    for (*parents, key), value in dict(changes).items():
        section = config
        for parent in parents:
            section = section.setdefault(parent, {})
        section[key] = value
        if value is ...:
            del section[key]
    return config


def without_locks(code):
    """Python that makes every file system look like one that has no locks."""
    return (
        "import errno, fcntl, os\n"
        f"def refuse(*_): raise OSError(errno.{code}, os.strerror(errno.{code}))\n"
        "fcntl.flock = refuse\n"
    )


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def artifacts(name, *stages):
    return {f"results/scenarios/{name}/{stage}.nc" for stage in stages or STAGES}


class Project:
    def __init__(self, folder):
        self.folder, self.environment, self.prefix = folder, {}, []
        folder.mkdir(exist_ok=True)

    def __truediv__(self, path):
        return self.folder / path

    def write(self, config):
        (self / "config.yaml").write_text(yaml.safe_dump(config, allow_unicode=True), "utf-8")

    def add_notebook(self, source=MY_NOTEBOOK):
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
        notebook.metadata["kernelspec"] = {"name": "not-here", "display_name": "Another"}
        nbformat.write(notebook, self / "mine.ipynb")

    def copy_to(self, folder):
        shutil.copytree(self.folder, folder, copy_function=shutil.copy)
        return Project(folder)

    def use_copy_of_source(self):
        """Run from a copy of the package from now on, and return it for editing."""
        source = self.folder.parent / "source"
        for name in ("simpol", "workflow", "profiles", "examples"):
            shutil.copytree(ROOT / name, source / name, copy_function=shutil.copy)
        shutil.copy(ROOT / "Snakefile", source)
        self.environment["PYTHONPATH"] = str(source)
        return source

    def start(self, *arguments, module="simpol", **options):
        return subprocess.Popen(
            [*self.prefix, sys.executable, "-P", "-m", module, *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            **options,
        )

    def simpol(self, *arguments, status=0, **options):
        process = self.start(*arguments, **options)
        output = process.communicate(timeout=900)[0]
        assert process.returncode == status, output
        assert "Traceback" not in output
        return output

    def files(self):
        paths = (path for name in ("results", "reports") for path in (self / name).rglob("*"))
        return {p.relative_to(self.folder).as_posix(): p for p in paths if p.is_file()}

    def digests(self):
        return {
            k: hashlib.sha256(path.read_bytes()).hexdigest() for k, path in self.files().items()
        }

    def rewritten_by(self, *arguments, **options):
        """The files that a command writes."""
        before = {name: path.stat().st_ctime_ns for name, path in self.files().items()}
        self.output = self.simpol(*arguments, **options)
        return {k for k, path in self.files().items() if path.stat().st_ctime_ns != before.get(k)}

    def due(self):
        """The first output of each job that a dry run lists, with its reason."""
        lines = self.simpol("run", "--dry-run").splitlines()
        jobs = (line.split(" → ")[1] for line in lines if line.startswith("would run"))
        return dict(job.split(" (", 1) for job in jobs)
