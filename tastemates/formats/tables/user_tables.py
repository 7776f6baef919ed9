"""Read a table of users from CSV, TSV, xlsx or a DataFrame."""

import difflib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import (
    NumberCell,
    SpoiltCell,
    clean_name,
    heading,
    name_in_cell,
    trim,
)
from tastemates.formats.networks.network_data import too_many
from tastemates.formats.tables import delimited, user_values
from tastemates.formats.tables.delimited import Row, filled
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import MAX_TABLE_BYTES, MAX_USERS, InputFile, open_input, place, shown

NAME_COLUMNS = ("name", "user")
COLUMNS = ("tastes", *user_values.RANGES, "kind")
RESULT_COLUMNS = ("reputation", "followers", "leaders")  # in users.csv, but no input


@dataclass(frozen=True, eq=False)
class UserTable:
    """Users' names and the values given for them: row i of `frame` belongs to `names[i]`."""

    names: tuple[str, ...]
    frame: pd.DataFrame
    source: str
    notes: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    unit: str = "line"

    def where(self, row: int) -> str:
        """Where a row came from, such as "people.csv, line 7"."""
        return place(self.source, self.lines[row] if self.lines else None, self.unit)


def read_users(
    source: str | os.PathLike[str] | pd.DataFrame | UserTable, *, max_bytes: int | None = None
) -> UserTable:
    """Read and check a table of users. Every refusal is an InputError."""
    if isinstance(source, UserTable):
        return source
    if isinstance(source, pd.DataFrame):
        return _read_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The table of users is of type {type(source).__name__}. Give a path or a DataFrame."
        )
    if str(source) in (*NAME_COLUMNS, *COLUMNS) and not Path(source).exists():
        raise InputError(f"{source}: no such file. For mesa.batch_run, put a DataFrame in a list.")
    return _read_file(open_input(source, MAX_TABLE_BYTES, max_bytes))


def _is_header(cells: list[str]) -> bool:
    return any(heading(cell) in NAME_COLUMNS for cell in cells)


def _known_columns(cells: list[str]) -> int:
    return len({heading(cell) for cell in cells} & {*NAME_COLUMNS, *COLUMNS})


def _read_file(file: InputFile) -> UserTable:
    reader = _TableReader(file.name, "row" if file.is_workbook else "line", name_in_cell)
    reader.notes += file.notes
    if file.is_workbook:
        rows = workbook_rows(file, _is_header, reader.notes)
    else:
        lines = delimited.sample_lines(file)
        delimiter = (
            delimited.delimiter_of_header(lines, lambda cells: _known_columns(cells) > 1)
            or delimited.delimiter_of_header(lines, _known_columns_exist)
            or ","
        )
        rows = delimited.text_rows(file, delimiter)
    sample = list(islice(rows, delimited.SAMPLE_ROWS))
    if not sample:
        raise InputError(f"{file.name}: it is empty. It needs a header and a row for each user.")
    # The best row and not the first, as a title may be "User" or "Name: survey".
    start = max(range(len(sample)), key=lambda index: _known_columns(sample[index][1]))
    line, header = sample[start]
    if start and _is_header(header):
        reader.notes.append(f"{reader.where(line)}: this is the header; skipped the text above it.")
    body = (row for row in chain(sample[start + 1 :], rows) if len(header) < 2 or row[1] != header)
    return reader.read(line, header, body)


def _known_columns_exist(cells: list[str]) -> bool:
    return _known_columns(cells) > 0


def _read_frame(frame: pd.DataFrame) -> UserTable:
    if not _is_header([str(title) for title in frame.columns]) and (
        _is_header([str(frame.index.name)]) or frame.index.inferred_type == "string"
    ):
        frame = frame.rename_axis("name").reset_index()
    rows = (
        (position, [_as_cell(value) for value in values])
        for position, values in enumerate(frame.itertuples(index=False, name=None))
    )
    header = [str(title) for title in frame.columns]
    return _TableReader("the table of users", "row", clean_name).read(None, header, rows)


def _as_cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple | np.ndarray):  # tastes as a vector
        return "".join(str(int(bit)) if bit in (0, 1) else "?" for bit in np.ravel(value))
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        # One empty cell makes pandas hold a column of whole numbers as floats.
        number = float(value)
        whole = number.is_integer() and abs(number) < 1e15
        return NumberCell(f"{number:.0f}" if whole else repr(number))
    return NumberCell(value)


