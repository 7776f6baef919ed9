"""Which points a sweep visits: the rows of a table, a grid, or the grid at every row."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.sweeps.labels import Labels, is_plain
from tastemates.experiments.sweeps.settings import key_of, varied_values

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
        self._labels = {name: Labels(name, self.values_of(name)) for name in self.varied}
        for name, values in self.vary.items():
            labels = Counter(self.label(name, value) for value in values)
            for label in (label for label in labels if labels[label] > 1):
                raise InputError(f"{name} has the value {label} twice, with the same settings.")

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
            first.setdefault((self.block_of(number), *self._identities(point)), number)
            for number, point in enumerate(self.points)
        ]

    def values_of(self, name: str) -> list:
        """The distinct values of a varied parameter."""
        return self.vary.get(name) or list({key_of(r[name]): r[name] for r in self.rows}.values())

    def label(self, name: str, value: Any) -> Any:
        """A value of a varied parameter, as it stands in a table."""
        return self._labels[name].of(value)

    def block_of(self, number: int) -> int | None:
        """Points of one block share their seeds; None if all do."""
        size = self.table.block if self.table else None
        return number // self.per_row // size if size else None

    def labels(self, number: int) -> dict[str, Any]:
        """A point as it stands in a table, by the names in `keys`."""
        labels = {name: self.label(name, value) for name, value in self.points[number].items()}
        return {POINT: self.table.names[number // self.per_row], **labels} if self.table else labels

    def place_of(self, number: int) -> str:
        """The start of a message about a point."""
        words = in_words(self.labels(number))
        if self.table and self.table.places:
            return f"{self.table.places[number // self.per_row]}, at {words}: "
        return f"At {words}: " if words else ""

    def _identities(self, point: dict[str, Any]) -> list:
        return [value if is_plain(value) else self.label(n, value) for n, value in point.items()]


def in_words(labels: Mapping[str, Any]) -> str:
    """Such as "leaders = 5, reads = 2"."""
    return ", ".join(f"{name} = {label}" for name, label in labels.items())


def listed_points(points: list[str], most: int = 5) -> str:
    """The first few of some points in words, for a message."""
    rest = f"; and {len(points) - most:,} more" if len(points) > most else ""
    return "; ".join(points[:most]) + rest
