"""Which columns of a log hold the user, the item, the rating and the time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.cells import heading, is_number
from tastemates.formats.networks.options import is_position, position_of
from tastemates.formats.rating_logs.values import is_missing, looks_like_rating, looks_like_time
from tastemates.formats.text import shown

ROLES = ("user", "item", "rating", "time")
Wishes = dict[str, str]
"""By role, a column's title or its number from 1; empty if the log has no such column."""

_PEOPLE = "user customer reviewer rater reader member person visitor account"
_THINGS = (
    "item news movie film product book article story post song track video game anime business"
)
_FIX = (
    "Name the columns by title or number with --columns, such as user=1,item=2,rating=3,time=4 "
    "(in Python, columns=). Write rating= or time= with nothing after it if there is none."
)


def _with_endings(words: str, *endings: str) -> set[str]:
    return {word + ending for word in words.split() for ending in endings}


# Of each role's sets of titles, the first that the header has one of decides.
_TITLES = {
    "user": (
        _with_endings(_PEOPLE, "", "id") | {"uid"},
        _with_endings(_PEOPLE, "name") | {"name"},
    ),
    "item": (
        _with_endings(_THINGS, "", "id") | {"iid", "asin", "isbn", "sku"},
        _with_endings(_THINGS, "name", "title") | {"title", "url"},
    ),
    "rating": (
        _with_endings(_THINGS, "rating")
        | {"rating", "stars", "starrating", "score", "overall", "vote", "like", "liked", "islike"}
        | {"approved", "approves"},
    ),
    "time": (
        {"time", "timestamp", "ts", "datetime", "unixtime", "unixreviewtime", "timems", "step"}
        | {"timestampms", "createdat", "ratedat"},
        {"date", "day", "created", "when", "ratingdate", "reviewdate"},
    ),
}
_OF_A_RUN_WITH_NAMES = ["step", "user", "name", "news", "approved"]


@dataclass(frozen=True)
class Columns:
    """The positions of the roles that the log has, and the same in words."""

    positions: dict[str, int]
    in_words: str


def checked_wishes(given: Any) -> Wishes:
    """From a dict by role, or from a list or text in the order of `ROLES` or with their names.

    >>> checked_wishes("who, what"), checked_wishes("time=4,rating=")
    ({'user': 'who', 'item': 'what'}, {'time': '4', 'rating': ''})
    """
    if given is None:
        return {}
    pairs: list[Any] = []
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, str) and "=" in given:
        pairs = [part.split("=", 1) for part in given.split(",")]
    elif isinstance(given, str | list | tuple):
        parts = given.split(",") if isinstance(given, str) else given
        pairs = list(zip(ROLES, parts, strict=False)) if 2 <= len(parts) <= len(ROLES) else []
    wishes = {
        heading(str(pair[0])): "" if pair[1] is None else str(pair[1]).strip()
        for pair in pairs
        if len(pair) == 2
    }
    is_sound = pairs and len(wishes) == len(pairs) and wishes.keys() <= {*ROLES}
    if not is_sound or "" in (wishes.get("user"), wishes.get("item")):
        raise InputError(
            f"columns takes a title or number for any of {', '.join(ROLES)}, each once, as in "
            f"user=reader,time=4, not {given!r:.80}."
        )
    return wishes


def roles_named(cells: Sequence[str], wishes: Wishes) -> int:
    """For how many roles these cells have a title. Two or more make a header."""
    titles = {heading(cell) for cell in cells}
    wished = {role: heading(wish) for role, wish in wishes.items() if not is_position(wish)}
    return sum(
        bool(titles & set().union(*_TITLES[role], [wished.get(role)]) - {""}) for role in ROLES
    )


