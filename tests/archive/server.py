"""Zenodo's records API on loopback, with faults on request.

It follows the source of zenodo-rdm, invenio-drafts-resources, invenio-records-resources and
invenio-vocabularies.
A fault is "reset", or "lost" for a request that is carried out and then answered with a 504, or
the answer to give in place of carrying it out.
"""

import copy
import hashlib
import json
import re
import socket
import struct
import threading
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import unquote

from tests.archive import site_rules

TOKEN = "a-token-for-tests"
WHOLE_RECORDS = "application/vnd.inveniordm.v1+json"
RECORD = r"/api/records/(\d+)"
STEPS = {
    "licence": "GET /api/vocabularies/licenses/([^/]+)",
    "create": "POST /api/records",
    "read_record": f"GET {RECORD}",
    "record_files": f"GET {RECORD}/files",
    "latest": f"GET {RECORD}/versions/latest",
    "new_version": f"POST {RECORD}/versions",
    "read_draft": f"GET {RECORD}/draft",
    "metadata": f"PUT {RECORD}/draft",
    "reserve": f"POST {RECORD}/draft/pids/doi",
    "draft_files": f"GET {RECORD}/draft/files",
    "announce": f"POST {RECORD}/draft/files",
    "content": f"PUT {RECORD}/draft/files/([^/]+)/content",
    "commit": f"POST {RECORD}/draft/files/([^/]+)/commit",
    "delete": f"DELETE {RECORD}/draft/files/([^/]+)",
}


class Refusal(Exception):
    """Its arguments are the status and the message."""


@dataclass
class Version:
    parent: str
    metadata: dict = field(default_factory=dict)
    custom_fields: dict = field(default_factory=dict)
    access: dict = field(default_factory=lambda: {"record": "public", "files": "public"})
    pids: dict = field(default_factory=dict)
    files: dict = field(default_factory=dict)  # the content of each, by its name
    pending: dict = field(default_factory=dict)  # likewise, but not committed; None until sent
    preview: str | None = None
    is_published: bool = False


