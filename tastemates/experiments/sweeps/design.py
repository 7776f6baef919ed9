"""Which points a sweep visits: the rows of a table, a grid, or the grid at every row."""

import itertools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.sweeps.settings import varied_values
from tastemates.model.settings.declaration import CUSTOM
from tastemates.model.settings.parameters import LATER_DEFAULTS

POINT = "point"


@dataclass(frozen=True)
class PointTable:
    """Points that were listed or drawn, one a row.

    Attributes:
        rows: The checked values by parameter.
        names: What the column `point` calls each row.
        places: Where each row stands in the user's table.
        notes: What the user should be told about how it was read.
        recipe: How the rows were drawn, as JSON.
        block: If set, only so many consecutive rows share their seeds.
    """

    rows: list[dict[str, Any]]
    names: list[Any]
    places: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    recipe: dict[str, Any] | None = None
    block: int | None = None


class Design:
    """The points, numbered row by row and, within a row, through the grid.

    Attributes:
        varied: The table's parameters, then the grid's.
        keys: The columns that tell the points apart in a table of results.
    """

    def __init__(
        self, vary: Mapping[str, Any], table: PointTable | None = None, own: Collection[str] = ()
    ) -> None:
        if not isinstance(vary, Mapping):
            raise InputError(
                f"vary must be a dict such as {{'leaders': [5, 10]}}, not {vary!r:.60}."
                + " Give a table as points=." * hasattr(vary, "columns")
            )
        self.vary = {name: varied_values(name, values, own) for name, values in vary.items()}
        self.table = table
        self.rows = table.rows if table else [{}]
        for name in self.vary.keys() & self.rows[0].keys():
            raise InputError(f"{name} is varied twice: in the grid, and in the points or ranges.")
        self.varied = [*self.rows[0], *self.vary]
        self.keys = [POINT] * bool(table) + self.varied
        self.per_row = math.prod(map(len, self.vary.values()))
        self.size = len(self.rows) * self.per_row
        for name in self.varied:
            values = self.values_of(name)
            if len({label_of(value) for value in values}) < len(values):
                raise InputError(f"Two values of {name} have the same class name; subclass one.")

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        """For each point, the varied values by name."""
        grid = list(itertools.product(*self.vary.values()))
        return [row | dict(zip(self.vary, each, strict=True)) for row in self.rows for each in grid]

    @cached_property
    def originals(self) -> list[int]:
        """For each point, the first with the same values and seeds, whose runs serve both."""
        first: dict[tuple, int] = {}
        return [
            first.setdefault((self.block_of(number), *point.values()), number)
            for number, point in enumerate(self.points)
        ]

    def values_of(self, name: str) -> list:
        """The distinct values of a varied parameter."""
        return self.vary.get(name) or list(dict.fromkeys(row[name] for row in self.rows))

    def block_of(self, number: int) -> int | None:
        """Points of one block share their seeds; None if all do."""
        size = self.table.block if self.table else None
        return number // self.per_row // size if size else None

    def labels(self, number: int) -> dict[str, Any]:
        """A point as it stands in a table, by the names in `keys`."""
        labels = {name: label_of(value, name) for name, value in self.points[number].items()}
        return {POINT: self.table.names[number // self.per_row], **labels} if self.table else labels

    def place_of(self, number: int) -> str:
        """The start of a message about a point."""
        words = in_words(self.labels(number))
        if self.table and self.table.places:
            return f"{self.table.places[number // self.per_row]}, at {words}: "
        return f"At {words}: " if words else ""


def label_of(value: Any, name: str = "") -> Any:
    """A value as it stands in a table; a class of the user's own stands by its name.

    None gets a word, because pandas leaves empty cells out when it groups rows.
    """
    if value is None:
        return "unset" if LATER_DEFAULTS.get(name, ...) is None else "default"
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple):
        return "+".join(map(label_of, value))
    return CUSTOM + getattr(value, "__name__", type(value).__name__)


def in_words(labels: Mapping[str, Any]) -> str:
    """Such as "leaders = 5, reads = 2"."""
    return ", ".join(f"{name} = {label}" for name, label in labels.items())


def listed_points(points: list[str], most: int = 5) -> str:
    """The first few of some points in words, for a message."""
    rest = f"; and {len(points) - most:,} more" if len(points) > most else ""
    return "; ".join(points[:most]) + rest
