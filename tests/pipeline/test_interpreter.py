"""Jobs find this copy of the package, and another environment's Python finds nothing of ours."""

import os
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.projects import ROOT, posix_only

pytestmark = posix_only
AS_A_JOB = """\
import subprocess, sys
from simpol.pipeline.interpreter import use_this_python
use_this_python()
subprocess.run([sys.argv[1], "-P", "-c", sys.argv[2]])
"""


def new_environment(folder):
    """Return its Python, and the folder of its libraries."""
    venv.create(folder, symlinks=True)
    return folder / "bin/python", Path(sysconfig.get_path("purelib", "venv", {"base": folder}))


def copy_package(folder):
    (folder / "simpol/pipeline").mkdir(parents=True)
    for name in ("__init__", "errors", "pipeline/layout", "pipeline/interpreter"):
        shutil.copy(ROOT / f"simpol/{name}.py", folder / f"simpol/{name}.py")


def printed_by_a_job(ours, python, code, folder):
    command = [ours, "-c", AS_A_JOB, python, code]
    return subprocess.check_output(command, cwd=folder, text=True).strip()


@pytest.fixture(autouse=True)
def no_search_path(monkeypatch):
    monkeypatch.delitem(os.environ, "PYTHONPATH", raising=False)


def test_another_python_imports_its_own_libraries(tmp_path):
    ours, our_libraries = new_environment(tmp_path / "ours")
    theirs, their_libraries = new_environment(tmp_path / "theirs")
    copy_package(our_libraries)
    (our_libraries / "library.py").write_text("print('ours')")
    (their_libraries / "library.py").write_text("print('theirs')")
    assert printed_by_a_job(ours, theirs, "import library", tmp_path) == "theirs"
    assert printed_by_a_job(ours, "python", "import library", tmp_path) == "ours"


def test_a_copy_that_runs_from_its_folder_is_preferred_to_an_installed_one(tmp_path):
    ours, our_libraries = new_environment(tmp_path / "ours")
    copy_package(our_libraries)
    copy_package(tmp_path / "source")
    code = "import simpol; print(*simpol.__path__)"
    found = printed_by_a_job(ours, "python", code, tmp_path / "source")
    assert Path(found) == tmp_path / "source/simpol"
