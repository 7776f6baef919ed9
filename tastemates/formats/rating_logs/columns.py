"""The columns of a log: which have a role so far, and what the others could hold."""

from collections.abc import Callable

from tastemates.errors import InputError
from tastemates.formats.cells import heading, position_of
from tastemates.formats.messages import shown
from tastemates.formats.rating_logs import titles as known
from tastemates.formats.rating_logs.options import ROLES, LogOptions, event_key
from tastemates.formats.rating_logs.times import looks_like_clock, looks_like_time
from tastemates.formats.rating_logs.values import is_missing, looks_like_rating
from tastemates.formats.tables.table import Table

FIX = (
    "Name the columns by title or number with --columns, such as user=1,item=2,rating=3,time=4 "
    "(in Python, columns=). Write rating= or time= with nothing after it if there is none."
)
_OF_A_RUN_WITH_NAMES = ["step", "user", "name", "news", "approved"]


class Columns:
    """Starts with the roles that the user gave. `roles` or `surveys` finds the others.

    Attributes:
        found: The position of each role that has one so far.
    """

    def __init__(self, table: Table, options: LogOptions, with_times: bool) -> None:
        self.table, self.options, self.with_times = table, options, with_times
        wishes = options.columns
        try:
            self.found = {
                role: position_of(wish, table.titles, table.width)
                for role, wish in wishes.items()
                if wish
            }
        except InputError as error:
            raise self.refusal(str(error)) from None
        if len(set(self.found.values())) < len(self.found):
            raise self.refusal("columns gives one column two roles. Give each its own.")
        self.wanted = [role for role in ROLES if role not in wishes]
        if [heading(title) for title in table.titles[:5]] == _OF_A_RUN_WITH_NAMES:
            self.take("user", [2] * (2 in self.free()))  # as the run's network knows its users

    def cells(self, position: int) -> list[str]:
        """A column's first cells that hold something."""
        cells = (row[position] for row in self.table.sample if position < len(row))
        return [cell for cell in cells if not is_missing(cell)]

    def holds(self, role: str, position: int) -> bool:
        """Whether a column's first cells are like those of this role."""
        cells = self.cells(position)
        if role == "event":
            return (
                any(known.is_event_word(event_key(cell)) for cell in cells) and len({*cells}) < 30
            )
        tests: dict[str, Callable[[str], bool]] = {
            "rating": self.is_rating, "time": looks_like_time, "clock": looks_like_clock,
        }  # fmt: skip
        return bool(cells) and all(map(tests.get(role, bool), cells))

    def is_rating(self, cell: str) -> bool:
        return looks_like_rating(cell, self.options.unrated)

    def free(self) -> list[int]:
        """The columns without a role. One without a title, below a header, holds row numbers."""
        titles, taken = self.table.titles, set(self.found.values())
        return [
            at for at in range(self.table.width) if at not in taken and (not titles or titles[at])
        ]

    def named(self, position: int) -> str:
        title = self.table.titles[position] if self.table.titles else ""
        return shown(title) if title else f"column {position + 1}"

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.table.name}: {text}")

    def titled(self, role: str) -> list[int]:
        """The free columns whose titles fit a role best."""
        titles = {at: self.table.titles[at] for at in self.free()}
        usual, further = (known.places_of(role, titles, is_usual) for is_usual in (True, False))
        further = [[at for at in places if self.holds(role, at)] for places in further]
        if role == "rating":  # my_score is as likely to be the rating as score
            return sorted({*usual[0], *further[0]}) or further[1]
        return next(filter(None, usual + further), [])

    def is_open(self, role: str) -> bool:
        """Whether a role has no column yet, and the user did not say that there is none."""
        return role in self.wanted and role not in self.found

    def take(self, role: str, places: list[int]) -> None:
        """Give an open role to the one candidate, if there is one. Several are refused."""
        if self.is_open(role) and places:
            if len(places) > 1:
                both = " and ".join(map(self.named, places))
                raise self.refusal(f"{both} could each hold the {role}. {FIX}")
            self.found[role] = places[0]

    def holding(self, role: str) -> list[int]:
        """The free columns whose cells fit an open role."""
        return [at for at in self.free() if self.holds(role, at)] if self.is_open(role) else []
