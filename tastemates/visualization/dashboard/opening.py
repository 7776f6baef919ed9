"""What a dashboard opens with.

An opening is a dict of plain settings, or has a `checkpoint` (a path or a model) in their place.
Beside them may stand the user's `code`, and under `--reload` the `watched` file.
"""

import os
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.model_file import ModelFile, checked_model_class, own_values
from tastemates.experiments.runs.folder import CHECKPOINT, RunFolder
from tastemates.experiments.runs.scenario import overridden, read_scenario
from tastemates.model.arguments import settle_seed, split_values, with_scenario
from tastemates.model.checkpoints.own_parts import reporter_names
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.parameters import Parameters
from tastemates.model.subclass import own_arguments
from tastemates.visualization.dashboard.own.code import OwnCode, classes_in_force
from tastemates.visualization.dashboard.own.reloading import WatchedFile
from tastemates.visualization.dashboard.runs.arguments import read_arguments
from tastemates.visualization.dashboard.runs.repeating import copy_of
from tastemates.visualization.dashboard.runs.session import Session

Source = str | os.PathLike[str] | NewsModel | type[NewsModel] | Parameters | None


def opening_settings(source: Any, flags: Mapping[str, Any]) -> dict[str, Any]:
    """A checked opening, from a file, a folder or a model and the arguments of `dashboard`."""
    given = {name: value for name, value in flags.items() if value is not None}
    if "model" in given and source is None:
        source = given.pop("model")
    for kind, name in ((type, "model_class"), (Parameters, "parameters")):
        if isinstance(source, kind):
            if name in given:
                raise InputError(f"{name} is given twice.")
            given[name], source = source, None
    model_class = given.pop("model_class", NewsModel)
    if isinstance(source, NewsModel):
        if given or model_class is not NewsModel:
            name = next(iter(given), "model_class")
            raise InputError(f"A built model has its own settings; leave out {name}.")
        opening: dict[str, Any] = {"checkpoint": _copy_unless_own(source)}
    elif source is None or isinstance(source, str | os.PathLike):
        opening = _from_path(None if source is None else Path(source), model_class, given)
    else:
        raise InputError(
            "A dashboard opens a scenario file, a checkpoint, a run's folder, a model or a "
            f"model's class, not {source!r:.60}. Give other things by name, such as network=..."
        )
    Session(opening)  # so that a fault shows now, and not in each tab
    return opening


def opening_with_file(
    source: Path | None,
    flags: Mapping[str, Any],
    file: ModelFile | None,
    texts: Mapping[str, str],
    reloads: bool,
) -> dict[str, Any]:
    """The opening for the command's `--model`, `--set` and `--reload`."""

    def opened(model_class: type | None, texts: Mapping[str, str]) -> dict[str, Any]:
        own = {"model_class": model_class} | own_values(model_class, texts)
        return opening_settings(source, {**flags, **own})

    def make_code(model_class: type, edition: int) -> OwnCode:
        still_taken = {name: texts[name] for name in texts.keys() & own_arguments(model_class)}
        code = opened(model_class, still_taken)["code"]
        code.edition = edition
        return code

    opening = opened(file.load() if file else None, texts)
    if file and reloads:
        opening["watched"] = WatchedFile(file, opening["code"], make_code)
    return opening


def saved_opening(
    path: Path, model_class: type[NewsModel], given: dict[str, Any]
) -> dict[str, Any]:
    """The opening of a checkpoint or a run's folder."""
    plan = {}
    if path.is_dir():
        RunFolder(path).refuse_unless_run()
        if model_class is not NewsModel:
            given = _with_stored_values(RunFolder(path), model_class, given)
            # The checkpoint also lists the changes that the class makes by itself.
            if (scenario := path / "scenario.toml").exists():
                plan = {"changes": read_scenario(scenario, model_class).get("changes")}
    code = OwnCode(model_class, given)
    if rest := [name for name in given if name not in (*code.parts, *code.controls)]:
        raise InputError(f"A checkpoint has its own parameters; leave out {rest[0]}.")
    file = (path / CHECKPOINT if path.is_dir() else path).absolute()
    return {"checkpoint": file, "code": code} | code.values_in(given) | plan


def _with_stored_values(
    folder: RunFolder, model_class: type[NewsModel], given: dict[str, Any]
) -> dict[str, Any]:
    """The run's own arguments. Other values would be ignored, or would show another run."""
    stored = folder.own_values(model_class)
    begun = OwnCode(model_class, stored | given).controls | stored
    for name in sorted(begun.keys() & given):
        if given[name] != begun[name]:
            raise InputError(
                f"The run in {folder.path} was not begun with {name} = {given[name]!r:.60}. "
                "Leave that out, or start a new run."
            )
    return stored | given


def _from_path(path: Path | None, model_class: Any, given: dict[str, Any]) -> dict[str, Any]:
    model_class = checked_model_class(model_class)
    if path and (path.is_dir() or path.suffix == ".zip" or zipfile.is_zipfile(path)):
        return saved_opening(path, model_class, given)
    from_file = read_scenario(path, model_class) if path else {}
    given = _flattened(given, model_class)
    code = OwnCode(model_class, from_file | given)
    is_complete = path or "parameters" in given
    plain = [
        {n: v for n, v in each.items() if n not in (*code.parts, "parameters")}
        for each in (from_file if is_complete else code.start, given)
    ]
    return read_arguments(overridden(*plain) | {"code": code})


def _flattened(given: dict[str, Any], model_class: type) -> dict[str, Any]:
    """The arguments with `scenario`, `parameters` and `rng` spelt out as plain settings."""
    is_subclass = model_class is not NewsModel
    scenario = given.get("scenario") if is_subclass else given.pop("scenario", None)
    given = with_scenario(given, scenario, is_subclass)
    if "parameters" in given:
        values = split_values(given["parameters"], given.get("preset"), {})[0]
        given = {name: value for name, value in values.items() if value is not None} | given
    if "rng" in given:
        given["seed"] = settle_seed(given.get("seed"), given.pop("rng"))
    return given


def _copy_unless_own(model: NewsModel) -> NewsModel:
    """Reset builds a model anew, and a built one does not tell how its own code was handed over."""
    names = {"model": "model_class", "users": "user_class"}
    own = [f"{names.get(role, role)}={name}" for role, name in classes_in_force(model)]
    reporters = reporter_names(model._core.measurer) | {"tables": model.datacollector.tables}
    own += [f"{argument}=..." for argument, given in reporters.items() if given]
    if own:
        instead = own[0] if type(model) is not NewsModel else ", ".join(own)
        raise InputError(
            "The dashboard must be able to build your model again, for Reset and the timeline. "
            f"In place of the built model, pass {instead} and its other arguments. To go on from "
            "this step, also save the model and pass that file first."
        )
    model._core.bridge.refuse_if_mid_step()
    return copy_of(model)
