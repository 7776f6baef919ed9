"""A run as the part of a page's address after `#`, and back.

    lesson=spam&seed=7&step=300&leaders=5&at120=reads:5,damping:0.8

Anyone can write an address. It can name parameters but no path, and `Run` holds it to the limits.
`model` and `code` name the user's classes only to check that the dashboard was given those.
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
from tastemates.visualization.dashboard.own.code import BUILT_IN, OwnCode
from tastemates.visualization.dashboard.runs.arguments import parameters_in
from tastemates.visualization.dashboard.runs.repeating import Check
from tastemates.visualization.dashboard.runs.run import Run

STEP = Declaration("step", int, 0, "", "", low=0, high=int(1.05 * limits.MAX_STEPS))
_FILES = ("network", "users_file")
_LABELS = ("model", "code")
_KEYS = ("lesson", "preset", "step", "check", *_LABELS, *_FILES, *DECLARATIONS)
_CHANGE = re.compile(r"(at|plan)([0-9]{1,8})")


class Address(NamedTuple):
    """What an address says. `files` holds the label of each file that the run was made on."""

    lesson: str | None
    settings: dict[str, Any]
    by_hand: list[Change]
    step: int
    files: dict[str, str]
    check: Check | None


def read_address(text: str, code: OwnCode = BUILT_IN) -> Address:
    """Take an address apart. Its values are checked when the run is built."""
    if len(text) > limits.MAX_ADDRESS_CHARACTERS:
        raise InputError(f"An address may have {limits.MAX_ADDRESS_CHARACTERS:,} characters.")
    values: dict[str, Any] = {}
    changes: dict[str, list[Change]] = {"at": [], "plan": []}
    pairs = parse_qsl(text, keep_blank_values=True)
    code.refuse_unless_named({key: value for key, value in pairs if key in _LABELS})
    controls = {_key_of(name): name for name in code.controls}
    own: dict[str, str] = {}
    for key, value in pairs:
        if match := _CHANGE.fullmatch(key):
            changes[match[1]].append(_read_change(key, value) | {"step": int(match[2])})
            continue
        refuse_unknown([key], [*_KEYS, *controls])
        if key in values or controls.get(key) in own:
            raise InputError(f"{key} is given twice.")
        if key in controls:
            own[controls[key]] = value
        elif key not in _LABELS:
            values[key] = value or None
    if (lesson := values.pop("lesson", None)) is not None:
        refuse_unknown([lesson], LESSONS, "lesson")
        if changes["plan"] or "preset" in values:
            raise InputError("A lesson has its own preset and plan.")
        if own:
            raise InputError(f"A lesson runs without your own code, so it has no {min(own)}.")
    else:
        values = {**code.start, **values, "changes": changes["plan"]}
    check = None
    if written := values.pop("check", None):
        step, _, digest = written.partition(".")
        check = Check(STEP.check(step), digest)
    files = {key: label for key in _FILES if (label := values.pop(key, None))}
    step = STEP.check(values.pop("step", None) or 0)
    own_code = {} if lesson else own | {"code": code}
    return Address(lesson, values | own_code, changes["at"], step, files, check)


def address_of(run: Run, files: Mapping[str, str]) -> str:
    """The address of a run on files with these labels, without its step."""
    start = ("lesson", run.lesson) if run.lesson else ("preset", preset_of(run))
    pairs: list[tuple[str, Any]] = [*run.code.labels.items()]
    if not run.code.is_own or run.arguments.get("preset"):
        pairs.append(start)
    pairs += [("seed", run.model.seed), *own_settings(run).items(), *files.items()]
    pairs += [(_key_of(name), value) for name, value in run.code.values_in(run.arguments).items()]
    for change, is_by_hand in run.script:
        if is_by_hand or not run.lesson:
            pairs.append((f"{'at' if is_by_hand else 'plan'}{change['step']}", _text(change)))
    if run.check:
        pairs.append(("check", f"{run.check.step}.{run.check.digest}"))
    return "&".join(f"{key}={quote(as_text(value), safe=':,')}" for key, value in pairs)


def preset_of(run: Run) -> str:
    """The preset that the run started from, or else the nearest."""
    given = run.model.initial_parameters
    return (run.code.chosen | run.arguments).get("preset") or min(
        PRESETS, key=lambda name: len(_differences(given, Parameters(name)))
    )


def own_settings(run: Run) -> dict[str, Any]:
    """Where the run's start differs from its lesson or preset."""
    if run.code.is_own:  # what the code sets by itself must be left to it
        return {n: value for n, value in parameters_in(run.arguments).items() if n != "seed"}
    usual = parameters_in(LESSONS[run.lesson].settings) if run.lesson else {}
    return _differences(run.model.initial_parameters, Parameters(preset_of(run), **usual))


def settings_to_tell(run: Run) -> list[str]:
    """The names of `own_settings`. Own code is also handed values that its preset has anyway."""
    if not run.code.is_own:
        return list(own_settings(run))
    differences = _differences(run.model.initial_parameters, Parameters(preset_of(run)))
    return [name for name in own_settings(run) if name in differences]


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


def _key_of(name: str) -> str:
    """The key for an own argument, which may have the name of one of ours."""
    return f"own.{name}" if name in _KEYS or _CHANGE.fullmatch(name) else name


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
