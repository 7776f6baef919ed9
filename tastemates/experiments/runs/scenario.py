"""Scenario files: a preset, steps, parameters, input files and changes, as TOML."""

from __future__ import annotations

import logging
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from tastemates.errors import InputError
from tastemates.formats.networks.options import OPTION_NAMES, Options
from tastemates.formats.toml.files import TomlFile, read_toml, snake_case
from tastemates.model.settings.declaration import CUSTOM, STEPS, Declaration, refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.settings.presets import PRESET
from tastemates.model.subclass import is_ours, own_arguments, own_value

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

NETWORK_COPY, USERS_COPY = "inputs/network.graphml", "inputs/users.csv"
FILE_KEYS = ("network", "users_file")
SETTINGS = {"preset": PRESET, "steps": STEPS, **DECLARATIONS}


def read_scenario(path: str | Path, model_class: type | None = None) -> dict[str, Any]:
    """The file's settings, checked: `steps`, and arguments for the model's class."""
    if zipfile.is_zipfile(path) and Path(path).suffix == ".zip":
        raise InputError(
            f"{path} is no scenario. Unpack a zipped one; go on from a checkpoint with "
            "`tastemates resume` and its folder."
        )
    file = read_toml(path)
    for key in sorted(file.values.keys() & {"vary", "replicates", "every"}):
        raise InputError(f"{file.where(key)}: {key} belongs to a sweep. Use `tastemates sweep`.")
    return settings_in(file, Path(path).parent, SETTINGS, model_class=model_class)


def settings_in(
    file: TomlFile,
    folder: Path,
    declared: Mapping[str, Declaration],
    left: Collection[str] = (),
    model_class: type | None = None,
) -> dict[str, Any]:
    """Check each key but those `left` to the caller. Paths count from the file's own folder."""
    for note in file.notes:
        logging.getLogger("tastemates").warning(note)
    settings = _own_values(file, model_class)
    for key, value in file.values.items():
        if key in ("model", "own"):
            continue
        with located(file, key):
            refuse_unknown([key], [*declared, *FILE_KEYS, *OPTION_NAMES, "changes", *left])
            if key in declared:
                _note_point_for_thousands(file, key, declared[key])
                value = declared[key].check(value)
            elif key in FILE_KEYS:
                if not isinstance(value, str):
                    raise InputError(f"{key} must be a file's path in quotes, not {value!r:.60}.")
                value = _beside(folder, value)
            elif key in OPTION_NAMES:
                value = getattr(Options.checked(**{key: value}), key)
            settings[key] = value
    if "changes" in settings:
        _check_changes(file)
    return settings


def _own_values(file: TomlFile, model_class: type | None) -> dict[str, Any]:
    """Those under [own], if the class is the one that the file asks for."""
    name, table = file.values.get("model"), file.values.get("own", {})
    with located(file, "model"):
        if name is not None and not (isinstance(name, str) and name.isidentifier()):
            raise InputError(
                'model is only the name of a class, such as "Mine". A file never names code to '
                "run: give that with --model FILE.py:Class."
            )
        if name and name not in (base.__name__ for base in getattr(model_class, "__mro__", ())):
            raise InputError(
                f"this is for your own model {name:.60}. Name it with --model FILE.py:{name:.60}."
            )
    own = own_arguments(model_class) if model_class else {}
    if not isinstance(table, dict) or (table and not model_class):
        raise InputError(
            f"{file.where('own')}: [own] heads the arguments of your own model, which you name "
            "with --model FILE.py:Class."
        )
    values = {}
    for key, value in table.items():
        with located(file, f"own.{key}"):
            name = own_name(key, own)
            refuse_unknown([name], own, "own argument")
            if isinstance(value, str | int | float):
                is_text = isinstance(value, str) and own[name] is None
                value = value if is_text else own_value(name, str(value), own[name])
            else:
                raise InputError(f"{name} must be a number, text, true or false.")
            values[name] = value
    return values


def own_name(key: str, own: Collection[str]) -> str:
    """The own argument that a key stands for, since keys are read in lower case."""
    fitting = [name for name in own if snake_case(name) == key]
    if len(fitting) > 1:
        raise InputError(f"a file cannot tell {' from '.join(fitting)}. Give them with --set.")
    return fitting[0] if fitting else key