class _TableReader:
    def __init__(self, source: str, unit: str, read_name: Callable[[str], str]) -> None:
        self.source = source
        self.unit = unit
        self.read_name = read_name
        self.notes: list[str] = []
        self.lines: list[int] = []

    def where(self, line: int | None) -> str:
        return place(self.source, line, self.unit)

    def read(self, line: int | None, header: list[str], rows: Iterator[Row]) -> UserTable:
        positions = self._find_columns(line, header)
        cells = self._collect(positions, header, rows)
        names = self._names(cells.pop("name"))
        if heading(names[-1]) in ("total", "sum", "mean", "average"):
            self.notes.append(f"{self.where(self.lines[-1])}: read {shown(names[-1])} as a user.")
        numeric = (cells[column] for column in cells if column in user_values.RANGES)
        marks = user_values.decimal_marks(chain.from_iterable(numeric))
        frame = pd.DataFrame(index=pd.RangeIndex(len(names)))
        for column, texts in cells.items():
            if column in user_values.RANGES:
                read = partial(user_values.read_number, column, marks=marks)
                frame[column] = np.array(self._values(column, texts, read), dtype=float)
            elif column == "kind":
                kinds = self._values(column, texts, user_values.read_kind)
                frame[column] = pd.Series(kinds, dtype=object)
            else:
                frame[column] = pd.Series(self._tastes(texts), dtype=object)
        return UserTable(names, frame, self.source, tuple(self.notes), tuple(self.lines), self.unit)

    def _find_columns(self, line: int | None, header: list[str]) -> dict[str, int]:
        headings = [heading(cell) for cell in header]
        name_column = next((column for column in NAME_COLUMNS if column in headings), None)
        if name_column is None:
            raise InputError(
                f"{self.where(line)}: no column is called name (or user) in "
                f"{shown(', '.join(map(trim, header)))}. Start the table with a header such as "
                "name,tastes,activity, separated by commas, semicolons or tabs."
            )
        for column in (name_column, *COLUMNS):
            if headings.count(column) > 1:
                raise InputError(f"{self.where(line)}: two columns are called {column}. Keep one.")
        known = ("", *NAME_COLUMNS, *COLUMNS, *RESULT_COLUMNS)
        extra = [trim(cell) for cell in header if heading(cell) not in known]
        absent = [column for column in COLUMNS if column not in headings]
        for title in extra:
            if nearest := _nearest(heading(title), absent):
                raise InputError(
                    f"{self.where(line)}: the column {shown(title)} is unknown. Did you mean "
                    f"{nearest}? Rename it, or remove it if it is something else."
                )
        if extra:
            self.notes.append(f"{self.source}: ignored the columns {shown(', '.join(extra))}.")
        given = {column: headings.index(column) for column in COLUMNS if column in headings}
        return {"name": headings.index(name_column), **given}

    def _collect(
        self, positions: dict[str, int], header: list[str], rows: Iterator[Row]
    ) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {column: [] for column in positions}
        width = filled(header)
        short_line = None
        for line, cells in rows:
            if not filled(cells):
                continue
            if filled(cells) > width:
                raise InputError(
                    f"{self.where(line)}: {filled(cells)} cells, but the header has {width}. Give "
                    "each column a title, and put names and numbers with a comma in double quotes."
                )
            if len(self.lines) == MAX_USERS:
                raise InputError(f"{self.where(line)}: {too_many('users', MAX_USERS)}")
            if len(cells) < width and self.unit == "line":
                if len(cells) == 1:
                    raise InputError(
                        f"{self.where(line)}: {shown(cells[0])} is one cell, but the header has "
                        f"{width}. Separate cells as in the header, or put # before a remark."
                    )
                short_line = short_line or line
            self.lines.append(line)
            for column, position in positions.items():
                columns[column].append(cells[position] if position < len(cells) else "")
        if not self.lines:
            raise InputError(f"{self.source}: there are no users in it. Add a row for each.")
        if short_line:
            self.notes.append(
                f"{self.where(short_line)}: fewer cells than the header; took the rest as empty."
            )
        return columns

    def _names(self, cells: list[str]) -> tuple[str, ...]:
        lines: dict[str, int] = {}
        for line, cell in zip(self.lines, cells, strict=True):
            try:
                name = self.read_name(cell)
            except ValueError as error:
                raise InputError(f"{self.where(line)}: {error}") from None
            if lines.setdefault(name, line) != line:
                raise InputError(
                    f"{self.where(line)}: {shown(name)} is already in {self.unit} {lines[name]}. "
                    "Give each user one row."
                )
        return tuple(lines)

    def _values(self, column: str, cells: list[str], read: Callable[[str], Any]) -> list[Any]:
        values = []
        for line, cell in zip(self.lines, cells, strict=True):
            try:
                if isinstance(cell, SpoiltCell):
                    raise InputError(f"{column} is {cell}. Type the value, or empty the cell.")
                values.append(None if user_values.is_missing(cell) else read(cell))
            except ValueError as error:
                raise InputError(f"{self.where(line)}: {error}") from None
        return values

    def _tastes(self, cells: list[str]) -> list[str | None]:
        tastes = self._values("tastes", cells, user_values.read_tastes)
        given = [(line, text) for line, text in zip(self.lines, tastes, strict=True) if text]
        longest_line, longest = max(given, key=lambda entry: len(entry[1]), default=(0, ""))
        for line, text in given:
            if len(text) < len(longest):
                raise InputError(
                    f"{self.where(line)}: the tastes {text} have {len(text)} digits, but those in "
                    f"{self.unit} {longest_line} have {len(longest)}. They may have lost their "
                    f"leading zeros. {user_values.KEEP_TASTES_AS_TEXT}"
                )
        if any(isinstance(cell, NumberCell) for cell in cells):
            self.notes.append(
                f"{self.source}: tastes are stored as numbers, which drops leading zeros; "
                f"read them as {len(longest)} digits each."
            )
        return tastes


def _nearest(title: str, columns: list[str]) -> str | None:
    swapped = (column for column in columns if sorted(column) == sorted(title))
    return next(chain(difflib.get_close_matches(title, columns, 1, 0.8), swapped), None)
