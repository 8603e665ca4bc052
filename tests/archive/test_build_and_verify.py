import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import simpol
from simpol.archive import compare
from simpol.archive.build import build
from simpol.cli import main
from simpol.errors import SimpolError
from tests.archive import zips
from tests.projects import ODD_NAME, ROOT, Project, small


@pytest.fixture
def files(finished):
    return zips.members(finished / "replication.zip")


def test_it_holds_the_run_its_source_and_nothing_private(finished, files):
    assert {k for k in files if k.startswith(("results/", "reports/"))} == finished.files().keys()
    assert {name.split("/")[0] for name in files} == {
        *("results", "reports", "simpol", "workflow", "profiles", "examples", "mine.ipynb"),
        *("config.yaml", "Makefile", "Snakefile", "pyproject.toml", "requirements.txt"),
        *("environment.yml", "README.md", "SHA256SUMS", ".zenodo.json", "CITATION.cff", "LICENSE"),
    }
    for name, content in files.items():
        assert "__pycache__" not in name
        for private in (finished.folder, ROOT, sys.prefix, f"{Path.home()}/"):
            assert name.endswith(".png") or str(private).encode() not in content, name
    assert f"numpy=={np.__version__}\n".encode() in files["requirements.txt"]
    assert "<python>" in files["reports/notebooks/own/mine.ipynb"].decode()


def test_its_descriptions(files):
    readme = files["README.md"].decode()
    for words in ("Overview", "Data availability", "Controlled randomness", "Instructions to repl"):
        assert f"# {words}" in readme
    for words in ("Statement about Rights", "Summary of Availability", "Dataset list"):
        assert f"# {words}\n" in readme
    assert "## List of tables and programs" in readme
    for name in ("README.md", "CITATION.cff", ".zenodo.json"):  # this config has no `paper`
        assert b"reproduced" not in files[name]
        assert b"The source of the method" in files[name]
    assert r"# A \<b\>test\</b\> \& more" in readme
    assert "| reports/tables/mine.csv | `own_notebook` | mine.ipynb |" in readme
    assert "| reports/figures/value-base.pdf | `notebook` |" in readme
    citation, record = yaml.safe_load(files["CITATION.cff"]), json.loads(files[".zenodo.json"])
    assert citation["authors"] == [{"name": "The test suite"}]
    assert citation["references"][0]["authors"][0]["family-names"] == "Fernández Salguero"
    assert record["creators"] == [{"name": "The test suite"}]
    assert "&amp; 5%" in record["description"]


@pytest.mark.long
@pytest.mark.slow
def test_the_same_results_give_the_same_bytes_by_either_command(finished, project):
    project.simpol("archive", "--output", "out/again.zip")
    (project / "replication.zip").unlink()
    project.simpol("archive", "-s", ROOT / "Snakefile", module="snakemake")
    for name in ("out/again.zip", "replication.zip"):
        assert (project / name).read_bytes() == (finished / "replication.zip").read_bytes()


