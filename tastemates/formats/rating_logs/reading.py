"""Read a log of ratings from a file or a DataFrame."""

import math
import os
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import name_in_cell
from tastemates.formats.networks.network_data import counted, too_many
from tastemates.formats.rating_logs.columns import cells_at, checked_wishes, find_columns
from tastemates.formats.rating_logs.sources import MAX_RATINGS, Source, open_source
from tastemates.formats.rating_logs.values import Clock, is_missing, rating_in
from tastemates.formats.text import place

RatingsSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
_NO_NAME = -1


@dataclass(frozen=True, eq=False)
class RatingTable:
    """A log's complete rows in the source's order. Users and items are places in their names.

    Attributes:
        ratings, times: None if the log has no such column.
        incomplete: How many rows were left out for an empty cell.
    """

    source: str
    user_names: list[str]
    item_names: list[str]
    users: np.ndarray
    items: np.ndarray
    ratings: np.ndarray | None
    times: np.ndarray | None
    incomplete: int
    notes: tuple[str, ...]


def read_ratings(
    source: RatingsSource, columns: Any = None, with_times: bool = True
) -> RatingTable:
    """Read and check a log. Every refusal is an InputError.

    >>> table = read_ratings(pd.DataFrame({"user": ["ann", "bob"], "film": 7, "stars": [4, None]}))
    >>> table.item_names, table.ratings, table.incomplete
    (['7'], array([4.]), 1)

    Args:
        columns: Says which column is which, as `checked_wishes` takes it.
        with_times: If false, a column of times is not read.
    """
    wishes = checked_wishes(columns)
    opened = open_source(source, wishes)
    if not opened.sample:
        raise InputError(f"{opened.name}: there are no ratings in it. List one in each row.")
    try:
        found = find_columns(opened.titles, opened.sample, wishes, with_times)
    except InputError as error:
        raise InputError(f"{opened.name}: {error}") from None
    opened.notes.append(f"{opened.name}: read {found.in_words}.")
    return _read_rows(opened, found.positions)


class _Known(dict[str, Any]):
    """Reads each distinct cell once."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self._read = read

    def __missing__(self, cell: str) -> Any:
        self[cell] = value = self._read(cell)
        return value


def _numbering(names: dict[str, int]) -> Callable[[str], int]:
    def number(cell: str) -> int:
        return _NO_NAME if is_missing(cell) else names.setdefault(name_in_cell(cell), len(names))

    return _Known(number).__getitem__


def _read_rows(source: Source, positions: dict[str, int]) -> RatingTable:
    user_names: dict[str, int] = {}
    item_names: dict[str, int] = {}
    clock = Clock()
    readers: dict[str, Callable[[str], Any]] = {
        "user": _numbering(user_names),
        "item": _numbering(item_names),
        "rating": _Known(rating_in).__getitem__,
        "time": clock.read,
    }
    used = [readers[role] for role in positions]
    flat, most = array("d"), MAX_RATINGS * len(used)
    incomplete, first_incomplete = 0, 0
    for line, cells in source.rows(list(positions.values())):
        try:
            values = [read(cell) for read, cell in zip(used, cells, strict=True)]
            if len(flat) == most:
                raise InputError(too_many("ratings", MAX_RATINGS))
        except InputError as error:
            raise InputError(f"{place(source.name, line, source.unit)}: {error}") from None
        if _NO_NAME in values[:2] or any(map(math.isnan, values)):
            incomplete, first_incomplete = incomplete + 1, first_incomplete if incomplete else line
        else:
            flat.extend(values)

    *others, last = positions
    lacks = f"{', '.join(others)} or {last}"
    if not flat:
        empty = (role for role, at in positions.items() if not cells_at(source.sample, at))
        lacks = next(empty, lacks)
        raise InputError(f"{source.name}: every row lacks its {lacks}. Check --columns.")
    if incomplete:
        source.notes.append(
            f"{source.name}: dropped {counted(incomplete, 'row')} without a {lacks}, "
            f"first in {source.unit} {first_incomplete}."
        )
    columns = dict(zip(positions, np.frombuffer(flat).reshape(-1, len(used)).T, strict=True))
    if "time" in columns:
        source.notes += [f"{source.name}: {note}" for note in clock.settle(columns["time"])]
    return RatingTable(
        source.name, list(user_names), list(item_names),
        columns["user"].astype(np.int32), columns["item"].astype(np.int32),
        columns.get("rating"), columns.get("time"), incomplete, tuple(source.notes),
    )  # fmt: skip
