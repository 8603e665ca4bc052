"""The results folder and the archive of each release, in this version's hands."""

import re
import shutil

import pytest
import xarray as xr

from simpol.archive import other_version, unpacking
from simpol.cli import main
from tests.projects import Project
from tests.released.stored import (
    RELEASES,
    assert_same_layout,
    assert_within_bars,
    is_corrected,
    stored,
    unpacked,
)


@pytest.mark.slow
@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_run_is_brought_up_to_date_and_its_archive_is_compared_within_its_bars(
    release, tmp_path, monkeypatch, capsys
):
    project = Project(unpacked(release, "replication.zip", tmp_path))
    unpacked(release, "records.zip", project.folder)
    files = project.files()
    old = {name: xr.load_dataset(path) for name, path in files.items() if name.endswith(".nc")}
    output = project.simpol("run")
    lost = files.keys() - project.files().keys()  # the comparison of schemes: see CHANGELOG.md
    assert all(name.startswith("reports/figures/accuracy-") for name in lost)
    assert not (project / ".simpol/set-aside").exists(), output  # its receipts were understood
    compared = 0
    for name, artifact in old.items():
        new = xr.load_dataset(project / name)
        if "scheme" not in new.dims:
            artifact = artifact.drop_dims(["scheme", "scheme_points"], errors="ignore")
        assert_same_layout(artifact, new)
        compared += assert_within_bars(artifact, new)
    assert compared > 30

    def recompute(package):
        """Start from the results above, which serve only if the archive asks for the very same."""
        for folder in ("results", ".simpol/receipts"):
            shutil.copytree(project / folder, folder)
        return unpacking.recompute(package)

    monkeypatch.setattr(other_version, "recompute", recompute)
    assert main(["verify", str(stored(release)), "--rerun"]) == 0
    output = capsys.readouterr().out
    assert re.search(r"^results/sweeps/\w+\.nc +[1-9]", output, re.MULTILINE)
    assert "could not recompute" not in output
    assert "reproduc" not in output.lower()
    assert output.splitlines()[-1].startswith(f"simpol {release} made this archive")
    for name, statistic in re.findall(r"DIFFERS: (\S+): (?:limit of )?(\w+)", output):
        assert is_corrected(statistic, old[name]), (name, statistic)
