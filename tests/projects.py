"""A project folder, driven through the real command, or through the same code in this process."""

import copy
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import nbformat
import psutil
import pytest
import yaml

from simpol import cli
from simpol.pipeline import engine, forking
from simpol.pipeline.job import Job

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
        return type(self)(folder)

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


class InProcess(Project):
    """Runs `simpol` and its Snakemake here, so that their imports are paid for once.

    Jobs are still processes of their own. A command that needs its own environment, limits or
    rights gets a new process, and so do a bare `snakemake` and whatever ``start`` starts.
    """

    def simpol(self, *arguments, status=0, **options):
        if options or self.environment or self.prefix:
            return super().simpol(*arguments, status=status, **options)
        with tempfile.TemporaryFile() as file:
            with (
                chdir(self.folder),
                _output_to(file),
                patch.object(engine, "run_snakemake", _run_snakemake_here),
                patch.object(subprocess, "run", _run_workers_as_forks),
            ):
                ended_with = cli.main([str(argument) for argument in arguments])
            file.seek(0)
            output = file.read().decode()
        assert ended_with == status, output
        assert "Traceback" not in output
        return output


@cache
def _stream(number):
    """It is never closed, since Snakemake keeps the one that it finds on its first import."""
    return os.fdopen(number, "w", 1, "utf-8", closefd=False)


@contextmanager
def _output_to(file):
    """Send there all that Python prints, and all that the programs which it starts print."""
    with ExitStack() as stack:
        for number, redirect in ((1, redirect_stdout), (2, redirect_stderr)):
            original = os.dup(number)
            stack.callback(os.close, original)
            stack.callback(os.dup2, original, number)
            os.dup2(file.fileno(), number)
            stack.enter_context(redirect(_stream(number)))
        yield


def _run_snakemake_here(arguments, environment, folder, log, listen):
    from snakemake.cli import main

    assert folder is None
    names_in_the_snakefile = vars(sys.modules["snakemake.workflow"])
    with ExitStack() as stack:
        stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
        stack.enter_context(patch.dict(os.environ, environment, clear=True))
        stack.enter_context(patch.dict(names_in_the_snakefile))
        stack.enter_context(patch.object(sys, "path", list(sys.path)))
        stack.enter_context(patch.object(forking, "start_server", lambda _: _has_server()))
        if log:
            stack.enter_context(_output_to(log))
        with pytest.raises(SystemExit) as ending:
            main(arguments)
    listen()
    return ending.value.code


def _run_workers_as_forks(command, *arguments, run=subprocess.run, **options):
    """`verify --rerun` would start a new Python for each section of the report."""
    if command[-1] != "simpol.pipeline.worker" or not _has_server():
        return run(command, *arguments, **options)
    job = Job(**json.loads(options["input"]))
    status = forking.run_in_a_fork(job, {}, 1)
    return subprocess.CompletedProcess(command, status, "", f"{job.title} failed")


@cache
def _has_server(start_server=forking.start_server):
    """Start one for every stage. It lasts as long as this process, and serves later runs too."""
    stages = [f"simpol.stages.{path.stem}" for path in ROOT.glob("simpol/stages/[a-z]*.py")]
    drawing = [f"simpol.report.{path.stem}" for path in ROOT.glob("simpol/report/[a-z]*.py")]
    with chdir(ROOT):
        return start_server(sorted(stages + drawing))
