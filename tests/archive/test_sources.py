"""Where an archive's data came from, and data that it must not hold."""

import hashlib
import io
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from simpol.archive.leaks import first_copy
from simpol.archive.loading import load_quietly
from simpol.archive.own_files import OwnFiles
from simpol.archive.provenance import data_files, warnings_of_sources
from simpol.archive.readme import readme
from simpol.archive.withholding import check_withholding, require_withheld
from simpol.cli import main
from simpol.config.project import Archive
from simpol.config.project import Project as Config
from simpol.errors import ConfigError
from tests.archive import zips
from tests.projects import Project

INCOMES = np.random.default_rng(0).lognormal(10, 1, 500).round(2)
SURVEY = "year,income\n" + "".join(f"{2000 + k % 9},{x}\n" for k, x in enumerate(INCOMES))
CITATION = "A survey, and how to apply for it"
WITHHOLD = {"citation": CITATION, "withhold": True}


@pytest.fixture
def describe(tmp_path, monkeypatch):
    """Check and describe a project that reads a survey and an income process."""
    monkeypatch.chdir(tmp_path)
    texts = {
        "config.yaml": "seed: 1",
        "levels.csv": "0.5\n1.5",
        "data/survey.csv": SURVEY,
        "mine.smk": "rule",
        "results/mine.csv": f"mean\n{INCOMES.mean()}",
        "results/ours.nc": "ours",
    }
    for name, text in texts.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)

    def describe(sources):
        members = {name: Path(name) for name in texts}
        kinds = ("mine.smk", "data/survey.csv", "results/mine.csv")
        own = OwnFiles(*({name: members[name]} for name in kinds))
        read = {"levels.csv": members["levels.csv"]}
        config = Config(0, {}, archive=Archive(sources=sources), data_files=read)
        files = data_files(config, own, members, Path())
        check_withholding(files, config, own, members)
        text = readme(config, [], own, files)
        return text, "".join(warnings_of_sources(files))

    return describe


def test_a_file_with_no_source_is_not_put_down_to_the_depositor(describe):
    text, warning = describe({"./levels.csv": {"citation": "Their files", "license": "CC-BY-4.0"}})
    assert "| levels.csv | Their files | CC-BY-4.0 | Yes |" in text
    assert "| data/survey.csv | Not given | Not given | Yes |" in text
    assert "No source is given for these files: data/survey.csv." in text
    assert "no source is given for data/survey.csv, and" in warning
    assert "All the data are in this package." in text


@pytest.mark.parametrize("key", ["data/survey.csv", "data\\survey.csv", "data/", "link.csv"])
def test_a_withheld_file_is_known_by_any_of_its_names(describe, key):
    Path("link.csv").hardlink_to("data/survey.csv")
    text, warning = describe({key: WITHHOLD, "levels.csv": {"citation": "My own work"}})
    assert f"| data/survey.csv | {CITATION} | Not given | No |" in text
    assert hashlib.sha256(Path("data/survey.csv").read_bytes()).hexdigest() in text
    assert "All the data" not in text
    assert not warning


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("levels.csv", "its numbers are copied into the results"),
        ("data/survy.csv", "there is no such file"),
        ("mine.smk", "the archive needs mine.smk"),
        ("results", "the archive needs results/ours.nc"),
    ],
)
def test_what_cannot_be_withheld_is_refused(describe, key, words):
    with pytest.raises(ConfigError, match=words):
        describe({key: WITHHOLD})


def test_an_output_that_repeats_withheld_numbers_must_be_withheld_too(describe):
    Path("results/mine.csv").write_text(SURVEY[:100])
    with pytest.raises(ConfigError, match=r"results/mine\.csv has numbers from data/survey\.csv"):
        describe({"data": WITHHOLD})
    text, _ = describe({"data": WITHHOLD, "results/mine.csv": WITHHOLD})
    assert "| results/mine.csv | `make` writes it |" in text


