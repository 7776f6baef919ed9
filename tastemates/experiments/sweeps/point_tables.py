"""Reading a table of points: a column per parameter, and a row per point."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import chain, islice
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
from tastemates.formats.cells import NumberCell, SpoiltCell, heading, name_in_cell, trim, unguard
from tastemates.formats.tables import delimited
from tastemates.formats.tables.delimited import Row, filled
from tastemates.formats.tables.user_values import decimal_marks, is_missing
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import MAX_TABLE_BYTES, InputFile, open_input, place, shown

_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,3})?) ?(%?)", re.ASCII)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_REMARKS = re.compile(r"(note|remark|comment|description)s?")
_TOO_MANY = f"it has more than {MAX_RUNS:,} points, the most runs that a sweep may have."


def read_points(source: Any, own: Collection[str] = ()) -> PointTable:
    """From a CSV, TSV or xlsx file, a DataFrame or a list of dicts.

    `own` are the arguments of the user's model class, which may have columns too.
    """
    if isinstance(source, str | os.PathLike):
        return _FileReader(open_input(source, MAX_TABLE_BYTES, None), own).read()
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
        raise InputError(f"{source}: {_TOO_MANY}")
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


class _FileReader:
    def __init__(self, file: InputFile, own: Collection[str]) -> None:
        self.file, self.own, self.notes = file, own, list(file.notes)
        known = (POINT, "seed", "steps", *VARIABLE, *OWN_CLASSES, *own)
        self.known = {heading(name): name for name in known}

    def read(self) -> PointTable:
        line, header, body = self._split()
        titles = [self.known.get(heading(cell), trim(cell)) for cell in header[: filled(header)]]
        remarks = [t for t in titles if _REMARKS.fullmatch(heading(t)) and t not in self.own]
        used = [title for title in titles if title and title not in remarks]
        _check_titles(self._where(line), used, self.own)
        self._check_shape(titles, body)
        if remarks:
            self.notes.append(f"{self.file.name}: ignored the column {shown(', '.join(remarks))}.")
        if len(titles) == 1 and can_be_unset(titles[0]):
            self.notes.append(f"{self.file.name}: an empty line is no point; write unset for that.")
        marks = decimal_marks(cell for _, cells in body for cell in cells)
        rows = []
        for line, cells in body:
            try:
                pairs = zip(titles, chain(cells, [""] * len(titles)), strict=False)
                rows.append(
                    {title: _value(title, cell, marks) for title, cell in pairs if title in used}
                )
            except InputError as error:
                raise InputError(f"{self._where(line)}: {error}") from None
        places = [self._where(line) for line, _ in body]
        return _checked(self.file.name, rows, places, tuple(self.notes))

    def _where(self, line: int) -> str:
        return place(self.file.name, line, "row" if self.file.is_workbook else "line")

    def _known_in(self, cells: list[str]) -> int:
        return sum(heading(cell) in self.known for cell in cells)

    def _rows(self) -> Iterator[Row]:
        def is_header(cells: list[str]) -> bool:
            return self._known_in(cells) > 0

        if self.file.is_workbook:
            return workbook_rows(self.file, is_header, self.notes)
        lines, spaced = delimited.sample_lines(self.file), (*delimited.DELIMITERS, delimited.SPACES)
        delimiter = (
            delimited.delimiter_of_header(lines, lambda cells: self._known_in(cells) > 1, spaced)
            or delimited.delimiter_of_header(lines, is_header)
            # One column, whose numbers may have decimal commas.
            or "\t"
        )
        return delimited.text_rows(self.file, delimiter)

    def _split(self) -> tuple[int, list[str], list[Row]]:
        """The header with its line, and the rows below it."""
        rows = self._rows()
        sample = list(islice(rows, delimited.SAMPLE_ROWS))
        if not sample:
            raise InputError(
                f"{self.file.name}: it is empty. It needs a header such as leaders,threshold and "
                "a row for each point."
            )
        start = max(range(len(sample)), key=lambda index: self._known_in(sample[index][1]))
        line, header = sample[start]
        if start:
            self.notes.append(
                f"{self._where(line)}: this is the header; skipped the text above it."
            )
        below = (row for row in chain(sample[start + 1 :], rows) if row[1] != header)
        body = list(islice(below, MAX_RUNS + 1))
        if len(body) > MAX_RUNS:
            raise InputError(f"{self.file.name}: {_TOO_MANY}")
        return line, header, body

    def _check_shape(self, titles: list[str], body: list[Row]) -> None:
        """A column may lack a title only if it is empty, or numbers rows as pandas and R do."""
        untitled = [column for column, title in enumerate(titles) if not title]
        if untitled[:1] == [0] and all(trim(cells[0]).isdecimal() for _, cells in body):
            self.notes.append(f"{self.file.name}: took the untitled first column for row numbers.")
            untitled.pop(0)
        for line, cells in body:
            width = filled(cells)
            if width > len(titles) or any(trim(cells[n]) for n in untitled if n < width):
                raise InputError(
                    f"{self._where(line)}: a cell has no title above it. Give each column a "
                    "title, and put numbers with a comma in double quotes."
                )
        short = [line for line, cells in body if len(cells) < len(titles)]
        if short and not self.file.is_workbook:
            self.notes.append(
                f"{self._where(short[0])}: fewer cells than the header; took the rest as empty."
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
