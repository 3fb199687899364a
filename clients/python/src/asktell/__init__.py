"""Ask an asktell server what to try next, and tell it what you measured."""

from asktell import chemistry
from asktell._client import Client
from asktell._definition import Categorical, Discrete, Float, Int, explore, maximize, minimize, target
from asktell._errors import AsktellError, AsktellWarning, Conflict, Invalid, NotFound, Unauthorized, Unavailable
from asktell._study import Study
from asktell._trial import Batch, Trial

__all__ = [
    "AsktellError",
    "AsktellWarning",
    "Batch",
    "Categorical",
    "Client",
    "Conflict",
    "Discrete",
    "Float",
    "Int",
    "Invalid",
    "NotFound",
    "Study",
    "Trial",
    "Unauthorized",
    "Unavailable",
    "chemistry",
    "explore",
    "maximize",
    "minimize",
    "target",
]
