"""The loop behind Study.optimize."""

from __future__ import annotations

import time
from collections.abc import Callable

from asktell._errors import AsktellError, Invalid, Unavailable
from asktell._http import log
from asktell._progress import Progress
from asktell._trial import Batch, Result, Trial

Function = Callable[[Trial], Result | None]

WAITING_SECONDS = 1.0


def optimize(
    name: str, suggest: Callable[[], Batch], f: Function, trials: int | None, shown: bool, max_failures: int
) -> None:
    """Run f on the trials that suggest gives, one a call. The study's name labels the progress."""
    progress = Progress(name, trials, shown)
    done = failures = 0
    try:
        progress.show(0, "")
        while trials is None or done < trials:
            batch = suggest()
            if batch.done:
                progress.show(done, f"done: {batch.reason}")
                return
            if batch.reason == "waiting":
                progress.show(done, "waiting for other workers' results")
                time.sleep(WAITING_SECONDS)
                continue
            if not batch:
                raise AsktellError(f"the server found no point to try ({batch.reason}): see its warning")
            error = attempt(f, batch[0])
            done += 1
            failures = failures + 1 if error else 0
            if error and failures >= max_failures:
                raise error
            progress.show(done, describe(batch[0]))
    finally:
        progress.close()


def attempt(f: Function, trial: Trial) -> Exception | None:
    """Run a trial, and return what the function raised. A result that cannot be recorded is raised at once."""
    try:
        result = f(trial)
    except BaseException as error:
        trial.fail(error)
        if not isinstance(error, Exception) or isinstance(error, Unavailable):
            raise
        log.warning("trial %d failed", trial.id, exc_info=True)
        return error
    try:
        trial.finish(result)
    except (TypeError, Invalid) as error:
        trial.fail(error, result=repr(result)[:4000])  # so that it is not lost
        raise
    finally:
        trial.release()
    return None


def describe(trial: Trial) -> str:
    signs = {name: "<" if side == "below" else ">" for name, side in trial.censored.items()}
    values = ", ".join(f"{name} {signs.get(name, '')}{value:.4g}" for name, value in trial.values.items())
    return f"trial {trial.id}: {values if trial.state == 'completed' else trial.state}"
