"""Against version 0.1.0, whose source is in the archive that it wrote. Both use this Python."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import yaml

from benchmarks.timing import TABLE_2, heading, ms, row
from benchmarks.workflow import afresh
from tests.projects import ROOT
from tests.reference import HUGGETT, SEVEN_STATES

TIME_EACH_LINE = """
import json, sys, time, simpol
for line in sys.stdin:
    sections, start = json.loads(line), time.perf_counter()
    simpol.refine(**sections)
    print(time.perf_counter() - start, flush=True)
"""
TWENTY = {
    f"s{k}": {"economy": TABLE_2 | {"gamma": 1 + k % 5, "sigma": (1 + k // 5) / 10}}
    for k in range(20)
}


def refines(sources: list[Path]) -> None:
    """Each version answers from a warm process of its own, in turn."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    command = [sys.executable, "-P", "-c", TIME_EACH_LINE]
    versions = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(source)}, **options)
        for source in sources
    ]

    def taken(version: subprocess.Popen, sections: dict) -> float:
        print(json.dumps(sections), file=version.stdin)
        return float(version.stdout.readline())

    for name, sections, most in (
        ("seven-state Aiyagari", SEVEN_STATES["scenario"], 1.5),
        ("Huggett", HUGGETT["scenario"], 1.5),
        ("the paper's economy", {"economy": TABLE_2}, 1),
    ):
        rounds = [[taken(version, sections) for version in versions] for _ in range(42)]
        old, new = map(statistics.median, zip(*rounds[1:], strict=True))
        row(f"`refine`, {name}", f"{ms(new)} against {ms(old)}", new / old, most=most)
    for version in versions:
        version.communicate()


def runs(name: str, config: str, sources: list[Path], folder: Path, most: float) -> None:
    folder.mkdir()
    (folder / "config.yaml").write_text(config, "utf-8")
    rounds = [[afresh(folder, PYTHONPATH=str(source)) for source in sources] for _ in range(3)]
    old, new = map(statistics.median, zip(*rounds, strict=True))
    row(f"{name}, on two cores", f"{new:.0f} s against {old:.0f} s", new / old, most=most)


def main() -> None:
    heading("Against version 0.1.0: the share of its time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with zipfile.ZipFile(ROOT / "tests/released/0.1.0/replication.zip") as archive:
            archive.extractall(folder)
        sources = [folder / "replication", ROOT]
        refines(sources)
        shipped = (ROOT / "config.yaml").read_text("utf-8")
        for source in sources:  # so that every kernel is compiled
            afresh(folder, PYTHONPATH=str(source))
        runs("The shipped workflow", shipped, sources, folder / "shipped", 0.7)
        runs("20 scenarios", yaml.safe_dump({"scenarios": TWENTY}), sources, folder / "twenty", 0.5)
