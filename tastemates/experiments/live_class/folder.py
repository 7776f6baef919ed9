"""A class's folder, from which the same command goes on with the same class."""

import json
import re
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from tastemates.errors import InputError
from tastemates.experiments.folders import RECORDS
from tastemates.experiments.live_class.deck import Deck, built_in_deck
from tastemates.experiments.live_class.log import Log
from tastemates.experiments.live_class.reveal import Reveal
from tastemates.experiments.live_class.room import Room
from tastemates.experiments.study import Kind, Study
from tastemates.formats.archives.archive import damage_reported
from tastemates.formats.atomic import atomically, write_text

CLASS = Kind("class", format_version=3, required={"deck": dict})
KEYS, RESULT = "keys.json", "result.json"
_CODE_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"  # none that is taken for another
_CODE_LENGTH = 6


class Keys(NamedTuple):
    """The students' `code`, and the teacher's `secret`. Neither follows from the seed."""

    code: str
    secret: str


@contextmanager
def opened_class(folder: Path, deck: Deck | None = None, seed: int | None = None) -> Iterator[Room]:
    """The folder's class as it was left, or a new one. What is not given is the folder's own."""
    study = Study(CLASS, folder, seed)
    with study.held():
        if study.record:
            with damage_reported(folder / RECORDS[CLASS.noun], "record"):
                titles, topics = (study.record["deck"][key] for key in ("titles", "topics"))
                stored = Deck(tuple(titles), tuple(topics) if topics else None)
            if deck not in (None, stored):
                raise InputError(
                    f"{folder} holds a class with another deck. Leave out --deck to go on with "
                    "that class, or choose another folder."
                )
        else:
            stored = deck or built_in_deck()
            study.claim({"deck": asdict(stored)})
        with closing(Log(folder, all(map(str.isascii, stored.titles)))) as log:
            yield Room(stored, study.seed, log)


def keys_of(folder: Path) -> Keys:
    """The folder's keys. They have a file of their own, so that the rest can be passed on."""
    path = folder / KEYS
    if not path.exists():
        code = "".join(secrets.choice(_CODE_LETTERS) for _ in range(_CODE_LENGTH))
        with atomically(path) as scratch:
            scratch.touch(mode=0o600)
            scratch.write_text(json.dumps(Keys(code, secrets.token_hex(16))._asdict()) + "\n")
    with damage_reported(path, "file of keys"):
        keys = Keys(**json.loads(path.read_bytes()))
        if not (re.fullmatch("[A-Z0-9]{6,}", keys.code) and re.fullmatch(r"\w{32,}", keys.secret)):
            raise ValueError("its keys are too short; delete it to get new ones")
    return keys


def write_result(folder: Path, result: Reveal) -> None:
    """Keep the reveal beside the log that it follows from."""
    write_text(folder / RESULT, json.dumps(asdict(result), indent=2) + "\n")
