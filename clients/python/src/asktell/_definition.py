# ruff: noqa: N802
"""Shorthands for the parts of a study. Each returns the API's own object, and passes further fields on."""

from collections.abc import Iterable
from typing import Any


def Float(name: str, min: float, max: float, **fields: Any) -> dict[str, Any]:
    """A number in a range. It also takes step, log, unit, when, context, guess, fidelity and max_move."""
    return {"name": name, "type": "float", "min": min, "max": max, **fields}


def Int(name: str, min: int, max: int, **fields: Any) -> dict[str, Any]:
    """A whole number in a range that includes both ends."""
    return {"name": name, "type": "int", "min": min, "max": max, **fields}


def Discrete(name: str, values: Iterable[float], **fields: Any) -> dict[str, Any]:
    """One of some numbers, whose sizes matter."""
    return {"name": name, "type": "discrete", "values": list(values), **fields}


def Categorical(name: str, values: Iterable[str | float | bool], **fields: Any) -> dict[str, Any]:
    """One of some values that have no order. It also takes descriptors, fidelity, and a guess of one or a list."""
    return {"name": name, "type": "categorical", "values": list(values), **fields}


def maximize(name: str, **fields: Any) -> dict[str, Any]:
    """An objective of which more is better. It also takes unit, std, reference, range, log and estimate."""
    return {"name": name, "goal": "maximize", **fields}


def minimize(name: str, **fields: Any) -> dict[str, Any]:
    """An objective of which less is better."""
    return {"name": name, "goal": "minimize", **fields}


def target(name: str, value: float, **fields: Any) -> dict[str, Any]:
    """An objective that is to be near a value."""
    return {"name": name, "goal": "target", "target": value, **fields}


def explore(name: str, **fields: Any) -> dict[str, Any]:
    """An outcome that is to be learnt everywhere. It has no best."""
    return {"name": name, "goal": "explore", **fields}
