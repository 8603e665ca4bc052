"""Kills, full disks, failures and second runs."""

import os
import shutil
import signal

import psutil
import pytest
import xarray as xr

from tests.projects import (
    ODD_NAME,
    ROOT,
    InProcess,
    Project,
    artifacts,
    is_gone,
    posix_only,
    small,
    wait_for,
)

pytestmark = pytest.mark.slow


@posix_only
@pytest.mark.long
def test_a_run_that_is_stopped_in_every_way_ends_with_the_same_bytes(finished, tmp_path):
    project = InProcess(tmp_path / "elsewhere")
    config = small()
    project.write(config | {"scenarios": dict(reversed(config["scenarios"].items()))})
    project.add_notebook()
    expected = finished.digests()
    stops = [
        (".simpol/batches/risk/*.json", lambda pid: os.killpg(pid, signal.SIGKILL)),
        ("results/scenarios/*/fpk.nc", lambda pid: os.killpg(pid, signal.SIGINT)),
        (".simpol/scratch/*/reports/figures/*", lambda pid: os.kill(pid, signal.SIGKILL)),
    ]
    for k, (sign, stop) in enumerate(stops):
        running = project.start(
            # The first run makes no fpk.nc, so that one is a sign that the second has started.
            *(("run", "--cores", 3) if k else ("run", "--cores", 1, "results/sweeps")),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_for(lambda sign=sign: any(project.folder.glob(sign)))
        if k == 1:
            os.killpg(running.pid, signal.SIGSTOP)  # or it might finish meanwhile
            assert "another run is in progress" in project.simpol("run", status=1)
            bare = project.simpol("-n", "-s", ROOT / "Snakefile", module="snakemake", status=1)
            assert "another run is in progress" in bare
            os.killpg(running.pid, signal.SIGCONT)
        children = psutil.Process(running.pid).children(recursive=True)
        stop(running.pid)
        assert "Traceback" not in running.communicate()[0]
        wait_for(lambda children=children: all(map(is_gone, children)))
        assert project.digests().items() <= expected.items()
        if k == 0:
            batch = next(project.folder.glob(sign))
            made = batch.stat().st_ctime_ns
    project.simpol("run")
    assert batch.stat().st_ctime_ns == made  # the sweep resumed
    assert project.digests() == expected


def test_a_failing_scenario_leaves_nothing_stale_and_stops_no_other(project):
    project.write(small({("scenarios", ODD_NAME, "solver", "max_iterations"): 1, ("seed",): 5}))
    (project / "reports/figures/my own.png").write_text("not the workflow's")
    assert project.rewritten_by("run", "results", status=1) == artifacts(
        "base", "monte_carlo", "w2"
    )
    message = project.output.splitlines()[-2]
    assert all(words in message for words in (ODD_NAME, "did not converge", "max_iterations"))
    assert not [path for path in project.files() if ODD_NAME in path or "index" in path]
    assert (project / "reports/figures/my own.png").exists()


@posix_only
def test_a_write_that_fails_leaves_no_partial_file(project):
    import resource

    project.write(small({("scenarios", "base", "grid", "points"): 100_000}))
    (target,) = artifacts("base", "hjb")

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6))

    assert "hjb.nc could not be written" in project.simpol(
        "run", target, status=1, preexec_fn=limit_files
    )
    assert not project.files()


def test_a_result_that_is_open_elsewhere_is_replaced_safely(project):
    (path,) = artifacts("base", "hjb")
    project.write(small({("scenarios", "base", "economy", "r"): 0.01}))
    with xr.open_dataset(project / path) as held:
        project.simpol("run", path)
        assert held.r == 0.03
        assert held.consumption.min() == 1
    assert xr.load_dataset(project / path).r == 0.01


def test_bad_input_touches_nothing(project):
    before = project.digests()
    project.write(small({("scenarios", "base", "economy", "sigma"): -1}))
    assert "scenarios.base.economy.sigma" in project.simpol("run", status=2)
    project.write(small({("notebooks",): ["absent.ipynb"]}))
    assert "absent.ipynb cannot be read" in project.simpol("run", status=2)
    assert project.digests() == before


def test_a_failed_check_and_a_missing_distribution_reach_the_terminal_and_the_page(tmp_path):
    project = Project(tmp_path / "patient")
    project.write({"scenarios": {"patient": {"economy": {"r": 0.05, "rho": 0.04, "gamma": 2}}}})
    kernel = tmp_path / "jupyter/kernels/python3"  # another environment's, which must not be used
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text(
        '{"argv": ["false"], "display_name": "", "language": "python"}'
    )
    project.environment["JUPYTER_PATH"] = str(tmp_path / "jupyter")
    output = project.simpol("run")
    top = (project / "reports/index.html").read_text("utf-8").split("<nav>")[0]
    for words in ("the W2 check failed", "no stationary distribution exists"):
        assert words in output
        assert words in top
    for path in artifacts("patient", *("fpk", "monte_carlo", "w2", "accuracy")):
        assert "no stationary distribution" in xr.load_dataset(project / path).attrs["reason"]
    shutil.rmtree(project / ".snakemake")
    assert "the W2 check failed" in project.simpol("run")  # for as long as the result stands
