"""The Makefile in an archive, with stand-ins for Python that install nothing."""

import os
import shutil
import subprocess

import pytest

from tests.projects import ROOT, posix_only

pytestmark = [posix_only, pytest.mark.skipif(not shutil.which("make"), reason="needs make")]

# It makes an environment whose own Python fails to install the pinned versions.
STAND_IN = """#!/bin/sh
case "$*" in
  *venv\\ --clear*) mkdir -p .venv/bin; cp "$0" .venv/bin/python ;;
  *uv\\ pip\\ install*) exit 1 ;;
esac
"""


@pytest.mark.parametrize(
    ("installed", "used"), [(["python3", "python3.99"], "python3.99"), (["python3"], "python3")]
)
def test_make_prefers_and_names_the_python_that_made_the_archive(tmp_path, installed, used):
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "workflow").mkdir()
    (tmp_path / "workflow/python-version.txt").write_text("3.99\n")
    for name in installed:
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run("make", cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert f"{used} -m venv" in done.stdout
    assert "delete .venv, and type: make PYTHON=python3.99" in done.stderr
    assert "3.14" not in done.stderr
    assert done.returncode != 0
