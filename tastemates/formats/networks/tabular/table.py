"""A table that may hold a network: its rows, a sample of them, and how they are to be read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice, takewhile

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, is_number, trim
from tastemates.formats.networks.options import EDGE_LIST, OPTION_NAMES
from tastemates.formats.tables.delimited import (
    DELIMITERS,
    SAMPLE_ROWS,
    SPACES,
    HeaderTest,
    Row,
    delimiter_of_header,
    filled,
    sample_lines,
    split_line,
    text_rows,
)
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import InputFile, place, shown

_MOST_ROWS, _FEWEST_ROWS, _MOST_CELLS = 1000, 25, 50_000  # of the sample
# Two names and then numbers with decimal commas, or the attributes that networkx writes.
_SPACED_WITH_COMMAS = re.compile(r"[^\s,]++\s++[^\s,]++(\s+\{.*|(\s++[-+\d.eE]++(,\d+)?)*+)")
_NAME_AND_COLON = re.compile(r'[^\s:,;"]+ ?:(\s[^:"]*)?')  # ann: bob, cy


@dataclass(frozen=True)
class Layout:
    """How a table is read. Its body starts below `title_rows` rows of text and the header."""

    shape: str = EDGE_LIST
    columns: tuple[int, ...] = (0, 1)  # of users; in a matrix, the one of row names if there is one
    direction: str | None = None
    tie_column: int | None = None
    title_rows: int = 0
    header: list[str] | None = None
    header_is_guessed: bool = False
    titles: list[str] = field(default_factory=list)  # by column, from the header or a comment

    @property
    def start(self) -> int:
        return self.title_rows + bool(self.header)

    def column(self, index: int) -> str:
        """A column as messages name it."""
        title = self.titles[index] if index < len(self.titles) else ""
        return shown(title) if title else f"column {index + 1}"


class Table:
    """The rows of a text file or a sheet. `sample` holds the trimmed cells of the first ones."""

    def __init__(self, file: InputFile, is_header: HeaderTest) -> None:
        self.file = file
        self.is_header = is_header
        self.notes = list(file.notes)
        self.lines = [] if file.is_workbook else sample_lines(file)
        self.has_colons = len(self.lines) > 1 and all(
            _NAME_AND_COLON.fullmatch(trim(line)) for line in self.lines
        )
        self.delimiter = SPACES if self.has_colons else _find_delimiter(self.lines, is_header)
        self.comments = [] if file.is_workbook else self._opening_comments()
        self._first_rows: list[Row] = []
        self.is_whole = True
        cells = 0
        for row in self._read(self.notes):
            count = len(self._first_rows)
            if count == _MOST_ROWS or (count >= _FEWEST_ROWS and cells > _MOST_CELLS):
                self.is_whole = False
                break
            self._first_rows.append(row)
            cells += len(row[1])
        self.sample = [[trim(cell) for cell in cells] for _, cells in self._first_rows]

    def rows(self, start: int = 0) -> Iterator[Row]:
        """All rows from this one on, untrimmed. Each call starts anew."""
        return islice(self._first_rows if self.is_whole else self._read([]), start, None)

    def where(self, line: int) -> str:
        return place(self.file.name, line, "row" if self.file.is_workbook else "line")

    def note(self, row: int | None, text: str) -> None:
        """Tell the user something about a row of the sample, or about the whole table."""
        where = self.file.name if row is None else self.where(self._first_rows[row][0])
        self.notes.append(f"{where}: {text}")

    def unclear(self, doubt: str, fix: str, start: int = 0) -> InputError:
        """A refusal that shows the first rows, and the options that settle the doubt."""
        mark = " " if self.delimiter in (SPACES, "\t") else self.delimiter
        mark = "," if self.file.is_workbook else mark
        rows = " / ".join(shown(mark.join(row)) for row in self.sample[start : start + 3])
        names = [f"{name}=" for name in OPTION_NAMES if f"--{name.replace('_', '-')}" in fix]
        fix += f" (in Python, {' and '.join(names)})" if names else ""
        return InputError(f"{self.file.name}: {doubt}. It begins {rows}. {fix}.")

    def _read(self, notes: list[str]) -> Iterator[Row]:
        if self.file.is_workbook:
            return workbook_rows(self.file, self.is_header, notes)
        rows = text_rows(self.file, self.delimiter)
        if self.has_colons:
            return ((line, _listed(" ".join(cells))) for line, cells in rows)
        return rows

    def _opening_comments(self) -> list[str]:
        lines = ((number, trim(line)) for number, line in self.file.lines() if trim(line))
        opening = takewhile(lambda line: line[1].startswith(COMMENT_MARKS), lines)
        comments = list(islice(opening, SAMPLE_ROWS))
        for number, text in comments:
            cells = split_line(text, self.delimiter)
            if text[1:2].isalnum() and len(cells) > 1 and not self.is_header(cells):
                self.notes.append(
                    f"{self.where(number)}: took {shown(text)} for a comment. "
                    "If it is a link, quote it."
                )
                break
        return [text for _, text in comments]


def further_cells(cells: list[str]) -> list[str]:
    """The cells after the first two, up to a comment or the attributes that networkx writes."""
    return list(takewhile(lambda cell: not trim(cell).startswith(("{", "#")), cells[2:]))


def _listed(line: str) -> list[str]:
    user, _, others = line.partition(":")
    return [user, *re.split("[,;]" if re.search("[,;]", others) else " ", others.strip())]


def _find_delimiter(sample: list[str], is_header: HeaderTest) -> str:
    if delimiter := delimiter_of_header(sample, is_header):
        return delimiter
    # Below any title, and without the users that an adjacency list has alone on their lines.
    several = [line for line in sample if re.search(r"[\s,;|]", line.strip(" \t,;|"))]
    body = several[len(several) // 2 :]
    for delimiter in DELIMITERS:
        rows = [split_line(line, delimiter) for line in body]
        if 2 * sum(filled(row) > 1 or len(row) > 2 for row in rows) < max(1, len(rows)):
            continue
        if delimiter == "," and all(_SPACED_WITH_COMMAS.fullmatch(trim(line)) for line in body):
            return SPACES
        if delimiter == "\t" and _has_spaced_numbers(sample):
            return SPACES  # numbers set apart now by tabs and now by spaces
        return delimiter
    return SPACES


def _has_spaced_numbers(lines: list[str]) -> bool:
    numeric = [line for line in lines if all(map(is_number, line.split()))]
    spaced = any(" " in trim(cell) for line in numeric for cell in line.split("\t"))
    return spaced and 2 * len(numeric) > len(lines)
