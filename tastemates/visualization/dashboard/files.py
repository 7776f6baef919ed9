"""What a tab downloads and uploads."""

import io
import os
import re
import tempfile
import zipfile
from collections.abc import Generator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tastemates.errors import InputError
from tastemates.experiments.exports import csv_bytes, input_copies, write_network
from tastemates.experiments.runs.scenario import (
    NETWORK_COPY,
    USERS_COPY,
    read_scenario,
    scenario_text,
)
from tastemates.formats.archives.archive import damage_reported, read_archive
from tastemates.formats.networks.options import OPTION_NAMES
from tastemates.formats.networks.reading import DirectionNeeded, read_network
from tastemates.formats.toml.files import read_toml
from tastemates.formats.users.reading import read_users
from tastemates.model.checkpoints import checkpoint
from tastemates.model.news_model import NewsModel
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import Parameters
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.runs.address import STEP, file_labels
from tastemates.visualization.dashboard.runs.arguments import own_scenario
from tastemates.visualization.dashboard.runs.run import Run
from tastemates.visualization.dashboard.runs.session import Session

_SCENARIO = "scenario.toml"
_OPTION_FLAG = re.compile("|".join(f"--{name.replace('_', '-')}" for name in OPTION_NAMES))


def download(model: NewsModel, what: str, run: Run | None = None) -> tuple[str, bytes]:
    """A file's name and content."""
    if what == "metrics":
        return "metrics.csv", csv_bytes(model.metrics_frame())
    if what == "users":
        return "users.csv", csv_bytes(model.users_frame())
    if what == "network":
        graph = io.BytesIO()
        write_network(model, graph)
        return "network.graphml", graph.getvalue()
    if what == "checkpoint":
        with tempfile.TemporaryDirectory() as folder:
            type(model).save(model, path := Path(folder, "checkpoint.zip"))
            return path.name, path.read_bytes()
    own = own_scenario(run.arguments, [each.change for each in run.script]) if run else {}
    scenario = scenario_text(model, model.steps, **own).encode()
    copies = input_copies(model._core.inputs)
    if not copies:
        return _SCENARIO, scenario
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {_SCENARIO: scenario, **copies}.items():
            archive.writestr(name, content)
    return "scenario.zip", packed.getvalue()


class Upload(NamedTuple):
    """A file from the browser. `what` is network, users, scenario or checkpoint."""

    what: str
    name: str
    content: bytes
    options: Mapping[str, Any] = {}


def open_upload(session: Session, upload: Upload) -> Generator[tuple[int, int], None, str]:
    """Start a run from an uploaded file. Yields progress, and returns a notice."""
    if len(upload.content) > limits.MAX_UPLOAD_BYTES:
        raise InputError(f"An upload can be at most {limits.MAX_UPLOAD_BYTES // 10**6} MB.")
    limits.refuse_if_memory_is_short()
    name = re.sub(r"[^\w. -]", "_", upload.name)[-60:].strip(". ") or "upload"
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(upload.content)

        def for_the_page(text: str) -> str:
            names_option = upload.what == "network" and _OPTION_FLAG.search(text)
            where = " The options are under “How to read a network”." if names_option else ""
            return text.replace(folder + os.sep, "") + where

        try:
            if upload.what == "checkpoint":
                session.adopt(_checkpoint(path, session))
            elif upload.what == "scenario":
                settings = _scenario(path, session.code.model_class)
                step = STEP.check(settings.get("steps", 0))
                session.start(settings)
                yield from session.go_to(step)
            else:
                return for_the_page((yield from _open_input(session, path, upload)))
        except DirectionNeeded:
            raise InputError(
                f"{name} does not say who comes first in a link. Choose that under "
                "“How to read a network”, and open it again."
            ) from None
        except InputError as error:
            raise InputError(for_the_page(str(error))) from None
    return f"Opened {name} at step {session.model.steps:,}."


def _open_input(
    session: Session, path: Path, upload: Upload
) -> Generator[tuple[int, int], None, str]:
    most, awaited = limits.MAX_UNPACKED_BYTES, session.awaited
    file: Any
    if upload.what == "network":
        options = {name: upload.options.get(name) or None for name in OPTION_NAMES}
        key, file = "network", read_network(path, **options, max_bytes=most)
        label = file_labels(Inputs(network=file))[key]
    else:
        key, file = "users_file", read_users(path, max_bytes=most)
        label = file_labels(Inputs(table=file))[key]
    if session.is_awaited(key, label, file):
        yield from session.open(awaited)
        return f"Rebuilt the link's run on {path.name}, at step {session.model.steps:,}."
    session.start_with(**{key: file})
    notes = [f"{path.name} is not the link's file, so this is a new run."] * bool(awaited)
    return " ".join([*notes, *session.model._core.inputs.notes]) or f"Opened {path.name}."


def _checkpoint(path: Path, session: Session) -> NewsModel:
    most = limits.MAX_UNPACKED_CHECKPOINT_BYTES
    facts = read_archive(path, checkpoint.KIND, checkpoint.FORMAT_VERSION, most)
    with damage_reported(path, checkpoint.KIND):
        parameters = Parameters(**facts["initial_parameters"])
        sizes = facts["step"], len(facts["ratings"]["users"]), len(facts["news"]["born"]), 0
        # A run that the dashboard itself stopped may be a step past the limits.
        reason = limits.reason_to_stop(*(int(size / 1.05) for size in sizes))
    if reason:
        raise InputError(reason)
    limits.refuse_oversized(parameters.replace(leaders=1, reads=1), Inputs())
    given = session.for_upload(parameters)
    return checkpoint.rebuild(session.code.model_class, facts, path.name, given)


def _scenario(path: Path, model_class: type) -> dict[str, Any]:
    """A scenario's settings. It may name the files zipped with it, and none of the server's."""
    copies = {"network": NETWORK_COPY, "users_file": USERS_COPY}
    if zipfile.is_zipfile(path):
        path = _unpacked(path, [_SCENARIO, *copies.values()])
    written = read_toml(path).values
    for key in sorted(written.keys() & copies.keys()):
        if written[key] != copies[key] or not (path.parent / copies[key]).is_file():
            raise InputError(
                f"{path.name} needs the file {written[key]!r:.80}. Open the scenario.zip that "
                "this page downloads, or give the scenario to `tastemates dashboard`."
            )
    settings, most = read_scenario(path, model_class), limits.MAX_UNPACKED_BYTES
    if "network" in settings:
        options = {name: settings.pop(name, None) for name in OPTION_NAMES}
        settings["network"] = read_network(settings["network"], **options, max_bytes=most)
    if "users_file" in settings:
        settings["users_file"] = read_users(settings["users_file"], max_bytes=most)
    return settings


def _unpacked(path: Path, names: list[str]) -> Path:
    """Unpack those of the names that the zip has. Returns the path of the scenario."""
    folder = path.with_name(f"{path.name}-unpacked")
    with damage_reported(path, "zipped scenario"), zipfile.ZipFile(path) as archive:
        members = [archive.getinfo(name) for name in names if name in archive.namelist()]
        fits = sum(member.file_size for member in members) <= limits.MAX_UNPACKED_BYTES
        archive.extractall(folder, members if fits else [])
    if not fits:
        raise InputError(f"{path.name} unpacks to over {limits.MAX_UNPACKED_BYTES // 10**6} MB.")
    if not (folder / _SCENARIO).is_file():
        raise InputError(f"{path.name} holds no {_SCENARIO}. Is it a checkpoint?")
    return folder / _SCENARIO
