"""A job that starts as a fork of the server is as safe as a new Python."""

import sys

import psutil
import pytest

from tests.projects import ODD_NAME, ROOT, artifacts, is_gone, small, wait_for

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux"),
]
(HJB,) = artifacts("base", "hjb")


@pytest.mark.long
def test_a_new_python_gives_the_same_bytes(project):
    before, (first,) = project.digests(), artifacts(ODD_NAME, "hjb")
    forced = ("--forcerun", first, ".simpol/batches/risk/2.json")  # one job of each rule follows
    rewritten = project.rewritten_by(*forced, "-s", ROOT / "Snakefile", module="snakemake")
    assert rewritten >= artifacts(ODD_NAME) | {"results/sweeps/risk.nc", "reports/index.html"}
    assert project.digests() == before


def test_a_fork_that_is_killed_is_named_and_leaves_no_result_and_no_server(project):
    project.write(small({("scenarios", "base", "monte_carlo", "agents"): 10**7}))
    (target,) = artifacts("base", "monte_carlo")
    running = project.start("run", target)
    wait_for(lambda: any(project.folder.glob(".simpol/scratch/*")))
    (snakemake,) = psutil.Process(running.pid).children()
    (server,) = (process for process in snakemake.children() if process.children())
    (job,) = server.children()
    is_a_fork = job.cmdline() == server.cmdline()
    job.kill()
    assert "scenarios.base: monte_carlo ended without a message" in running.communicate()[0]
    assert is_a_fork
    assert not (project / target).exists()
    wait_for(lambda: is_gone(server))


def test_a_module_that_cannot_be_imported_fails_its_own_job_alone(project):
    (project.use_copy_of_source() / "simpol/stages/w2.py").write_text("def run(:")
    (project / HJB).unlink()
    output = project.simpol("run", HJB, *artifacts("base", "w2"), status=1)
    assert "scenarios.base: w2 failed: SyntaxError" in output
    assert (project / HJB).exists()


def test_a_temporary_folder_too_deep_for_the_servers_socket_stops_no_run(project, tmp_path):
    deep = tmp_path / ("deep" * 30)
    deep.mkdir()
    project.environment["TMPDIR"] = str(deep)
    (project / HJB).unlink()
    assert project.rewritten_by("run", HJB) == {HJB}
