"""Gives values the Python types of their parameters. JSON has one kind of number, so 1.0 arrives as 1."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

Convert = Callable[[Any], Any]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def as_float(value: Any) -> Any:
    return float(value) if is_number(value) else value


def as_int(value: Any) -> Any:
    """A setting that really ran at 3.5 stays so."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def floats(numbers: Any) -> Any:
    """Return results or predictions, at any depth, with every number as a float."""
    if isinstance(numbers, dict):
        return {name: floats(item) for name, item in numbers.items()}
    return as_float(numbers)


def converter(parameter: Mapping[str, Any]) -> Convert:
    listed = [value for value in parameter.get("values", ()) if is_number(value)]
    if parameter["type"] == "categorical":
        spelt = {value: value for value in listed}  # 1 finds 1.0
        return lambda value: spelt.get(value, value) if is_number(value) else value
    return as_float if parameter["type"] == "float" or any(isinstance(value, float) for value in listed) else as_int


class Types:
    """Those of one study, as of a revision of its definition."""

    def __init__(self, shown: Mapping[str, Any], declared: Iterable[Mapping[str, Any]] = ()) -> None:
        """declared is this program's own spelling, which an older study or server may not have kept."""
        self.revision = int(shown["revision"])
        self._parameters = {parameter["name"]: parameter for parameter in shown["parameters"]}
        for parameter in declared:
            if parameter["name"] in self._parameters and all(
                parameter.get(field) == self._parameters[parameter["name"]].get(field) for field in ("type", "values")
            ):
                self._parameters[parameter["name"]] = parameter
        self._converters = {name: converter(parameter) for name, parameter in self._parameters.items()}

    def revised(self, shown: Mapping[str, Any]) -> "Types":
        return Types(shown, self._parameters.values())

    def settings(self, point: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._converters.get(name, as_int)(value) for name, value in point.items()}

    def knows(self, trial: Mapping[str, Any]) -> bool:
        return all(name in self._converters for name in trial["parameters"])

    def trial(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """Return a trial's fields, or those of one of its earlier versions or reports."""
        typed = dict(data)
        for field in typed.keys() & {"parameters", "suggested"}:
            typed[field] = self.settings(typed[field])
        for field in typed.keys() & {"values", "std", "gradients", "cost", "predicted"}:
            typed[field] = floats(typed[field])
        for field in typed.keys() & {"history", "reports"}:
            typed[field] = [self.trial(item) for item in typed[field]]
        return typed
