"""The values that a table of users may hold, read from the text of their cells."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from tastemates.errors import InputError
from tastemates.formats.cells import NumberCell, heading, trim, unguard
from tastemates.formats.messages import shown

MAX_TASTES = 64
KINDS = ("honest", "random_rater", "always_liker", "always_disliker", "spammer")
RANGES = {
    "activity": (0.0, 1.0),
    "submission": (0.0, 1.0),
    "noise": (0.0, math.inf),
    "threshold": (-math.inf, math.inf),
    "quality": (0.0, math.inf),
}
COLUMNS = ("tastes", *RANGES, "kind")
NAME_COLUMNS = ("name", "user")
ID_COLUMNS = ("id", "index")  # of Gephi's and Netzschleuder's node tables
KEEP_TASTES_AS_TEXT = (
    "Format the column as text before filling it in (in pandas, read it with dtype=str)."
)

_MISSING = {"", "na", "n/a", "nan", "null", "<na>"}  # as R, pandas and databases write it
_KINDS_BY_HEADING = {heading(kind): kind for kind in KINDS}
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,4})?", re.ASCII)
# 1,200.5 and 1.200,5: with both marks, it is clear which is which.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*(?!\1)[.,]\d+")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def is_missing(cell: str) -> bool:
    return trim(cell).lower() in _MISSING


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that the table uses where they cannot be separating thousands."""
    marks = set()
    for cell in cells:
        for mark in ".,":
            if mark in marks or mark not in cell:
                continue
            if _NUMBER.fullmatch(trim(cell)) and not _MAY_BE_THOUSANDS.fullmatch(trim(cell)):
                marks.add(mark)
    return marks


def read_number(column: str, cell: str, marks: set[str]) -> float:
    text = unguard(trim(cell))
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"{column} is {shown(trim(cell))}, which is no plain number. "
            "Write one like 0.25, or leave the cell empty to have it drawn."
        )
    low, high = RANGES[column]
    if high > 1 and _MAY_BE_THOUSANDS.fullmatch(text) and not isinstance(cell, NumberCell):
        mark = text[-4]
        if (marks or {"."}) != {mark} and (mark == "," or "." not in marks):
            raise InputError(
                f"{column} is {text}, where {mark!r} could mark decimals or thousands. "
                f"Write {text}0 or {text.replace(mark, '')}."
            )
    text = text.replace(",", ".")
    value = float(Decimal(text) / 100) if percent else float(text)
    if not (low <= value <= high and math.isfinite(value)):
        allowed = "from 0 to 1" if high == 1 else "of 0 or more" if low == 0 else "that is finite"
        raise InputError(f"{column} is {trim(cell)}. Give a number {allowed}.")
    return value


def read_kind(cell: str) -> str:
    kind = _KINDS_BY_HEADING.get(heading(cell))
    if kind is None:
        raise InputError(f"kind is {shown(trim(cell))}. Use one of {', '.join(KINDS)}.")
    return kind


def read_tastes(cell: str) -> str:
    text = trim(cell)
    # People keep the zeros by typing '0011 or ="0011", or by spacing the digits.
    tastes = re.sub(r"""^'|^="|"$|\s""", "", text)
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+?\d+|[01]+[.,]0+", tastes):
        raise InputError(
            f"the tastes {shown(text)} were turned into a number and may have lost digits. "
            + KEEP_TASTES_AS_TEXT
        )
    if not re.fullmatch("[01]+", tastes):
        raise InputError(f"tastes are {shown(text)}. Write them with 0 and 1 only, such as 0110.")
    if len(tastes) > MAX_TASTES:
        raise InputError(f"the tastes have {len(tastes)} digits. Use at most {MAX_TASTES}.")
    return tastes
