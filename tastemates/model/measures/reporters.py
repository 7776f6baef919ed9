"""Reporters of a user's own, in all of Mesa's forms, made to behave alike on all its versions."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from tastemates.errors import InputError
from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.parameters import DECLARATIONS

Reporters = Mapping[str, Any] | None
_TAKEN = {name for name, each in (METRICS | DECLARATIONS).items() if not each.is_later}


def checked_reporters(reporters: Reporters, argument: str) -> dict[str, Callable | str]:
    """Each as an attribute's name, or as a function of the model or agent alone."""
    if reporters is None:
        return {}
    if not isinstance(reporters, Mapping):
        raise InputError(
            f"{argument} must be a dict of names and functions, not {reporters!r:.60}. "
            "For mesa.batch_run, put the dict in a list."
        )
    of_model = argument == "model_reporters"
    checked: dict[str, Callable | str] = {}
    for name, reporter in reporters.items():
        if of_model and name in _TAKEN:
            raise InputError(f"The reporter {name!r} has the name of a metric or parameter.")
        match reporter:
            case str():
                checked[name] = reporter
            case [function, [*arguments]] if callable(function):
                checked[name] = partial(_call, function, not of_model, arguments)
            case _ if callable(reporter):
                checked[name] = partial(_call, reporter, not of_model or _takes_one(reporter), ())
            case _:
                raise InputError(
                    f"The reporter {name!r} must be a function, an attribute's name, or "
                    "[function, [arguments]]."
                )
    return checked


def _takes_one(function: Callable) -> bool:
    """Mesa calls a method of the model with no argument."""
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # a built-in that does not tell
        return True
    return not inspect.ismethod(function) or not _takes_none(function)


def _takes_none(function: Callable) -> bool:
    parameters = inspect.signature(function).parameters.values()
    return all(each.default is not each.empty for each in parameters)


def _call(function: Callable, wants_subject: bool, arguments: Any, subject: Any) -> Any:
    return function(subject, *arguments) if wants_subject else function(*arguments)
