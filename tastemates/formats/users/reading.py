"""Read a table of users from a file or a DataFrame."""

import difflib
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import NumberCell, SpoiltCell, heading, name_in_cell, trim
from tastemates.formats.messages import place, shown
from tastemates.formats.tables.kinds import TableKind
from tastemates.formats.tables.table import Table, read_table
from tastemates.formats.text import MAX_USERS
from tastemates.formats.users import values as user_values
from tastemates.formats.users.values import COLUMNS, ID_COLUMNS, NAME_COLUMNS

RESULT_COLUMNS = ("reputation", "followers", "leaders")  # in users.csv, but no input
_COMING_AND_GOING = {"joined", "left", "reads", "approvals", "agentid"}  # all together, likewise
_OTHER_NAME_COLUMNS = ("label", "userid", "username")
_KNOWN = {*NAME_COLUMNS, *ID_COLUMNS, *_OTHER_NAME_COLUMNS, *COLUMNS}

USERS = TableKind(
    "users", lambda cells: len(_KNOWN.intersection(map(heading, cells))), MAX_USERS,
    lone_delimiter=",", in_zip="node|user|vertices|people",
)  # fmt: skip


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
        return _UserReader(read_table(_with_names(source), USERS)).read()
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The table of users is of type {type(source).__name__}. Give a path or a DataFrame."
        )
    if str(source) in (*NAME_COLUMNS, *COLUMNS) and not Path(source).exists():
        raise InputError(f"{source}: no such file. For mesa.batch_run, put a DataFrame in a list.")
    return _UserReader(read_table(source, USERS, max_bytes)).read()


def _has_names(titles: list[Any]) -> bool:
    return any(heading(str(title)) in NAME_COLUMNS for title in titles)


def _with_names(frame: pd.DataFrame) -> pd.DataFrame:
    is_in_index = _has_names([frame.index.name]) or frame.index.inferred_type == "string"
    if is_in_index and not _has_names(list(frame.columns)):
        return frame.rename_axis("name").reset_index()
    return frame


class _UserReader:
    def __init__(self, table: Table) -> None:
        self.table, self.where, self.notes = table, table.where, table.notes
        self.source, self.unit = table.name, table.unit
        self.lines: list[int] = []

    def read(self) -> UserTable:
        header = self.table.titles
        if not header:
            raise InputError(
                f"{self.source}: it is empty. It needs a header and a row for each user."
            )
        headings = [heading(cell) for cell in header]
        results = _COMING_AND_GOING if {*headings} >= _COMING_AND_GOING else set()
        positions = self._find_columns(self.table.header_line, header, results)
        cells = self._collect(positions, headings.index("left") if results else None)
        is_node_table = not _has_names(header) or (
            headings[0] == "index" and self.table.is_commented
        )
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

    def _find_columns(
        self, line: int | None, header: list[str], results: set[str]
    ) -> dict[str, int]:
        headings = [heading(cell) for cell in header]
        name_column = next((c for c in (*NAME_COLUMNS, "label") if c in headings), None)
        id_column = next((column for column in ID_COLUMNS if column in headings), None)
        if not name_column and not id_column:
            name_column = next((c for c in _OTHER_NAME_COLUMNS if c in headings), None)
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

    def _collect(self, positions: dict[str, int], left: int | None) -> dict[str, list[str]]:
        """Each column's cells, without the users who have a step in the column `left`."""
        columns: dict[str, list[str]] = {column: [] for column in positions}
        departed = 0
        for line, cells in self.table.picked([*positions.values(), left or 0], fewest_cells=2):
            if self.table.header_line is None and not any(map(trim, cells)):
                continue  # a DataFrame keeps its empty rows
            if left is not None and not user_values.is_missing(cells[-1]):
                departed += 1
                continue
            self.lines.append(line)
            for column, cell in zip(columns.values(), cells, strict=False):
                column.append(cell)
        if not self.lines:
            raise InputError(f"{self.source}: there are no users in it. Add a row for each.")
        if departed:
            self.notes.append(f"{self.source}: skipped the {departed:,} users who had left.")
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
                name = name_in_cell(cell)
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
