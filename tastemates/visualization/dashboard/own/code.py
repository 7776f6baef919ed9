"""The user's class and parts, which every run of a tab is built with.

They come from Python or the command line. A link or a file can only ask for them by name.
"""

import contextlib
import inspect
import math
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

from tastemates.errors import InputError
from tastemates.experiments.model_file import checked_model_class
from tastemates.experiments.runs.own_run import loaded, loading_arguments
from tastemates.model.checkpoints.own_parts import CLASS_ARGUMENTS, class_names
from tastemates.model.measures.measurer import REPORTER_ARGUMENTS
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.subclass import (
    built,
    named_arguments,
    own_arguments,
    own_value,
    revised,
    rules_by_name,
)

_PARTS = (*CLASS_ARGUMENTS, *REPORTER_ARGUMENTS, "threads", "scenario")
# Anyone who reaches the page can set an argument, so its text may be no path or file.ext.
_WORDS = re.compile(r"[\w -]{0,100}")


class OwnCode:
    """A model's class, and the arguments that no page can give.

    Args:
        model_class: `NewsModel` or a subclass.
        given: Arguments for it. Those that are plain settings are left to the runs.
        edition: Rises when the user's file is loaded again.

    Attributes:
        controls: The default of each own argument that the page can set.
        parts: What is handed to every model.
        chosen: The settings that the class passes on to `NewsModel` unasked.
        rules: By role, the name of each own rule, as parameters record it.
        labels: The names by which a link asks for this code.
    """

    def __init__(
        self, model_class: Any = NewsModel, given: Mapping[str, Any] | None = None, edition: int = 0
    ) -> None:
        self.model_class, self.edition = checked_model_class(model_class), edition
        own, named, given = own_arguments(model_class), named_arguments(model_class), given or {}
        self._needed = {
            name: given[name]
            for name in own
            if named[name].default is named[name].empty and name in given
        }
        self.controls = {
            name: default
            for name, default in (own | self._needed).items()
            if _is_plain(default, default) and _is_plain(given.get(name, default), default)
        }
        self.parts = {
            name: value
            for name, value in given.items()
            if (name in own and name not in self.controls)
            or (name in _PARTS and not (name in DECLARATIONS and isinstance(value, str)))
        }
        arguments = self.parts | self.values_in(given)
        passed_on = _passed_on(model_class, {n: arguments[n] for n in own if n in arguments})
        self.chosen = _settings_in(passed_on)
        names = class_names(passed_on | self.parts)
        self.rules = {n: CUSTOM + names[n][0] for n in names.keys() & DECLARATIONS if names[n]}
        labels = {
            "model": model_class.__name__ * self.is_subclass,
            "code": ",".join(name for each in class_names(self.parts).values() for name in each),
        }
        self.labels = {key: label for key, label in labels.items() if label}

    @property
    def is_subclass(self) -> bool:
        """Whether the model's class is the user's."""
        return self.model_class is not NewsModel

    @property
    def is_own(self) -> bool:
        """Whether a run executes any code of the user's."""
        return self.is_subclass or bool(self.parts.keys() - {"threads"})

    @property
    def start(self) -> dict[str, str]:
        """The preset of a run that names none."""
        return {} if "preset" in self.chosen else {"preset": "classroom"}

    def build(self, arguments: Mapping[str, Any]) -> NewsModel:
        """A model with these plain settings. A built-in rule's name replaces the user's rule."""
        plain = {name: value for name, value in arguments.items() if name != "code"}
        for name in ("network", "users_file", "changes"):  # the class may have its own
            if not plain.get(name):
                plain.pop(name, None)
        return built(self.model_class, self.parts | plain)

    def refuse_unless_seeded(self, model: NewsModel, seed: Any) -> None:
        """A class that drops its arguments would show another run than its link and settings."""
        if model.initial_parameters.seed != DECLARATIONS["seed"].check(seed):
            raise InputError(
                f"{self.model_class.__name__} does not use the seed that it is given. Its __init__ "
                "must pass its arguments on, as in super().__init__(..., **kwargs)."
            )

    def for_loading(
        self, values: Mapping[str, Any], saved: Parameters | None = None, is_upload: bool = False
    ) -> dict[str, Any]:
        """The arguments of `load`, given values for the controls.

        Own rules are left out where `saved` shows that the run began with a built-in one.
        """
        replaced = self.rules.keys() - rules_by_name(saved.to_dict()) if saved else ()
        parts = {n: each for n, each in self.parts.items() if n not in ("scenario", *replaced)}
        given = parts | self.values_in(values)
        if self.is_subclass:
            return loading_arguments(self.model_class, given, with_functions=not is_upload)
        return given

    def reloaded(self, model: NewsModel, values: Mapping[str, Any]) -> NewsModel:
        """A copy through a checkpoint. In a deep copy, a lambda's `self` is the original."""
        with tempfile.TemporaryDirectory() as folder:
            type(model).save(model, path := Path(folder, "copy.zip"))
            return loaded(
                self.model_class, path, self.for_loading(values, model.initial_parameters)
            )

    def values_in(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The settings for the controls, checked, without those that are the class's defaults."""
        values = {
            name: self.parsed(name, _text(settings.get(name, default)))
            for name, default in self.controls.items()
        }
        return {n: v for n, v in values.items() if v != self.controls[n] or n in self._needed}

    def values_that_fit(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Of the values that an earlier edition had, those that this one still takes."""
        fitting = {}
        for name in values.keys() & self.controls.keys():
            with contextlib.suppress(InputError):
                fitting[name] = self.parsed(name, _text(values[name]))
        return self.values_in(fitting)

    def values_kept_by(self, model: NewsModel, values: Mapping[str, Any]) -> dict[str, Any]:
        """A checkpoint stores no arguments, but most classes keep each under its own name."""
        kept = {name: vars(model)[name] for name in self.controls if name in vars(model)}
        return self.values_that_fit({**values, **kept})

    def parsed(self, name: str, text: str) -> Any:
        """What was typed for a control, or an InputError."""
        default = self.controls[name]
        value = own_value(name, text or ("none" if default is None else ""), default)
        if isinstance(value, str) and not _WORDS.fullmatch(value):
            raise InputError(f"{name} takes up to 100 letters, digits, spaces and hyphens.")
        return value

    def refuse_unless_named(self, labels: Mapping[str, str]) -> None:
        """Raise unless this is the code that a link asks for."""
        if (name := labels.get("model")) and name != self.labels.get("model"):
            raise InputError(
                f"That run was made with the model {name:.60}, and a link carries no code. Start "
                f"the dashboard with --model FILE.py:{name:.60}, or with model_class in Python."
            )
        if (names := labels.get("code")) and names != self.labels.get("code"):
            raise InputError(
                f"That run was made with {names:.200}, and a link carries no code. Hand the same "
                "to the dashboard in Python."
            )

    def without_own_rules(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings without the names of the user's rules, which the code itself hands over."""
        own = rules_by_name(settings)
        for name, value in own.items():
            if value != self.rules.get(name):
                raise InputError(
                    f"{name} is the rule {value.removeprefix(CUSTOM):.60}, which this dashboard "
                    "was not given. Start it with the --model FILE.py:Class that has that rule."
                )
        return {name: value for name, value in settings.items() if name not in own}


def classes_in_force(model: NewsModel) -> list[tuple[str, str]]:
    """The role and name of each of the user's classes that a model runs on now."""
    users = model._core.world.population.classes.values()
    classes = [
        ("model", type(model)),
        *((role, type(rule)) for role, rule in model._core.rules.items()),
    ]
    return [
        (role, cls.__name__)
        for role, cls in [*classes, *(("users", cls) for cls in users)]
        if not cls.__module__.startswith(("tastemates.model.", "tastemates.agents."))
    ]


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _is_plain(value: Any, default: Any) -> bool:
    """Whether the value comes back from being typed."""
    if isinstance(value, str):
        return isinstance(default, str) and bool(_WORDS.fullmatch(value))
    if value is None or default is None:
        return default is None and (value is None or _is_plain(value, value))
    is_number = isinstance(value, int | float) and math.isfinite(value)
    is_alike = isinstance(value, bool) == isinstance(default, bool) and not isinstance(default, str)
    return is_number and is_alike and type(value).__module__ in ("builtins", "numpy")


class _PassedOn(BaseException):
    """Ends an `__init__` at the point where it calls ours."""


def _passed_on(model_class: type[NewsModel], arguments: dict[str, Any]) -> dict[str, Any]:
    """What reaches `NewsModel` when the class is called with these arguments."""
    seen: dict[str, Any] = {}
    try:
        inspect.signature(model_class.__init__).bind(None, **arguments)
    except TypeError:  # building the model says what is missing
        return seen

    def stop(passed_on: dict[str, Any]) -> NoReturn:
        seen.update(passed_on)
        raise _PassedOn

    with contextlib.suppress(_PassedOn):
        revised(model_class, stop, **arguments)
    return seen


def _settings_in(passed_on: Mapping[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if parameters := passed_on.get("parameters"):
        settings = parameters.to_dict() | {"preset": None}
    return settings | {
        name: value
        for name, value in passed_on.items()
        if value is not None
        and name in (*DECLARATIONS, "preset", "changes")
        and (name not in CLASS_ARGUMENTS or isinstance(value, str))
    }


BUILT_IN = OwnCode()
