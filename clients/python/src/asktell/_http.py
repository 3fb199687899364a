"""Requests, and their retries."""

import json
import logging
import math
import random
import time
import uuid
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import httpx

from asktell._errors import BY_STATUS, AsktellError, AsktellWarning, Unavailable

log = logging.getLogger("asktell")

TRANSIENT = {429, 502, 503, 504}
# A server that has never answered is more likely a wrong address than an outage.
FIRST_CONTACT_SECONDS = 3.0
LONGEST_PAUSE = 10.0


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


class Connection:
    def __init__(self, http: httpx.Client, retry_seconds: float) -> None:
        self.http = http
        self.retry_seconds = retry_seconds
        self._reached = False

    def call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        """Send JSON, and return the answer's."""
        content = None if body is None else json.dumps(plain(body)).encode()
        return self.read(self.send(method, path, content, given(**query)))

    def read(self, response: httpx.Response) -> Any:
        answer = response.json() if response.content else {}
        for warning in answer.get("warnings", ()):
            warnings.warn(warning, AsktellWarning, stacklevel=4)
        return answer

    def send(
        self,
        method: str,
        path: str,
        content: bytes | Path | None = None,
        query: Mapping[str, Any] | None = None,
        retry_seconds: float | None = None,
    ) -> httpx.Response:
        """Send a request until it is answered. All its copies have one idempotency key, and so one effect."""
        headers = {} if method == "GET" else {"Idempotency-Key": str(uuid.uuid4())}
        failing_since, pause = None, 0.1
        patience = self.retry_seconds if retry_seconds is None else retry_seconds
        while True:
            wait = random.uniform(pause / 2, pause)
            try:
                response = self._attempt(method, path, content, query, headers)
                self._reached = True
                if response.is_success:
                    return response
                if response.status_code not in TRANSIENT:
                    raise refusal(response)
                cause, asked = refusal(response).detail, response.headers.get("Retry-After", "")
                wait += int(asked) if asked.isdigit() else 0
            except httpx.TransportError as error:
                cause = str(error) or type(error).__name__
                if not self._reached and isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
                    patience = min(patience, FIRST_CONTACT_SECONDS)
            failing_since = failing_since or time.monotonic()
            if time.monotonic() - failing_since + wait > patience:
                # What was measured is then at least in the traceback.
                unsent = (
                    f". The request was {content[:2000].decode(errors='replace')}" if isinstance(content, bytes) else ""
                )
                raise Unavailable(
                    f"gave up on {self.http.base_url.join(path)} ({cause}): check that the server runs{unsent}"
                )
            log.log(logging.WARNING if pause > 1 else logging.INFO, "%s %s: %s; trying again", method, path, cause)
            time.sleep(wait)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _attempt(
        self,
        method: str,
        path: str,
        content: bytes | Path | None,
        query: Mapping[str, Any] | None,
        headers: dict[str, str],
    ) -> httpx.Response:
        if not isinstance(content, Path):
            return self.http.request(method, path, content=content, params=query, headers=headers)
        with content.open("rb") as file:
            return self.http.request(method, path, content=file, params=query, headers=headers)


def refusal(response: httpx.Response) -> AsktellError:
    kind = BY_STATUS.get(response.status_code, AsktellError)
    try:
        problem = response.json()
        return kind(problem["detail"], response.status_code, problem["errors"][0]["pointer"])
    except (ValueError, LookupError, TypeError):  # from a proxy, or another server
        return kind(f"status {response.status_code}: {response.text[:200]}", response.status_code)
