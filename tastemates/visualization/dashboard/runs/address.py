"""A run as the part of a page's address after `#`, and back.

    lesson=spam&seed=7&step=300&leaders=5&at120=reads:5,damping:0.8

Anyone can write an address. It can name parameters but no path, and `Run` holds it to the limits.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, quote

from tastemates.errors import InputError
from tastemates.experiments.exports import csv_bytes
from tastemates.model.settings.changes import Change
from tastemates.model.settings.declaration import Declaration, refuse_unknown
from tastemates.model.settings.inputs import Inputs
from tastemates.model.settings.parameters import DECLARATIONS, Parameters
from tastemates.model.settings.presets import PRESETS
from tastemates.visualization.dashboard import limits
from tastemates.visualization.dashboard.lessons.catalogue import LESSONS
from tastemates.visualization.dashboard.runs.run import Check, Run, parameters_in

STEP = Declaration("step", int, 0, "", "", low=0, high=int(1.05 * limits.MAX_STEPS))
_FILES = ("network", "users_file")
_KEYS = ("lesson", "preset", "step", "check", *_FILES, *DECLARATIONS)
_CHANGE = re.compile(r"(at|plan)([0-9]{1,8})")


class Address(NamedTuple):
    """What an address says. `files` holds the label of each file that the run was made on."""

    lesson: str | None
    settings: dict[str, Any]
    by_hand: list[Change]
    step: int
    files: dict[str, str]
    check: Check | None


def read_address(text: str) -> Address:
    """Take an address apart. Its values are checked when the run is built."""
    if len(text) > limits.MAX_ADDRESS_CHARACTERS:
        raise InputError(f"An address may have {limits.MAX_ADDRESS_CHARACTERS:,} characters.")
    values: dict[str, Any] = {}
    changes: dict[str, list[Change]] = {"at": [], "plan": []}
    for key, value in parse_qsl(text, keep_blank_values=True):
        if match := _CHANGE.fullmatch(key):
            changes[match[1]].append(_read_change(key, value) | {"step": int(match[2])})
            continue
        refuse_unknown([key], _KEYS)
        if key in values:
            raise InputError(f"{key} is given twice.")
        values[key] = value or None
    if (lesson := values.pop("lesson", None)) is not None:
        refuse_unknown([lesson], LESSONS, "lesson")
        if changes["plan"] or "preset" in values:
            raise InputError("A lesson has its own preset and plan.")
    else:
        values = {"preset": "classroom", **values, "changes": changes["plan"]}
    check = None
    if written := values.pop("check", None):
        step, _, digest = written.partition(".")
        check = Check(STEP.check(step), digest)
    files = {key: label for key in _FILES if (label := values.pop(key, None))}
    step = STEP.check(values.pop("step", None) or 0)
    return Address(lesson, values, changes["at"], step, files, check)


def address_of(run: Run, files: Mapping[str, str]) -> str:
    """The address of a run on files with these labels, without its step."""
    start = ("lesson", run.lesson) if run.lesson else ("preset", preset_of(run))
    pairs = [start, ("seed", run.model.seed), *own_settings(run).items(), *files.items()]
    for change, is_by_hand in run.script:
        if is_by_hand or not run.lesson:
            pairs.append((f"{'at' if is_by_hand else 'plan'}{change['step']}", _text(change)))
    if run.check:
        pairs.append(("check", f"{run.check.step}.{run.check.digest}"))
    return "&".join(f"{key}={quote(as_text(value), safe=':,')}" for key, value in pairs)


def preset_of(run: Run) -> str:
    """The preset that the run started from, or else the nearest."""
    given = run.model.initial_parameters
    return run.arguments.get("preset") or min(
        PRESETS, key=lambda name: len(_differences(given, Parameters(name)))
    )


def own_settings(run: Run) -> dict[str, Any]:
    """Where the run's start differs from its lesson or preset."""
    usual = parameters_in(LESSONS[run.lesson].settings) if run.lesson else {}
    return _differences(run.model.initial_parameters, Parameters(preset_of(run), **usual))


def file_labels(inputs: Inputs) -> dict[str, str]:
    """Each input file's name and a digest of its content, by the argument that takes it."""
    labels = {}
    if network := inputs.network:
        links = network.links.astype("<i4").tobytes()
        labels["network"] = _label(network.source, network.names, links)
    if table := inputs.table:
        labels["users_file"] = _label(table.source, table.names, csv_bytes(table.frame))
    return labels


def split_label(label: str) -> tuple[str, str]:
    """A file's name and digest."""
    name, _, digest = label.rpartition("~")
    return name[:60], digest


def as_text(value: Any) -> str:
    """A value as a person would type it.

    >>> [as_text(value) for value in (None, True, 3.0, 0.25)]
    ['', 'true', '3', '0.25']
    """
    if isinstance(value, str):
        return value
    return "" if value is None else str(value).lower().removesuffix(".0")


def _label(source: str, names: Iterable[str], content: bytes) -> str:
    digest = hashlib.sha256(json.dumps(list(names)).encode() + content).hexdigest()[:10]
    return f"{PurePath(source).name[-60:]}~{digest}"


def _differences(given: Parameters, usual: Parameters) -> dict[str, Any]:
    values = given.to_dict().items()
    return {n: value for n, value in values if n != "seed" and value != getattr(usual, n)}


def _text(change: Change) -> str:
    """Names, joins and edits of links need JSON; all else has a form that survives a chat."""
    rest = {name: value for name, value in change.items() if name != "step"}
    is_plain = rest.keys() <= {*DECLARATIONS, "publish_as", "publish_quality"}
    if rest and is_plain and not isinstance(rest.get("publish_as"), str):
        return ",".join(f"{name}:{as_text(value)}" for name, value in rest.items())
    return json.dumps(rest, separators=(",", ":"))


def _read_change(key: str, text: str) -> Change:
    try:
        if text.startswith("{"):
            return json.loads(text)
        return dict(part.split(":") for part in text.split(","))
    except (ValueError, RecursionError):
        raise InputError(f"{key} must look like {key}=reads:5,damping:0.8.") from None
