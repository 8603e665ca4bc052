"""The results folder and the archive of each release, in this version's hands."""

import re

import pytest
import xarray as xr

from tests.projects import Project
from tests.released.stored import (
    RELEASES,
    assert_same_layout,
    assert_within_bars,
    is_corrected,
    stored,
    unpacked,
)

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("release", RELEASES)]


def test_a_stored_folder_is_brought_up_to_date_with_every_file_and_variable(release, tmp_path):
    project = Project(unpacked(release, "replication.zip", tmp_path))
    unpacked(release, "records.zip", project.folder)
    files = project.files()
    old = {name: xr.load_dataset(path) for name, path in files.items() if name.endswith(".nc")}
    output = project.simpol("run")
    assert files.keys() <= project.files().keys()
    assert not (project / ".simpol/set-aside").exists(), output  # its receipts were understood
    compared = 0
    for name, artifact in old.items():
        new = xr.load_dataset(project / name)
        assert_same_layout(artifact, new)
        compared += assert_within_bars(artifact, new)
    assert compared > 30


def test_a_stored_archive_is_compared_within_its_bars(release, tmp_path):
    output = Project(tmp_path).simpol("verify", stored(release), "--rerun")
    assert re.search(r"^results/sweeps/\w+\.nc +[1-9]", output, re.MULTILINE)
    assert "could not recompute" not in output
    assert "reproduc" not in output.lower()
    assert output.splitlines()[-1].startswith(f"simpol {release} made this archive")
    folder = unpacked(release, "replication.zip", tmp_path)
    for name, statistic in re.findall(r"DIFFERS: (\S+): (?:limit of )?(\w+)", output):
        assert is_corrected(statistic, xr.load_dataset(folder / name)), (name, statistic)