def test_a_copy_is_found_even_of_a_file_that_cannot_be_read(describe):
    for name in ("data/survey.csv", "results/mine.csv"):
        Path(name).write_bytes(b"\xff\x00 no numbers")
    with pytest.raises(ConfigError, match="has numbers from"):
        describe({"data": WITHHOLD})


def saved(name, values):
    if name.endswith(".nc"):
        xr.DataArray(values, name="income").to_netcdf(name)
    elif name.endswith(".npy"):
        np.save(name, values)
    else:
        np.savetxt(name, values, "%.2f")
    return Path(name)


@pytest.mark.parametrize("secret", ["secret.txt", "secret.npy", "secret.nc"])
def test_numbers_are_found_in_any_form_and_statistics_of_them_pass(secret, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    secret = saved(secret, INCOMES)
    head = "".join(f"{k}  {2000 + k}  {x:.6f}\n" for k, x in enumerate(INCOMES[:5]))
    copies = {
        "printed.ipynb": json.dumps({"text": head}).encode(),
        "rounded.txt": " ".join(f"{x:.1f}" for x in INCOMES[200:205]).encode(),
        "exponents.txt": " ".join(f"{x:.8e}" for x in INCOMES[100:104]).encode(),
        **{name: saved(name, INCOMES[7:20]) for name in ("part.npy", "part.nc")},
    }
    for name, content in copies.items():
        assert first_copy(secret, {name: content}) == name

    table = io.BytesIO()
    np.savetxt(table, np.random.default_rng(1).lognormal(10, 1, 20_000), "%.2f")
    summary = f"{INCOMES.mean()} {INCOMES.std():.2f} {INCOMES.max()}".encode()
    assert first_copy(secret, {"simulated.txt": table.getvalue(), "summary.txt": summary}) == ""


@pytest.mark.slow
@pytest.mark.long
def test_data_files_from_the_depositor_to_the_replicator(tmp_path, monkeypatch, capsys, recwarn):
    """The config reads a file with doubtful commas, and a notebook reads one that is withheld."""
    project = Project(tmp_path / "project")
    scenario = {
        "economy": {"r": 0.03, "rho": 0.04, "gamma": 2},
        "income": {"levels": "levels.txt", "rates": [[-1, 1], [1, -1]]},
        "monte_carlo": False,
        "w2": False,
    }
    archive = {"sources": {"Survey.csv": WITHHOLD}}
    project.write({"scenarios": {"a": scenario}, "notebooks": ["mine.ipynb"], "archive": archive})
    (project / "levels.txt").write_text("1,5\n2,7")
    (project / "Survey.csv").write_text(SURVEY)
    reading = "import numpy as np\nx = np.loadtxt('Survey.csv', delimiter=',', skiprows=1)[:, 1]\n"
    project.add_notebook(reading + "print(x[:5])")
    assert "mine.ipynb has numbers from Survey.csv" in project.simpol("archive", status=2)
    assert not (project / "replication.zip").exists()

    project.add_notebook(reading + "np.savetxt('reports/tables/mine.csv', [x.mean()])")
    (doubt,) = [line for line in project.simpol("archive").splitlines() if "is read as" in line]
    assert doubt.startswith("warning: 'levels.txt': '1,5' is read as 1.5")
    files = zips.members(project / "replication.zip")
    assert "Survey.csv" not in files
    assert not [name for name, content in files.items() if str(INCOMES[0]).encode() in content]
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    assert f"It needs Python {python}," in files["README.md"].decode()
    assert files["workflow/python-version.txt"].decode().strip() == python

    shutil.unpack_archive(project / "replication.zip", tmp_path)
    unzipped = Project(tmp_path / "replication")
    monkeypatch.chdir(unzipped.folder)
    assert main(["run"]) == 1
    message = capsys.readouterr().err
    assert f"Survey.csv is withheld from this archive. Its source: {CITATION}" in message
    assert not [warning for warning in recwarn if "is read as" in str(warning.message)]
    assert unzipped.digests() == project.digests()
    (unzipped / "Survey.csv").write_text(SURVEY + "2009,1\n")
    require_withheld(load_quietly(Path("config.yaml")))
    assert "its checksum differs" in capsys.readouterr().err
