"""Read a table of users from CSV, TSV, xlsx or a DataFrame."""

import difflib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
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
from tastemates.formats.tables import user_values
from tastemates.formats.tables.delimited import Row, filled
from tastemates.formats.tables.user_rows import has_names, header_and_rows
from tastemates.formats.tables.user_values import COLUMNS, ID_COLUMNS, NAME_COLUMNS
from tastemates.formats.text import MAX_TABLE_BYTES, MAX_USERS, InputFile, open_input, place, shown

RESULT_COLUMNS = ("reputation", "followers", "leaders")  # in users.csv, but no input
_COMING_AND_GOING = {"joined", "left", "reads", "approvals", "agentid"}  # all together, likewise
_IN_ZIP = "node|user|vertices|people"


@dataclass(frozen=True, eq=False)
class UserTable:
    """Users' names and the values given for them: row i of `frame` belongs to `names[i]`.

    A network may know the users by their `ids`. For a node table, those are tried first.
    """

    names: tuple[str, ...]
    frame: pd.DataFrame
    source: str
    notes: tuple[str, ...] = ()
    lines: tuple[int, ...] = ()
    unit: str = "line"
    ids: tuple[str, ...] = ()
    is_node_table: bool = False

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
    return _read_file(open_input(source, MAX_TABLE_BYTES, max_bytes, in_zip=_IN_ZIP))


def _read_file(file: InputFile) -> UserTable:
    reader = _TableReader(file.name, "row" if file.is_workbook else "line", name_in_cell)
    reader.notes += file.notes
    (line, header), rows, is_commented = header_and_rows(file, reader.notes)
    table = reader.read(line, header, rows)
    return replace(table, is_node_table=True) if is_commented else table


def _read_frame(frame: pd.DataFrame) -> UserTable:
    if not has_names([str(title) for title in frame.columns]) and (
        has_names([str(frame.index.name)]) or frame.index.inferred_type == "string"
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
        headings = [heading(cell) for cell in header]
        results = _COMING_AND_GOING if {*headings} >= _COMING_AND_GOING else set()
        positions = self._find_columns(line, header, results)
        if results:
            rows = self._without_departed(rows, headings.index("left"))
        cells = self._collect(positions, header, rows)
        is_node_table = not has_names(header)
        names, ids = self._names_and_ids(cells.pop("name", None), cells.pop("id", None))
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
        notes, lines = tuple(self.notes), tuple(self.lines)
        return UserTable(names, frame, self.source, notes, lines, self.unit, ids, is_node_table)

    def _without_departed(self, rows: Iterator[Row], left: int) -> Iterator[Row]:
        departed = 0
        for line, cells in rows:
            if left < len(cells) and not user_values.is_missing(cells[left]):
                departed += 1
            else:
                yield line, cells
        if departed:
            self.notes.append(f"{self.source}: skipped the {departed:,} users who had left.")

    def _find_columns(
        self, line: int | None, header: list[str], results: set[str]
    ) -> dict[str, int]:
        headings = [heading(cell) for cell in header]
        name_column = next((c for c in (*NAME_COLUMNS, "label") if c in headings), None)
        id_column = next((column for column in ID_COLUMNS if column in headings), None)
        if not name_column and headings[:1] == [""] and {*headings} & {*COLUMNS}:
            id_column = id_column or ""  # R's row names, or the index of pandas
        if name_column is None and id_column is None:
            raise InputError(
                f"{self.where(line)}: no column is called name (or user, or id) in "
                f"{shown(', '.join(map(trim, header)))}. Start the table with a header such as "
                "name,tastes,activity, separated by commas, semicolons or tabs."
            )
        for column in (name_column, *COLUMNS):
            if column and headings.count(column) > 1:
                raise InputError(f"{self.where(line)}: two columns are called {column}. Keep one.")
        known = ("", name_column, id_column, *NAME_COLUMNS, *COLUMNS, *RESULT_COLUMNS, *results)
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
        keys = {"name": name_column, "id": id_column}
        return {key: headings.index(c) for key, c in keys.items() if c is not None} | given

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

    def _names_and_ids(
        self, names: list[str] | None, ids: list[str] | None
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Where one of the two columns has gaps or repeats, the other serves alone."""
        found, refusals = {}, []
        for key, cells in {"names": names, "ids": ids}.items():
            try:
                found[key] = self._names(cells) if cells else ()
            except InputError as refusal:
                refusals.append(refusal)
        if not any(found.values()):
            raise refusals[0]
        if "names" not in found:
            self.notes.append(f"{str(refusals[0]).rpartition('. ')[0]}, so users go by their ids.")
        return found.get("names") or found["ids"], found.get("ids", ())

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
