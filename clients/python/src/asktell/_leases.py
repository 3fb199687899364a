"""Renews leases in the background."""

import json
import threading
import time
from dataclasses import dataclass

from asktell._errors import Conflict, NotFound, Unauthorized
from asktell._http import Connection, given, log
from asktell._transport import follow_forks

# So many renewals fall within a lease, and so many tries within each of their intervals, so that some may fail.
RENEWALS, TRIES = 4, 4
# So many run at once, so that one which hangs does not hold up the others.
AT_ONCE = 16
LONGEST_WAIT = 30.0
# A trial is given up after so many refusals in a row. One alone may be a proxy's.
REFUSALS = 8


@dataclass
class Lease:
    path: str
    uid: str | None
    interval: float
    due: float
    refusals: int = 0


class Leases:
    """One thread watches all the trials that a client holds. It ends with the process, and the leases then run out."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.forked()
        follow_forks(self)

    def forked(self) -> None:
        """Start with none: those that the parent holds, the parent renews."""
        self._held: dict[tuple[str, str | None], Lease] = {}
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        self._renewing = 0

    def hold(self, path: str, uid: str | None, seconds: float) -> None:
        with self._changed:
            self._held[path, uid] = Lease(path, uid, seconds / RENEWALS, time.monotonic() + seconds / RENEWALS)
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._watch, name="asktell leases", daemon=True)
                self._thread.start()
            self._changed.notify()

    def release(self, path: str, uid: str | None) -> None:
        with self._changed:
            self._held.pop((path, uid), None)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._held.clear()
            self._changed.notify()

    def _watch(self) -> None:
        with self._changed:
            while self._held:
                lease = min(self._held.values(), key=lambda lease: lease.due)
                wait = lease.due - time.monotonic()
                if wait > 0 or self._renewing >= AT_ONCE:
                    self._changed.wait(wait if wait > 0 else None)
                    continue
                lease.due = time.monotonic() + lease.interval
                try:
                    threading.Thread(target=self._renew, args=(lease,), name="asktell renewal", daemon=True).start()
                    self._renewing += 1
                except RuntimeError as error:  # there is no thread to spare just now
                    log.warning("could not renew the lease of %s: %s", lease.path, error)
            self._thread = None

    def _renew(self, lease: Lease) -> None:
        try:
            body = json.dumps(given(uid=lease.uid)).encode()
            timeout = min(lease.interval, LONGEST_WAIT)
            answer = self._connection.exchange("POST", f"{lease.path}/report", body, once_within=timeout)
            over, lease.refusals = answer["state"] != "pending", 0
        except Exception as error:  # whatever one renewal meets, the next may not
            log.warning("could not renew the lease of %s: %s", lease.path, error)
            lease.refusals = lease.refusals + 1 if isinstance(error, NotFound | Unauthorized | Conflict) else 0
            lease.due = min(lease.due, time.monotonic() + min(lease.interval / TRIES, LONGEST_WAIT))
            over = lease.refusals >= REFUSALS
        with self._changed:
            self._renewing -= 1
            if over and self._held.get((lease.path, lease.uid)) is lease:
                del self._held[lease.path, lease.uid]
            self._changed.notify()
