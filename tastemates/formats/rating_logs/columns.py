"""Which columns of a log hold the user, the item, the rating, the time and the event."""

from collections.abc import Callable

from tastemates.errors import InputError
from tastemates.formats.cells import heading, is_number, position_of
from tastemates.formats.messages import listed, shown
from tastemates.formats.rating_logs import titles as known
from tastemates.formats.rating_logs.options import ROLES, LogOptions, event_key
from tastemates.formats.rating_logs.times import looks_like_clock, looks_like_time
from tastemates.formats.rating_logs.values import is_missing, looks_like_rating
from tastemates.formats.tables.table import Table

FIX = (
    "Name the columns by title or number with --columns, such as user=1,item=2,rating=3,time=4 "
    "(in Python, columns=). Write rating= or time= with nothing after it if there is none."
)
_SURVEY = "For a survey with a column for each item, give their range, as in item=3-11."
_OF_A_RUN_WITH_NAMES = ["step", "user", "name", "news", "approved"]


class Columns:
    """The roles of a table's columns: as the user gave them, else by title, else by content.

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
            self._take("user", [2] * (2 in self.free()))  # as the run's network knows its users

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
            return sorted({*usual[0], *further[0]})
        return next(filter(None, usual + further), [])

    def settle(self) -> dict[str, int]:
        """The positions of the roles that are to be read, in the order of `ROLES`."""
        if self.options.approve_events:
            if "rating" in self.found:
                raise self.refusal("give either a column of ratings or --approve-events.")
            self.wanted = [role for role in self.wanted if role != "rating"]
        if self.table.titles:
            self._by_title()
        else:
            self._by_content()
        if self.options.names_events and "event" not in self.found:
            raise self.refusal(
                "it has no column of events for --approve-events or --ignore-events to apply to. "
                "Name one with --columns event=TITLE (in Python, columns=)."
            )
        if "clock" in self.found and "time" not in self.found and self.with_times:
            raise self.refusal("clock= needs a column of dates beside it. Name that with time=.")
        unread = () if self.with_times else ("time", "clock")
        return {role: self.found[role] for role in ROLES if role in self.found.keys() - unread}

    def _is_open(self, role: str) -> bool:
        return role in self.wanted and role not in self.found

    def _take(self, role: str, places: list[int]) -> None:
        if self._is_open(role) and places:
            if len(places) > 1:
                both = " and ".join(map(self.named, places))
                raise self.refusal(f"{both} could each hold the {role}. {FIX}")
            self.found[role] = places[0]

    def _holding(self, role: str) -> list[int]:
        return [at for at in self.free() if self.holds(role, at)] if self._is_open(role) else []

    def _by_title(self) -> None:
        for role in ("user", "item"):
            self._take(role, self.titled(role))
            if role not in self.found:
                titles = listed(self.table.titles)
                raise self.refusal(
                    f"it is unclear which of {titles} holds the {role}. {FIX} {_SURVEY}"
                )
        self._take("rating", self.titled("rating"))
        if self.with_times:
            self._take_date_and_clock()
            self._take("time", self.titled("time"))
        self._take_event(self.titled("event"))
        # Otherwise the log would pass for one of likes alone, or for one without times.
        for role in ("rating", "time")[: 1 + self.with_times]:
            for at in self._holding(role):
                events = " For events, give --approve-events." * (at in self.titled("event"))
                raise self.refusal(
                    f"it is unclear if {self.named(at)} is the {role}. {FIX}{events}"
                )
        if "rating" in self.found and "rating" in self.wanted:
            for at in self.free():
                if known.may_be_own_rating(self.table.titles[at]) and self.holds("rating", at):
                    self.table.note(
                        f"took {self.named(self.found['rating'])} for the rating, and not "
                        f"{self.named(at)}. To choose, give --columns rating=TITLE."
                    )

    def _take_date_and_clock(self) -> None:
        """A column "time" beside a column "date" may hold only the time of day."""
        titles = {at: self.table.titles[at] for at in self.free()}
        clocks = [at for at, title in titles.items() if known.may_be_clock(title)]
        dates = (
            known.places_of("time", titles, True)[1] or known.places_of("time", titles, False)[1]
        )
        if not (
            self._is_open("time") and self._is_open("clock") and len(clocks) == len(dates) == 1
        ):
            return
        if self.holds("clock", clocks[0]):
            self.found |= {"time": dates[0], "clock": clocks[0]}
        elif self.titled("time") == clocks and not self.holds("time", clocks[0]):
            self.table.note(
                f"ordered it by {self.named(clocks[0])} alone, and not by {self.named(dates[0])}. "
                "To choose, give --columns time=TITLE."
            )

    def _take_event(self, titled: list[int]) -> None:
        """Unless the user names events, it must not matter which column has them."""
        places = titled or self._holding("event")
        if self.options.names_events:
            self._take("event", places)
        elif titled or "rating" not in self.found:
            are_ratings = self._holding("rating")
            self._take("event", [at for at in places if at not in are_ratings][:1])

    def _by_content(self) -> None:
        """As in MovieLens, user and item come first."""
        assumed = [role for role in ("user", "item") if self._is_open(role)]
        for role in assumed:
            self._take(role, self.free()[:1])
        for role in ("rating", "time"):
            if len(places := self._holding(role)) == 1:
                self._take(role, places)
        after = self.found.get("time", -2) + 1
        if (
            "time" in self.wanted
            and after in self._holding("clock")
            and ":" in self.cells(after)[0]
        ):
            self._take("clock", [after])
        self._take_event([])
        has_dates_first = any(
            self.holds("time", self.found[role]) and not is_number(self.cells(self.found[role])[0])
            for role in self.found.keys() & assumed
        )
        lacks_rating = self._is_open("rating") and (
            "event" not in self.found or self._holding("rating")
        )
        lacks_time = self._is_open("time") and (
            assumed or (self.with_times and self._holding("time"))
        )
        is_unclear = has_dates_first or (self.free() and (lacks_rating or lacks_time))
        if is_unclear or not self.found.keys() >= {"user", "item"}:
            rows = " / ".join(shown(" ".join(row)) for row in self.table.sample[:3])
            raise self.refusal(
                f"it has no header, and its columns are unclear. It begins {rows}. {FIX}"
            )
