"""What a user's subclass of `NewsModel` takes, as the signatures of its `__init__` tell."""

import inspect
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from tastemates.errors import InputError
from tastemates.model.settings.parameters import DECLARATIONS

_TRUTHS = {"true": True, "false": False}


def named_arguments(cls: type) -> dict[str, inspect.Parameter]:
    """The arguments that the subclass and its own bases name, ours among them.

    A base counts only while `**kwargs` can reach it.
    """
    named: dict[str, inspect.Parameter] = {}
    for base in cls.__mro__:
        if _is_ours(base):
            break
        if inspect.isfunction(vars(base).get("__init__")):
            arguments = _arguments_of(base)
            named |= {a.name: a for a in arguments if _has_name(a) and a.name not in named}
            if not any(each.kind is each.VAR_KEYWORD for each in arguments):
                break
    return named


def own_arguments(cls: type) -> dict[str, Any]:
    """The arguments that the subclass adds, each with its default, or None if it has none."""
    ours = {each.name for each in _arguments_of(next(filter(_is_ours, cls.__mro__)))}
    return {
        name: None if each.default is each.empty else each.default
        for name, each in named_arguments(cls).items()
        if name not in ours and name not in DECLARATIONS
    }


def refuse_unfit_arguments(cls: type, names: Iterable[str]) -> None:
    """Raise unless the class can be called with arguments of these names."""
    try:
        inspect.Signature(_arguments_of(cls)).bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"{cls.__name__} cannot be built ({error}). Its __init__ must take **kwargs for "
            "NewsModel, and its own arguments that have no default must be given."
        ) from None


def own_value(name: str, text: str, default: Any) -> Any:
    """Text that was typed for an own argument, as a value of the kind that its default has.

    >>> own_value("patience", "5", 3), own_value("share", "1", 0.5), own_value("tag", "5", "a")
    (5, 1.0, '5')
    """
    if isinstance(default, str):
        return text
    value = None if default is None and text.lower() == "none" else _number_or_text(text)
    if default is None:
        return value
    if not isinstance(default, int | float):
        kind = type(default).__name__
        raise InputError(f"{name} takes a {kind}, which only Python can hand over.")
    if isinstance(value, str) or isinstance(value, bool) != isinstance(default, bool):
        wanted = "true or false" if isinstance(default, bool) else "a number"
        raise InputError(f"{name} must be {wanted}, like its default {default}, not {text!r:.60}.")
    return float(value) if isinstance(default, float) and value is not None else value


def _number_or_text(text: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if math.isfinite(number := kind(text)):
                return number
    return _TRUTHS.get(text.lower(), text)


def _is_ours(cls: type) -> bool:
    return cls.__module__.startswith("tastemates.")


def _arguments_of(cls: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(cls.__init__).parameters.values())[1:]


def _has_name(argument: inspect.Parameter) -> bool:
    return argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
