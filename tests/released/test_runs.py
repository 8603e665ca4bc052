"""A results folder and an archive of version 0.1.0, in this version's hands."""

import pytest
import xarray as xr

from tests.projects import Project
from tests.released.stored import ARCHIVE, assert_same_layout, assert_same_values, unpacked

pytestmark = pytest.mark.slow


def test_a_stored_folder_is_brought_up_to_date_with_every_file_and_variable(tmp_path):
    project = Project(unpacked(ARCHIVE.name, tmp_path))
    unpacked("records.zip", project.folder)
    files = project.files()
    old = {name: xr.load_dataset(path) for name, path in files.items() if name.endswith(".nc")}
    output = project.simpol("run")
    assert files.keys() <= project.files().keys()
    assert not (project / ".simpol/set-aside").exists(), output  # its receipts were understood
    for name, stored in old.items():
        new = xr.load_dataset(project / name)
        assert_same_layout(stored, new)
        if "/base/" in name:
            assert_same_values(stored, new)


def test_a_stored_archive_reproduces(tmp_path):
    output = Project(tmp_path).simpol("verify", ARCHIVE, "--rerun")
    assert "DIFFERS" not in output
    for name in ("scenarios/base/fpk.nc", "scenarios/bonds/hjb.nc", "firm/equilibrium.nc"):
        (line,) = [line for line in output.splitlines() if name in line and "Not comp" not in line]
        assert line.endswith("ok")
    assert "in results/scenarios/bonds/accuracy.nc: the default numerics have changed" in output
    assert "`make` inside the archive is the exact route" in output
