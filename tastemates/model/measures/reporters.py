"""Reporters of a user's own, in all of Mesa's forms, made to behave alike on all its versions."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import mesa

from tastemates.errors import InputError
from tastemates.model.measures.metrics import METRICS
from tastemates.model.mesa_bridge import HAS_EVENTS
from tastemates.model.settings.parameters import DECLARATIONS

Reporters = Mapping[str, Any] | None
_TAKEN = {name for name, each in (METRICS | DECLARATIONS).items() if not each.is_later}


def checked_reporters(reporters: Reporters, argument: str) -> dict[str, Callable]:
    """Each as a function of the model or agent alone."""
    if reporters is None:
        return {}
    if not isinstance(reporters, Mapping):
        raise InputError(
            f"{argument} must be a dict of names and functions, not {reporters!r:.60}. "
            "For mesa.batch_run, put the dict in a list."
        )
    of_model = argument == "model_reporters"
    checked: dict[str, Callable] = {}
    for name, reporter in reporters.items():
        if of_model and name in _TAKEN:
            raise InputError(f"The reporter {name!r} has the name of a metric or parameter.")
        match reporter:
            case str():
                read = _of_model if of_model else _of_agent
                checked[name] = partial(_call, name, read, True, [reporter])
            case [function, [*arguments]] if callable(function):
                checked[name] = partial(_call, name, function, not of_model, arguments)
            case _ if callable(reporter):
                checked[name] = partial(
                    _call, name, reporter, not of_model or _takes_one(reporter), ()
                )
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


def _of_model(model: mesa.Model, attribute: str) -> Any:
    return getattr(model, attribute, None)


def _of_agent(agent: mesa.Agent, attribute: str) -> Any:
    """As in Mesa, which from 3.5 on insists that every agent has it."""
    return getattr(agent, attribute) if HAS_EVENTS else getattr(agent, attribute, None)


def _call(name: str, function: Callable, wants_subject: bool, arguments: Any, subject: Any) -> Any:
    try:
        return function(subject, *arguments) if wants_subject else function(*arguments)
    except Exception as error:
        is_agent = isinstance(subject, mesa.Agent)
        step = (subject.model if is_agent else subject).steps
        whose = f" for the agent with unique_id {subject.unique_id}" if is_agent else ""
        error.add_note(f"The reporter {name!r} failed at step {step:,}{whose}.")
        raise
