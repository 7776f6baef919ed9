"""What a run of a user's own model notes beside its checkpoint, to go on and be repeated."""

import logging
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from inspect import isfunction
from pathlib import Path
from typing import Any, Self

import mesa

from tastemates.errors import InputError
from tastemates.experiments.code_digests import code_digest, is_own_code
from tastemates.experiments.runs.scenario import SETTINGS
from tastemates.model.checkpoints import checkpoint
from tastemates.model.news_model import NewsModel
from tastemates.model.subclass import named_arguments, own_arguments


@dataclass(frozen=True)
class OwnRun:
    """It is stored as JSON, so it names the class but never its file.

    Attributes:
        arguments: The values that were given to the class's own arguments.
        given: The preset, parameters and changes that were given, if that is known. A scenario
            holds only these, since the class will set its own and make its changes again.
        digest: Of the class's code, if it has one.
    """

    model: str
    arguments: dict[str, Any]
    given: dict[str, Any] | None
    digest: str | None

    @classmethod
    def of(cls, model_class: type, settings: Mapping[str, Any], is_new: bool = True) -> Self:
        """Call it before the model is built, which may change what the digest covers."""
        own, digest = own_arguments(model_class), None
        with suppress(InputError):
            digest = code_digest(model_class)
        given = {n: value for n, value in settings.items() if n in (*SETTINGS, "changes")}
        arguments = {name: value for name, value in settings.items() if name in own}
        return cls(model_class.__name__, arguments, given if is_new else None, digest)

    @classmethod
    def read(cls, stored: Any) -> Self | None:
        """From a record; None if it is damaged."""
        match stored:
            case {
                "model": str(model), "arguments": dict(arguments),
                "given": dict() | None as given, "digest": str() | None as digest,
            }:  # fmt: skip
                return cls(model, arguments, given, digest)
        return None

    def check_against(self, now: "OwnRun") -> None:
        """Refuse other arguments, and warn of other code, which may be a mended fault."""
        for name, value in now.arguments.items():
            if name not in self.arguments or self.arguments[name] != value:
                raise InputError(
                    f"The run was not begun with {name} = {value!r}, and goes on as it was begun. "
                    "Leave --set out, or start a new run."
                )
        if now.digest != self.digest:
            logging.getLogger("tastemates").warning(
                f"The code of {now.model} is not what the run was begun with. The steps so far "
                "are kept, so its scenario will not repeat it."
            )


def loading_arguments(
    model_class: type, values: Mapping[str, Any], with_functions: bool = True
) -> dict[str, Any]:
    """For `load`: the own arguments, and what the class's file has of agents and functions.

    A checkpoint's events can call any of these functions. So those that the file imports from a
    library are left out, and an upload must get none.
    """
    own = own_arguments(model_class)
    for name, each in named_arguments(model_class).items():
        if name in own and name not in values and each.default is each.empty:
            raise InputError(f"{model_class.__name__} needs its argument: --set {name}=VALUE.")
    members = getattr(sys.modules.get(model_class.__module__), "__dict__", {}).values()
    classes = [each for each in members if isinstance(each, type) and issubclass(each, mesa.Agent)]
    functions = [
        each
        for each in filter(isfunction, members if with_functions else ())
        if each.__module__ == model_class.__module__ or is_own_code(each)
    ]
    found = {"agent_classes": classes, "events": functions}
    return {**values, **{name: each for name, each in found.items() if name not in own}}


def loaded(model_class: type[NewsModel], file: Path, arguments: dict[str, Any]) -> NewsModel:
    """The class's `load`, or ours where an own argument has a name that `load` uses itself."""
    if arguments.keys() & {"cls", "path"}:
        return checkpoint.load(model_class, file, arguments)
    return model_class.load(file, **arguments)
