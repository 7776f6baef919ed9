"""Times, read from the text of their cells. Only their order matters. A missing one is NaN."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np
from dateutil import parser

from tastemates.errors import InputError
from tastemates.formats.cells import is_number, trim, unguard
from tastemates.formats.messages import listed, shown
from tastemates.formats.rating_logs.values import is_missing

_DAY = 86_400
_UNIX_SECONDS = (1e8, 1e10)  # from 1973 to 2286
_IN_WORKBOOK = re.compile(r"a date or time \((.*)\)")
_SHORTENED = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(.*)")
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d")
_WITH_MONTH_NAME = re.compile(
    r"(?=.*(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)).*(?<![\d+:])(19|20)\d\d\b",
    re.IGNORECASE,
)
_PART_OF_A_DAY = re.compile(r"0[.,]\d{3,}")  # as a spreadsheet holds it
_WHOLE = re.compile(r"(\d{1,3})(?:[.,\s]?(\d{3}))?(?:\.0)?")
_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:\.\d+)?))?\s?(?:([ap])\.?m\.?)?", re.IGNORECASE
)


def looks_like_time(cell: str) -> bool:
    if is_number(cell):
        return float(trim(cell).replace(",", ".")) >= _UNIX_SECONDS[0] / 10
    return bool(_YEAR_LAST.match(trim(cell)) or _date_in(_bare(cell))[0])


def looks_like_day(cell: str) -> bool:
    """Whether a cell is a date without a time of day, or a number that may stand for one."""
    text = _bare(cell)
    if is_number(text):
        number = float(text.replace(",", "."))
        return number < _UNIX_SECONDS[0] or number % 900 == 0  # midnight in some zone
    if parts := _YEAR_LAST.match(text):
        text = f"2000-01-01{parts[4]}"
    date, _ = _date_in(text)
    return date is not None and date.time() == datetime.min.time()


def has_month_name(cell: str) -> bool:
    return bool(_WITH_MONTH_NAME.match(cell))


def looks_like_clock(cell: str) -> bool:
    try:
        return not math.isnan(Clock().read(cell))
    except InputError:
        return False


def in_words(time: float, is_date: bool) -> str:
    """Such as "on 7 March 2024", for a date or for what looks like Unix time in any unit."""
    low, high = _UNIX_SECONDS
    units = (1,) if is_date else (u for u in (1, 1e3, 1e6, 1e9) if low <= time / u < high)
    for unit in units:
        with suppress(OverflowError):  # an offset may take the year 1 into the year 0
            date = datetime(1970, 1, 1) + timedelta(days=time / unit // _DAY)
            return f"on {date.day} {date:%B %Y}"
    return f"at time {time:.15g}"


class Times:
    """Reads one column of numbers in any unit, or of dates.

    Args:
        column: Gives all its cells, which tell whether 01/02/2024 has the day or the month first.
    """

    def __init__(self, column: Callable[[], Iterable[str]]) -> None:
        self._column = column
        self._is_day_first: bool | None = None
        self._has_numbers = False
        self._has_offset: set[bool] = set()
        self._zone_names: set[str | None] = set()

    @property
    def are_dates(self) -> bool:
        return bool(self._has_offset)

    def read(self, cell: str) -> float:
        """The number in the cell, or its date in Unix seconds."""
        if cell.isdecimal() and len(cell) < 20:
            time, self._has_numbers = float(cell), True
        elif is_missing(cell):
            return math.nan
        elif is_number(text := _bare(cell)):
            time, self._has_numbers = _number_in(text), True
        else:
            time = self._seconds_of_date(text)
        if self._has_numbers and self._has_offset:
            raise InputError(
                f"with {shown(trim(cell))}, the times mix dates and numbers. Write them in one way."
            )
        return time

    def settle(self, times: np.ndarray, seconds_of_day: np.ndarray | None) -> list[str]:
        """Bring all that was read to one unit, in place. Returns what the user should be told."""
        notes = self._to_one_unit(times) if self._has_numbers else []
        if seconds_of_day is not None:
            are_days = self._has_numbers and times.max() < _UNIX_SECONDS[0]  # or like 20240307
            times += seconds_of_day / (_DAY if are_days else 1)
        if len(self._has_offset) == 2:
            notes.append("some times have a zone and some do not; took those for UTC.")
        if len(names := sorted(filter(None, self._zone_names))) > 1:
            notes.append(f"took the zones {listed(names)} for one. Write offsets such as +01:00.")
        if self._is_day_first is not None:
            first = "day" if self._is_day_first else "month"
            notes.append(f"read dates with the {first} first, as some can be read in no other way.")
        return notes

    def _seconds_of_date(self, text: str) -> float:
        written = text
        if (parts := _YEAR_LAST.match(text)) and len(parts[3]) == 4:
            day, month = (parts[1], parts[2]) if self._has_day_first(text) else (parts[2], parts[1])
            text = f"{parts[3]}-{month:0>2}-{day:0>2}{parts[4]}"
        date, zone_name = _date_in(text)
        if date is None:
            raise _unreadable(written)
        self._has_offset.add(date.tzinfo is not None)
        self._zone_names.add(zone_name)
        return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()

    def _has_day_first(self, text: str) -> bool:
        if self._is_day_first is None:
            dates = filter(None, (_YEAR_LAST.match(trim(cell)) for cell in self._column()))
            telling = next((date for date in dates if max(int(date[1]), int(date[2])) > 12), None)
            if telling is None:
                raise InputError(
                    f"the time is {shown(text)}, in which day or month could come first. Write "
                    "dates like 2016-10-31, or leave the times out: a replay does so with "
                    "--shuffle, and inspect with --columns time= (nothing after it)."
                )
            self._is_day_first = int(telling[1]) > 12
        return self._is_day_first

    def _to_one_unit(self, times: np.ndarray) -> list[str]:
        low, high = _UNIX_SECONDS
        are_seconds = (low <= times) & (times < high)
        are_milliseconds = (low * 1000 <= times) & (times < high * 1000)
        is_one_long_count = ((high <= times) & (times < low * 1000)).any()
        if is_one_long_count or not (are_seconds.any() and are_milliseconds.any()):
            return []
        times[are_seconds] *= 1000
        return [
            f"took {are_seconds.sum():,} times for Unix seconds and "
            f"{are_milliseconds.sum():,} for milliseconds."
        ]


class Clock:
    """Reads one column of times of day, such as 14:15, 2:15 PM, 1415 or 141500."""

    def __init__(self) -> None:
        self._has_marks = False

    def read(self, cell: str) -> float:
        """The time as a number like 1415 or 141500."""
        if is_missing(cell):
            return math.nan
        text = _bare(cell)
        if _PART_OF_A_DAY.fullmatch(text):
            text = str(
                timedelta(seconds=min(round(float(text.replace(",", ".")) * _DAY), _DAY - 1))
            )
        if parts := _CLOCK.fullmatch(text):
            hour = int(parts[1]) % 12 + 12 * (parts[4] in "pP") if parts[4] else int(parts[1])
            digits, self._has_marks = (
                hour * 10_000 + int(parts[2]) * 100 + float(parts[3] or 0),
                True,
            )
        else:
            whole = _WHOLE.fullmatch(text)
            digits = int(whole[1] + (whole[2] or "")) if whole else math.inf
        if digits > 240_000 or digits % 100 >= 60 or digits % 10_000 >= 6000:
            raise InputError(
                f"the time of day is {shown(text)}. Write it like 14:05, or choose one column of "
                "times with --columns time=TITLE."
            )
        return digits

    def seconds(self, digits: np.ndarray) -> np.ndarray:
        """What `read` gave, in seconds since midnight."""
        if not self._has_marks and digits.max() <= 2400:
            digits = digits * 100
        return digits // 10_000 * 3600 + digits % 10_000 // 100 * 60 + digits % 100


def _bare(cell: str) -> str:
    return inner[1] if (inner := _IN_WORKBOOK.fullmatch(cell)) else unguard(trim(cell))


@lru_cache(maxsize=1 << 14)
def _date_in(text: str) -> tuple[datetime | None, str | None]:
    """The date, if it cannot be mistaken, and the name of a zone whose offset is not known."""
    if text[4:5] in ("-", "/") or text[8:9] == "T":
        try:
            return datetime.fromisoformat(text.replace("/", "-").replace(" UTC", "Z")), None
        except ValueError:
            pass
    if len(text) > 60 or not (_YEAR_FIRST.match(text) or _WITH_MONTH_NAME.match(text)):
        return None, None
    names: list[str | None] = [None]

    def zone(name: str | None, offset: int | None) -> int | None:
        names.append(name if offset is None else None)
        return offset

    try:
        # dateutil would read GMT+1 as POSIX does, an hour behind.
        text = re.sub(r"(GMT|UTC)(?=[-+]\d)", "", " ".join(text.split()))
        date = parser.parse(text, default=datetime(1900, 1, 1), tzinfos=zone)
        date.utcoffset()  # raises for one of a day or more
    except (ValueError, ArithmeticError):
        return None, None
    return date, names[-1]


def _number_in(text: str) -> float:
    if _SHORTENED.fullmatch(text):
        raise InputError(
            f"the time {shown(text)} has lost digits in a spreadsheet. Use the original file, or "
            "format the column as a whole number before saving."
        )
    if not math.isfinite(time := float(text.replace(",", "."))):
        raise _unreadable(text)
    return time


def _unreadable(text: str) -> InputError:
    if _CLOCK.fullmatch(text):
        return InputError(
            f"the time {shown(text)} has no date. Name the columns of both, as in "
            "--columns time=4,clock=5."
        )
    return InputError(
        f"the time is {shown(text)}. Write times like 2016-10-31, 2016-10-31T14:05:00 or "
        "31 Oct 2016, or as Unix seconds or milliseconds."
    )
