"""What a user may say about how a log is read."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.cells import heading, is_number
from tastemates.formats.messages import listed

ROLES = ("user", "item", "rating", "time", "event", "clock")

_RANGE = re.compile(r"([0-9]{1,9}) ?[-:] ?([0-9]{1,9})")


@dataclass(frozen=True)
class LogOptions:
    """Checked options.

    Attributes:
        columns: By role, a column's title or its number from 1; empty if there is no such column.
        item_range: For a survey, the first and last of its columns of items, from 1.
        unrated: The number or the text that stands for "not rated".
    """

    columns: dict[str, str] = field(default_factory=dict)
    item_range: tuple[int, int] | None = None
    approve_events: tuple[str, ...] = ()
    ignore_events: tuple[str, ...] = ()
    unrated: float | str | None = None

    @classmethod
    def checked(
        cls,
        columns: Any = None,
        approve_events: Any = None,
        ignore_events: Any = None,
        unrated: Any = None,
    ) -> "LogOptions":
        """`columns` is a dict by role, or a list or text in the order of `ROLES` or with names.

        >>> LogOptions.checked("who, what").columns, LogOptions.checked("time=4,rating=").columns
        ({'user': 'who', 'item': 'what'}, {'time': '4', 'rating': ''})
        """
        approving = _events("approve_events", approve_events)
        ignored = _events("ignore_events", ignore_events)
        if both := sorted({*approving} & {*ignored}):
            raise InputError(f"{listed(both)} cannot both approve and be ignored. Choose one.")
        wishes = _columns(columns)
        span = _RANGE.fullmatch(wishes.get("item", ""))
        if span:
            del wishes["item"]
        item_range = (int(span[1]), int(span[2])) if span else None
        return cls(wishes, item_range, approving, ignored, _unrated(unrated))

    @property
    def names_events(self) -> bool:
        return bool(self.approve_events or self.ignore_events)


def event_key(name: str) -> str:
    """What the spellings of one event share.

    >>> event_key("ADD_TO_CART") == event_key(" add to cart")
    True
    """
    return " ".join(re.sub(r"(?<=\w)[-_]", " ", name).casefold().split())


def _columns(given: Any) -> dict[str, str]:
    if given is None:
        return {}
    pairs: list[Any] = []
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, str) and "=" in given:
        pairs = [part.split("=", 1) for part in given.split(",")]
    elif isinstance(given, str | list | tuple):
        parts = given.split(",") if isinstance(given, str) else given
        pairs = list(zip(ROLES, parts, strict=False)) if 2 <= len(parts) <= 4 else []
    wishes = {
        heading(str(pair[0])): "" if pair[1] is None else str(pair[1]).strip()
        for pair in pairs
        if len(pair) == 2
    }
    is_sound = pairs and len(wishes) == len(pairs) and wishes.keys() <= {*ROLES}
    is_survey = _RANGE.fullmatch(wishes.get("item", ""))
    if not is_sound or wishes.get("item") == "" or (wishes.get("user") == "" and not is_survey):
        raise InputError(
            f"columns takes a title or number for any of {', '.join(ROLES)}, each once, as in "
            f"user=reader,time=4, not {given!r:.80}."
        )
    return wishes


def _events(option: str, given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    parts = given.split(",") if isinstance(given, str) else given
    parts = parts if isinstance(parts, list | tuple | set | frozenset) else [parts]
    keys = {event_key(str(part)) if isinstance(part, str | Real) else "" for part in parts}
    if "" in keys:
        raise InputError(f"{option} takes names of events, such as like,share, not {given!r:.80}.")
    return tuple(sorted(keys))


def _unrated(given: Any) -> float | str | None:
    if given is None:
        return None
    text = str(given).strip() if isinstance(given, str | Real) else ""
    if text and not is_number(text):
        return event_key(text)
    if not text or "," in text or not math.isfinite(float(text)):
        raise InputError(f"unrated takes one number or word, such as 0, not {given!r:.80}.")
    return float(text)
