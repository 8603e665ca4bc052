"""The installed package, as a user meets it. These tests download packages."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.projects import ODD_NAME, ROOT, Project, small
from tests.reference import HUGGETT

pytestmark = pytest.mark.install


UV = (sys.executable, "-m", "uv")
# As the README names them. uv takes the oldest macOS from MACOSX_DEPLOYMENT_TARGET.
PLATFORMS = [
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
]
PLAIN_PYTHON_WITHOUT_A_WHEEL = "connection-pool"


@pytest.fixture
def call(tmp_path):
    def call(*command, cwd=tmp_path):
        hidden = ("VIRTUAL_ENV", "PYTHONPATH", "MAKEFLAGS")
        environment = {k: v for k, v in os.environ.items() if k not in hidden}
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return call


def command_in(environment):
    return shutil.which("simpol", path=environment / ("Scripts" if os.name == "nt" else "bin"))


# The longest comes first, so that the other worker does the rest meanwhile.
def test_the_wheel_runs_anywhere_and_its_archive_rebuilds_itself(call, tmp_path):
    environment = tmp_path / "an environment"
    call(*UV, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "__pycache__" in name]
    call(*UV, "venv", "--python", sys.executable, environment)
    call(*UV, "pip", "install", "--compile-bytecode", "--python", environment, wheel)
    simpol = command_in(environment)

    project = Project(tmp_path / "an empty folder")
    assert call(simpol, "run", cwd=project.folder).endswith("index.html\n")
    assert (project / "reports/tables/claims.csv").exists()
    call(simpol, "archive", cwd=project.folder)
    assert "The archive reproduces" in call(
        simpol, "verify", project / "replication.zip", "--rerun"
    )

    shutil.unpack_archive(project / "replication.zip", tmp_path / "years later")
    unzipped = Project(tmp_path / "years later/replication")
    for folder in ("results", "reports"):
        shutil.rmtree(unzipped / folder)
    call("make", f"PYTHON={os.path.realpath(sys.executable)}", cwd=unzipped.folder)
    assert unzipped.digests() == project.digests()


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("locked", [True, False])
def test_each_platform_has_wheels_for_make_and_for_pip(call, monkeypatch, platform, python, locked):
    monkeypatch.setenv("MACOSX_DEPLOYMENT_TARGET", "14.0")
    command = [
        *UV,
        "pip",
        "compile",
        "--quiet",
        "--no-annotate",
        "--no-header",
        ROOT / "pyproject.toml",
    ]
    command += ["--python-platform", platform, "--python-version", python]
    if locked:
        command += [
            "--constraint",
            ROOT / "requirements.txt",
            "--group",
            f"{ROOT}/pyproject.toml:dev",
        ]
    only_wheels = ["--only-binary", ":all:", "--no-binary", PLAIN_PYTHON_WITHOUT_A_WHEEL]
    found = call(*command, *only_wheels)
    assert "numba==" in found
    # pip takes the newest version even if it must then compile it, so that too must have a wheel.
    assert locked or found == call(*command)


def test_the_lowest_versions_that_we_allow_run_a_workflow(call, tmp_path):
    environment = tmp_path / "lowest"
    call(*UV, "venv", "--python", sys.executable, environment)
    options = ["--python", environment, "--compile-bytecode"]
    call(
        *UV,
        "pip",
        "install",
        *options,
        "--resolution",
        "lowest-direct",
        "-r",
        ROOT / "pyproject.toml",
    )
    call(*UV, "pip", "install", *options, "--no-deps", ROOT)
    assert "xarray==2025.9.1" in call(*UV, "pip", "freeze", "--python", environment)
    project = Project(tmp_path / "project")
    project.write(
        small({("scenarios", ODD_NAME): HUGGETT["scenario"], ("archive", "license"): "cc0-1.0"})
    )
    project.add_notebook()
    simpol = command_in(environment)
    call(simpol, "archive", cwd=project.folder)
    assert "Every check passed" in (project / "reports/index.html").read_text("utf-8")
    assert "Reproduced: 15 results and the report" in call(
        simpol, "verify", project / "replication.zip", "--rerun"
    )
