"""Requests to Zenodo's deposit API, with bounded retries and a token that goes nowhere else."""

import ipaddress
import re
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from urllib.parse import urlsplit

import requests
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from simpol import __version__
from simpol.archive.verify import printable
from simpol.errors import ConfigError, SimpolError

ATTEMPTS = 6
FIRST_WAIT = 0.5  # seconds, doubled after each failure
LONGEST_WAIT = 120
TIMEOUT = (30, 600)  # to connect, and of silence


class NotFound(SimpolError):
    pass


class Zenodo:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
            self.origin = _origin(url)
        except ValueError:
            raise ConfigError("--url: is not a web address") from None
        is_loopback = _is_loopback(parts.hostname or "")
        if not parts.hostname or parts.scheme not in ("https", "http" if is_loopback else "https"):
            raise ConfigError("--url: the token is sent only over https, or to this machine")
        if "@" in parts.netloc or "\\" in url or parts.query or parts.fragment:
            raise ConfigError("--url: give the server's address alone, with no login or query")
        if not re.fullmatch(r"[!-~]+", token):
            raise ConfigError(
                "ZENODO_TOKEN: is not set to a token; make one on Zenodo, under Applications, "
                "with the scope deposit:write"
            )
        self.api = url.rstrip("/").removesuffix("/api") + "/api"
        self._token, self._session = token, requests.Session()
        self._session.headers["User-Agent"] = f"simpol/{__version__}"  # Zenodo refuses the default
        self._session.auth = self._authorise  # as `auth`, so that no .netrc can replace it
        self._session.trust_env = not is_loopback  # a proxy would see plain http

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def send(
        self,
        method: str,
        url: str,
        json: object = None,
        body: Callable[[], AbstractContextManager[Any]] = nullcontext,
    ) -> dict[str, Any]:
        """The server's answer. ``body`` opens the stream anew for each attempt."""
        if _origin(url) != self.origin or "\\" in url:
            raise SimpolError(f"the server points to {self.safe(url)}; the token is not sent there")
        for attempt in range(1, ATTEMPTS + 1):
            wait = FIRST_WAIT * 2 ** (attempt - 1)
            try:
                with body() as data:
                    headers = {"Content-Type": "application/octet-stream"} if data else {}
                    response = self._session.request(
                        method,
                        url,
                        None,
                        data,
                        headers,
                        json=json,
                        timeout=TIMEOUT,
                        allow_redirects=False,
                    )
            except requests.exceptions.SSLError as error:
                if "CERTIFICATE" in str(error):
                    raise SimpolError("the server's certificate could not be verified") from None
                fault = "the secure connection broke"
            except requests.RequestException as error:
                fault = f"the connection failed ({type(error).__name__})"
            else:
                if response.status_code < 300:
                    return _json(response)
                fault = (
                    f"the server answered {response.status_code}: {self.safe(_message(response))}"
                )
                if response.status_code != 429 and response.status_code < 500:
                    raise (NotFound if response.status_code in (404, 410) else SimpolError)(fault)
                wait = max(wait, _retry_after(response))
            if wait > LONGEST_WAIT:
                raise SimpolError(
                    f"{fault}; it asks for a wait of {wait:.0f} s, so try again later"
                )
            if attempt < ATTEMPTS:
                print(f"{fault}; trying again in {wait:g} s", file=sys.stderr)
                time.sleep(wait)
        raise SimpolError(f"{fault}; gave up after {ATTEMPTS} attempts")

    def safe(self, text: object) -> str:
        """The server's words, fit to print: some servers echo the request."""
        return printable(" ".join(str(text).replace(self._token, "[token]").split()))[:1000]


def _origin(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _json(response: requests.Response) -> dict[str, Any]:
    try:
        answer = response.json()
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}


def _message(response: requests.Response) -> str:
    answer = _json(response)
    details = [
        f"{error.get('field', '')}: {error.get('message') or error.get('messages')}"
        for error in answer.get("errors") or ()
        if isinstance(error, dict)
    ]
    return " ".join([str(answer.get("message") or response.text or response.reason), *details])


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0
