"""The one rule by which an archive of another version is compared."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from simpol.archive import other_version
from simpol.archive.bars import compare_within_bars
from simpol.cli import main
from tests.archive import zips
from tests.released.stored import stored, unpacked


def limits(**statistics):
    limit, error = zip(*statistics.values(), strict=True)
    variables = {"limit": ("statistic", list(limit)), "error": ("statistic", list(error))}
    return xr.Dataset(variables, {"statistic": list(statistics)})


@pytest.mark.parametrize(
    ("old", "new", "agreeing", "differing"),
    [
        ((1, 0.1), (1.29, 0.2), 1, 0),
        ((1, 0.1), (1.31, 0.2), 0, 1),
        ((1e-12, 1e-14), (2e-12, 1e-14), 0, 1),
        ((0.03, 0), (0.03 + 1e-17, 0), 1, 0),
        ((np.nan, np.nan), (np.nan, np.nan), 1, 0),
        ((np.inf, np.nan), (np.inf, np.nan), 1, 0),
        ((np.nan, np.nan), (2, 0.1), 0, 1),
        ((18.5, 11.7), (np.inf, np.inf), 0, 1),
        ((1, np.nan), (2, 0.1), 0, 0),
    ],
)
def test_two_numbers_agree_if_their_bars_overlap(old, new, agreeing, differing):
    findings = compare_within_bars(limits(gini=old), limits(gini=new))
    assert (findings.agreeing, findings.differing) == (agreeing, differing)
    assert len(findings.differences) == differing
    assert bool(findings.not_compared) == (agreeing + differing == 0)


def test_statistics_are_matched_by_name():
    old = limits(gini=(0.5, 0.01), r=(0.03, 0.001), dropped=(1, 1))
    new = limits(added=(7, 1), r=(0.04, 0.002), gini=(0.5, 0.01))
    findings = compare_within_bars(old, new)
    assert findings.differences == ["limit of r: archived 0.03 ± 0.001, now 0.04 ± 0.002"]
    assert (findings.agreeing, findings.not_compared) == (1, ["limit (1 of 3)"])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return unpacked("0.2.0", "replication.zip", tmp_path_factory.mktemp("released")) / "results"


def test_paths_are_compared_at_the_dates_that_both_have(results):
    old = xr.load_dataset(results / "transitions/reform.nc")
    new = old.isel(time=slice(-2)).assign_coords(knot_time=old.knot_time * 1.1)
    new["output"] = new.output.where(new.time != 2, 99)
    findings = compare_within_bars(old, new)
    (difference,) = findings.differences
    assert difference.startswith("output, time = 2.0: archived")
    assert {"curve", "mass", f"output (2 of {old.sizes['time']})"} <= set(findings.not_compared)


def test_the_error_of_a_check_is_not_taken_for_a_bar(results):
    distribution = xr.load_dataset(results / "scenarios/reform/fpk.nc")
    assert {"mass", "mass_error"} <= distribution.keys()
    assert compare_within_bars(distribution, distribution).agreeing == 0


def test_a_difference_is_listed_and_is_no_failure(results, monkeypatch, capsys):
    def recompute(_package):
        shutil.copytree(results, "results")
        name = "results/scenarios/baseline/calibration.nc"
        calibration = xr.load_dataset(name)
        calibration.assign(value=calibration.value + 0.01).to_netcdf(name)
        Path("results/cycles/productivity.nc").unlink()

    monkeypatch.setattr(other_version, "recompute", recompute)
    assert main(["verify", str(stored("0.2.0")), "--rerun"]) == 0
    output = capsys.readouterr().out
    assert "DIFFERS: results/scenarios/baseline/calibration.nc: value of economy.rho" in output
    assert "Not compared: results/cycles/productivity.nc: it was not recomputed" in output
    for path in results.rglob("*.*"):
        assert path.relative_to(results.parent).as_posix() in output
    assert "and 1 differ. `make` inside the archive" in output
    assert "reproduc" not in output.lower()


def test_a_later_versions_config_is_no_failure_but_a_wrong_checksum_is(tmp_path, capsys):
    files = zips.members(stored("0.2.0"))
    files["simpol/__init__.py"] = b'__version__ = "99.0.0"\n'
    files["config.yaml"] += b"a_later_key: 1\n"
    path = zips.write(tmp_path / "later.zip", files, redo_checksums=True)
    assert main(["verify", str(path), "--rerun"]) == 0
    output = capsys.readouterr().out
    assert "a_later_key: unknown key" in output
    assert "0 are within both bars" in output
    assert main(["verify", str(zips.write(path, files)), "--rerun"]) == 1
