"""Ratings and times, read from the text of their cells. A missing one is NaN."""

import math
import re
from datetime import UTC, datetime

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, SpoiltCell, is_number, tie_in, trim, unguard
from tastemates.formats.text import shown

_RATING_WORDS = {
    **dict.fromkeys(("like", "liked", "up", "upvote"), 1.0),
    **dict.fromkeys(("dislike", "disliked", "down", "downvote"), 0.0),
}
_IN_WORKBOOK = re.compile(r"a date or time \((.*)\)")
_SHORTENED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d")
_UNIX_SECONDS = (1e8, 1e10)  # from 1973 to 2286


def is_missing(cell: str) -> bool:
    return not (text := trim(cell)) or text in MISSING or text == r"\N"  # the last is SQL's


def rating_in(cell: str) -> float:
    """A number; or 1 and 0 for words such as true and false."""
    if is_missing(cell):
        return math.nan
    rating = _RATING_WORDS.get(trim(cell).lower(), tie_in(cell))
    if rating is None or math.isinf(rating):
        raise InputError(
            f"the rating is {cell if isinstance(cell, SpoiltCell) else shown(trim(cell))}. "
            "Write a number, or true or false, or leave the cell empty."
        )
    return rating


def looks_like_rating(cell: str) -> bool:
    try:
        return not abs(rating_in(cell)) > 100
    except InputError:
        return False


def looks_like_time(cell: str) -> bool:
    if is_number(cell):
        return float(trim(cell).replace(",", ".")) >= _UNIX_SECONDS[0] / 10
    return bool(_DAY_OR_MONTH_FIRST.match(trim(cell)) or _date_in(cell))


class Clock:
    """Reads one column of times. Only their order matters, so numbers may have any unit."""

    def __init__(self) -> None:
        self._has_numbers = False
        self._has_zone: set[bool] = set()

    def read(self, cell: str) -> float:
        """The number in the cell, or its date in Unix seconds."""
        if cell.isdecimal() and len(cell) < 20:
            time, self._has_numbers = float(cell), True
        elif is_missing(cell):
            return math.nan
        elif date := None if is_number(text := unguard(trim(cell))) else _date_in(cell):
            self._has_zone.add(date.tzinfo is not None)
            time = (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()
        else:
            time, self._has_numbers = _number_in(text), True
        if self._has_numbers and self._has_zone:
            raise InputError(
                f"with {shown(trim(cell))}, the times mix dates and numbers. Write them in one way."
            )
        return time

    def settle(self, times: np.ndarray) -> list[str]:
        """Bring all that was read to one unit, in place. Returns what the user should be told."""
        if len(self._has_zone) == 2:
            return ["some times have a zone and some do not; took those for UTC."]
        low, high = _UNIX_SECONDS
        are_seconds = (low <= times) & (times < high)
        are_milliseconds = (low * 1000 <= times) & (times < high * 1000)
        is_between = (high <= times) & (times < low * 1000)
        if self._has_numbers and are_seconds.any() and are_milliseconds.any():
            if is_between.any():
                return []  # one long count, such as milliseconds since a start
            times[are_seconds] *= 1000
            return [
                f"took {are_seconds.sum():,} times for Unix seconds and "
                f"{are_milliseconds.sum():,} for milliseconds."
            ]
        return []


def _date_in(cell: str) -> datetime | None:
    text = trim(cell)
    if isinstance(cell, SpoiltCell) and (inner := _IN_WORKBOOK.fullmatch(cell)):
        text = inner[1]
    if text[4:5] not in ("-", "/") and text[8:9] != "T":
        return None
    try:
        return datetime.fromisoformat(text.replace("/", "-").replace(" UTC", "Z"))
    except ValueError:
        return None


def _number_in(text: str) -> float:
    if _SHORTENED.fullmatch(text):
        raise InputError(
            f"the time {shown(text)} has lost digits in a spreadsheet. Use the original file, or "
            "format the column as a whole number before saving."
        )
    if is_number(text) and math.isfinite(time := float(text.replace(",", "."))):
        return time
    doubt = ", in which day or month could come first" * bool(_DAY_OR_MONTH_FIRST.match(text))
    raise InputError(
        f"the time is {shown(text)}{doubt}. Write times like 2016-10-31 or 2016-10-31T14:05:00, "
        "or as Unix seconds or milliseconds."
    )
