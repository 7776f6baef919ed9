"""Reading a table of points: a column per parameter, and a row per point."""

import os
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from itertools import chain
from typing import Any

import pandas as pd

from tastemates.errors import InputError
from tastemates.experiments.sweeps.design import POINT, PointTable
from tastemates.experiments.sweeps.settings import (
    MAX_RUNS,
    OWN_CLASSES,
    VARIABLE,
    can_be_unset,
    checked_value,
    number_or_text,
    refuse_invariable,
)
from tastemates.formats.cells import (
    NumberCell,
    SpoiltCell,
    filled,
    heading,
    name_in_cell,
    trim,
    unguard,
)
from tastemates.formats.messages import shown, too_many
from tastemates.formats.tables.kinds import Row, TableKind
from tastemates.formats.tables.table import Table, read_table
from tastemates.formats.users.values import decimal_marks, is_missing

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?) ?(%?)", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_REMARKS = re.compile(r"(note|remark|comment|description)s?")


def read_points(source: Any, own: Collection[str] = ()) -> PointTable:
    """From a file, a DataFrame or a list of dicts.

    `own` are the arguments of the user's model class, which may have columns too.
    """
    if isinstance(source, str | os.PathLike):
        return _read_file(source, own)
    if isinstance(source, list) and all(isinstance(row, dict) for row in source):
        source = pd.DataFrame(source, dtype=object)
    if not isinstance(source, pd.DataFrame):
        raise InputError(
            "points must be a path, a list of dicts, or a DataFrame whose columns are named after "
            f"parameters, not a {type(source).__name__}."
        )
    return _read_frame(source, own)


def _read_frame(frame: pd.DataFrame, own: Collection[str]) -> PointTable:
    source = "The table of points"
    if len(frame) > MAX_RUNS:
        raise InputError(f"{source}: {too_many('points', MAX_RUNS)}")
    if set(frame.index.names) & {POINT, *VARIABLE, *own}:
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string" and POINT not in frame:
        frame = frame.rename_axis(POINT).reset_index()
    titles = list(frame.columns)
    _check_titles(source, titles, own)
    rows = [
        {title: _none_if_missing(value) for title, value in zip(titles, values, strict=True)}
        for values in frame.itertuples(index=False, name=None)
    ]
    return _checked(source, rows, [f"{source}, row {row}" for row in range(len(rows))], ())


def _none_if_missing(value: Any) -> Any:
    return None if pd.api.types.is_scalar(value) and pd.isna(value) else value


def _check_titles(where: str, titles: list, own: Collection[str]) -> None:
    try:
        for title in titles:
            if title != POINT:
                refuse_invariable(title, own)
            if titles.count(title) > 1:
                raise InputError(f"two columns are called {title}. Keep one.")
        if not set(titles) - {POINT}:
            raise InputError("no column is named after a parameter.")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _checked(source: str, rows: list[dict], places: list[str], notes: tuple) -> PointTable:
    if not rows:
        raise InputError(f"{source}: there are no points in it. Add a row for each.")
    names: dict[Any, None] = {}
    for number, (row, where) in enumerate(zip(rows, places, strict=True)):
        try:
            name = row.pop(POINT, number)
            if name is None or str(name) in names:
                raise InputError("each row needs a name of its own in the column point.")
            names[str(name)] = None
            for title, value in row.items():
                if value is None and title in VARIABLE and not can_be_unset(title):
                    raise InputError(f"{title} is empty. Every row needs a value for it.")
                row[title] = checked_value(title, value)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in names)
    return PointTable(rows, [int(name) if are_numbers else name for name in names], places, notes)


def _read_file(path: str | os.PathLike[str], own: Collection[str]) -> PointTable:
    known = {
        heading(name): name for name in (POINT, "seed", "steps", *VARIABLE, *OWN_CLASSES, *own)
    }
    kind = TableKind(
        "points", lambda cells: sum(heading(cell) in known for cell in cells), MAX_RUNS
    )
    table = read_table(path, kind)
    if not table.titles:
        raise InputError(
            f"{table.name}: it is empty. It needs a header such as leaders,threshold and "
            "a row for each point."
        )
    titles = [known.get(heading(title), title) for title in table.titles]
    remarks = [t for t in titles if _REMARKS.fullmatch(heading(t)) and t not in own]
    used = [title for title in titles if title and title not in remarks]
    _check_titles(table.where(table.header_line), used, own)
    body = [row for row in table.rows() if row[1] != table.titles]
    _check_untitled(table, body)
    if remarks:
        table.note(f"ignored the column {shown(', '.join(remarks))}.")
    if len(titles) == 1 and can_be_unset(titles[0]):
        table.note("an empty line is no point; write unset for that.")
    marks = decimal_marks(cell for _, cells in body for cell in cells)
    rows = []
    for line, cells in body:
        try:
            pairs = zip(titles, chain(cells, [""] * len(titles)), strict=False)
            rows.append(
                {title: _value(title, cell, marks) for title, cell in pairs if title in used}
            )
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
    return _checked(table.name, rows, [table.where(line) for line, _ in body], tuple(table.notes))


def _check_untitled(table: Table, body: list[Row]) -> None:
    """A column may lack a title only if it is empty, or numbers rows as pandas and R do."""
    untitled = [column for column, title in enumerate(table.titles) if not title]
    if untitled[:1] == [0] and all(trim(cells[0]).isdecimal() for _, cells in body):
        table.note("took the untitled first column for row numbers.")
        untitled.pop(0)
    for line, cells in body:
        width = filled(cells)
        if width > len(table.titles) or any(trim(cells[n]) for n in untitled if n < width):
            raise InputError(
                f"{table.where(line)}: a cell has no title above it. Give each column a "
                "title, and put numbers with a comma in double quotes."
            )


def _value(title: str, cell: str, marks: set[str]) -> Any:
    """The cell in a form that the parameter's own check understands."""
    if isinstance(cell, SpoiltCell):
        raise InputError(f"{title} is {cell}. Type the value again.")
    if title == POINT:
        return name_in_cell(cell)
    if is_missing(cell):
        return None
    text = unicodedata.normalize("NFKC", unguard(trim(cell))).replace("\u2212", "-")
    declared = VARIABLE.get(title)
    if number := _NUMBER.fullmatch(text):
        doubt = None if isinstance(cell, NumberCell) else _MAY_BE_THOUSANDS.fullmatch(text)
        if doubt and declared and declared.kind is int:
            return text  # whose refusal says how to write thousands
        if doubt and (marks or {"."}) != {doubt[1]}:
            whole = text.replace(doubt[1], "")
            if not declared or abs(int(whole)) <= (declared.high or 0):
                raise InputError(
                    f"{title} is {shown(text)}, where {doubt[1]!r} could mark decimals or "
                    f"thousands. Write {text}0 or {whole}."
                )
        text = number[1].replace(",", ".")
        if number[2] or "e" in text.lower():
            text = f"{Decimal(text) / (100 if number[2] else 1):f}"
    return text if declared or title in OWN_CLASSES else number_or_text(text)
