"""FILE.draft.json, our note of the draft that an archive went to on each server."""

from pathlib import Path
from typing import Any

from simpol.archive.deposits import Deposit
from simpol.archive.messages import warn
from simpol.archive.record_fields import FROM_THE_CONFIG, Fields, from_zenodo_json
from simpol.archive.zenodo import Zenodo
from simpol.pipeline.files import read_json, write_json


class Note:
    """An entry has the draft's ``id`` and ``page``, and may have these:

    follows     the number of the version before it
    is_cleared  whether the copies of that version's files have been removed
    last_left   the config's fields, as an upload last left them on the site
    preview     the name of our file, while the site's choice of it for the preview is undone
    replaced    what the site had in fields that were lost there
    """

    def __init__(self, archive: Path, server: Zenodo) -> None:
        self.path, self.api = archive.with_name(f"{archive.name}.draft.json"), server.api
        stored = read_json(self.path)
        self.entries = stored if isinstance(stored, dict) else {}
        self.is_writable = True

    @property
    def entry(self) -> dict[str, Any]:
        """Return what is noted for this server, which may be nothing."""
        return self.entries.get(self.api, {})

    @property
    def last_left(self) -> Fields:
        """Return the config's fields, as an upload last left them on the site."""
        # Version 0.2.0 noted them under ``as_left``, in the form of .zenodo.json.
        as_left = self.entry.get("as_left", {})
        keys = ("title", "description", "creators", "license")
        older = from_zenodo_json({key: as_left.get(key) or "" for key in keys})
        fields = self.entry.get("last_left") or older
        return {key: fields[key] for key in FROM_THE_CONFIG if key in fields}

    def begin(self, draft: Deposit, **facts: Any) -> None:
        """Note another draft. What was saved from the site stays saved."""
        self.entries[self.api] = {"replaced": self.entry.get("replaced", [])}
        self.update(id=draft.number, page=draft.page, **facts)

    def update(self, **facts: Any) -> None:
        """Add these facts to the entry, and write the file at once."""
        self.entry.update(facts)
        try:
            write_json(self.path, self.entries)
        except OSError:
            if self.is_writable:
                warn(f"{self.path} cannot be written, so a rerun starts a new draft")
            self.is_writable = False
