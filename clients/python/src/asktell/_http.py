"""Requests, and their retries."""

import codecs
import json
import logging
import math
import random
import re
import time
import uuid
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import httpx

from asktell._errors import BY_STATUS, AsktellError, AsktellWarning, Invalid, Unavailable
from asktell._transport import Transport

log = logging.getLogger("asktell")

TRANSIENT = {429, 502, 503, 504}
# A server that has never answered is more likely a wrong address than an outage.
FIRST_CONTACT_SECONDS = 3.0
UNANSWERED = (httpx.ConnectError, httpx.ConnectTimeout, httpx.RemoteProtocolError, httpx.ProxyError)
LONGEST_PAUSE = 10.0

KEY = re.compile(r"asktell_[a-z2-7]{26}", re.IGNORECASE)
# A key that is shorter may be an ordinary word of a message.
SHORT_KEY = 8


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it. NumPy's and PyTorch's are known by their tolist."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | range):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # kept in metadata, and refused with advice where a number is due
    if value is None or isinstance(value, str | int | float):
        return value
    return float(value) if hasattr(value, "__float__") else str(value)


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


class TransientError(Exception):
    """A failure that another try may get past."""

    def __init__(self, cause: str, *, asked_wait: int = 0, unanswered: bool = False) -> None:
        super().__init__(cause)
        self.asked_wait = asked_wait
        self.unanswered = unanswered  # nothing that speaks as a server of ours was at the address


def as_object(content: bytes) -> dict[str, Any]:
    answer = json.loads(content)
    if not isinstance(answer, dict):
        raise ValueError("not an object")
    return answer


def as_file(content: bytes) -> bytes:
    """An export or a table, which must not be some page of a proxy's."""
    if not content.startswith((b"{", codecs.BOM_UTF8)):
        raise ValueError("neither JSON nor CSV")
    return content


class Connection:
    def __init__(self, url: str, key: str | None, retry_seconds: float, options: dict[str, Any]) -> None:
        self.retry_seconds = retry_seconds
        self._reached = False
        self._key = key.strip() if key else ""
        self._headers = {b"Authorization": f"Bearer {self._key}".encode()} if self._key else {}
        try:
            self.transport = Transport(httpx.URL(url), options)
        except httpx.InvalidURL:  # its text may hold a password
            raise Invalid("cannot read the server's URL: write it as http://host:8080") from None

    def call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        """Send JSON, and return the answer's."""
        content = None if body is None else json.dumps(plain(body)).encode()
        return warn_of(self.exchange(method, path, content, given(**query)))

    def exchange(
        self,
        method: str,
        path: str,
        content: bytes | Path | None = None,
        query: Mapping[str, Any] | None = None,
        *,
        read: Callable[[bytes], Any] = as_object,
        once_within: float | None = None,
    ) -> Any:
        """Send a request until it is answered. All its copies have one idempotency key, and so one effect.

        With once_within, there is one try, with that timeout.
        """
        headers = self._headers | ({} if method == "GET" else {b"Idempotency-Key": str(uuid.uuid4()).encode()})
        request: dict[str, Any] = {"method": method, "url": path, "params": query, "headers": headers}
        failing_since, pause, patience = None, 0.1, self.retry_seconds
        if once_within is not None:
            request["timeout"], patience = once_within, 0
        while True:
            try:
                return self._interpret(self._attempt(request, content), read)
            except TransientError as failure:
                cause, wait = self._without_secrets(str(failure)), random.uniform(pause / 2, pause) + failure.asked_wait
                if failure.unanswered and not self._reached:
                    patience = min(patience, FIRST_CONTACT_SECONDS)
            failing_since = failing_since or time.monotonic()
            if time.monotonic() - failing_since + wait > patience:
                raise self._given_up(path, cause, content)
            log.log(logging.WARNING if pause > 1 else logging.INFO, "%s %s: %s; trying again", method, path, cause)
            time.sleep(wait)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _attempt(self, request: dict[str, Any], content: bytes | Path | None) -> httpx.Response:
        """The errors of httpx are not chained to ours, because their text may quote a header."""
        try:
            if not isinstance(content, Path):
                return self.transport.client.request(content=content, **request)
            with content.open("rb") as file:
                return self.transport.client.request(content=file, **request)
        except httpx.RequestError as error:
            failure = self._classify(error, request["url"], content)
        raise failure

    def _classify(self, error: httpx.RequestError, path: str, content: bytes | Path | None) -> Exception:
        cause = str(error) or type(error).__name__
        if isinstance(error, httpx.UnsupportedProtocol):
            return Invalid("the server's URL must start with http:// or https://")
        if isinstance(error, httpx.LocalProtocolError) and "header" in cause.lower():
            return Invalid("a header cannot be sent: check that the key has no line break or control character in it")
        # A certificate that fails later on can be renewed while the client waits.
        if isinstance(error, httpx.TooManyRedirects) or ("[SSL" in cause and "EOF" not in cause and not self._reached):
            return self._given_up(path, cause, content, "check its URL, and for HTTPS that its certificate is trusted")
        return TransientError(cause, unanswered=isinstance(error, UNANSWERED))

    def _interpret(self, response: httpx.Response, read: Callable[[bytes], Any]) -> Any:
        if response.status_code == httpx.codes.NO_CONTENT:
            return {}
        if response.is_success:
            try:
                answer = read(response.content)
            except ValueError:  # a proxy's page for signing in, or for maintenance
                page = self._without_secrets(response.text)[:200]
                raise TransientError(f"the answer is not asktell's: {page!r}", unanswered=True) from None
            self._reached = True
            return answer
        self._reached = True
        error, asked = self._refusal(response), response.headers.get("Retry-After", "")
        if response.status_code in TRANSIENT:
            raise TransientError(error.detail, asked_wait=int(asked) if asked.isdigit() else 0)
        raise error

    def _refusal(self, response: httpx.Response) -> AsktellError:
        kind = BY_STATUS.get(response.status_code, AsktellError)
        try:
            problem = response.json()
            return kind(self._without_secrets(problem["detail"]), response.status_code, problem["errors"][0]["pointer"])
        except (ValueError, LookupError, TypeError):  # from a proxy, or another server
            said = f"use the URL {response.headers['Location']}" if response.has_redirect_location else response.text
            return kind(f"status {response.status_code}: {self._without_secrets(said)[:200]}", response.status_code)

    def _given_up(
        self, path: str, cause: str, content: bytes | Path | None, advice: str = "check that the server runs"
    ) -> Unavailable:
        # What was measured is then at least in the traceback.
        unsent = f". The request was {content[:2000].decode(errors='replace')}" if isinstance(content, bytes) else ""
        address = str(self.transport.url.copy_with(userinfo=b"")).rstrip("/") + path
        return Unavailable(self._without_secrets(f"gave up on {address} ({cause})") + f": {advice}{unsent}")

    def _without_secrets(self, text: str) -> str:
        """A proxy may quote the request, and a key may have been given in place of the URL."""
        if self._key:
            whole = re.escape(self._key)
            text = re.sub(whole if len(self._key) >= SHORT_KEY else rf"(?<=Bearer ){whole}", "[key]", text)
        return KEY.sub("[key]", text)


def warn_of(answer: dict[str, Any]) -> dict[str, Any]:
    for warning in answer.get("warnings", ()):
        warnings.warn(warning, AsktellWarning, stacklevel=4)
    return answer
