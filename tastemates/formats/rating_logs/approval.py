"""Which rows of a log count, and which of them approve."""

from dataclasses import replace

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.messages import counted, listed, shown
from tastemates.formats.rating_logs.options import LogOptions, event_key
from tastemates.formats.rating_logs.rating_table import RatingTable
from tastemates.formats.rating_logs.values import UNRATED

_NAME_EVENTS = (
    "Name those that approve with --approve-events, and any to drop with --ignore-events "
    "(in Python, approve_events= and ignore_events=)."
)
_HIGH_CODES = (9, 88, 98, 99, 999, 9999)


def with_events(table: RatingTable, options: LogOptions) -> RatingTable:
    """The table without the ignored events, and with the approving ones as its ratings."""
    if table.events is None:
        return table
    keys = [event_key(name) for name in table.event_names]
    if unknown := sorted({*options.approve_events, *options.ignore_events} - {*keys}):
        raise InputError(
            f"{table.source}: it has no event {listed(unknown)}. Its events are "
            f"{table.events_in_words()}."
        )

    def are_among(named: tuple[str, ...]) -> np.ndarray:
        return np.array([key in named for key in keys])[table.events]

    if options.ignore_events:
        ignored = are_among(options.ignore_events)
        table = table.noting(f"ignored the events {table.events_in_words(ignored)}.")
        table = _without(table, ignored, "ignored_events", "--ignore-events")
    if options.approve_events:
        approving = are_among(options.approve_events)
        told = f"the events that approve are {table.events_in_words(approving)}."
        if not approving.all():
            told += f" Those that do not are {table.events_in_words(~approving)}."
        return replace(table, ratings=approving.astype(float), by_events=True).noting(told)
    if table.ratings is not None:
        return table.noting(
            f"its ratings decide what approves, and not its events: {table.events_in_words()}. "
            "To go by those, give --approve-events."
        )
    return table.noting(
        f"took every event for approving: {table.events_in_words()}. {_NAME_EVENTS}"
    )


def without_unrated(table: RatingTable, code: float | str | None) -> RatingTable:
    """The table without the rows that have the user's code for "not rated"."""
    if code is None:
        return table
    if table.ratings is None:
        raise InputError(
            f"{table.source}: it has no ratings for --unrated to apply to. Leave it out."
        )
    unrated = table.ratings == UNRATED
    named = shown(code) if isinstance(code, str) else f"{code:g}"
    table = table.noting(f"dropped {counted(unrated.sum(), 'row')} with {named} for not rated.")
    return _without(table, unrated, "unrated", "--unrated")


def _without(table: RatingTable, rows: np.ndarray, reason: str, flag: str) -> RatingTable:
    if rows.all():
        raise InputError(f"{table.source}: {flag} drops every row of it. Leave that out.")
    return table.without(rows, reason)


def needs_threshold(table: RatingTable) -> bool:
    """Whether there are ratings other than likes and dislikes."""
    ratings = table.ratings
    return ratings is not None and not any(np.isin(ratings, (low, 1)).all() for low in (0, -1))


def approvals(table: RatingTable, approve_from: float | None) -> np.ndarray:
    """For each row, whether it approves."""
    if approve_from is not None and table.by_events:
        raise InputError("Give either --approve-from or --approve-events, not both.")
    if table.ratings is None:
        if approve_from is None:
            return np.ones(len(table.users), bool)
        if table.events is not None:
            raise InputError(
                f"{table.source}: it has no ratings for --approve-from to apply to, but events: "
                f"{table.events_in_words()}. {_NAME_EVENTS}"
            )
        raise InputError(
            f"{table.source}: it has no column of ratings for --approve-from to apply to. "
            "Name one with --columns rating=TITLE, or leave it out if every row is a like."
        )
    if approve_from is None and needs_threshold(table):
        raise InputError(
            f"{table.source}: {span_of(table.ratings)}. Give the lowest that approves with "
            "--approve-from (in Python, approve_from=)."
        )
    return table.ratings >= (1 if approve_from is None else approve_from)


def span_of(ratings: np.ndarray) -> str:
    return f"its ratings run from {ratings.min():g} to {ratings.max():g}"


def doubts(table: RatingTable, approved: np.ndarray | None) -> list[str]:
    """What suggests that not all of the ratings are the users' own verdicts."""
    ratings, notes = table.ratings, []
    if ratings is None or table.by_events:
        return []
    if (code := _likely_code(ratings)) is not None:
        others = ratings != code
        effect = ""
        if approved is not None:
            now, without = approved.mean(), approved[others].mean()
            effect = f" With them {now:.0%} approve, and without them {without:.0%}."
        notes.append(
            f'{counted((~others).sum(), "rating")} of {code:g} may stand for "not rated".{effect} '
            f"If so, give --unrated {code:g} (in Python, unrated=)."
        )
    of_item = np.zeros(len(table.item_names))
    of_item[table.items] = ratings
    is_repeated = len(ratings) - np.count_nonzero(np.bincount(table.items)) >= 20
    if is_repeated and needs_threshold(table) and (of_item[table.items] == ratings).all():
        notes.append(
            "all ratings of an item are equal, so they may be its average. If so, name the users' "
            "own with --columns rating=TITLE."
        )
    return notes


def _likely_code(ratings: np.ndarray) -> float | None:
    """A value that lies off the scale, or a 0 below it that is commoner than the lowest grade."""
    values, counts = np.unique(ratings, return_counts=True)
    if len(values) < 3:
        return None
    if values[-1] in _HIGH_CODES and values[-1] > 1.5 * values[-2]:
        return values[-1]
    if values[0] < 0 <= values[1] and (values[1] > 0 or values[-1] > -values[0] or values[0] <= -9):
        return values[0] if values[0] != -values[-1] else None
    return 0.0 if values[0] == 0 and counts[0] > counts[1] else None
