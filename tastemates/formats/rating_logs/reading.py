"""Read a log of ratings from a file or a DataFrame."""

import math
import os
from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import is_number, trim
from tastemates.formats.messages import counted, too_many
from tastemates.formats.rating_logs.approval import with_events, without_unrated
from tastemates.formats.rating_logs.columns import Columns
from tastemates.formats.rating_logs.options import LogOptions, event_key
from tastemates.formats.rating_logs.rating_table import RatingTable
from tastemates.formats.rating_logs.roles import find_roles
from tastemates.formats.rating_logs.surveys import find_survey
from tastemates.formats.rating_logs.times import Clock, Times, looks_like_time
from tastemates.formats.rating_logs.titles import roles_named
from tastemates.formats.rating_logs.values import is_missing, looks_like_rating, rating_in
from tastemates.formats.tables.kinds import Row, TableKind
from tastemates.formats.tables.names import Names
from tastemates.formats.tables.records import is_parquet
from tastemates.formats.tables.table import Table, TableSource, measured_file, read_table

RatingsSource: TypeAlias = TableSource

MAX_RATINGS = 20_000_000
MAX_LOG_BYTES = 1_000_000_000

_IN_ZIP = r"^ratings?\.|^u\.data$|\.inter$"  # as in the archives of MovieLens and RecBole


def log_kind(options: LogOptions) -> TableKind:
    return TableKind(
        "ratings", partial(roles_named, options=options), MAX_RATINGS, MAX_LOG_BYTES,
        needs_header=bool(options.item_range), lone_delimiter=None, is_value=_is_value,
        may_have_colons=True, in_zip=_IN_ZIP,
    )  # fmt: skip


def check_size(path: Path) -> None:
    """Refuse a file that is past the limits, for a caller with slow work to do before reading."""
    if not is_parquet(path):  # whose size is in its footer
        measured_file(path, log_kind(LogOptions()))


def read_ratings(
    source: RatingsSource, columns: Any = None, with_times: bool = True, **options: Any
) -> RatingTable:
    """Read and check a log. Every refusal is an InputError.

    >>> table = read_ratings(pd.DataFrame({"user": ["ann", "bob"], "film": 7, "stars": [4, None]}))
    >>> table.item_names, table.ratings, table.incomplete
    (['7'], array([4.]), 1)

    Args:
        columns, **options: As `LogOptions.checked` takes them.
        with_times: If false, a column of times is not read.
    """
    checked = LogOptions.checked(columns, **options)
    if isinstance(source, pd.DataFrame):
        named = [level for level in source.index.names if level and level not in source.columns]
        source = source.reset_index(named) if named else source
    elif not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The ratings are of type {type(source).__name__}. Give a path or a DataFrame."
        )
    table = read_table(source, log_kind(checked))
    if not table.sample:
        raise InputError(f"{table.name}: there are no ratings in it. List one in each row.")
    ratings = _read(Columns(table, checked, with_times))
    if not table.titles and not checked.columns.keys() & {"user", "item"}:
        ratings = ratings.noting(
            f"it has no header, so the order of its columns is assumed: {ratings.row_in_words(0)}. "
            "If the item comes first, give --columns user=2,item=1 (in Python, columns=)."
        )
    return with_events(without_unrated(ratings, checked.unrated), checked)


def _is_value(cell: str) -> bool:
    return not is_missing(cell) and (
        is_number(cell) or looks_like_rating(cell) or looks_like_time(cell)
    )


