"""Output folders: choosing, checking and locking one, and the record of what made it."""

import functools
import itertools
import json
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import filelock

from tastemates.errors import InputError
from tastemates.formats.archives.archive import Refusal, damage_reported, refuse_newer
from tastemates.formats.atomic import is_leftover, remove_leftovers, try_writing, write_text
from tastemates.version import __version__

RECORDS = {noun: f"{noun}.json" for noun in ("run", "sweep", "reproduction", "replay", "class")}
_LOCK = ".lock"
_PACKAGES = ("mesa", "numpy", "numba", "networkx", "pandas", "scipy")


def fresh_folder(name: str) -> Path:
    """The first of results/NAME-1, results/NAME-2, ... that does not exist."""
    paths = (Path("results", f"{name}-{number}") for number in itertools.count(1))
    return next(path for path in paths if not path.exists())


def has_content(folder: Path) -> bool:
    """Whether the folder holds anything but what a killed writer leaves."""
    return folder.is_dir() and any(
        path.name != _LOCK and not is_leftover(path) for path in folder.iterdir()
    )


def refuse_unwritable(folder: Path) -> None:
    """Raise unless the folder, or the nearest one above it that exists, takes a file."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"Cannot write to {folder}: {existing} is a file, not a folder.")
        try_writing(existing)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from None


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and keep other processes out. A killed process loses the lock."""
    refuse_unwritable(folder)
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / _LOCK)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"Another process is working in {folder}. Wait for it to end.") from None
    try:
        remove_leftovers(folder)
        yield
    finally:
        lock.release()


@functools.cache
def package_versions() -> dict[str, str]:
    """The versions that this process computes with."""
    ours = {"tastemates": __version__, "python": platform.python_version()}
    return ours | {package: version(package) for package in _PACKAGES}


def write_record(path: Path, format_version: int, content: dict[str, Any]) -> None:
    """Write JSON with the format's version and what is needed to trace the result.

    `versions` are today's, unless the content brings those that the folder was begun with.
    """
    record = {"format_version": format_version, **content}
    record["written"] = datetime.now(UTC).isoformat(timespec="seconds")
    record.setdefault("versions", package_versions())
    write_text(path, json.dumps(record, indent=2, allow_nan=False) + "\n")


def read_record(path: Path, newest: int, required: dict[str, type]) -> dict[str, Any]:
    """A record with keys of these types, or an InputError that says what is wrong with it."""
    with damage_reported(path, "record"):
        record = json.loads(path.read_bytes())
        refuse_newer(path, record["format_version"], newest)
        for key, kind in required.items():
            if not isinstance(record.get(key), kind):
                raise Refusal(f"{path} is damaged: it has no proper {key!r}.")
    return record
