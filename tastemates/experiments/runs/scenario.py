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
from tastemates.formats.toml.files import TomlFile, read_toml
from tastemates.model.settings.declaration import CUSTOM, STEPS, Declaration, refuse_unknown
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.settings.presets import PRESET

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

NETWORK_COPY, USERS_COPY = "inputs/network.graphml", "inputs/users.csv"
FILE_KEYS = ("network", "users_file")
SETTINGS = {"preset": PRESET, "steps": STEPS, **DECLARATIONS}


def read_scenario(path: str | Path) -> dict[str, Any]:
    """The file's settings, checked: `steps`, and arguments for `NewsModel`."""
    if zipfile.is_zipfile(path) and Path(path).suffix == ".zip":
        raise InputError(
            f"{path} is no scenario. Unpack a zipped one; go on from a checkpoint with "
            "`tastemates resume` and its folder."
        )
    file = read_toml(path)
    for key in sorted(file.values.keys() & {"vary", "replicates", "every"}):
        raise InputError(f"{file.where(key)}: {key} belongs to a sweep. Use `tastemates sweep`.")
    return settings_in(file, Path(path).parent, SETTINGS)


def settings_in(
    file: TomlFile, folder: Path, declared: Mapping[str, Declaration], left: Collection[str] = ()
) -> dict[str, Any]:
    """Check each key but those `left` to the caller. Paths count from the file's own folder."""
    for note in file.notes:
        logging.getLogger("tastemates").warning(note)
    settings = {}
    for key, value in file.values.items():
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


def scenario_text(model: NewsModel, steps: int) -> str:
    """A scenario that repeats the model's run, changes included, for this many steps."""
    settings = {"steps": steps, **model.initial_parameters.to_dict()}
    if model._core.inputs.network:
        settings["network"] = NETWORK_COPY
        del settings["leaders"]
    if model._core.inputs.table:
        settings["users_file"] = USERS_COPY
    text = "# Repeat this run with: tastemates run scenario.toml\n"
    if any(str(value).startswith(CUSTOM) for value in settings.values()):
        text = "# This run used rules of your own, which only Python can hand to the model.\n"
    text += tomli_w.dumps({name: value for name, value in settings.items() if value is not None})
    changes = [*model.changes, *model.planned_changes]
    return text + "".join(f"\n[[changes]]\n{tomli_w.dumps(change)}" for change in changes)


def _beside(folder: Path, written: str) -> Path:
    path = folder / Path(written).expanduser()
    from_windows = folder / written.replace("\\", "/")
    return path if path.exists() or not from_windows.exists() else from_windows
