from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import httpx

from asktell._http import Connection, given, plain
from asktell._leases import Leases
from asktell._study import Study, with_links
from asktell._types import Types


class Client:
    """A connection to a server. Threads may share it, and so may processes that are forked.

    url and key default to the variables ASKTELL_URL and ASKTELL_KEY. A request that fails for a passing
    reason is sent again for up to retry_seconds. Further options, such as verify, go to httpx.Client.
    """

    def __init__(
        self, url: str | None = None, key: str | None = None, *, retry_seconds: float = 3600, **options: Any
    ) -> None:
        url = url or os.environ.get("ASKTELL_URL") or "http://127.0.0.1:8080"
        key = key or os.environ.get("ASKTELL_KEY")
        options.setdefault("timeout", httpx.Timeout(300, connect=10))
        self._connection = Connection(url if "://" in url else f"http://{url}", key, retry_seconds, options)
        self._leases = Leases(self._connection)

    def create_study(
        self,
        name: str,
        parameters: Iterable[Mapping[str, Any]],
        objectives: Iterable[Mapping[str, Any]],
        **fields: Any,
    ) -> Study:
        """Create a study, or go on with it if it exists with this definition. Further fields are the API's.

        Among them are cost, which is a formula of the parameters, interchangeable, and stop={"max_cost": ...}.
        learn_from takes a source or several: a name, a Study, or {"study": either, "names": ..., "fixed": ...}.
        """
        declared = plain(list(parameters))
        definition = {"name": name, "parameters": declared, "objectives": list(objectives), **with_links(fields)}
        return self._open(self._connection.call("POST", "/studies", definition), declared)

    def study(self, name: str) -> Study:
        """Open a study by its name or id."""
        return self._open(self._connection.call("GET", f"/studies/{quote(name, safe='')}"))

    def studies(self) -> list[Study]:
        page: dict[str, Any] = {"next": ""}
        found: list[Study] = []
        while page["next"] is not None:
            page = self._connection.call("GET", "/studies", after=page["next"])
            found += map(self._open, page["studies"])
        return found

    def restore(self, path: str | os.PathLike[str], name: str | None = None) -> Study:
        """Restore the file of Study.export; with a name, as a copy."""
        return self._open(self._connection.exchange("POST", "/studies/restore", Path(path), given(name=name)))

    def _open(self, shown: Mapping[str, Any], declared: Iterable[Mapping[str, Any]] = ()) -> Study:
        return Study(self._connection, self._leases, shown["id"], shown["name"], Types(shown, declared))

    def close(self) -> None:
        """Stop renewing leases, and close the connections."""
        self._leases.close()
        self._connection.transport.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