def is_unknown_header(first: list[str], below: list[list[str]]) -> bool:
    """Whether a row is all words, above a column of ratings or times."""

    def is_value(cell: str) -> bool:
        return is_number(cell) or looks_like_rating(cell) or looks_like_time(cell)

    columns = (cells_at(below, position) for position in range(len(first)))
    has_values = any(cells and all(map(is_value, cells)) for cells in columns)
    is_words = not any(is_value(cell) for cell in first if not is_missing(cell))
    return len(first) > 1 and has_values and is_words


def find_columns(
    titles: list[str] | None, sample: list[list[str]], wishes: Wishes, with_times: bool
) -> Columns:
    """Follow the wishes, and tell the other roles from the titles or else from the first rows."""
    width = len(titles) if titles else max(map(len, sample))
    found = {role: position_of(wish, titles or (), width) for role, wish in wishes.items() if wish}
    if len(set(found.values())) < len(found):
        raise InputError("columns gives one column two roles. Give each its own.")
    wanted = [role for role in ROLES if role not in wishes]
    if titles:
        _add_by_title(found, [r for r in wanted if with_times or r != "time"], titles, sample)
    else:
        _add_by_content(found, wanted, width, sample)

    def named(position: int) -> str:
        return shown(titles[position]) if titles else f"column {position + 1}"

    positions = {r: found[r] for r in ROLES if r in found and (with_times or r != "time")}
    return Columns(positions, ", ".join(f"{r}s from {named(p)}" for r, p in positions.items()))


def _add_by_title(
    found: dict[str, int], wanted: list[str], titles: list[str], sample: list[list[str]]
) -> None:
    headings = [heading(title) for title in titles]
    if headings[:5] == _OF_A_RUN_WITH_NAMES and "user" in wanted:
        headings[1] = ""  # the run's network knows its users by name

    def free() -> list[int]:
        return [
            place for place, each in enumerate(headings) if each and place not in found.values()
        ]

    for role in wanted:
        tiers = ([place for place in free() if headings[place] in tier] for tier in _TITLES[role])
        places = next((places for places in tiers if places), [])
        if len(places) > 1:
            both = " and ".join(shown(titles[place]) for place in places)
            raise InputError(f"{both} could each hold the {role}. {_FIX}")
        if places:
            found[role] = places[0]
    for role in (role for role in wanted if role not in found):
        if role in ("user", "item"):
            listed = ", ".join(map(shown, titles[:12]))
            raise InputError(f"it is unclear which of {listed} holds the {role}. {_FIX}")
        # Otherwise the log would pass for one of likes alone, or for one without times.
        looks_right = looks_like_rating if role == "rating" else looks_like_time
        for place in free():
            if (cells := cells_at(sample, place)) and all(map(looks_right, cells)):
                raise InputError(f"it is unclear if {shown(titles[place])} is the {role}. {_FIX}")


def _add_by_content(
    found: dict[str, int], wanted: list[str], width: int, sample: list[list[str]]
) -> None:
    """As in MovieLens, user and item come first."""
    free = [place for place in range(width) if place not in found.values()]
    for role in wanted:
        if role in ("user", "item"):
            places = free[:1]
        else:
            looks_right = looks_like_rating if role == "rating" else looks_like_time
            places = [p for p in free if (c := cells_at(sample, p)) and all(map(looks_right, c))]
        if len(places) == 1:
            found[role] = places[0]
            free.remove(places[0])
    ends = [
        cells_at(sample, found[role]) for role in ("user", "item") if role in found.keys() & wanted
    ]
    has_dates_first = any(
        cells and all(looks_like_time(cell) and not is_number(cell) for cell in cells)
        for cells in ends
    )
    is_open = bool(free) and not found.keys() >= {*wanted}
    if has_dates_first or is_open or not found.keys() >= {"user", "item"}:
        rows = " / ".join(shown(" ".join(row)) for row in sample[:3])
        raise InputError(f"it has no header, and its columns are unclear. It begins {rows}. {_FIX}")


def cells_at(rows: list[list[str]], position: int) -> list[str]:
    """A column's cells that hold something."""
    return [row[position] for row in rows if position < len(row) and not is_missing(row[position])]