def _read(columns: Columns) -> RatingTable:
    table = columns.table
    if survey := find_survey(columns):
        roles, rows, time = survey.roles, survey.rows(table), survey.time
        shape, in_words = "a survey with a row for each person", survey.in_words(columns)
    else:
        found = find_roles(columns)
        roles, rows, time = list(found), table.picked(list(found.values())), found.get("time")
        shape = (
            "a log of events" if "event" in found and "rating" not in found else "a log of ratings"
        )
        plurals = {role: "times of day" if role == "clock" else f"{role}s" for role in found}
        in_words = ", ".join(f"{plurals[r]} from {columns.named(at)}" for r, at in found.items())
    table.note(f"read {in_words}.")
    cells = _Cells(columns.options, lambda: (cells[0] for _, cells in table.picked([time or 0])))
    return replace(cells.read(table, roles, rows), shape=shape, columns=in_words)


class _Known(dict[str, float]):
    """Reads each distinct cell once."""

    def __init__(self, read: Callable[[str], float]) -> None:
        self._read = read

    def __missing__(self, cell: str) -> float:
        self[cell] = value = self._read(cell)
        return value


class _Cells:
    """Turns each cell into a number, which is NaN if the cell is empty."""

    def __init__(self, options: LogOptions, time_cells: Callable[[], Iterator[str]]) -> None:
        self.users, self.items = Names("users"), Names("items")
        self.events: dict[str, tuple[int, str]] = {}
        self.times, self.clock = Times(time_cells), Clock()
        repeating: dict[str, Callable[[str], float]] = {
            "user": lambda cell: math.nan if is_missing(cell) else self.users[cell],
            "item": lambda cell: math.nan if is_missing(cell) else self.items[cell],
            "rating": partial(rating_in, unrated=options.unrated),
            "event": self._event,
            "clock": self.clock.read,
        }
        self.readers: dict[str, Callable[[str], float]] = {"time": self.times.read}
        self.readers |= {role: _Known(read).__getitem__ for role, read in repeating.items()}

    def _event(self, cell: str) -> int:
        name = trim(cell) or "(empty)"
        return self.events.setdefault(event_key(name), (len(self.events), name))[0]

    def read(self, table: Table, roles: list[str], rows: Iterator[Row]) -> RatingTable:
        readers = [self.readers[role] for role in roles]
        flat, most = array("d"), MAX_RATINGS * len(roles)
        incomplete, first_incomplete = 0, 0
        always_empty = set(roles)
        for line, cells in rows:
            try:
                values = [read(cell) for read, cell in zip(readers, cells, strict=True)]
                if len(flat) == most:
                    raise InputError(too_many("ratings", MAX_RATINGS))
            except InputError as error:
                raise InputError(f"{table.where(line)}: {error}") from None
            if any(map(math.isnan, values)):
                first_incomplete = first_incomplete if incomplete else line
                incomplete += 1
                always_empty &= {*compress(roles, map(math.isnan, values))}
            else:
                flat.extend(values)

        *others, last = (role for role in roles if role not in ("event", "clock"))
        lacks = f"{', '.join(others)} or {last}"
        if not flat:
            lacks = next((role for role in roles if role in always_empty and incomplete), lacks)
            raise InputError(f"{table.name}: every row lacks its {lacks}. Check --columns.")
        for doubt in filter(None, (self.users.lookalikes(), self.items.lookalikes())):
            table.note(doubt)
        if incomplete:
            table.note(
                f"dropped {counted(incomplete, 'row')} without a {lacks}, "
                f"first in {table.unit} {first_incomplete}."
            )
        columns = dict(zip(roles, np.frombuffer(flat).reshape(-1, len(roles)).T, strict=True))
        if "time" in columns:
            of_day = self.clock.seconds(columns["clock"]) if "clock" in columns else None
            for note in self.times.settle(columns["time"], of_day):
                table.note(note)
        return RatingTable(
            table.name, self.users.names, self.items.names,
            [name for _, name in self.events.values()],
            columns["user"].astype(np.int32), columns["item"].astype(np.int32),
            columns.get("rating"), columns.get("time"),
            columns["event"].astype(np.int32) if "event" in columns else None,
            times_are_dates=self.times.are_dates, dropped={"incomplete": incomplete},
            notes=tuple(table.notes),
        )  # fmt: skip
