"""Attributes of a user that the model answers for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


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
