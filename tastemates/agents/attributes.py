"""Attributes of a user that the model answers for, and the checks of what is assigned."""

import math
import numbers
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from tastemates.errors import InputError

_LARGEST = sys.float_info.max
Value = TypeVar("Value")
set_unchecked = object.__setattr__
"""How the model itself sets what others may not, or what it has checked already."""


class _Range(NamedTuple):
    name: str
    low: float
    high: float
    in_words: str

    def __call__(self, value: Any) -> float:
        """The value as a float, which is also how a checkpoint keeps it."""
        if type(value) is float and self.low <= value <= self.high:
            return value
        if getattr(value, "shape", None) == ():
            value = value.item()
        if isinstance(value, numbers.Real):
            with suppress(OverflowError):
                if self.low <= float(value) <= self.high:
                    return float(value)
        raise InputError(f"{self.name} must be {self.in_words}, not {value!r:.60}.")


TRAIT_CHECKS = {
    check.name: check
    for check in (
        _Range("submission", 0, 1, "a number from 0 to 1"),
        _Range("noise", 0, _LARGEST, "a finite number, 0 or more"),
        _Range("threshold", -math.inf, math.inf, "a number"),
        _Range("quality", 0, _LARGEST, "a finite number, 0 or more"),
    )
}
FIXED = {
    "number": "It is their place in model.users. Keep a label of your own under another name.",
    "unique_id": "Mesa's tables know them by it. Keep a label of your own under another name.",
    "model": "To give another model such a user, call its add_user(**traits).",
    "__class__": "To convert a user, assign their kind.",
    "has_left": "To leave, call user.remove(). Nobody returns, but model.add_user() adds a user.",
}
"""What cannot be assigned once a user is made, and what to do instead."""
CALLED_BY = {"opinion": "approves"} | dict.fromkeys(
    ("step", "approves", "rate", "submit", "news_quality"), "step"
)
"""A user's methods. Data may take the name of one only if its caller is overridden."""


class Kind(str):
    """A class's kind. Assigning to it on a user converts that user."""

    def __get__(self, user: Any, cls: type | None = None) -> str:
        return str(self)

    def __set__(self, user: Any, kind: str) -> None:
        user._world.convert(user, kind)


class Measured(Generic[Value]):
    """A value that follows from the run, and so cannot be set.

    A subclass may still keep an attribute of its own under the name, as it could before we had it.
    """

    def __init__(self, measure: Callable[[Any], Value]) -> None:
        self._measure, self.__doc__ = measure, measure.__doc__

    def __get__(self, user: Any, cls: type | None = None) -> Value:
        if user is None:
            return self  # type: ignore[return-value]
        name = self._measure.__name__
        return vars(user)[name] if name in vars(user) else self._measure(user)

    def __set__(self, user: Any, value: Value) -> None:
        name = self._measure.__name__
        if type(user).__module__.startswith("tastemates."):
            raise AttributeError(
                f"A user's {name} follows from the run and cannot be set. To change who follows "
                "whom, add and remove edges of model.network."
            )
        vars(user)[name] = value
