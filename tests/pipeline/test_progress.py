"""A long job says how far it has come, and how long it has left: in lines, or in a bar."""

import io
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from simpol import progress
from simpol.pipeline.engine import Outcome
from simpol.pipeline.events import NewLines, Request
from simpol.pipeline.job import Job, Plan, Task

JOB = Job("transition", {"transition": "reform"}, [], ["path.nc"], [], {}, {})


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


@pytest.fixture
def outcome(tmp_path, monkeypatch):
    """What `simpol run` hears of a Snakemake that has started JOB."""
    monkeypatch.chdir(tmp_path)
    Path(".simpol/scratch").mkdir(parents=True)
    request = Request(answers="answers")
    request.tell("plan", Plan({JOB.id: JOB}, {JOB.id: "why"}, [JOB.id], True))
    request.tell("started", JOB.id)
    return Outcome(NewLines(Path("answers")), is_shown=False)


def test_a_long_job_shows_its_progress_once_and_a_short_one_none(outcome, clock, capsys):
    meter = progress.Progress(Task(JOB, {}, Path(), 1).tell, last_told=0)
    meter.begin("61 points and 20 dates", 20)
    for _ in range(24):
        meter.tick()
    clock.now = 8  # for the four steps after the first
    meter.tick()
    for _ in range(3):
        outcome.listen()
    line = "transitions.reform: transition: 61 points and 20 dates: pass 2, 25% done, 00:30 left"
    assert capsys.readouterr() == (f"    {line}\n", f"{line}\n")


def test_the_time_left_leaves_out_the_work_between_two_passes(clock):
    lines = []
    meter = progress.Progress(lines.append, last_told=0)
    meter.begin("61 points", 100)
    for _ in range(100):
        meter.tick()
    clock.now = 60
    for _ in range(21):
        meter.tick()
        clock.now += 0.25
    assert lines == ["61 points: pass 2, starting", "61 points: pass 2, 21% done, 00:19 left"]


@pytest.mark.parametrize("screen", [Terminal, io.StringIO])
def test_a_run_has_a_bar_only_in_a_terminal(screen, outcome, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen())
    Request(answers="answers").tell("finished", JOB.id)
    outcome.listen()
    outcome.close()
    assert capsys.readouterr().out == "[1/1] transitions.reform: transition\n"
    assert ("| 1 of 1 jobs, 00:00 left" in sys.stderr.getvalue()) == (screen is Terminal)


def test_in_a_terminal_a_long_call_has_a_bar_that_goes_when_its_pass_ends(clock, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    meter = progress.on_stderr("transition")
    clock.now = meter.last_told
    meter.begin("61 points", 4)
    meter.tick()
    assert not sys.stderr.getvalue()
    clock.now += 10
    for _ in range(3):
        meter.tick()
    *_, wiped, after = sys.stderr.getvalue().split("\r")
    assert "transition: 61 points: pass 1  50%|" in sys.stderr.getvalue()
    assert (wiped.strip(), after) == ("", "")


def test_half_a_line_waits_for_its_end(tmp_path):
    lines = NewLines(tmp_path / "lines")
    assert lines.read() == []
    lines.path.write_text("one\ntw")
    assert lines.read() == ["one"]
    lines.path.write_text("one\ntwo\n")
    assert (lines.read(), lines.read()) == (["two"], [])
