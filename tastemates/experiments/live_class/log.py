"""What a class writes down: every tap, and everything else that happened in between."""

from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from tastemates.errors import InputError
from tastemates.experiments.live_class.journal import Journal
from tastemates.experiments.live_class.settings import WAYS
from tastemates.formats.messages import shown

RATINGS, EVENTS = "ratings.csv", "events.csv"
JOIN, SIMULATE, REMOVE = "join", "simulate", "remove"
PAUSE, RESUME, CLOSE, OPEN, END = SWITCHES = ("pause", "resume", "close", "open", "end")


class Tap(NamedTuple):
    """A row of ratings.csv."""

    user: str
    item: str
    approved: bool
    time: str
    via: str
    chosen: str


class Event(NamedTuple):
    """A row of events.csv. `taps` came before it, and `digest` recognises a phone's key."""

    taps: int
    user: str
    digest: str
    event: str


class Log:
    """The two journals of a class's folder."""

    def __init__(self, folder: Path, is_ascii: bool) -> None:
        # ratings.csv is made first, so it is alone only in a class that nobody has joined.
        if (folder / EVENTS).exists() and not (folder / RATINGS).exists():
            raise _missing(folder / RATINGS)
        self.taps = Journal(folder / RATINGS, Tap._fields, _tap, is_ascii)
        try:
            if self.taps.rows and not (folder / EVENTS).exists():
                raise _missing(folder / EVENTS)
            self.events = Journal(folder / EVENTS, Event._fields, _event)
        except BaseException:
            self.taps.close()
            raise

    def close(self) -> None:
        self.taps.close()
        self.events.close()


def now() -> str:
    """The time of a tap."""
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def _missing(path: Path) -> InputError:
    return InputError(f"{path} is missing. Put it back, or start a new class in another folder.")


def _tap(user: str, item: str, approved: str, time: str, via: str, chosen: str) -> Tap:
    is_approved = _one_of(("0", "1"), approved) == "1"
    return Tap(user, item, is_approved, time, via, _one_of(WAYS, chosen))


def _event(taps: str, user: str, digest: str, event: str) -> Event:
    if not taps.isdecimal():
        raise ValueError(f"{shown(taps)} is not a number of taps")
    return Event(int(taps), user, digest, _one_of((JOIN, SIMULATE, REMOVE, *SWITCHES), event))


def _one_of(choices: tuple[str, ...], cell: str) -> str:
    if cell not in choices:
        raise ValueError(f"{shown(cell)} is none of {', '.join(choices)}")
    return cell
