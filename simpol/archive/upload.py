"""Put an archive into a Zenodo draft. Publishing cannot be undone, so that is left to the user."""

import datetime
import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tqdm import tqdm

from simpol.archive.verify import opened, verify
from simpol.archive.zenodo import NotFound, Zenodo
from simpol.errors import ConfigError, SimpolError
from simpol.pipeline.files import read_json, write_json

ZENODO, SANDBOX = "https://zenodo.org", "https://sandbox.zenodo.org"
Draft = dict[str, str]


def upload(path: Path, url: str) -> None:
    verify(path)
    metadata = _metadata(path)
    server = Zenodo(url, os.environ.get("ZENODO_TOKEN", "").strip())
    note = path.with_name(f"{path.name}.draft.json")  # the draft's address on each server
    drafts = read_json(note) or {}
    if draft := drafts.get(server.api):
        print(f"Continuing the draft noted in {note}; delete that file to start another.")
        with suppress(NotFound):
            return _fill(server, draft, path, metadata)
        print("That draft is gone, so a new one is started.")
    draft = _create(server)
    try:
        write_json(note, drafts | {server.api: draft})
    except OSError:
        print(f"warning: {note} cannot be written, so a rerun starts a new draft", file=sys.stderr)
    return _fill(server, draft, path, metadata)


def _metadata(path: Path) -> dict[str, Any]:
    with opened(path) as package:
        try:
            metadata = dict(json.loads(package.read(".zenodo.json")))
        except (ValueError, TypeError):
            raise SimpolError("altered: .zenodo.json is not valid") from None
    if not metadata.get("creators"):
        raise ConfigError(
            "archive.creators: Zenodo needs at least one, and this archive names none. Add\n"
            '  archive: {creators: [{name: "Family name, Given name"}]}\n'
            "to the config, and type `simpol archive` again."
        )
    return metadata | {"publication_date": datetime.date.today().isoformat()}


def _create(server: Zenodo) -> Draft:
    answer = server.send("POST", f"{server.api}/deposit/depositions", json={})
    try:
        number, links = quote(str(answer["id"]), safe=""), answer["links"]
        page = links.get("html") or f"{server.api.removesuffix('/api')}/deposit/{number}"
        return {"id": number, "bucket": str(links["bucket"]), "page": server.safe(page)}
    except (KeyError, TypeError, AttributeError):
        raise SimpolError("the server's answer names no draft and bucket; is it Zenodo?") from None


def _fill(server: Zenodo, draft: Draft, path: Path, metadata: dict[str, Any]) -> None:
    @contextmanager
    def stream() -> Iterator[Any]:
        size = path.stat().st_size
        with (
            path.open("rb") as file,
            tqdm.wrapattr(file, "read", size, desc="Uploading") as counted,
        ):
            yield counted

    with path.open("rb") as file:
        ours = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
    try:
        answer = server.send("PUT", f"{draft['bucket']}/{quote(path.name)}", body=stream)
        theirs = str(answer.get("checksum") or "").lower().removeprefix("md5:")
        if not theirs:
            print("warning: no checksum came back, so the upload is unconfirmed", file=sys.stderr)
        elif theirs != ours:
            raise SimpolError(f"the server's checksum is {server.safe(theirs)}, not {ours}")
        else:
            print("The server's checksum matches.")
        server.send(
            "PUT", f"{server.api}/deposit/depositions/{draft['id']}", {"metadata": metadata}
        )
    except SimpolError as error:
        raise type(error)(
            f"{error}\nThe same command continues the draft at {draft['page']}"
        ) from None
    print(f"The draft is not published. Review it, and publish it yourself, at:\n{draft['page']}")
