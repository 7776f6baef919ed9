"""Tell where a table's header is, if it has one, and what its titles say."""

import re
from collections.abc import Callable
from dataclasses import replace

from tastemates.formats.cells import MISSING, filled, heading, is_number, words_in
from tastemates.formats.networks.options import FOLLOWER_FIRST, LEADER_FIRST
from tastemates.formats.networks.tabular.table import Layout, LinkGrid
from tastemates.formats.tables.kinds import SAMPLE_ROWS

MAX_TITLE_ROWS = 20

_SUFFIX = "(user|node)?(id|name|label)?"
_LEADER = re.compile(f"(leader|followee|followed|following|follows){_SUFFIX}")
_FOLLOWER = re.compile(f"follower{_SUFFIX}")
_USER = re.compile("(user|node|person|account)(id|name)?|name")
_SOURCE = re.compile(f"(source|src|from|sender|trust[eo]r|ego){_SUFFIX}")
_TARGET = re.compile(f"(target|dst|dest|destination|to|receiver|recipient|trustee|alter){_SUFFIX}")
_NUMBERED = re.compile("(user|node|vertex|person|name|id|v)(id)?[12ab]|user|friend")
_TITLE_WORD = re.compile(
    "((id|name|user|node|vertex|person|actor|pupil|student|friend|source|target|from|to|who|col"
    "|column|label|weight|time|date|type|tie|relation|interaction|choice)s?){1,2}"
)
# What all names in a table may have in common, and its titles then lack.
_FORMS: tuple[Callable[[str], bool], ...] = (
    lambda name: "@" in name,
    lambda name: " " in name,
    lambda name: any(map(str.isdigit, name)),
    lambda name: name[0].isupper(),
    str.isupper,
    str.islower,
)


def layout_of_header(cells: list[str]) -> Layout | None:
    """The layout, if these are titles that are known to stand for the two ends of a link."""
    headings = [heading(cell) for cell in cells]

    def columns(pattern: re.Pattern[str]) -> list[int]:
        return [index for index, text in enumerate(headings) if pattern.fullmatch(text)]

    layout = Layout(header=cells, titles=cells)
    for lead, follow in ((_LEADER, _FOLLOWER), (_LEADER, _USER), (_USER, _FOLLOWER)):
        if columns(lead) and columns(follow):
            leader, follower = _named_pair(headings, columns(lead), columns(follow))
            if leader < follower:
                return replace(layout, columns=(leader, follower), direction=LEADER_FIRST)
            return replace(layout, columns=(follower, leader), direction=FOLLOWER_FIRST)
    if columns(_SOURCE) and columns(_TARGET):
        return replace(layout, columns=_named_pair(headings, columns(_SOURCE), columns(_TARGET)))
    if len(numbered := columns(_NUMBERED)) == 2:
        return replace(layout, columns=(numbered[0], numbered[1]), header_is_guessed=True)
    return None


def is_header(cells: list[str]) -> bool:
    return layout_of_header(cells) is not None


def is_half_a_header(cells: list[str]) -> bool:
    """Plurals count here but make no header, as a column "followers" may hold numbers of them."""
    words = {word for cell in cells for word in (heading(cell), heading(cell).removesuffix("s"))}
    return any(role.fullmatch(word) for word in words for role in (_LEADER, _FOLLOWER))


def find_titles(table: LinkGrid, wanted: list[str]) -> Layout:
    """Where the header is. `wanted` are the titles that the user has named, if any."""
    rows = table.sample[:SAMPLE_ROWS]
    in_comment = table.cells_in_comment()
    for index, cells in enumerate([*rows[:MAX_TITLE_ROWS], in_comment] if wanted else []):
        if {*map(heading, wanted)} <= {*map(heading, cells)}:
            layout = replace(layout_of_header(cells) or Layout(), header_is_guessed=False)
            if cells is in_comment:
                return replace(layout, header=None, titles=cells)
            return replace(layout, header=cells, titles=cells, title_rows=index)
    if known := _known_header(rows):
        return known
    if known := layout_of_header(in_comment):
        return replace(known, header=None, header_is_guessed=False)
    return _unknown_header(table.sample)


