"""A progress bar on standard error."""

import sys
import time
from datetime import timedelta

WIDTH = 24


class Progress:
    """It is redrawn in a terminal or a notebook. In a log, each trial gets a line."""

    def __init__(self, title: str, total: int | None, shown: bool) -> None:
        self._title, self._total, self._shown = title, total, shown and sys.stderr is not None
        self._redrawn = self._shown and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._begun, self._length = time.monotonic(), 0

    def show(self, done: int, note: str) -> None:
        if not self._shown:
            return
        elapsed = time.monotonic() - self._begun
        line = f"{self._title} {done} trials in {timedelta(seconds=round(elapsed))}"
        if self._total:
            bar = "#" * (WIDTH * done // self._total)
            left = f", {timedelta(seconds=round(elapsed * (self._total / done - 1)))} left" if done else ""
            line = f"{self._title} [{bar:-<{WIDTH}}] {done}/{self._total}{left}"
        line = f"{line}  {note}".rstrip()
        sys.stderr.write(f"\r{line:<{self._length}}" if self._redrawn else f"{line}\n")
        sys.stderr.flush()
        self._length = len(line)

    def close(self) -> None:
        if self._redrawn:
            sys.stderr.write("\n")
