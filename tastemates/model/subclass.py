"""A user's subclass of `NewsModel`: what its signature says it takes, and how it is built."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from tastemates.errors import InputError
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import DECLARATIONS

Model = TypeVar("Model")

_GIVEN_TWICE = re.compile(r"multiple values for keyword argument '(\w+)'")
_TRUTHS = {"true": True, "false": False}


def named_arguments(cls: type) -> dict[str, inspect.Parameter]:
    """The arguments that the subclass and its own bases name, ours among them.

    A base counts only while `**kwargs` can reach it.
    """
    named: dict[str, inspect.Parameter] = {}
    for base in cls.__mro__:
        if is_ours(base):
            break
        if inspect.isfunction(vars(base).get("__init__")):
            arguments = _arguments_of(base)
            named |= {a.name: a for a in arguments if _has_name(a) and a.name not in named}
            if not any(each.kind is each.VAR_KEYWORD for each in arguments):
                break
    return named


def own_arguments(cls: type) -> dict[str, Any]:
    """The arguments that the subclass adds, each with its default, or None if it has none."""
    ours = {each.name for each in _arguments_of(next(filter(is_ours, cls.__mro__)))}
    return {
        name: None if each.default is each.empty else each.default
        for name, each in named_arguments(cls).items()
        if name not in ours and name not in DECLARATIONS
    }


def built(
    cls: type[Model], arguments: Mapping[str, Any], on_note: Callable[[str], Any] = lambda _: None
) -> Model:
    """`cls(**arguments)`, for flags, scenarios and sweeps, which cannot know what the class sets.

    An argument replaces one that the class passes on beside `**kwargs`, and `on_note` is told;
    reporters are added. A name such as "custom:Mine" only asks that the class brings this rule.
    """
    if is_ours(cls):
        return cls(**arguments)
    own, rules = own_arguments(cls), rules_by_name(arguments)
    passed = {name: value for name, value in arguments.items() if name not in rules}
    _refuse_unfit_arguments(cls, passed)
    held_back: dict[str, Any] = {}

    def revise(passed_on: dict[str, Any]) -> dict[str, Any]:
        arguments = passed_on | held_back
        for name, value in held_back.items():
            theirs = passed_on.get(name)
            if isinstance(theirs, Mapping) and isinstance(value, Mapping):  # reporters and tables
                arguments[name] = {**theirs, **value}
            elif not (isinstance(theirs, str | int | float) and theirs == value):
                on_note(f"The {name} given here replaces what {cls.__name__} sets.")
        return arguments

    while True:
        try:
            model: Any = revised(cls, revise, **passed) if held_back else cls(**passed)
            break
        except TypeError as error:
            twice = _GIVEN_TWICE.search(str(error))
            if not twice or twice[1] not in passed or twice[1] in own:
                raise
            held_back[twice[1]] = passed.pop(twice[1])
    for name, rule in rules.items():
        if getattr(model.initial_parameters, name) != rule:
            raise InputError(
                f"{name} is your own rule {rule.removeprefix(CUSTOM)}, which {cls.__name__} does "
                "not hand to NewsModel."
            )
    return model


def rules_by_name(arguments: Mapping[str, Any]) -> dict[str, str]:
    """The arguments that name a rule of the user's, as "custom:Mine" does."""
    return {
        name: value
        for name, value in arguments.items()
        if name in DECLARATIONS and isinstance(value, str) and value.startswith(CUSTOM)
    }


def refuse_overruling(model: Any, arguments: Mapping[str, Any], asker: str) -> None:
    """Raise if the class dropped or replaced a parameter or file, since results would mislead."""
    name_of_class, inputs = type(model).__name__, model._core.inputs
    advice = "Its __init__ must pass **kwargs on to NewsModel as they are."
    for name, used in {"network": inputs.network, "users_file": inputs.table}.items():
        if arguments.get(name) is not None and used is None:
            raise InputError(f"The {asker} has a {name}, but {name_of_class} has none. {advice}")
    without_effect = inputs.overruled_in_run(has_newcomers=True)
    for name, used in model.initial_parameters.to_dict().items():
        asked = None if name in without_effect else arguments.get(name)
        if isinstance(asked, str | int | float) and DECLARATIONS[name].check(asked) != used:
            raise InputError(
                f"The {asker} asks for {name} = {asked}, but {name_of_class} runs with {used}. "
                + advice
            )


def revised(cls: type[Model], revise: Callable[[dict], dict], /, **arguments: Any) -> Model:
    """Run the subclass's own `__init__`, with `revise` changing what it passes on to ours."""
    model = cls.__new__(cls)
    model.__dict__["_reopen"] = revise
    cls.__init__(model, **arguments)
    return model


def _refuse_unfit_arguments(cls: type, names: Iterable[str]) -> None:
    """Raise unless the class can be called with arguments of these names."""
    try:
        inspect.Signature(_arguments_of(cls)).bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"{cls.__name__} cannot be built ({error}). Its __init__ must take **kwargs for "
            "NewsModel, and an own argument without a default needs a value, as with --set."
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


def is_ours(cls: type) -> bool:
    """Whether the class is this package's, and not a user's."""
    return cls.__module__.startswith("tastemates.")


def _arguments_of(cls: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(cls.__init__).parameters.values())[1:]


def _has_name(argument: inspect.Parameter) -> bool:
    return argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
