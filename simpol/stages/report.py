"""Assemble reports/index.html, with every failed check and warning at its top."""

import json
import posixpath
from pathlib import Path
from typing import Any

from simpol import __version__
from simpol.artifacts import netcdf
from simpol.config.subject import SECTIONS
from simpol.pipeline.exhibits import listed_files
from simpol.pipeline.job import Task
from simpol.report.page import render


def run(task: Task) -> None:
    """Join the executed sections, the config's exhibits and the artifacts' alerts in one page."""
    alerts: dict[str, list[tuple[str, str]]] = {"failures": [], "warnings": []}
    for path in (Path(one) for one in task.job.inputs if one.endswith(".nc")):
        subject, attrs = _subject(path), netcdf.attributes(path)
        for kind, lines in alerts.items():
            said = [(subject, line) for line in attrs.get(kind, "").splitlines()]
            lines += [alert for alert in said if alert not in lines]  # several stages may agree
    sections = task.settings["sections"]
    own = [
        (name, _link(path), [*map(_link, listed_files(Path(path)))])
        for name, path in task.settings["own"].items()
    ]
    page = render(
        {Path(path).stem: _json(path) for path in sections},
        [*map(_json, task.settings["exhibits"])],
        failed=task.settings.get("failed", []),
        skipped={name: checks for name, checks in task.settings["skipped"].items() if checks},
        title=task.settings["title"] or "SIMPOL results",
        version=__version__,
        links=[*map(_link, sections)],
        own=own,
        **alerts,
    )
    task.output().write_text(page, encoding="utf-8", newline="\n")


def _subject(artifact: Path) -> str:
    _, *folders, _ = artifact.parts
    name = folders[1] if len(folders) > 1 else artifact.stem
    if folders and folders[0] != "scenarios":
        kinds = {section: kind for kind, section in SECTIONS.items()}
        return f"{kinds[folders[0]].capitalize()} {name}"
    return name


def _json(path: str) -> Any:
    return json.loads(Path(path).read_bytes())


def _link(path: str) -> str:
    return posixpath.relpath(path, "reports")