class Server(HTTPServer):
    """Each step is a method, which takes the request's body and the parts of its path."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.agents, self.versions, self.created = [], set(), {}, 0
        self.faults = defaultdict(list)  # by step, used up in order
        self.prefix = "10.5281"

    # What a user does on the site

    def add(self, parent=None, **fields):
        self.created += 1
        self.versions[str(self.created)] = Version(parent or str(900 + self.created), **fields)
        return str(self.created)

    def publish(self, number):
        self.versions[number].is_published = True
        self.versions[number].pids.setdefault("doi", self._doi(number))

    # The API

    def licence(self, _body, name):
        if name not in site_rules.LICENCES:
            raise Refusal(404, "The persistent identifier does not exist.")
        return 200, {"id": name}

    def create(self, body):
        number = self.add()
        return 201, self.metadata(body, number)[1]

    def read_record(self, _body, number):
        if any(one.parent == number for one in self.versions.values()):
            return 302, {}, {"Location": f"/api/records/{self._latest(number)}"}
        self._version(number, is_published=True)
        return 200, self._described(number)

    def record_files(self, _body, number):
        return 200, _listing(self._version(number, is_published=True))

    def latest(self, _body, number):
        is_parent = number not in self.versions
        parent = number if is_parent else self._version(number, is_published=True).parent
        return 301, {}, {"Location": f"{self.url}/api/records/{self._latest(parent)}"}

    def new_version(self, _body, number):
        """It copies the latest version's fields and no files. There is one such draft at most."""
        parent = self._version(number, is_published=True).parent
        for other, version in self.versions.items():
            if version.parent == parent and not version.is_published:
                return 201, self._described(other)
        latest = copy.deepcopy(self.versions[self._latest(parent)])
        for key in ("publication_date", "version"):
            latest.metadata.pop(key, None)
        copied = {key: getattr(latest, key) for key in ("metadata", "custom_fields", "access")}
        return 201, self._described(self.add(parent, **copied))

    def read_draft(self, _body, number):
        self._version(number)
        return 200, self._described(number)

    def metadata(self, body, number):
        """What is left out of the metadata, the custom fields or the preview is removed."""
        draft, given = self._version(number), json.loads(body)
        if unknown := site_rules.unknown_licences(given["metadata"]):
            raise Refusal(400, f"Invalid value {min(unknown)}.")
        draft.metadata, errors = site_rules.saved(given["metadata"])
        draft.custom_fields = given.get("custom_fields", {})
        draft.access, draft.pids = given.get("access", draft.access), given.get("pids", draft.pids)
        draft.preview = given.get("files", {}).get("default_preview")
        return 200, self._described(number) | {"errors": errors}

    def reserve(self, _body, number):
        draft = self._version(number)
        if "doi" in draft.pids:
            raise Refusal(400, "A PID already exists for type doi")
        draft.pids["doi"] = self._doi(number)
        return 201, self._described(number)

    def draft_files(self, _body, number):
        return 200, _listing(self._version(number))

    def announce(self, body, number):
        draft, (file,) = self._version(number), json.loads(body)
        if file["key"] in draft.files | draft.pending:
            raise Refusal(400, f"File with key {file['key']} already exists.")
        draft.pending[file["key"]] = None
        return 201, _listing(draft)

    def content(self, body, number, name):
        draft = self._with_file(number, name)
        if name in draft.files or draft.pending[name] is not None:
            raise Refusal(400, f"File with key {name} already has its content.")
        draft.pending[name] = body
        return 200, {"key": name, "status": "pending"}

    def commit(self, _body, number, name):
        draft = self._with_file(number, name)
        if draft.pending.get(name) is None:
            raise Refusal(400, f"File with key {name} has nothing to commit.")
        draft.files[name] = draft.pending.pop(name)
        return 200, _file(name, draft.files[name])

    def delete(self, _body, number, name):
        draft = self._with_file(number, name)
        del (draft.files if name in draft.files else draft.pending)[name]
        if draft.preview == name:
            draft.preview = None
        return 204, None

    def _version(self, number, is_published=False):
        if number not in self.versions or self.versions[number].is_published != is_published:
            raise Refusal(404, "The persistent identifier does not exist, or is not registered.")
        return self.versions[number]

    def _with_file(self, number, name):
        draft = self._version(number)
        if name not in draft.files | draft.pending:
            raise Refusal(404, f"Record '{number}' has no file '{name}'.")
        return draft

    def _latest(self, parent):
        numbers = [k for k, v in self.versions.items() if v.parent == parent and v.is_published]
        if not numbers:
            raise Refusal(404, "The persistent identifier is not registered.")
        return numbers[-1]

    def _doi(self, number):
        return {"identifier": f"{self.prefix}/zenodo.{number}", "provider": "datacite"}

    def _described(self, number):
        version = self.versions[number]
        page = "records" if version.is_published else "uploads"
        return {
            "id": number,
            "parent": {"id": version.parent},
            "is_published": version.is_published,
            "metadata": site_rules.shown(version.metadata),
            "custom_fields": version.custom_fields,
            "access": version.access,
            "pids": version.pids,
            "files": {"enabled": True, "order": [], "default_preview": version.preview},
            "links": {"self_html": f"{self.url}/{page}/{number}"},
        }


@contextmanager
def serving():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def _file(name, content):
    checksum = f"md5:{hashlib.md5(content).hexdigest()}"
    return {"key": name, "status": "completed", "checksum": checksum}


def _listing(version):
    pending = [{"key": name, "status": "pending"} for name in version.pending]
    return {"entries": [_file(*file) for file in version.files.items()] + pending}


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, body, headers=()):
        data = b"" if body is None else json.dumps(body).encode()
        self.send_response(status)
        for header in (("Content-Length", len(data)), *dict(headers).items()):
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(data)

    def do_PUT(self):
        server, request = self.server, f"{self.command} {self.path}"
        ((step, match),) = [
            (step, match) for step, form in STEPS.items() if (match := re.fullmatch(form, request))
        ]
        server.agents.add(self.headers["User-Agent"])
        server.requests.append((step, self.path))
        fault = server.faults[step].pop(0) if server.faults[step] else None
        if fault == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.rfile.close()
            return self.connection.close()
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if (given := self.headers["Authorization"]) != f"Bearer {TOKEN}":
            return self.answer(401, {"message": f"Not authorised: {given}", "status": 401})
        if self.headers["Accept"] != WHOLE_RECORDS:  # Zenodo would answer in an older form
            return self.answer(406, {"message": "Only whole records are served here."})
        if isinstance(fault, tuple):
            return self.answer(*fault)
        try:
            answer = getattr(server, step)(body, *map(unquote, match.groups()))
        except Refusal as refusal:
            status, message = refusal.args
            answer = status, {"message": message, "status": status}
        return self.answer(504, {}) if fault == "lost" else self.answer(*answer)

    do_GET = do_POST = do_DELETE = do_PUT
