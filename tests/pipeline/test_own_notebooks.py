"""A user's notebook: its outputs are never stale, and the user's files are never lost."""

import os
import signal

import pytest
import xarray as xr

from tests.archive import zips
from tests.projects import posix_only, small, wait_for

pytestmark = pytest.mark.slow


WITH_DATA = """\
import hypothesis, helper, netCDF4, sqlite3
from pathlib import Path
print(netCDF4.Dataset(f"data/wave{1}.nc").wave, Path(".token").read_text())
print(sqlite3.connect(Path("data/x.csv").read_text() + "st.db").execute("select 1").fetchall())
Path("table.csv").write_text(helper.NAME + Path("data/x.csv").read_text())
draft = Path("reports/draft.tex")
draft.write_text(draft.read_text().replace("NUMBER", "3"))
"""


def test_what_it_reads_is_tracked_and_archived_and_never_removed(project):
    (project / "data").mkdir()
    for name, text in {
        "data/x.csv": "1",
        "helper.py": "NAME = 'x='",
        "reports/draft.tex": "NUMBER",
        "1st.db": "",
        "data/unrelated.csv": "",
        ".token": "",
    }.items():
        (project / name).write_text(text)
    xr.Dataset(attrs={"wave": 1}).to_netcdf(project / "data/wave1.nc")
    project.add_notebook(WITH_DATA)
    output = project.simpol("archive")
    files = zips.members(project / "replication.zip")
    assert {"data/wave1.nc", "1st.db"} <= files.keys()
    assert not {"data/unrelated.csv", ".token"} & files.keys()
    assert "no notebook names or opens them: data/unrelated.csv." in output
    assert ".token is hidden" in output
    assert (files["table.csv"], files["data/x.csv"], files["reports/draft.tex"]) == (
        b"x=1",
        b"1",
        b"3",
    )
    assert "reports/tables/mine.csv" not in files
    assert b"data/x.csv, helper.py" in files["README.md"]
    assert files["requirements-notebooks.txt"] == b"hypothesis\n"
    assert b"\nhypothesis==" in files["requirements.txt"]
    assert not project.due()

    (project / "data/unrelated.csv").write_text("it may be read with no sign")
    assert "unrelated.csv was edited" in project.due()["reports/notebooks/own/mine.ipynb"]
    (project / "data/x.csv").write_text("2")
    assert "data/x.csv was edited" in project.due()["reports/notebooks/own/mine.ipynb"]
    project.write(small({("notebooks",): ...}))
    project.simpol("run", "results")
    assert not (project / "table.csv").exists()
    assert all(
        (project / name).exists() for name in ("data/x.csv", "helper.py", "reports/draft.tex")
    )


@posix_only
def test_it_goes_with_an_output_of_a_rule_that_only_a_command_line_asked_for(project):
    rule = 'rule echo:\n    output: "results/{word}.txt"\n    shell: "echo 1 > {output}"\n'
    (project / "my.smk").write_text(rule)
    project.write(small({("rules",): ["my.smk"]}))
    project.simpol("run", "results/one.txt")
    project.add_notebook('open("results/one.txt").read()')
    project.simpol("run")
    (project / ".simpol/asked-for.json").unlink()  # so the file will go, and nothing else changes
    assert "results/one.txt is out of date" in project.due()["reports/notebooks/own/mine.ipynb"]


def test_a_failure_names_its_cell_and_leaves_no_table(project):
    project.add_notebook('open("reports/tables/half.csv", "w").close(); 1 / 0')
    assert "mine.ipynb, code cell 1: ZeroDivisionError" in project.simpol("run", status=1)
    assert not {"reports/tables/half.csv", "reports/tables/mine.csv"} & project.files().keys()


def test_it_may_not_change_a_result(project):
    project.add_notebook('open("results/sweeps/risk.csv", "w").close()')
    assert "it changed results/sweeps/risk.csv" in project.simpol("run", status=1)
    assert "results/sweeps/risk.csv" not in project.files()


@posix_only
def test_after_a_kill_it_starts_afresh(project):
    project.add_notebook(
        "import os, time\nwith open('reports/rows.csv', 'a') as rows:\n"
        "    print(1, file=rows, flush=True)\n"
        "    time.sleep(0 if os.path.exists('.go') else 300)\n    print(2, file=rows)"
    )
    running = project.start("run", start_new_session=True)
    wait_for((project / "reports/rows.csv").exists)
    os.kill(running.pid, signal.SIGKILL)
    running.communicate()
    (project / ".go").touch()
    project.simpol("run")
    assert (project / "reports/rows.csv").read_text() == "1\n2\n"
