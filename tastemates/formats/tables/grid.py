"""The rows of a text file or a sheet, before any is taken for a header."""

from collections.abc import Iterator
from itertools import islice, takewhile

from tastemates.formats.cells import COMMENT_MARKS, filled, trim
from tastemates.formats.messages import place
from tastemates.formats.tables.delimited import COLONS, colon_rows, split_line, text_rows
from tastemates.formats.tables.delimiters import find_delimiter, sample_lines
from tastemates.formats.tables.kinds import SAMPLE_ROWS, Row, TableKind
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import InputFile

_MOST_ROWS, _FEWEST_ROWS, _MOST_CELLS = 1000, 25, 50_000  # of the sample


class Grid:
    """Rows that can be read any number of times.

    Attributes:
        lines: The first lines of a text file, as they stand.
        comments: The comments above the first row, by line.
        first_rows: As many rows as guesses may need.
        sample: Their cells, trimmed.
        is_whole: Whether those are all rows.
    """

    def __init__(self, file: InputFile, kind: TableKind) -> None:
        self.file, self.kind, self.notes = file, kind, list(file.notes)
        self.unit = "row" if file.is_workbook else "line"
        self.lines = [] if file.is_workbook else sample_lines(file)
        self.delimiter = "" if file.is_workbook else self._find_delimiter()
        self.comments = {} if file.is_workbook else self._opening_comments()
        self.first_rows: list[Row] = []
        self.is_whole = True
        cells = 0
        for row in self._read(self.notes):
            count = len(self.first_rows)
            if count == _MOST_ROWS or (count >= _FEWEST_ROWS and cells > _MOST_CELLS):
                self.is_whole = False
                break
            self.first_rows.append(row)
            cells += len(row[1])
        self.sample = [[trim(cell) for cell in cells] for _, cells in self.first_rows]

    def rows(self, start: int = 0) -> Iterator[Row]:
        """All rows from this one on, untrimmed."""
        return islice(self.first_rows if self.is_whole else self._read([]), start, None)

    def where(self, line: int) -> str:
        return place(self.file.name, line, self.unit)

    def note(self, row: int | None, text: str) -> None:
        """Tell the user something about a row of the sample, or about the whole table."""
        where = self.file.name if row is None else self.where(self.first_rows[row][0])
        self.notes.append(f"{where}: {text}")

    def cells_in_comment(self) -> list[str]:
        """The last opening comment, if it fits the rows: SNAP and others put headers there."""
        if not self.comments or not self.sample:
            return []
        comment = self.comments[max(self.comments)].lstrip("#% \t")
        cells = [trim(cell) for cell in split_line(comment, self.delimiter)]
        return cells if filled(self.sample[0]) <= filled(cells) <= len(self.sample[0]) else []

    def _find_delimiter(self) -> str:
        return find_delimiter(self.lines, self.kind)

    def _read(self, notes: list[str]) -> Iterator[Row]:
        if self.file.is_workbook:
            return workbook_rows(self.file, self.kind, notes)
        if self.delimiter == COLONS:
            return colon_rows(self.file)
        return text_rows(self.file, self.delimiter)

    def _opening_comments(self) -> dict[int, str]:
        lines = ((number, trim(line)) for number, line in self.file.lines() if trim(line))
        opening = takewhile(lambda line: line[1].startswith(COMMENT_MARKS), lines)
        return dict(islice(opening, SAMPLE_ROWS))
