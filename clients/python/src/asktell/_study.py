from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from asktell._http import Connection, as_file, given, plain, warn_of
from asktell._leases import Leases
from asktell._optimize import Function, optimize
from asktell._trial import Batch, Result, Trial, observation
from asktell._types import Types, floats

if TYPE_CHECKING:
    import pandas


class Study:
    """A study on a server. Get one from a Client."""

    def __init__(self, connection: Connection, leases: Leases, id: str, name: str, types: Types) -> None:
        self._connection, self._leases, self._types = connection, leases, types
        self.id, self.name = id, name
        self._path = f"/studies/{id}"

    def __repr__(self) -> str:
        return f"Study({self.name!r})"

    def _call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        return self._connection.call(method, self._path + path, body, **query)

    def _trial(self, data: dict[str, Any]) -> Trial:
        return Trial(self._connection, self._leases, self._path, data, self._typed)

    def _typed(self, data: dict[str, Any]) -> dict[str, Any]:
        if not self._types.knows(data):  # another client has added a parameter
            self.status()
        return self._types.trial(data)

    def suggest(
        self,
        count: int = 1,
        *,
        worker: str | None = None,
        fixed: Mapping[str, Any] | None = None,
        shared: Iterable[str] | None = None,
        lease_seconds: float | None = None,
        dry_run: bool = False,
        replicates: int | None = None,
        batch_constraints: Iterable[str] | None = None,
    ) -> Batch:
        """Return the next trials: count points, each as often as replicates says.

        batch_constraints is one expression over the new trials or several, such as "sum(catalyst) <= 40".
        A lease is renewed in the background until its trial is observed.
        """
        names = listed(shared)
        ask = given(count=count, worker=worker, fixed=fixed, shared=names, lease_seconds=lease_seconds, dry_run=dry_run)
        ask |= given(replicates=replicates, batch_constraints=listed(batch_constraints) or None)
        answer = self._call("POST", "/suggest", ask)
        if answer.get("revision", 0) > self._types.revision:
            self.status()
        batch = Batch(map(self._trial, answer["trials"]))
        batch.done, batch.reason = answer["done"], answer["reason"]
        for trial in batch:
            if "lease_seconds" in trial.data and not dry_run:
                self._leases.hold(trial._path, trial.uid, trial.data["lease_seconds"])
        return batch

    def optimize(
        self,
        f: Function,
        trials: int | None = None,
        *,
        worker: str | None = None,
        fixed: Mapping[str, Any] | None = None,
        lease_seconds: float | None = 300,
        max_failures: int = 10,
        progress: bool = True,
    ) -> Trial | None:
        """Run f(trial) so many times, or until the study is done, and return the best trial.

        An exception makes its trial failed. It is raised once max_failures trials in a row have failed.
        """
        suggest = partial(self.suggest, 1, **given(worker=worker, fixed=fixed, lease_seconds=lease_seconds))
        optimize(self.name, suggest, f, trials, progress, max_failures)
        return self.best()

    def observe(self, parameters: Mapping[str, Any], result: Result | None = None, **fields: Any) -> Trial:
        """Record a result that was never suggested."""
        body = {"parameters": dict(parameters), **observation(result, fields)}
        return self._trial(self._call("POST", "/observe", body)["trials"][0])

    def queue(self, *points: Mapping[str, Any]) -> list[Trial]:
        """Have points suggested first."""
        answer = self._call("POST", "/trials", {"trials": [{"parameters": point} for point in points]})
        return list(map(self._trial, answer["trials"]))

    def trial(self, id: int) -> Trial:
        return self._trial(self._call("GET", f"/trials/{id}"))

    def trials(self, state: str | None = None) -> list[Trial]:
        page: dict[str, Any] = {"next": 0}
        found: list[Trial] = []
        while page["next"] is not None:
            page = self._call("GET", "/trials", state=state, after=page["next"], limit=10_000)
            found += map(self._trial, page["trials"])
        return found

    def best(self) -> Trial | None:
        """Return the best feasible trial. It is None if there is none, or unless just one objective is optimized."""
        observed = self._call("GET", "/best")["observed"]
        return self._trial(observed) if observed else None

    def pareto(self) -> list[Trial]:
        """Return the feasible trials that no other beats in every objective."""
        return list(map(self._trial, self._call("GET", "/best")["pareto"]))

    def predict(self, *points: Mapping[str, Any]) -> list[dict[str, dict[str, float]]]:
        """Return, for each point and by outcome, the mean, std, low and high."""
        return list(map(floats, self._call("POST", "/predict", {"points": points})["predictions"]))

    def diagnostics(self) -> dict[str, Any]:
        return dict(self._call("GET", "/diagnostics")["outcomes"])

    def related(self) -> list[dict[str, Any]]:
        """Return the studies that this one could learn from, the best first.

        Each has study (its name), shared_parameters, results and agreement.
        """
        found = self._call("GET", "/related")["studies"]
        return [relative | {"agreement": floats(relative["agreement"])} for relative in found]

    def status(self) -> dict[str, Any]:
        """Return the definition, with counts, spent, pending_cost, done and reason."""
        shown = self._call("GET", "")
        self._types = self._types.revised(shown)
        return dict(shown)

    def spent(self) -> float:
        """Return what the trials that are over have cost: as reported, or else as stated or learnt."""
        return float(self.status()["spent"])

    def update(self, **fields: Any) -> None:
        """Replace top-level fields of the definition; None removes one."""
        shown = self._call("PATCH", "", with_links(fields))
        declared = plain(fields.get("parameters"))
        self._types = Types(shown, declared) if declared else self._types.revised(shown)

    def delete(self) -> None:
        """Delete the study and all its results, for good."""
        self._call("DELETE", "", confirm=self.name)

    def import_file(
        self, path: str | os.PathLike[str], mapping: Mapping[str, str] | None = None, **options: Any
    ) -> dict[str, Any]:
        """Import a CSV, TSV or xlsx file. Further options are the API's, such as dry_run and id_column."""
        query = given(mapping=json.dumps(dict(mapping)) if mapping else None, **options)
        answer = warn_of(self._connection.exchange("POST", f"{self._path}/import", Path(path), query))
        if "trials" in answer:
            answer["trials"] = list(map(self._typed, answer["trials"]))
        return answer

    def export(self, path: str | os.PathLike[str]) -> None:
        """Save the whole study for Client.restore or, to a path that ends in .csv, its trials as a table."""
        route, query = ("trials", {"format": "csv"}) if Path(path).suffix.lower() == ".csv" else ("export", {})
        Path(path).write_bytes(self._connection.exchange("GET", f"{self._path}/{route}", query=query, read=as_file))

    def to_dataframe(self) -> pandas.DataFrame:
        """Return a row for each trial, by id: its parameters, its values, its state and its origin.

        An outcome y with censored values has a column "y censored" too, which says "below" or "above".
        If any trial has a reported cost, there is a column "cost".
        """
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_dataframe needs pandas: pip install pandas") from error
        shown, trials = self.status(), self.trials()
        declared = [*shown["parameters"], *shown["objectives"], *shown.get("outcome_constraints", ())]
        names = list(dict.fromkeys(item["name"] for item in declared))
        index = pandas.Index([trial.id for trial in trials], name="trial")
        frame = pandas.DataFrame([trial.parameters | trial.values for trial in trials], index, names)
        for name in names:
            sides = [trial.censored.get(name) for trial in trials]
            if any(sides):
                header = f"{name} censored"
                frame[f"asktell {header}" if header in names else header] = sides
        costs = [trial.cost for trial in trials]
        if any(cost is not None for cost in costs):
            frame["asktell cost" if "cost" in names else "cost"] = costs
        for field in ("state", "excluded", "source", "worker", "observed_at", "metadata"):
            cells = [trial.data.get(field) for trial in trials]
            column = pandas.to_datetime(cells, format="ISO8601", utc=True) if field == "observed_at" else cells
            frame[f"asktell {field}" if field in names else field] = column
        return frame


def listed(texts: Iterable[str] | None) -> list[str]:
    """Return one text, several or None as a list."""
    return [texts] if isinstance(texts, str) else list(() if texts is None else texts)


def with_links(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return a definition's fields with learn_from as the API takes it: a list, with names in place of studies."""
    sources = fields.get("learn_from")
    if sources is None:
        return dict(fields)
    if isinstance(sources, str | Study | Mapping) or not isinstance(sources, Iterable):
        sources = [sources]
    return {**fields, "learn_from": [as_link(source) for source in sources]}


def as_link(source: Any) -> Any:
    if isinstance(source, Mapping):
        return {field: as_link(value) if field == "study" else value for field, value in source.items()}
    return source.name if isinstance(source, Study) else source
