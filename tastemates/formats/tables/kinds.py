"""What the one reader of tables is told about the kind of table that it is to find."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from tastemates.formats.cells import is_number
from tastemates.formats.text import MAX_TABLE_BYTES

Row: TypeAlias = tuple[int, list[str]]
"""The number of a line or row, and its cells."""

SAMPLE_ROWS = 100


@dataclass(frozen=True)
class TableKind:
    """Links, users, ratings or points, as far as finding their rows and header goes.

    Attributes:
        rows_are: A plural for messages, such as "users".
        count_titles: How many of a row's cells are known titles. Two are a sure sign of a header.
        needs_header: If so, the row with the most known titles is the header, or else the first.
        lone_delimiter: The delimiter if a needed header shows none, as in a table of one column.
            With None, the rows tell it.
        is_value: Tells cells that cannot be titles, for finding a header of unknown titles.
        may_have_colons: Whether `::` may be the delimiter, as in MovieLens.
        in_zip: The pattern of the name that such a table has in a zip archive.
    """

    rows_are: str
    count_titles: Callable[[list[str]], int]
    max_rows: int
    max_bytes: int = MAX_TABLE_BYTES
    needs_header: bool = True
    lone_delimiter: str | None = "\t"
    is_value: Callable[[str], bool] = is_number
    may_have_colons: bool = False
    in_zip: str | None = None

    def is_header(self, cells: list[str]) -> bool:
        return self.count_titles(cells) >= (1 if self.needs_header else 2)
