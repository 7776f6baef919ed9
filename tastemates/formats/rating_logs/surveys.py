"""A survey, which has a row for each person and a column for each item."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from tastemates.formats.cells import heading, with_plain_spaces, words_in
from tastemates.formats.messages import counted, listed, shown
from tastemates.formats.rating_logs.columns import Columns
from tastemates.formats.rating_logs.values import is_missing
from tastemates.formats.tables.kinds import Row
from tastemates.formats.tables.table import Table

_FEWEST_ITEMS = 3
_ASKS_FOR_NAME = re.compile("(nick|user)?name|e?mail")
_ABOUT_THE_PERSON = re.compile(
    r"id|index|row|no|nr|unnamed0|age|year|class|group|(total)?(score|points)"
)


@dataclass(frozen=True)
class Survey:
    """The positions of its columns. Without one of users, each row is a person."""

    user: int | None
    items: list[int]
    time: int | None

    @property
    def roles(self) -> list[str]:
        return ["user", "item", "rating", *["time"] * (self.time is not None)]

    def rows(self, table: Table) -> Iterator[Row]:
        """A row with the cells of `roles` for each cell that is filled in."""
        titles = [table.titles[at] for at in self.items]
        picked = table.picked([self.user or 0, self.time or 0, *self.items])
        rows_of: Counter[str] = Counter()
        for line, (user, time, *ratings) in picked:
            user = f"{table.unit} {line}" if self.user is None else user
            rows_of[with_plain_spaces(user)] += 1
            for title, rating in zip(titles, ratings, strict=True):
                if not is_missing(rating):
                    yield line, [user, title, rating, time][: len(self.roles)]
        if shared := [name for name, rows in rows_of.items() if rows > 1 and not is_missing(name)]:
            table.note(
                f"took the rows of one name for one person: {listed(shared)}. If they are "
                "different people, give them different names."
            )

    def in_words(self, columns: Columns) -> str:
        users = (
            "a user from each row"
            if self.user is None
            else f"users from {columns.named(self.user)}"
        )
        titles = [columns.table.titles[at] for at in self.items]
        times = "" if self.time is None else f", times from {columns.named(self.time)}"
        return (
            f"{users}{times}, and {counted(len(titles), 'item')} from the columns {listed(titles)}"
        )


def find_survey(columns: Columns) -> Survey | None:
    """The survey, if the user gave a range of items, or the table plainly is one."""
    table, item_range = columns.table, columns.options.item_range
    if not item_range and not _may_be_a_survey(columns):
        return None
    items = _given_items(columns, *item_range) if item_range else _likely_items(columns)
    user = columns.found.get("user", _column_of_users(columns, items))
    times = (at for at in columns.titled("time") if columns.holds("time", at))
    time = next(times, None) if "time" in columns.wanted else columns.found.get("time")
    items = [at for at in items if at not in (user, time)]
    if not item_range:
        names = [] if user is None else columns.cells(user)
        if len(items) < _FEWEST_ITEMS or len(set(names)) <= len(names) / 2:
            return None
        if unread := sorted({*columns.free()} - {user, time, *items}):
            table.note(
                f"did not take {listed([table.titles[at] for at in unread])} for items. To choose "
                "their columns by number, give a range such as --columns item=3-11."
            )
    for title, count in Counter(table.titles[at] for at in items).most_common(1):
        if count > 1:
            raise columns.refusal(f"{count} columns are called {shown(title)}. Rename them.")
    if time is not None and columns.with_times:
        table.note("all answers of a person have one time. To mix them, give --shuffle.")
    return Survey(user, items, time if columns.with_times else None)


def _may_be_a_survey(columns: Columns) -> bool:
    headings = {*map(heading, columns.table.titles)}
    is_said_otherwise = columns.found.keys() - {"user", "time"} or columns.options.names_events
    if not headings or is_said_otherwise or headings & {"rating", "stars"}:
        return False
    # A log whose items have an unknown title may grade several aspects beside "overall".
    has_ratings = any(columns.holds("rating", at) for at in columns.titled("rating"))
    return not has_ratings and not columns.titled("item")


def _given_items(columns: Columns, first: int, last: int) -> list[int]:
    table = columns.table
    if columns.found.keys() - {"user", "time"} or columns.options.names_events:
        raise columns.refusal("beside a range of items, a survey has only user= and time=.")
    items = [at for at in columns.free() if first <= at + 1 <= last]
    if not items or first < 1 or last > table.width:
        raise columns.refusal(
            f"item={first}-{last} is no range of columns from 1 to {table.width}."
        )
    return items


def _likely_items(columns: Columns) -> list[int]:
    def holds_an_item(position: int) -> bool:
        # A few bad cells must not hide an item: reading it will point them out.
        cells = columns.cells(position)
        return 2 * sum(map(columns.is_rating, cells)) > len(cells)

    titles = columns.table.titles
    others = (at for at in columns.free() if not _ABOUT_THE_PERSON.fullmatch(heading(titles[at])))
    return list(filter(holds_an_item, others))


def _column_of_users(columns: Columns, items: list[int]) -> int | None:
    if "user" not in columns.wanted:
        return None
    titles, others = columns.table.titles, set(columns.free()) - {*items}
    asked = (
        at for at in sorted(others) if any(map(_ASKS_FOR_NAME.fullmatch, words_in(titles[at])))
    )
    usual = [at for at in columns.titled("user") if at in others or not columns.options.item_range]
    unnamed = [0] * (heading(titles[0]) in ("", "id"))
    return next((at for at in (*usual, *asked, *unnamed) if columns.cells(at)), None)