def _note_point_for_thousands(file: TomlFile, key: str, declaration: Declaration) -> None:
    """In TOML 10.000 is ten, but in a count it may have been typed for ten thousand."""
    value = file.values[key]
    if declaration.kind is int and isinstance(value, float) and value.is_integer() and value < 1000:
        logging.getLogger("tastemates").warning(
            f"{file.where(key)}: read {key} as {value:.0f}. A point marks decimals, not thousands."
        )


def _check_changes(file: TomlFile) -> None:
    from tastemates.model.settings.changes import (
        check_entry,  # loads numpy, which `--help` does without
    )

    changes = file.values["changes"]
    if not isinstance(changes, list) or not all(isinstance(each, dict) for each in changes):
        raise InputError(f"{file.where('changes')}: head each change with [[changes]].")
    for number, change in enumerate(changes):
        for name, value in change.items():
            with located(file, f"changes.{number}.{name}"):
                check_entry(name, value)
        if "step" not in change:
            raise InputError(f"{file.where(f'changes.{number}')}: this change needs a step.")


@contextmanager
def located(file: TomlFile, key: str) -> Iterator[None]:
    """Put the file and line of a key before any InputError about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{file.where(key)}: {error}") from None


def overridden(settings: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of a file under the flags that were given, checked as far as is quick."""
    merged = dict(settings) | {name: value for name, value in flags.items() if value is not None}
    for name in merged.keys() & SETTINGS.keys():
        merged[name] = SETTINGS[name].check(merged[name])
    if flags.get("preset"):
        usual = Parameters(merged["preset"]).to_dict()
        from_file = [name for name in settings if name in usual and flags.get(name) is None]
        if lost := [name for name in from_file if name != "seed" and merged[name] != usual[name]]:
            logging.getLogger("tastemates").warning(
                f"The file overrides the preset {merged['preset']} in {', '.join(lost)}."
            )
    return merged


def refuse_bad_parameters(settings: Mapping[str, Any]) -> None:
    """Check the parameters together before Mesa loads, unless input files have a say."""
    if not settings.keys() & set(FILE_KEYS):
        Parameters(
            settings.get("preset"), **{n: v for n, v in settings.items() if n in DECLARATIONS}
        )


def scenario_text(
    model: NewsModel,
    steps: int,
    own: Mapping[str, Any] | None = None,
    given: Mapping[str, Any] | None = None,
) -> str:
    """A scenario that repeats the model's run, changes included, for this many steps.

    Args:
        own: The values of a subclass's own arguments.
        given: What the subclass was given, in place of all that the model has.
    """
    name = None if is_ours(type(model)) else type(model).__name__
    if given is None:
        # This preset changes nothing, and replaces any that a subclass sets.
        given = {"preset": name and "homogeneous", **model.initial_parameters.to_dict()}
        given = {**given, "changes": [*model.changes, *model.planned_changes]}
    settings = {"model": name, "steps": steps, **given, "seed": model.seed}
    changes = settings.pop("changes", ())
    if model._core.inputs.network:
        settings["network"] = NETWORK_COPY
        settings.pop("leaders", None)
    if model._core.inputs.table:
        settings["users_file"] = USERS_COPY
    text = "# Repeat this run with: tastemates run scenario.toml"
    text += f" --model FILE.py:{name}\n" if name else "\n"
    if not name and any(str(value).startswith(CUSTOM) for value in settings.values()):
        text = "# This run used rules of your own, which only Python can hand to the model.\n"
    settings["own"] = {n: value for n, value in (own or {}).items() if value is not None} or None
    text += tomli_w.dumps({n: value for n, value in settings.items() if value is not None})
    return text + "".join(f"\n[[changes]]\n{tomli_w.dumps(change)}" for change in changes)


def _beside(folder: Path, written: str) -> Path:
    path = folder / Path(written).expanduser()
    from_windows = folder / written.replace("\\", "/")
    return path if path.exists() or not from_windows.exists() else from_windows
