"""The one way in for a table with a record in each row, whatever it was saved as."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import filled, trim
from tastemates.formats.messages import counted, place, shown, too_many
from tastemates.formats.tables import records
from tastemates.formats.tables.grid import Grid
from tastemates.formats.tables.headers import find_header
from tastemates.formats.tables.kinds import SAMPLE_ROWS, Row, TableKind
from tastemates.formats.text import MAX_COLUMNS, InputFile, open_input

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame


class Table(ABC):
    """Titles, which are none if there is no header, and rows of text below them.

    Attributes:
        sample: The first rows' cells, trimmed.
        notes: What the user should be told. Reading the rows may add to it.
        is_commented: Whether the header stood in a comment.
    """

    sample: list[list[str]]
    header_line: int | None = None
    is_commented = False

    def __init__(self, name: str, unit: str, titles: list[str], width: int = 0) -> None:
        self.name, self.unit, self.titles, self.width = name, unit, titles, len(titles) or width
        self.notes: list[str] = []
        _refuse_over(name, "columns", self.width, MAX_COLUMNS)

    @abstractmethod
    def picked(self, positions: Sequence[int], fewest_cells: int = 1) -> Iterator[Row]:
        """Every row with its cells at these positions, untrimmed.

        A line of text is refused if it has more cells than the header, or under `fewest_cells`.
        """

    def rows(self) -> Iterator[Row]:
        """Every row as it stands, whatever its width."""
        return self.picked(range(self.width))

    def where(self, line: int | None) -> str:
        return place(self.name, line, self.unit)

    def note(self, text: str, line: int | None = None) -> None:
        if (note := f"{self.where(line)}: {text}") not in self.notes:
            self.notes.append(note)


def read_table(source: TableSource, kind: TableKind, max_bytes: int | None = None) -> Table:
    """Open text, a workbook, JSON lines, Parquet or a DataFrame. `max_bytes` lowers the limit.

    >>> kind = TableKind("films", lambda cells: cells.count("title"), max_rows=100)
    >>> table = read_table(pd.DataFrame({"year": [1965], "title": ["Dune"]}), kind)
    >>> table.titles, list(table.picked([1, 0]))
    (['year', 'title'], [(0, ['Dune', '1965'])])
    """
    if isinstance(source, pd.DataFrame):
        return _FrameTable(source, kind)
    if records.is_parquet(Path(source)):
        return _ParquetTable(Path(source), kind, min(kind.max_bytes, max_bytes or kind.max_bytes))
    return table_in(measured_file(source, kind, max_bytes), kind)


def measured_file(
    source: str | os.PathLike[str], kind: TableKind, max_bytes: int | None = None
) -> InputFile:
    """A text file or workbook, which is refused if it has too many bytes or rows."""
    max_rows = kind.rows_are, kind.max_rows
    return open_input(source, kind.max_bytes, max_bytes, in_zip=kind.in_zip, max_rows=max_rows)


def table_in(file: InputFile, kind: TableKind) -> Table:
    """The table in a file that is already open."""
    return _JsonTable(file, kind) if records.is_json(file) else _GridTable(Grid(file, kind))


class _GridTable(Table):
    def __init__(self, grid: Grid) -> None:
        name = grid.file.name
        _refuse_over(name, "columns", max(map(filled, grid.sample), default=0), MAX_COLUMNS)
        titles, self.header_line, self._start, self.is_commented = find_header(grid)
        has_row = bool(titles) and not self.is_commented
        self._header = grid.first_rows[self._start - 1][1] if has_row and titles[1:] else None
        below = grid.sample[self._start : self._start + SAMPLE_ROWS]
        self.sample = [row[: filled(row)] for row in below if row[: filled(row)] != titles]
        super().__init__(name, grid.unit, titles, max(map(len, self.sample), default=0))
        self.notes, self._grid = grid.notes, grid

    def rows(self) -> Iterator[Row]:
        kind, repeats, is_noted = self._grid.kind, 0, self.unit != "line" or not self.titles
        for count, (line, cells) in enumerate(self._grid.rows(self._start)):
            if cells == self._header:  # files joined end to end repeat it
                repeats += 1
                continue
            if count - repeats == kind.max_rows:
                raise InputError(f"{self.where(line)}: {too_many(kind.rows_are, kind.max_rows)}")
            if len(cells) < self.width and not is_noted:
                self.note("fewer cells than the header; took the rest as empty.", line)
                is_noted = True
            yield line, cells
        if repeats:
            self.note(f"skipped {counted(repeats, 'repeat')} of the header.")

    def picked(self, positions: Sequence[int], fewest_cells: int = 1) -> Iterator[Row]:
        width = self.width
        for line, cells in self.rows():
            if len(cells) != width:
                if filled(cells) > width:
                    raise InputError(
                        f"{self.where(line)}: {filled(cells)} cells, but the table has {width} "
                        "columns. Give each column a title, and put names and numbers with a "
                        "comma in double quotes."
                    )
                if len(cells) < min(fewest_cells, width) and self.unit == "line":
                    raise InputError(
                        f"{self.where(line)}: {shown(cells[0])} is one cell, but the header has "
                        f"{width}. Separate cells as in the header, or put # before a remark."
                    )
                cells = cells + [""] * (width - len(cells))
            yield line, [cells[position] for position in positions]


class _FrameTable(Table):
    def __init__(self, frame: pd.DataFrame, kind: TableKind) -> None:
        has_titles = kind.needs_header or frame.columns.inferred_type != "integer"
        titles = [str(title) for title in frame.columns] if has_titles else []
        super().__init__(f"the table of {kind.rows_are}", "row", titles, frame.shape[1])
        _refuse_over(self.name, kind.rows_are, len(frame), kind.max_rows)
        self._frame = frame
        self.sample = _sample(records.frame_rows(frame.iloc[:SAMPLE_ROWS], range(self.width)))

    def picked(self, positions: Sequence[int], fewest_cells: int = 1) -> Iterator[Row]:
        return records.frame_rows(self._frame, positions)


class _ParquetTable(Table):
    def __init__(self, path: Path, kind: TableKind, max_bytes: int) -> None:
        with records.parquet_file(path) as file:
            about, titles = file.metadata, file.schema_arrow.names
        super().__init__(path.name, "row", titles)
        _refuse_over(self.name, kind.rows_are, about.num_rows, kind.max_rows)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        _refuse_over(self.name, "bytes, once unpacked,", size, max_bytes)
        self._path = path
        self.sample = _sample(records.parquet_rows(path, titles, SAMPLE_ROWS))

    def picked(self, positions: Sequence[int], fewest_cells: int = 1) -> Iterator[Row]:
        return records.parquet_rows(self._path, [self.titles[position] for position in positions])


class _JsonTable(Table):
    def __init__(self, file: InputFile, kind: TableKind) -> None:
        super().__init__(file.name, "line", records.json_keys(file))
        _refuse_over(self.name, kind.rows_are, file.line_count, kind.max_rows)
        self.notes, self._file = list(file.notes), file
        self.sample = _sample(self.rows())

    def picked(self, positions: Sequence[int], fewest_cells: int = 1) -> Iterator[Row]:
        return records.json_rows(self._file, self.titles, positions, self.notes)


def _sample(rows: Iterator[Row]) -> list[list[str]]:
    return [[trim(cell) for cell in cells] for _, cells in islice(rows, SAMPLE_ROWS)]


def _refuse_over(name: str, what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{name}: {too_many(what, limit)}")
