"""A log's rows as arrays."""

from dataclasses import dataclass, field, replace

import numpy as np

from tastemates.formats.messages import shown
from tastemates.formats.rating_logs import times

_MOST_EVENTS = 12  # in a message


@dataclass(frozen=True, eq=False)
class RatingTable:
    """A log's usable rows in the source's order. Users, items and events are places in their names.

    Attributes:
        ratings, times, events: None if the log has no such column.
        by_events: Whether `ratings` are 1 for the events that approve and 0 for the others.
        dropped: How many rows were left out, by reason.
        shape, columns: How the source was understood, in words.
    """

    source: str
    user_names: list[str]
    item_names: list[str]
    event_names: list[str]
    users: np.ndarray
    items: np.ndarray
    ratings: np.ndarray | None = None
    times: np.ndarray | None = None
    events: np.ndarray | None = None
    by_events: bool = False
    times_are_dates: bool = False
    dropped: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    shape: str = ""
    columns: str = ""

    @property
    def incomplete(self) -> int:
        return self.dropped["incomplete"]

    def noting(self, text: str) -> "RatingTable":
        return replace(self, notes=(*self.notes, f"{self.source}: {text}"))

    def without(self, rows: np.ndarray, reason: str) -> "RatingTable":
        """The table without the rows that are true in a mask."""
        names = ("users", "items", "ratings", "times", "events")
        columns = {name: getattr(self, name) for name in names}
        kept = {name: column[~rows] for name, column in columns.items() if column is not None}
        return replace(self, **kept, dropped=self.dropped | {reason: int(rows.sum())})

    def events_in_words(self, among: np.ndarray | None = None) -> str:
        """The events of all rows or of some, each with its count, the most frequent first."""
        assert self.events is not None
        counts = np.bincount(self.events if among is None else self.events[among])
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        told = (f"{shown(self.event_names[n])} {counts[n]:,}" for n in order[:_MOST_EVENTS])
        more = len(order) - _MOST_EVENTS
        return ", ".join(told) + f" and {more:,} more" * (more > 0)

    def row_in_words(self, row: int, approves: bool | None = None) -> str:
        """Such as "ann approved Dune on 7 March 2024". `approves` is None if it is not known."""
        user, item = self.user_names[self.users[row]], self.item_names[self.items[row]]
        verb = {True: "approved", False: "did not approve", None: "rated"}[approves]
        text = f"{user:.70} {verb} {item:.70}"
        if self.times is not None:
            text += f" {times.in_words(self.times[row], self.times_are_dates)}"
        if self.ratings is not None and not self.by_events:
            return f"{text} (rating {self.ratings[row]:g})"
        return text if self.events is None else f"{text} ({self.event_names[self.events[row]]:.70})"