def test_the_zip_is_not_written_over_another_kind_of_file(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("seed: 1")
    assert main(["archive", "--output", str(tmp_path / "config.yaml")]) == 2
    assert "not a zip" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.long
def test_a_removed_scenario_leaves_the_results_the_report_and_the_archive(project):
    project.write(small({("scenarios", ODD_NAME): ...}))
    (project / "results/notes.txt").write_text("mine, and not archived")
    assert not [path for path in project.rewritten_by("archive") if path.startswith("results/")]
    assert not list(project.folder.rglob("*régime*"))
    files = zips.members(project / "replication.zip")
    assert "results/notes.txt" not in files
    for name, content in files.items():
        assert "régime".encode() not in name.encode() + content


def test_a_token_in_the_users_files_stops_the_archive(tmp_path, monkeypatch):
    monkeypatch.setenv("ZENODO_TOKEN", "a-secret-token")
    monkeypatch.chdir(tmp_path)
    Project(tmp_path).write(small({("notebooks",): ...}))
    with Path("config.yaml").open("a") as config:
        config.write("# a-secret-token\n")
    with pytest.raises(SimpolError, match=r"config\.yaml holds your Zenodo token"):
        build(Path("new.zip"), [], Path("config.yaml"), Path())
    assert not Path("new.zip").exists()


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs sha256sum")
def test_its_checksums_are_in_the_form_that_sha256sum_reads(finished, tmp_path):
    shutil.unpack_archive(finished / "replication.zip", tmp_path)
    command = ["sha256sum", "--quiet", "-c", "SHA256SUMS"]
    assert subprocess.run(command, cwd=tmp_path / "replication").returncode == 0


def test_verify_names_each_fault(finished, files, tmp_path, capsys):
    assert main(["verify", str(finished / "replication.zip")]) == 0
    del files["LICENSE"]
    path = zips.write(tmp_path / "a.zip", files | {"new.txt": b"x", "config.yaml": b"seed: 1"})
    assert main(["verify", str(path)]) == 1
    lines = [line.strip() for line in capsys.readouterr().err.splitlines()[1:]]
    assert lines == ["missing: LICENSE", "extra: new.txt", "altered: config.yaml"]


def test_verify_refuses_what_is_unsafe_to_unpack(finished, tmp_path, capsys):
    def refusal():
        assert main(["verify", str(path), "--rerun"]) == 2
        return capsys.readouterr().err

    path = tmp_path / "a.zip"
    path.write_bytes((finished / "replication.zip").read_bytes()[:100_000])
    assert "truncated" in refusal()
    for name in ("../../outside", "C:/outside", "a\\..\\outside"):
        zips.write(path, {name: b"x"}, redo_checksums=True)
        assert "escapes" in refusal()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("replication/zeros", bytes(210 * 10**6))
    assert "past the limit" in refusal()


@pytest.mark.slow
def test_rerun_runs_none_of_the_archives_code_and_catches_an_edited_report(files, tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')"
    notebook = json.loads(files["mine.ipynb"])
    notebook["cells"][0]["source"] = trap
    files |= dict.fromkeys(("Snakefile", "simpol/api.py", "numpy.py"), trap.encode())
    files["mine.ipynb"] = json.dumps(notebook).encode()
    files["workflow/withheld.json"] = b'{"survey.csv": {}}'
    table = "reports/tables/statistics-base.tex"
    files[table] = files[table].replace(b"0.47", b"0.57")
    figure = "reports/figures/drift-base.pdf"
    files[figure] = files["reports/figures/value-base.pdf"]
    zips.write(tmp_path / "a.zip", files, redo_checksums=True)
    output = Project(tmp_path).simpol("verify", "a.zip", "--rerun", status=1)
    assert output.endswith(f"the archive does not reproduce: {figure}, {table}\n")
    assert output.count("0.0e+00      1e-06  ok") == 15
    assert "Not compared: reports/tables/mine.csv" in output
    assert "Not compared: survey.csv: it is withheld" in output
    assert not (tmp_path / "ran").exists()


@pytest.mark.slow
def test_rerun_catches_an_edited_result(finished, files, tmp_path):
    name = "results/scenarios/base/fpk.nc"
    data = xr.load_dataset(finished / name)
    data["gini"] += 1e-4
    data.to_netcdf(tmp_path / "fpk.nc")
    files[name] = (tmp_path / "fpk.nc").read_bytes()
    files["config.yaml"] = yaml.safe_dump(
        small({("scenarios", ODD_NAME): ..., ("sweeps",): ...})
    ).encode()
    zips.write(tmp_path / "a.zip", files, redo_checksums=True)
    output = Project(tmp_path).simpol("verify", "a.zip", "--rerun", status=1)
    assert "DIFFERS: gini" in output
    assert "DIFFERS: the config does not make it" in output


@pytest.mark.parametrize(
    ("change", "agrees"),
    [
        (lambda data: data.assign(mass=data.mass * (1 + 1e-12), gini=data.gini + 1e-12), True),
        (lambda data: data.assign(boundary_flux=data.boundary_flux + 1e-15), True),
        (lambda data: data.assign(mass=data.mass * 1.0001), False),
        (lambda data: data.assign(gini=np.nan), False),
        (lambda data: data.assign(passed=False), False),
        (lambda data: data.drop_vars("gini"), False),
        (lambda data: data.isel(wealth=slice(1, None)), False),
        (lambda data: data.assign_attrs(simpol_version="0.0.1"), False),
        (lambda data: data.assign_attrs(settings=data.settings.replace("0.22", "0.3")), False),
    ],
)
def test_rounding_is_allowed_and_edits_are_not(finished, tmp_path, change, agrees):
    original = finished / "results/scenarios/base/fpk.nc"
    change(xr.load_dataset(original)).to_netcdf(tmp_path / "changed.nc")
    assert (
        compare.of_netcdf(tmp_path / "changed.nc", original).size <= compare.TOLERANCE
    ) == agrees


@pytest.mark.parametrize("function", [simpol.solve, simpol.refine])
def test_large_units_hide_no_edit_to_a_pure_number(function, tmp_path):
    data = function(economy={"r": 0.03, "rho": 0.04, "gamma": 2, "y": 5e7, "sigma": 1e7})
    data.to_netcdf(tmp_path / "right.nc")
    (data["r"] if "r" in data else data["limit"][-1]).values[...] += 1e-5
    data.to_netcdf(tmp_path / "edited.nc")
    assert compare.of_netcdf(tmp_path / "edited.nc", tmp_path / "right.nc").size > 1e-4


@pytest.mark.parametrize(("factor", "agrees"), [(1 + 1e-4, True), (0.99, False)])
def test_an_error_bar_may_differ_by_rounding_and_may_not_be_narrowed(factor, agrees, tmp_path):
    income = {"persistence": 0.9, "log_sd": 0.4, "states": 2}
    data = simpol.refine(economy={"r": 0.03, "rho": 0.04, "gamma": 2}, income=income)
    data.to_netcdf(tmp_path / "right.nc")
    data.assign(error=factor * data.error).to_netcdf(tmp_path / "other.nc")
    assert compare.of_netcdf(tmp_path / "other.nc", tmp_path / "right.nc").is_small == agrees
