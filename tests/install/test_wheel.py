"""The installed package, as a user meets it."""

import os
import shutil
import sys
import zipfile

import pytest

from tests.projects import ODD_NAME, ROOT, Project, small
from tests.reference import HUGGETT

pytestmark = pytest.mark.install

PYPROJECT = ROOT / "pyproject.toml"
PLATFORMS = [  # as the README names them
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]
PLAIN_PYTHON_WITHOUT_A_WHEEL = "connection-pool"


def command_in(environment):
    return shutil.which("simpol", path=environment / ("Scripts" if os.name == "nt" else "bin"))


def lend_compiled_kernels(environment):
    """Copy numba's cache from the checkout. An entry is used only for the very same source."""
    (package,) = environment.glob("**/site-packages/simpol")
    for entry in (ROOT / "simpol").rglob("*.nb[ic]"):
        copy = package / entry.relative_to(ROOT / "simpol")
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(entry, copy)


# The two long tests come first and last, so that each of two workers takes one.
@pytest.mark.long
def test_the_wheel_runs_anywhere_and_its_archive_rebuilds_itself(call, uv, wheel, tmp_path):
    environment = tmp_path / "an environment"
    uv("venv", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, wheel)
    lend_compiled_kernels(environment)
    simpol = command_in(environment)

    project = Project(tmp_path / "an empty folder")
    assert "results/scenarios/paper/hjb.nc" in call(simpol, "run", "--dry-run", cwd=project.folder)
    project.write(small({("scenarios", ODD_NAME): ..., ("sweeps",): ..., ("notebooks",): ...}))
    assert "index.html\nArchive: " in call(simpol, "archive", cwd=project.folder)
    archive = project / "replication.zip"
    assert "The archive reproduces" in call(simpol, "verify", archive, "--rerun")

    # Here the archive's own source runs, in a new environment, and numba compiles it afresh.
    shutil.unpack_archive(archive, tmp_path / "years later")
    unzipped = Project(tmp_path / "years later/replication")
    for folder in ("results", "reports"):
        shutil.rmtree(unzipped / folder)
    call("make", f"PYTHON={os.path.realpath(sys.executable)}", "BYTECODE=", cwd=unzipped.folder)
    assert unzipped.digests() == project.digests()
    assert list((unzipped / "simpol").rglob("*.nbc"))


def test_the_wheel_has_the_shipped_config_and_workflow_and_no_cache(wheel):
    with zipfile.ZipFile(wheel) as built:
        assert not [name for name in built.namelist() if "__pycache__" in name]
        for path in (ROOT / "config.yaml", *ROOT.glob("workflow/*/*.*")):
            name = f"simpol/_project/{path.relative_to(ROOT).as_posix()}"
            assert built.read(name) == path.read_bytes()


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("locked", [True, False])
def test_each_platform_has_wheels_for_make_and_for_pip(uv, platform, python, locked):
    command = ["pip", "compile", "--quiet", "--no-annotate", "--no-header", PYPROJECT]
    command += ["--python-platform", platform, "--python-version", python]
    if locked:
        command += ["--constraint", ROOT / "requirements.txt", "--group", f"{PYPROJECT}:dev"]
    pins = uv(*command, "--only-binary", ":all:", "--no-binary", PLAIN_PYTHON_WITHOUT_A_WHEEL)
    assert "numba==" in pins
    # pip takes the newest version even if it must then compile it, so that too must have a wheel.
    assert locked or pins == uv(*command)


@pytest.mark.long
def test_the_lowest_versions_that_we_allow_run_a_workflow(call, uv, wheel, tmp_path):
    """It borrows no kernels, since numba compiles them against the installed NumPy."""
    environment = tmp_path / "lowest"
    uv("venv", "--python", sys.executable, environment)
    uv("pip", "install", "--python", environment, "--resolution", "lowest-direct", "-r", PYPROJECT)
    uv("pip", "install", "--python", environment, "--no-deps", wheel)
    assert "xarray==2025.9.1" in uv("pip", "freeze", "--python", environment)
    simpol = command_in(environment)

    project = Project(tmp_path / "project")
    changes = {
        ("scenarios", ODD_NAME): HUGGETT["scenario"],
        ("paper",): {"scenario": "base"},
        ("merton",): {"scenario": "base", "points": [60, 120]},
        ("archive", "license"): "cc0-1.0",
    }
    project.write(small(changes))
    project.add_notebook()
    call(simpol, "archive", cwd=project.folder)
    assert (project / "reports/tables/claims.csv").exists()
    assert "Every check passed" in (project / "reports/index.html").read_text("utf-8")
    output = call(simpol, "verify", project / "replication.zip", "--rerun")
    assert "Reproduced: 17 results and the report" in output
