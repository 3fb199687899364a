"""Renews leases in the background."""

import threading
import time

from asktell._errors import AsktellError, Conflict, NotFound, Unauthorized
from asktell._http import Connection, log

# So many renewals fall within a lease, so that some may fail.
RENEWALS = 4


class Leases:
    """One thread for all the trials that a client holds. It ends with the process, and the leases then run out."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._held: dict[str, tuple[float, float]] = {}  # by a trial's path: when it is due, and how often
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None

    def hold(self, path: str, seconds: float) -> None:
        with self._changed:
            self._held[path] = time.monotonic() + seconds / RENEWALS, seconds / RENEWALS
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._run, name="asktell leases", daemon=True)
                self._thread.start()
            self._changed.notify()

    def release(self, path: str) -> None:
        with self._changed:
            self._held.pop(path, None)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._held.clear()
            self._changed.notify()

    def _next(self) -> str | None:
        """Wait for the trial that is due first. With none left, the thread is to end."""
        with self._changed:
            while self._held:
                path, (due, interval) = min(self._held.items(), key=lambda item: item[1])
                if due <= time.monotonic():
                    self._held[path] = time.monotonic() + interval, interval
                    return path
                self._changed.wait(due - time.monotonic())
            self._thread = None
            return None

    def _run(self) -> None:
        while path := self._next():
            try:
                verdict = self._connection.send("POST", f"{path}/report", retry_seconds=0).json()
                if verdict["state"] != "pending":
                    self.release(path)
            except (AsktellError, RuntimeError) as error:  # the second is of a client that has just been closed
                log.warning("could not renew the lease of %s: %s", path, error)
                if isinstance(error, NotFound | Unauthorized | Conflict):
                    self.release(path)
