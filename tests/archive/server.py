"""Zenodo's documented deposit API on loopback, with faults on request."""

import hashlib
import json
import socket
import struct
from http.server import BaseHTTPRequestHandler, HTTPServer

TOKEN = "a-token-for-tests"
REQUIRED = {
    *("upload_type", "publication_date", "title", "creators"),
    *("description", "access_right", "license"),
}


class Server(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = self.bucket_host = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.drafts, self.created = [], {}, 0
        self.faults = {"create": [], "file": [], "metadata": []}  # used up in order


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
        server, parts = self.server, self.path.split("/")
        step = "create" if self.command == "POST" else "file" if parts[2] == "files" else "metadata"
        server.requests.append((step, self.path))
        fault = server.faults[step].pop(0) if server.faults[step] else None
        if fault == "reset":
            self.rfile.read(1)
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.rfile.close()
            return self.connection.close()
        body = self.rfile.read(int(self.headers["Content-Length"]))
        if (given := self.headers["Authorization"]) != f"Bearer {TOKEN}":
            return self.answer(401, {"message": f"Not authorised: {given}", "status": 401})
        if isinstance(fault, tuple):
            return self.answer(*fault)
        if step == "create":
            assert self.path == "/api/deposit/depositions"
            number = server.created = server.created + 1
            server.drafts[str(number)] = {"files": {}}
            links = {
                "bucket": f"{server.bucket_host}/api/files/{number}",
                "html": f"{server.url}/deposit/{number}",
            }
            return self.answer(201, {"id": number, "links": links})
        if (draft := server.drafts.get(parts[3 if step == "file" else 4])) is None:
            return self.answer(404, {"message": "No such draft", "status": 404})
        if step == "file":
            draft["files"][parts[4]] = body
            return self.answer(201, {"checksum": f"md5:{hashlib.md5(body).hexdigest()}"})
        draft["metadata"] = json.loads(body)["metadata"]
        return self.answer(200 if draft["metadata"].keys() >= REQUIRED else 400, {})

    do_POST = do_PUT
