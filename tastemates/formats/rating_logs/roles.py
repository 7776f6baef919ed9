"""Decide which columns of a log hold the user, the item, the rating, the time and the event."""

from tastemates.formats.cells import is_number
from tastemates.formats.messages import listed, shown
from tastemates.formats.rating_logs.columns import FIX, Columns
from tastemates.formats.rating_logs.options import ROLES
from tastemates.formats.rating_logs.times import looks_like_clock, looks_like_time
from tastemates.formats.rating_logs.titles import may_be_clock, may_be_own_rating, places_of
from tastemates.formats.rating_logs.values import is_missing

_SURVEY = "For a survey with a column for each item, give their range, as in item=3-11."


def find_roles(columns: Columns) -> dict[str, int]:
    """The positions of the roles that are to be read, in the order of `ROLES`."""
    found, options = columns.found, columns.options
    if options.approve_events:
        if "rating" in found:
            raise columns.refusal("give either a column of ratings or --approve-events.")
        columns.wanted = [role for role in columns.wanted if role != "rating"]
    if columns.table.titles:
        _by_title(columns)
    else:
        _by_content(columns)
    if options.names_events and "event" not in found:
        raise columns.refusal(
            "it has no column of events for --approve-events or --ignore-events to apply to. "
            "Name one with --columns event=TITLE (in Python, columns=)."
        )
    if "clock" in found and "time" not in found and columns.with_times:
        raise columns.refusal("clock= needs a column of dates beside it. Name that with time=.")
    unread = () if columns.with_times else ("time", "clock")
    return {role: found[role] for role in ROLES if role in found and role not in unread}


def _by_title(columns: Columns) -> None:
    for role in ("user", "item"):
        columns.take(role, columns.titled(role))
        if role not in columns.found:
            doubt = f"it is unclear which of {listed(columns.table.titles)} holds the {role}"
            raise columns.refusal(f"{doubt}. {FIX} {_SURVEY}")
    columns.take("rating", columns.titled("rating"))
    if columns.with_times:
        _take_date_and_clock(columns)
        columns.take("time", columns.titled("time"))
    _take_event(columns, columns.titled("event"))
    # Otherwise the log would pass for one of likes alone, or for one without times.
    for role in ("rating", "time") if columns.with_times else ("rating",):
        for at in columns.holding(role):
            fix = FIX + " For events, give --approve-events." * (at in columns.titled("event"))
            raise columns.refusal(f"it is unclear if {columns.named(at)} is the {role}. {fix}")
    if "rating" in columns.found and "rating" in columns.wanted:
        _note_other_ratings(columns)


def _note_other_ratings(columns: Columns) -> None:
    for at in columns.free():
        if may_be_own_rating(columns.table.titles[at]) and columns.holds("rating", at):
            columns.table.note(
                f"took {columns.named(columns.found['rating'])} for the rating, and not "
                f"{columns.named(at)}. To choose, give --columns rating=TITLE."
            )


def _take_date_and_clock(columns: Columns) -> None:
    """A column "time" beside a column "date" may hold only the time of day."""
    titles = {at: columns.table.titles[at] for at in columns.free()}
    clocks = [at for at, title in titles.items() if may_be_clock(title)]
    (_, usual), (_, further) = (places_of("time", titles, is_usual) for is_usual in (True, False))
    dates = usual or further
    if len(clocks) != 1 or len(dates) != 1 or not all(map(columns.is_open, ("time", "clock"))):
        return
    (clock,), (date,) = clocks, dates
    days = columns.cells(date)
    are_days = days and all(is_number(cell) or looks_like_time(cell) for cell in days)
    if are_days and _is_clock(columns, clock):
        columns.found.update(time=date, clock=clock)
    elif columns.titled("time") == clocks and not columns.holds("time", clock):
        columns.table.note(
            f"ordered it by {columns.named(clock)} alone, and not by {columns.named(date)}. "
            "To choose, give --columns time=TITLE."
        )


def _is_clock(columns: Columns, position: int) -> bool:
    """Bare numbers may count steps or seconds, which only a later row may show."""
    if not columns.holds("clock", position):
        return False
    if not all(map(is_number, columns.cells(position))):
        return True
    cells = {cell for _, (cell,) in columns.table.picked([position])}
    return all(is_missing(cell) or looks_like_clock(cell) for cell in cells)


def _take_event(columns: Columns, titled: list[int]) -> None:
    """Unless the user names events, their column is only read to tell of them."""
    places = titled or columns.holding("event")
    if columns.options.names_events:
        columns.take("event", places)
    elif titled or "rating" not in columns.found:
        could_be_ratings = columns.holding("rating")
        columns.take("event", [at for at in places if at not in could_be_ratings][:1])


def _by_content(columns: Columns) -> None:
    """As in MovieLens, user and item come first."""
    assumed = list(filter(columns.is_open, ("user", "item")))
    for role in assumed:
        columns.take(role, columns.free()[:1])
    for role in ("rating", "time"):
        if len(places := columns.holding(role)) == 1:
            columns.take(role, places)
    if "time" in columns.found and "time" in columns.wanted:
        after = columns.found["time"] + 1
        if after in columns.holding("clock") and ":" in columns.cells(after)[0]:
            columns.take("clock", [after])
    _take_event(columns, [])
    if _is_unclear(columns, assumed):
        rows = " / ".join(shown(" ".join(row)) for row in columns.table.sample[:3])
        raise columns.refusal(
            f"it has no header, and its columns are unclear. It begins {rows}. {FIX}"
        )


def _is_unclear(columns: Columns, assumed: list[str]) -> bool:
    """Whether names are lacking or are dates, or a column is left over that may have a role."""
    found = columns.found
    if not found.keys() >= {"user", "item"}:
        return True
    for at in (found[role] for role in assumed):
        if columns.holds("time", at) and not is_number(columns.cells(at)[0]):
            return True
    if not columns.free():
        return False
    if columns.is_open("rating") and ("event" not in found or columns.holding("rating")):
        return True
    may_have_time = columns.with_times and columns.holding("time")
    return columns.is_open("time") and bool(assumed or may_have_time)
