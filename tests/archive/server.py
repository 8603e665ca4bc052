"""Zenodo's documented deposit API on loopback, with faults on request."""

import hashlib
import json
import re
import socket
import struct
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, HTTPServer

TOKEN = "a-token-for-tests"
REQUIRED = {
    *("upload_type", "publication_date", "title", "creators"),
    *("description", "access_right", "license"),
}
STEPS = {
    "create": "POST /api/deposit/depositions",
    "read": r"GET /api/deposit/depositions/(\d+)",
    "metadata": r"PUT /api/deposit/depositions/(\d+)",
    "new version": r"POST /api/deposit/depositions/(\d+)/actions/newversion",
    "delete": r"DELETE /api/deposit/depositions/(\d+)/files/(\w+)",
    "file": r"PUT /api/files/(\d+)/(.+)",
}


class Server(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = self.bucket_host = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.agents, self.drafts, self.created = [], set(), {}, 0
        self.faults = defaultdict(list)  # by step, used up in order

    def create(self, **fields):
        self.created += 1
        self.drafts[str(self.created)] = {"files": {}, "metadata": {}, "submitted": False} | fields
        return str(self.created)

    def publish(self, number):
        self.drafts[number]["submitted"] = True
        self.drafts[number]["metadata"]["doi"] = f"10.5281/zenodo.{number}"

    def described(self, number, latest=None):
        deposit = self.drafts[number]
        reserved = {"doi": f"10.5281/zenodo.{number}", "recid": int(number)}
        return {
            "id": int(number),
            "submitted": deposit["submitted"],
            "state": "done" if deposit["submitted"] else "unsubmitted",
            "metadata": deposit["metadata"] | {"prereserve_doi": reserved},
            "files": [
                {
                    "id": file_id(name, data),
                    "filename": name,
                    "checksum": hashlib.md5(data).hexdigest(),
                }
                for name, data in deposit["files"].items()
            ],
            "links": {
                "bucket": f"{self.bucket_host}/api/files/{number}",
                "html": f"{self.url}/deposit/{number}",
                "latest_draft": f"{self.url}/api/deposit/depositions/{latest or number}",
            },
        }


def file_id(name, content):
    return hashlib.md5(name.encode() + content).hexdigest()


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, status, body, headers=()):
        data = json.dumps(body).encode()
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
            self.rfile.read(1)
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.rfile.close()
            return self.connection.close()
        body = self.rfile.read(int(self.headers["Content-Length"] or 0))
        if (given := self.headers["Authorization"]) != f"Bearer {TOKEN}":
            return self.answer(401, {"message": f"Not authorised: {given}", "status": 401})
        if isinstance(fault, tuple):
            return self.answer(*fault)
        if step == "create":
            return self.answer(201, server.described(server.create()))
        number = match[1]
        if (deposit := server.drafts.get(number)) is None:
            return self.answer(404, {"message": "No such draft", "status": 404})
        if step == "read":
            return self.answer(200, server.described(number))
        if deposit["submitted"] != (step == "new version"):
            return self.answer(403, {"message": "Permission denied.", "status": 403})
        if step == "new version":  # the harder case: it answers with the old record, and copies all
            later = [k for k, one in server.drafts.items() if one.get("follows") == number]
            copied = {key: dict(deposit[key]) for key in ("files", "metadata")}
            latest = later[0] if later else server.create(follows=number, **copied)
            return self.answer(201, server.described(number, latest))
        if step == "delete":
            names = [k for k, v in deposit["files"].items() if file_id(k, v) == match[2]]
            if not names:
                return self.answer(404, {"message": "No such file", "status": 404})
            del deposit["files"][names[0]]
            return self.answer(200, {})
        if step == "file":
            deposit["files"][match[2]] = body
            return self.answer(201, {"checksum": f"md5:{hashlib.md5(body).hexdigest()}"})
        deposit["metadata"] = json.loads(body)["metadata"]
        is_whole = deposit["metadata"].keys() >= REQUIRED
        return self.answer(200 if is_whole else 400, server.described(number))

    do_GET = do_POST = do_DELETE = do_PUT
