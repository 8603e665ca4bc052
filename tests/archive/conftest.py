"""Uploads go over real HTTP, to a server that the tests start. None reaches the real service."""

import json

import pytest

from simpol.archive import metadata
from simpol.cli import main
from simpol.config.project import Archive, Project
from tests.archive import zips
from tests.archive.server import TOKEN, serving

ARCHIVE = {
    "title": "The household’s <b>wealth</b> & more",
    "creators": [
        {"name": "Family, Given M.", "orcid": "0000-0002-1825-0097", "affiliation": "A place"},
        {"name": "Test Suite", "kind": "institution"},
    ],
}


@pytest.fixture
def server():
    with serving() as server:
        yield server


@pytest.fixture
def waits(monkeypatch):
    monkeypatch.setattr("time.sleep", (waited := []).append)
    return waited


class Uploader:
    """It runs `simpol upload` on a zip that holds only what that command reads."""

    def __init__(self, folder, server, capsys):
        self.path, self.note = folder / "my run.zip", folder / "my run.zip.draft.json"
        self.server, self.capsys, self.archive, self.revision = server, capsys, ARCHIVE, 0
        self.revise()

    def revise(self, **archive):
        """Write the zip again, with other results and these changes to the config."""
        self.archive, self.revision = self.archive | archive, self.revision + 1
        project = Project(0, {}, archive=Archive(**self.archive))
        files = {
            "CITATION.cff": metadata.citation(project),
            ".zenodo.json": metadata.zenodo(project),
            "results/revision.txt": str(self.revision),
        }
        files = {name: text.encode() for name, text in files.items()}
        zips.write(self.path, files, redo_checksums=True)

    def write_note(self, **entry):
        self.note.write_text(json.dumps({f"{self.server.url}/api": entry}))

    @property
    def only_the_zip(self):
        return {self.path.name: self.path.read_bytes()}

    def __call__(self, status, *options):
        ending = main(["upload", *options, str(self.path), "--url", self.server.url])
        output = "".join(self.capsys.readouterr())
        assert status in (ending, None), output
        noted = self.note.read_text() if self.note.exists() else ""
        assert "a-token" not in output + str(self.server.requests) + noted
        return output


@pytest.fixture
def upload(server, waits, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("ZENODO_TOKEN", f"{TOKEN}\n")
    return Uploader(tmp_path, server, capsys)
