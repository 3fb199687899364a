"""What a peer is given, and what it must answer."""

from dataclasses import dataclass
from typing import Any, Protocol

Point = dict[str, Any]
Values = dict[str, float]


class UnsupportedError(Exception):
    """The player is not run on this kind of problem."""


@dataclass
class Task:
    definition: dict[str, Any]
    rows: list[Point]  # a table's only measurable points, shuffled

    @property
    def parameters(self) -> list[dict[str, Any]]:
        return list(self.definition["parameters"])

    @property
    def seed(self) -> int:
        return int(self.definition["seed"])

    @property
    def plain_box(self) -> bool:
        return not self.rows and all(p["type"] == "float" and not p.get("log") for p in self.parameters)

    def only_objective(self) -> tuple[str, bool]:
        """Its name, and whether it is minimized."""
        objectives = self.definition["objectives"]
        if len(objectives) > 1 or self.definition.get("outcome_constraints"):
            raise UnsupportedError
        return objectives[0]["name"], objectives[0]["goal"] == "minimize"


class Player(Protocol):
    def __init__(self, task: Task) -> None: ...
    def ask(self) -> Point: ...
    def tell(self, point: Point, values: Values) -> None: ...


class BoxPlayer:
    """A minimizer of one objective on a box of floats, which sees points as vectors in the unit cube."""

    def __init__(self, task: Task) -> None:
        self.objective, minimize = task.only_objective()
        if not (task.plain_box and minimize):
            raise UnsupportedError
        self.parameters = task.parameters
        self.x: list[list[float]] = []
        self.y: list[float] = []
        self.gradient: list[float] = []  # at the latest point

    def propose(self) -> Any:
        raise NotImplementedError

    def ask(self) -> Point:
        pairs = zip(self.parameters, self.propose(), strict=True)
        return {p["name"]: p["min"] + float(u) * (p["max"] - p["min"]) for p, u in pairs}

    def tell(self, point: Point, values: Values) -> None:
        if values:
            self.x.append([(point[p["name"]] - p["min"]) / (p["max"] - p["min"]) for p in self.parameters])
            self.y.append(values[self.objective])

    def tell_gradients(self, gradients: dict[str, Values]) -> None:
        self.gradient = [gradients[self.objective][p["name"]] * (p["max"] - p["min"]) for p in self.parameters]
