from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, SupportsFloat

from asktell._errors import AsktellError, AsktellWarning, Conflict, Unavailable
from asktell._http import Connection, given, log
from asktell._leases import Leases

Result = SupportsFloat | Mapping[str, SupportsFloat]
Side = Literal["below", "above"]


def number(value: Any) -> float:
    """Return a result as a float, also from an array or a tensor of one."""
    try:
        if getattr(value, "recordmask", False):  # NumPy would give what lies under the mask
            return math.nan
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(f"a result must be a number, or a dict of numbers by outcome, not {value!r}") from error


def measured(result: Result | None) -> tuple[dict[str, Any], bool]:
    """Return the fields that carry a result's finite numbers, and whether all were finite."""
    if result is None:
        return {}, True
    if isinstance(result, Mapping):
        values = {name: value for name in result if math.isfinite(value := number(result[name]))}
        return {"values": values}, len(values) == len(result)
    value = number(result)
    return ({"value": value}, True) if math.isfinite(value) else ({}, False)


def observation(result: Result | None, fields: Mapping[str, Any]) -> dict[str, Any]:
    """NaN and infinity mean that the settings do not work. The other values of such a result are kept."""
    body, finite = measured(result)
    fields = given(**fields)
    if not finite:
        fields.setdefault("state", "infeasible")
        for by_outcome in fields.keys() & {"std", "censored", "gradients"}:
            fields[by_outcome] = {name: x for name, x in fields[by_outcome].items() if name in body.get("values", ())}
    return body | fields


def is_lost(refusal: Conflict) -> bool:
    """Return whether the database no longer has the trial, as after a failover or a restore."""
    return refusal.pointer == "/uid"


class Trial:
    """One experiment. trial["name"] is a parameter, and **trial all of them.

    As a context manager, it reports an exception as failed.
    """

    def __init__(
        self,
        connection: Connection,
        leases: Leases,
        study_path: str,
        data: dict[str, Any],
        typed: Callable[[dict[str, Any]], dict[str, Any]],
    ) -> None:
        self._connection, self._leases, self._study_path, self._typed = connection, leases, study_path, typed
        self.data = typed(data)  #: all of the API's fields, as of the last answer
        self._stops = 0  # reports that were answered with should_stop
        self._diverged = False
        self._unrecorded: str | None = None  # a result that was refused

    @property
    def id(self) -> int:
        """Counts from 1. It is 0 in a dry run."""
        return int(self.data.get("id", 0))

    @property
    def uid(self) -> str | None:
        """Is never another trial's, as an id can be after a failover or a restore. It is None in a dry run."""
        return self.data.get("uid")

    @property
    def state(self) -> str:
        return str(self.data["state"])

    @property
    def parameters(self) -> dict[str, Any]:
        return dict(self.data["parameters"])

    @property
    def values(self) -> dict[str, float]:
        return dict(self.data["values"])

    @property
    def censored(self) -> dict[str, Side]:
        """For each value that is only a bound, the side of it on which the truth lies."""
        return dict(self.data.get("censored", {}))

    @property
    def cost(self) -> float | None:
        """What it is reported to have cost, or None."""
        return self.data.get("cost")

    @property
    def _unfinished(self) -> bool:
        return self.state in ("pending", "expired")

    @property
    def _path(self) -> str:
        return f"{self._study_path}/trials/{self.id}"

    def __getitem__(self, name: str) -> Any:
        return self.data["parameters"][name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.parameters)

    def keys(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        results = f"values={self.values}" + (f", censored={self.censored}" if self.censored else "")
        return f"Trial(id={self.id}, state={self.state!r}, parameters={self.parameters}, {results})"

    def observe(self, result: Result | None = None, **fields: Any) -> None:
        """Record a number, or a dict of them by outcome. Further fields are the API's, such as std and cost."""
        body = {"trial": self.id, **given(uid=self.uid), **observation(result, fields)}
        try:
            answer = self._send(body)
        except AsktellError:
            if result is not None:
                self._unrecorded = repr(result)[:4000]
                log.error("the result %s at %r was not recorded", self._unrecorded, self.parameters)
            raise
        self.release()
        self.data = self._typed(answer["trials"][0])

    def _send(self, observation: dict[str, Any]) -> Any:
        path = f"{self._study_path}/observe"
        try:
            return self._connection.call("POST", path, observation)
        except Conflict as refusal:
            if not is_lost(refusal):
                raise
        parameters = self.parameters | dict(observation.get("parameters", ()))  # with all, a new trial stands in
        return self._connection.call("POST", path, observation | {"parameters": parameters})

    def report(self, step: SupportsFloat, value: Result) -> bool:
        """Report a value so far, and return whether to stop. After NaN, that is always so."""
        body, finite = measured(value)
        body |= given(step=number(step), uid=self.uid)
        try:
            answer = self._connection.call("POST", f"{self._path}/report", body)
        except Conflict as refusal:
            if not is_lost(refusal):
                raise
            warnings.warn(f"the server has lost trial {self.id}; its result will still be kept", AsktellWarning, 2)
            answer = {"state": self.state, "should_stop": False}
        self.data["state"], self._diverged = answer["state"], not finite
        self._stops += answer["should_stop"]
        return bool(answer["should_stop"]) or self._diverged

    def finish(self, result: Result | None = None) -> None:
        """Observe the trial as its reports imply: as stopped if it ends on being told to, or infeasible on NaN."""
        if not self._unfinished and (result is None or self._stops):
            return  # it was observed, or ended by someone else
        if self._diverged:
            self.observe(result, state="infeasible")
        elif self._stops == 1 or (self._stops and result is None):
            self.observe(result, state="stopped")
        elif result is None:
            raise TypeError("the function returned None: return a number, a dict of them by outcome, or NaN")
        else:
            self.observe(result)

    def correct(self, reason: str, **fields: Any) -> None:
        """Change values, censored, cost, parameters, state or excluded. The earlier record stays in the history.

        cost=None removes a reported cost.
        """
        body = {"reason": reason, **given(uid=self.uid), **fields}
        answer = self._connection.call("PATCH", self._path, body)
        answer.pop("warnings", None)  # they have been issued, and are no part of the trial
        self.data = self._typed(answer)

    def fail(self, error: BaseException, **metadata: Any) -> None:
        """Report an exception as failed, or an interruption as cancelled, unless the trial is over."""
        self.release()
        if self._unfinished and not isinstance(error, Unavailable):
            state = "failed" if isinstance(error, Exception) else "cancelled"
            metadata = given(result=self._unrecorded) | metadata
            self.observe(state=state, metadata={"error": f"{type(error).__name__}: {error}"[:4000], **metadata})

    def release(self) -> None:
        """Stop renewing the lease."""
        self._leases.release(self._path, self.uid)

    def __enter__(self) -> Trial:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None:
            self.fail(error)


class Batch(list[Trial]):
    """Suggested trials. If they are fewer than were asked for, reason says why, and done whether the study is over."""

    done: bool = False
    reason: str | None = None
