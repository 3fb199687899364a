"""The connections to a server: whose they are, and which way they go."""

import ipaddress
import os
import weakref
from typing import Any, Protocol

import httpx


class Forkable(Protocol):
    def forked(self) -> None:
        """Let go of what belongs to the parent process. It runs in the child, before any other thread does."""


_forkable: weakref.WeakSet[Forkable] = weakref.WeakSet()


def follow_forks(item: Forkable) -> None:
    _forkable.add(item)


def _after_fork() -> None:
    for item in list(_forkable):
        item.forked()


if hasattr(os, "register_at_fork"):  # Windows has no fork
    os.register_at_fork(after_in_child=_after_fork)


def is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".") == "localhost" or host.rstrip(".").endswith(".localhost")
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def connect(url: httpx.URL, options: dict[str, Any]) -> httpx.Client:
    """Unlike browsers and Go, httpx sends even loopback to the environment's proxy, which cannot reach it."""
    if is_loopback(url.host) and options.get("trust_env", True):
        options = options | {"trust_env": False}
        if url.scheme == "https" and options.get("verify", True) is True:
            options["verify"] = httpx.create_ssl_context(trust_env=True)  # SSL_CERT_FILE still counts
    return httpx.Client(base_url=url, **options)


class Transport:
    """An httpx.Client for each process. Two that shared a socket would read each other's answers."""

    def __init__(self, url: httpx.URL, options: dict[str, Any]) -> None:
        self.url, self._options = url, options
        self._client: httpx.Client | None = connect(url, options)
        follow_forks(self)

    @property
    def client(self) -> httpx.Client:
        if self._client is None:
            # The caller's own transports cannot be made again. Closing one empties only this process's pool.
            for own in (self._options.get("transport"), *(self._options.get("mounts") or {}).values()):
                if own is not None:
                    own.close()
            self._client = connect(self.url, self._options)
        return self._client

    def forked(self) -> None:
        if self._client is not None and not self._client.is_closed:
            self._client = None

    def close(self) -> None:
        self.client.close()
