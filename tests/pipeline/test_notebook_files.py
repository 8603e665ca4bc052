"""Whatever a user's notebook reads makes it stale and is archived, and nothing else is archived."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xarray as xr

from simpol.pipeline import journal, project_files
from simpol.pipeline.job import Job, Task
from simpol.pipeline.notebook_inputs import relied_on
from simpol.stages.own_notebook import _note_fingerprints
from tests.projects import Project, posix_only

UNRELATED = ("notes.txt", "grades.csv", "old/data/x.nc", "private/x.nc", "data/pay.dta", ".env")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in UNRELATED:
        write(name)


def write(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def archived(code, heard):
    Project(Path.cwd()).add_notebook(code)
    return relied_on(Path("mine.ipynb").absolute(), heard)


@pytest.mark.parametrize(
    ("code", "files"),
    [
        ('Dataset("data/x.nc")', ["data/x.nc"]),
        (r'Dataset(r".\data\x.nc")', ["data/x.nc"]),
        ('Dataset(Path("data") / "raw" / "x.nc")', ["data/raw/x.nc"]),
        ('DATA = "data"\nDataset(f"{DATA}/x.nc")', ["data/x.nc"]),
        ('Dataset(f"data/wave{k:02}.nc")', ["data/wave01.nc", "data/wave02.nc"]),
        ('Dataset("data/wave%02d.nc" % k)', ["data/wave01.nc"]),
        ('h5py.File("data/" + str(year) + ".h5")', ["data/2020.h5"]),
        ("duckdb.sql(\"select * from 'my data/*.parquet'\")", ["my data/a.parquet"]),
        ("%%bash\nwc data/x.bin", ["data/x.bin"]),
        ('Dataset(".cache/x.nc")', [".cache/x.nc"]),
        ('# read("grades.csv")\nplot(label="data")  # see "notes.txt"', []),
        ('print(f"{a}", f"{a}/{b}", "*", ".", "/", "private", "see notes.txt")', []),
    ],
)
def test_a_file_that_its_code_names_is_archived(code, files):
    for name in files:
        write(name)
    assert archived(code, journal.Entries()) == set(files)


def test_so_is_one_that_its_modules_and_scripts_name():
    write("tools/load.py", 'Dataset(Path(__file__).parent / "beside.nc")')
    write("fit.R", "source('more.R')")
    write("more.R", 'readRDS("data/fit.rds")')
    write("tools/beside.nc")
    write("data/fit.rds")
    found = archived('import tools.load\nrun(["Rscript", "fit.R"])', journal.Entries())
    assert found == {"tools/load.py", "tools/beside.nc", "fit.R", "more.R", "data/fit.rds"}


def test_a_pattern_or_folder_that_was_heard_in_use_brings_in_no_other_file():
    write("panel/year=1/a.parquet")
    heard = journal.Entries(made={"reports/a.csv"}, read={"data/a.dta"}, folders={"data", "panel"})
    found = archived('table.to_csv(folder / f"{name}.csv")', heard)
    assert found == {"data/a.dta", "panel/year=1/a.parquet"}


@posix_only
def test_a_name_is_heard_on_its_way_to_a_library_or_a_program(tmp_path):
    xr.Dataset().to_netcdf("a.nc")
    for name in ("b.db", "c c.db", "d.txt", "e e.txt", "f", "draft.tex", "old.tex"):
        write(name)
    Path(".simpol").mkdir()
    code = """\
import os, sqlite3, subprocess, xarray
from IPython.utils.process import system
from simpol.pipeline.journal import watch
watch(".simpol/journal")
xarray.open_dataset("a.nc", engine="netcdf4")
sqlite3.connect("b.db"), sqlite3.connect("file:c%20c.db?mode=ro", uri=True)
os.system("cat d.txt"), subprocess.run(["cat", "e e.txt"]), subprocess.run(["ls", "private"])
system("cat f")  # as !cat f does
open(".env"), open(".cache", "w"), open("draft.tex"), open("draft.tex", "w")
open(os.path.expanduser("old.tex"), "w")
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    assert journal.entries(Path(".simpol/journal")) == journal.Entries(
        made={"old.tex"},
        read={"a.nc", "b.db", "c c.db", "d.txt", "e e.txt", "f", ".env", "draft.tex", "old.tex"},
        edited={"draft.tex"},
    )
    assert (tmp_path / ".simpol/set-aside/old.tex").exists()


def test_data_that_it_finds_by_listing_a_folder_is_archived_and_a_renamed_file_stays_the_users():
    for name in ("waves/a.nc", "waves/b.nc", "waves/notes.txt", "raw.csv", "beside.nc"):
        write(name)
    Path(".simpol").mkdir()
    code = """\
import os, pathlib
from simpol.pipeline.journal import watch
watch(".simpol/journal")
import colorsys  # an import lists the project's own folder
paths = list(pathlib.Path("waves").iterdir())
os.rename("raw.csv", "clean.csv")
open("part.tmp", "w").close(), os.rename("part.tmp", "table.csv")
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
    heard = journal.entries(Path(".simpol/journal"))
    assert (heard.made, heard.edited) == ({"table.csv"}, {"clean.csv"})
    assert archived("", heard) == {"waves/a.nc", "waves/b.nc", "clean.csv"}


def an_archive(name):
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("replication/SHA256SUMS", "")
    write(f"{name}.draft.json")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda: write("private/x.nc", "new"), "private/x.nc was edited"),
        (lambda: write("data/new.zip"), "data/new.zip was added"),
        (lambda: Path("notes.txt").unlink(), "notes.txt was removed"),
        (lambda: os.utime("notes.txt", (1, 1)), ""),
        (lambda: write("grades.csv", "followed in another way"), ""),
        (lambda: write(".git/index"), ""),
        (lambda: write("data/__pycache__/x.pyc"), ""),
        (lambda: write("env/pyvenv.cfg"), ""),
        (lambda: an_archive("second.zip"), ""),
    ],
)
def test_a_change_to_any_visible_file_makes_it_stale(change, reason):
    before = project_files.fingerprints(set())
    change()
    assert project_files.first_change(before, {"grades.csv"}).partition(",")[0] == reason


def test_a_large_file_is_followed_without_being_read(monkeypatch):
    write("large", "1")
    monkeypatch.setattr(project_files, "LARGEST_TO_READ", -1)
    monkeypatch.setattr(project_files, "sha256", None)
    before = project_files.fingerprints(set())
    assert not project_files.first_change(before, set())
    write("large", "2")
    os.utime("large", (1, 1))
    assert project_files.first_change(before, set()).startswith("large was edited")


@posix_only
def test_links_are_followed_but_not_in_circles(tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    write(elsewhere / "x.nc")
    (elsewhere / "back").symlink_to(Path.cwd())
    for name, target in {"linked": elsewhere, "up": "..", "broken": "nowhere"}.items():
        Path(name).symlink_to(target)
    assert set(project_files.visible_files()) == {*UNRELATED, "linked/x.nc"} - {".env"}


def test_an_edit_while_it_runs_makes_it_stale_unless_the_edit_is_its_own():
    task = Task(Job("", {}, [], [], [], {}, {}), {}, Path(), 1)
    at_the_start = project_files.fingerprints(set())
    for name in ("grades.csv", "notes.txt"):
        task.relied_on.append(name)
        write(name, "new")
    _note_fingerprints(task, at_the_start, edited={"grades.csv"})
    assert project_files.first_change(task.project_files, set()).startswith("notes.txt was edited")
    assert [warning.split()[0] for warning in task.warnings] == ["notes.txt"]