def _named_pair(headings: list[str], first: list[int], second: list[int]) -> tuple[int, int]:
    """Prefer columns of names to columns of numbers where a table has both."""
    named = [[i for i in side if headings[i].endswith("name")] for side in (first, second)]
    return (named[0][0], named[1][0]) if all(named) else (first[0], second[0])


def _known_header(rows: list[list[str]]) -> Layout | None:
    for index, cells in enumerate(rows[:MAX_TITLE_ROWS]):
        layout = layout_of_header(cells)
        if layout is None or (layout.header_is_guessed and _looks_like_data(layout, rows, index)):
            continue
        if _names_in(rows[:index]) & _names_in(rows[index + 1 :]):
            break  # the rows above are links, so these words are names
        # A title such as "From leader to follower" is no header when a better one comes next.
        rival = layout_of_header(rows[index + 1]) if index + 1 < len(rows) else None
        if rival and not rival.header_is_guessed and filled(rows[index + 1]) < filled(cells):
            continue
        return replace(layout, title_rows=index)
    return None


def _unknown_header(rows: list[list[str]]) -> Layout:
    titles = 0
    for index, cells in enumerate(rows[: min(MAX_TITLE_ROWS, len(rows) - 1)]):
        below = [row for row in rows[index + 1 :] if row != cells]
        if not below or is_number(cells[0]):
            break
        widths = {filled(below[0]), max(map(filled, below)), len(below[0])}
        fits = filled(cells) in widths or _is_one_short(cells, below)
        header = Layout(header=cells, titles=cells, title_rows=index, header_is_guessed=True)
        if fits and not cells[0] and filled(cells) > 2:  # pandas has no title above row numbers
            return header
        if _names_in([cells]) & _names_in(below):
            break
        if _stands_above_numbers(cells, below[:SAMPLE_ROWS]):
            return header if fits else Layout(title_rows=index + 1)
        if fits and titles == index and _reads_as_titles(cells, below):
            return header
        # A link with another separator is one cell too, but its words are names.
        words = set(re.split(r"[\s,;|]+", cells[0]))
        if titles == index and filled(cells) == 1 and not any(map(words.intersection, below)):
            titles += 1
    return Layout(title_rows=titles)


def _is_one_short(cells: list[str], below: list[list[str]]) -> bool:
    """Whether this could be R's header, which has no cell above the row numbers."""
    numbered = (len(row) == len(cells) + 1 and row[0] == str(n) for n, row in enumerate(below, 1))
    return all(numbered)


def _names_in(rows: list[list[str]], columns: tuple[int, ...] = (0, 1)) -> set[str]:
    return {row[column] for row in rows for column in columns if column < len(row)} - {""}


def _looks_like_data(layout: Layout, rows: list[list[str]], index: int) -> bool:
    """Whether a row like "user1 user2" is a link between two of many such users."""
    others = _names_in([row for row in rows if row != rows[index]], layout.columns)
    stems = "|".join(heading(rows[index][column])[:-1] for column in layout.columns)
    return any(re.fullmatch(rf"({stems})(\d+|\w)", heading(name)) for name in others)


def _stands_above_numbers(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row begins with two words, and has a word over a column of numbers."""
    if filled(cells) < 2 or is_number(cells[1]):
        return False
    return any(
        heading(cell)[:1].isalpha()
        and all(column < len(row) and is_number(row[column]) for row in below)
        for column, cell in enumerate(cells)
    )


def _reads_as_titles(cells: list[str], below: list[list[str]]) -> bool:
    """Whether cells that never come again differ from those below in their words or their form."""
    titles, names = cells[: filled(cells)], _names_in(below) - MISSING
    if len(titles) < 2 or not all(titles) or any(map(is_number, titles)):
        return False
    if is_half_a_header(titles[:2]) or {*titles} & {cell for row in below for cell in row}:
        return False

    def is_titled(cell: str) -> bool:  # friendID, or the second of actor1 and actor2
        words = words_in(cell)
        is_counted = len(words) > 1 and words[-1] in ("1", "2", "a", "b") and len(words[0]) > 2
        return is_counted or any(map(_TITLE_WORD.fullmatch, words))

    if sum(map(is_titled, titles)) > 1 and not any(map(is_titled, names)):
        return True
    shared = (form for form in _FORMS if len(names) >= 8 and all(map(form, names)))
    return any(not any(map(form, titles[:2])) for form in shared)
