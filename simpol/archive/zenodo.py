"""Requests to Zenodo's records API, with bounded retries and a token that goes nowhere else."""

import ipaddress
import re
import sys
from typing import Any, NoReturn
from urllib.parse import urljoin, urlsplit

import requests
import tenacity
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from simpol import __version__
from simpol.archive.messages import printable
from simpol.errors import ConfigError, SimpolError

ATTEMPTS = 6
FIRST_WAIT = 0.5  # seconds, doubled after each failure
LONGEST_WAIT = 120
TIMEOUT = (30, 600)  # to connect, and of silence
# Asked for plain JSON, Zenodo shows a record in an older form, which leaves out many fields.
WHOLE_RECORDS = "application/vnd.inveniordm.v1+json"


class NotFound(SimpolError):
    """The server has nothing at that address."""


class PassingFault(SimpolError):
    """A failure that another try may mend. ``wait`` is the pause that the server asks for."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


class TooManyRequests(PassingFault):
    """The server has turned the request away, and so has not carried it out."""


def _fault_in(state: tenacity.RetryCallState) -> Any:
    return state.outcome and state.outcome.exception()


def _pause(state: tenacity.RetryCallState) -> float:
    return max(tenacity.wait_exponential(FIRST_WAIT)(state), _fault_in(state).wait)


def _announce(state: tenacity.RetryCallState) -> None:
    print(f"{_fault_in(state)}; trying again in {state.upcoming_sleep:g} s", file=sys.stderr)


def _give_up(state: tenacity.RetryCallState) -> NoReturn:
    raise SimpolError(f"{_fault_in(state)}; gave up after {ATTEMPTS} attempts")


# It decorates a whole step, which looks at the draft before it acts. urllib3's retries would send
# one request again, though the server may have carried it out and only the answer was lost.
retried = tenacity.retry(
    retry=tenacity.retry_if_exception_type(PassingFault),
    stop=tenacity.stop_after_attempt(ATTEMPTS),
    wait=_pause,
    before_sleep=_announce,
    retry_error_callback=_give_up,
)


class Zenodo:
    """A server with the records API, at an address to which it is safe to send the token."""

    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
            self.origin = _origin(url)
        except ValueError:
            raise ConfigError("--url: is not a web address") from None
        is_loopback = _is_loopback(parts.hostname or "")
        safe_schemes = ("https", "http") if is_loopback else ("https",)
        if not parts.hostname or parts.scheme not in safe_schemes:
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
        self._session.headers["Accept"] = WHOLE_RECORDS
        self._session.auth = self._authorise  # as `auth`, so that no .netrc can replace it
        self._session.trust_env = not is_loopback  # a proxy would see plain http

    def _authorise(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    @retried
    def send(self, method: str, url: str) -> dict[str, Any]:
        """Return the server's answer to a request that can safely be repeated."""
        return self.request(method, url)

    @retried
    def create_record(self, draft: dict[str, Any]) -> dict[str, Any]:
        """Return the draft of a new record. Each request that arrives makes another."""
        try:
            return self.request("POST", f"{self.api}/records", draft)
        except TooManyRequests:
            raise
        except PassingFault as fault:
            raise SimpolError(
                f"{fault}. It may have made an empty draft all the same, so it was not asked "
                "again. Type the command again, and delete any empty draft on the site"
            ) from None

    def request(
        self, method: str, url: str, json: object = None, stream: Any = None
    ) -> dict[str, Any]:
        """Return the server's answer to a single try."""
        response = self._response(method, url, json, stream)
        if method == "GET" and response.is_redirect:  # as from a record to its latest version
            response = self._response(method, urljoin(url, response.headers["Location"]))
        status = response.status_code
        if status < 300:
            return _json(response)
        fault = f"the server answered {status}: {self.safe(_message(response))}"
        if status in (404, 410):
            raise NotFound(fault)
        if status != 429 and status < 500:
            raise SimpolError(fault)
        wait = _retry_after(response)
        if wait > LONGEST_WAIT:
            raise SimpolError(f"{fault}; it asks for a wait of {wait:.0f} s, so try again later")
        raise TooManyRequests(fault, wait) if status == 429 else PassingFault(fault, wait)

    def _response(
        self, method: str, url: str, json: object = None, stream: Any = None
    ) -> requests.Response:
        if _origin(url) != self.origin or "\\" in url:
            raise SimpolError(f"the server points to {self.safe(url)}; the token is not sent there")
        try:
            return self._session.request(
                method,
                url,
                data=stream,
                headers={"Content-Type": "application/octet-stream"} if stream else {},
                json=json,
                timeout=TIMEOUT,
                allow_redirects=False,
            )
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE" in str(error):
                raise SimpolError("the server's certificate could not be verified") from None
            raise PassingFault("the secure connection broke") from None
        except requests.RequestException as error:
            raise PassingFault(f"the connection failed ({type(error).__name__})") from None

    def safe(self, text: object) -> str:
        """Return the server's words, fit to print. Some servers echo the request and its token."""
        words = str(text).replace(self._token, "[token]").split()
        return printable(" ".join(words))[:1000]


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


def objections_in(answer: dict[str, Any]) -> list[tuple[str, str]]:
    """Return each field that the server objects to, with its words."""
    objections = []
    for error in answer.get("errors") or ():
        # One with a severity is a community's rule, by which no value is dropped.
        if isinstance(error, dict) and "severity" not in error:
            messages = error.get("messages") or error.get("message")
            words = " ".join(map(str, messages)) if isinstance(messages, list) else str(messages)
            objections.append((str(error.get("field", "")), words))
    return objections


def _message(response: requests.Response) -> str:
    answer = _json(response)
    details = [f"{field}: {words}" for field, words in objections_in(answer)]
    return " ".join([str(answer.get("message") or response.text or response.reason), *details])


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except InvalidHeader:
        return 0
