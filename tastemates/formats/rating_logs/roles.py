"""Decide which columns of a log hold the user, the item, the rating, the time and the event."""

from tastemates.formats.cells import heading, is_number
from tastemates.formats.messages import listed, shown
from tastemates.formats.rating_logs.columns import FIX, Columns
from tastemates.formats.rating_logs.options import ROLES
from tastemates.formats.rating_logs.times import has_month_name, looks_like_clock, looks_like_day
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
    # Otherwise the log would pass for one of likes alone, or for one without times. Beside events,
    # of which the user is told, a column of numbers is more likely a price or a count.
    for role in ["rating"] * ("event" not in columns.found) + ["time"] * columns.with_times:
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
    (whole, usual), (_, further) = (places_of("time", titles, each) for each in (True, False))
    dates = usual or further
    if len(clocks) != 1 or len(dates) != 1 or not all(map(columns.is_open, ("time", "clock"))):
        return
    (clock,), (date,) = clocks, dates
    if whole and clock not in whole:  # such as a timestamp
        return
    is_clock = _is_clock(columns, clock, date)
    if is_clock and _holds_days(columns, date):
        columns.found.update(time=date, clock=clock)
    elif is_clock and columns.holds("time", date) and not is_number(columns.cells(clock)[0]):
        columns.found["time"] = date  # which has the time of day already
    elif columns.titled("time") == clocks and not columns.holds("time", clock):
        columns.table.note(
            f"ordered it by {columns.named(clock)} alone, and not by {columns.named(date)}. "
            "To choose, give --columns time=TITLE."
        )


def _holds_days(columns: Columns, position: int) -> bool:
    days = columns.cells(position)
    return bool(days) and all(map(looks_like_day, days))


def _is_clock(columns: Columns, position: int, date: int) -> bool:
    """Bare numbers may count steps or seconds, which only a later row may show."""
    if not columns.holds("clock", position):
        return False
    if not all(map(is_number, columns.cells(position))):
        return True
    if heading(columns.table.titles[date]) not in ("date", "day"):  # as of an item's release
        return False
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
        places = columns.holding(role)
        places = [at for at in places if not has_month_name(columns.cells(at)[0])] or places
        if len(places) == 1:
            columns.take(role, places)
    time = columns.found.get("time")
    if time is not None and "time" in columns.wanted and _holds_days(columns, time):
        after = time + 1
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
        if columns.holds("time", at) and not is_number(first := columns.cells(at)[0]):
            may_be_name = has_month_name(first) and "time" in found  # the issue of May 2024
            if not may_be_name:
                return True
    if not columns.free():
        return False
    if columns.is_open("rating") and ("event" not in found or columns.holding("rating")):
        return True
    may_have_time = columns.with_times and columns.holding("time")
    return columns.is_open("time") and bool(assumed or may_have_time)
