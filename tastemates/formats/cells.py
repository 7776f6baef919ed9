"""Text in table cells: names, headings, ties and the guard against spreadsheet formulas."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from tastemates.errors import InputError
from tastemates.formats.messages import listed, shown

MAX_NAME_LENGTH = 1000
COMMENT_MARKS = ("#", "%")
# As R, pandas and databases write it. The case counts, since Nan and Na are names.
MISSING = frozenset(("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"))

_PADDING = " \t\n\r\v\f\x85\xa0\u2002\u2003\u2007\u2009\u200b\u2028\u2029\u202f\u3000\ufeff"
# Leading apostrophes count as well, or '=1 could not be told from a guarded =1.
_NEEDS_GUARD = re.compile(r"'*[=+\-@\s]")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"[-+]?(\d++([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_TYPE = re.compile(r":(token|float)(_seq)?\s*$")  # RecBole writes user_id:token
_TIE_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "x"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n"), 0.0),
    **dict.fromkeys(("", "-", ".", "?", *map(str.lower, MISSING)), math.nan),
}


class NumberCell(str):
    """Text of a cell that held a number, and so may have lost leading zeros or digits."""


class SpoiltCell(str):
    """Text of a cell that a spreadsheet holds as a date, an error or a formula without value."""


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _NEEDS_GUARD.match(text) else text


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text


def trim(text: str) -> str:
    return text.strip(_PADDING)


def filled(cells: list[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    count = len(cells)
    while count and not trim(cells[count - 1]):
        count -= 1
    return count


@lru_cache(maxsize=4096)
def heading(text: str) -> str:
    """A column's title without case, spaces, punctuation or a type."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", _TYPE.sub("", text)).casefold())


def words_in(title: str) -> list[str]:
    """The words of a title such as friendID or start_time, in lower case."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", _TYPE.sub("", title))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def is_position(wanted: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", wanted))


def position_of(wanted: str, titles: Sequence[str], count: int, noun: str = "column") -> int:
    """Which of `count` columns a title or a number from 1 stands for."""
    if is_position(wanted):
        found = [int(wanted) - 1] if 1 <= int(wanted) <= count else []
    else:
        found = [index for index, title in enumerate(titles) if title == wanted]
        found = found or [i for i, title in enumerate(titles) if heading(title) == heading(wanted)]
    if len(found) != 1:
        named = f"one of {listed(titles)}, or " if titles else ""
        raise InputError(
            f"there is {'more than one' if found else 'no'} {noun} {shown(wanted)}. "
            f"Give {named}a number from 1 to {count}."
        )
    return found[0]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(trim(cell)))


@lru_cache(maxsize=4096)
def tie_in(cell: str) -> float | None:
    """The strength of the tie in a cell: NaN if it is missing, None if the cell is other text."""
    text = unguard(trim(cell)).replace("\u2212", "-")
    return float(text.replace(",", ".")) if is_number(text) else _TIE_WORDS.get(text.lower())


def with_plain_spaces(name: str) -> str:
    """What names share that look alike: text pasted from a page has no-break spaces."""
    return " ".join(name.replace("\u200b", "").split())


def is_writable(text: str) -> bool:
    """Whether XML and UTF-8 can hold the text."""
    return not _UNWRITABLE.search(text)


def clean_name(text: str) -> str:
    """A name as all readers spell it, so that a table and a network agree on it."""
    name = trim(text)
    if not name:
        raise InputError("a name is empty. Fill it in or remove the entry.")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"{shown(name)} has over {MAX_NAME_LENGTH:,} characters. Shorten it.")
    if not is_writable(name):
        raise InputError(f"the name {shown(name)} has a control character. Remove it.")
    return unicodedata.normalize("NFC", name)


def name_in_cell(cell: str) -> str:
    if isinstance(cell, SpoiltCell):
        raise InputError(f"the name is {cell}. Format the column as text and type it again.")
    return unguard(clean_name(cell))
