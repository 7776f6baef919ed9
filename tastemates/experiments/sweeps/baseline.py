"""The point that each point of a sweep is compared with."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from tastemates.errors import InputError
from tastemates.experiments.sweeps.design import POINT, Design, in_words, listed_points
from tastemates.experiments.sweeps.settings import checked_value
from tastemates.model.measures.metrics import METRICS
from tastemates.model.settings.declaration import CUSTOM

DIFFERENCE = "_diff"
"""Ends the name of the column that holds a metric's difference from the baseline."""


@dataclass(frozen=True)
class Baseline:
    """The values that were named, and for each point the number of its baseline."""

    labels: dict[str, Any]
    of_point: list[int]


def find_baseline(design: Design, given: Any, reporters: Collection[str]) -> Baseline:
    """Each point is compared with the one that has the given values and otherwise its own.

    Values for the columns of a table of points must single out one row of it.
    """
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"baseline must be a dict such as {{'leaders': 5}}, not {given!r:.60}.")
    for name in {f"{each}{DIFFERENCE}" for each in (*METRICS, *reporters)}.intersection(reporters):
        raise InputError(f"A baseline needs the column {name}. Rename that reporter.")
    labels = {}
    for name, value in given.items():
        if name not in design.keys:
            raise InputError(
                f"The baseline names {name!r:.60}, but the sweep varies "
                f"{', '.join(design.keys) or 'nothing'}."
            )
        if name == POINT or (isinstance(value, str) and value.startswith(CUSTOM)):
            label = str(value)
        else:
            label = design.label(name, checked_value(name, value))
        labels[name] = label
        if name in design.vary and label not in (there := _labels(design, name)):
            raise InputError(
                f"The baseline has {name} = {label}, which the sweep does not visit. "
                f"It has {listed_points([*map(str, there)], 10)}."
            )
    in_table = {name: label for name, label in labels.items() if name not in design.vary}
    row = _only_row(design, in_table) if in_table else None

    grid = [design.labels(number) for number in range(design.per_row)]
    places = {tuple(each[name] for name in design.vary): n for n, each in enumerate(grid)}
    moved = [places[tuple((each | labels)[name] for name in design.vary)] for each in grid]
    rows = range(len(design.rows)) if row is None else [row] * len(design.rows)
    return Baseline(labels, [row * design.per_row + place for row in rows for place in moved])


def _labels(design: Design, name: str) -> list:
    return [design.label(name, value) for value in design.vary[name]]


def _only_row(design: Design, wanted: dict[str, Any]) -> int:
    def fits(labels: dict[str, Any]) -> bool:
        return wanted.items() <= (labels | {POINT: str(labels[POINT])}).items()

    rows = [row for row in range(len(design.rows)) if fits(design.labels(row * design.per_row))]
    if len(rows) != 1:
        raise InputError(
            f"The baseline must be one row of the points, but {len(rows) or 'none'} have "
            f"{in_words(wanted)}. Name one, such as point = {design.labels(0)[POINT]}."
        )
    return rows[0]
