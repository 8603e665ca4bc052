"""The installed package, as a user meets it. These tests download packages."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.projects import ROOT, Project

pytestmark = pytest.mark.install


def test_the_wheel_runs_anywhere_and_its_archive_rebuilds_itself(tmp_path):
    def call(*command, cwd=tmp_path):
        hidden = ("VIRTUAL_ENV", "PYTHONPATH", "MAKEFLAGS")
        environment = {k: v for k, v in os.environ.items() if k not in hidden}
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    uv, environment = (sys.executable, "-m", "uv"), tmp_path / "an environment"
    call(*uv, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "__pycache__" in name]
    call(*uv, "venv", "--python", sys.executable, environment)
    call(*uv, "pip", "install", "--compile-bytecode", "--python", environment, wheel)
    simpol = shutil.which("simpol", path=environment / ("Scripts" if os.name == "nt" else "bin"))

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
