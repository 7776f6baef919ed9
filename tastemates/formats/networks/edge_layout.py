"""Tell from the first rows of an edge list where its links start and which columns hold them."""

import re
from dataclasses import dataclass, replace

from tastemates.formats.cells import heading, trim
from tastemates.formats.networks.network_data import FOLLOWER_FIRST, LEADER_FIRST
from tastemates.formats.tables.delimited import (
    DELIMITERS,
    SPACES,
    Row,
    delimiter_of_header,
    filled,
    split_line,
)

_SUFFIX = "(user|node)?(id|name|label)?"
_LEADER = re.compile(f"(leader|followee|followed|following|follows){_SUFFIX}")
_FOLLOWER = re.compile(f"follower{_SUFFIX}")
_USER = re.compile("(user|node|person|account)(id|name)?|name")
_SOURCE = re.compile(f"(source|src|from|sender|trust[eo]r|ego){_SUFFIX}")
_TARGET = re.compile(f"(target|dst|dest|destination|to|receiver|recipient|trustee|alter){_SUFFIX}")
_NUMBERED = re.compile("(user|node|vertex|person|name|id|v)(id)?[12ab]|user|friend")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
# Two names and then numbers with decimal commas, or the attributes that networkx writes.
_SPACED_WITH_COMMAS = re.compile(r"[^\s,]+\s+[^\s,]+(\s+\{.*|(\s+[-+\d.eE]+(,\d+)?)*)")
_SAYS_UNDIRECTED = re.compile(r"#\s*undirected graph\b|%\s*sym\b", re.IGNORECASE)
_MAX_TITLE_ROWS = 20


@dataclass(frozen=True)
class Layout:
    columns: tuple[int, int] = (0, 1)
    direction: str | None = None
    type_column: int | None = None  # Gephi marks each link Directed or Undirected
    header: list[str] | None = None
    title_rows: int = 0
    header_is_guessed: bool = False


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(trim(cell)))


def says_undirected(comments: list[str]) -> bool:
    """Whether the comments have SNAP's or KONECT's words for an undirected network."""
    return any(_SAYS_UNDIRECTED.match(comment) for comment in comments)


def layout_of_header(cells: list[str]) -> Layout | None:
    headings = [heading(cell) for cell in cells]

    def columns(pattern: re.Pattern[str]) -> list[int]:
        return [index for index, text in enumerate(headings) if pattern.fullmatch(text)]

    layout = Layout(
        header=cells, type_column=headings.index("type") if "type" in headings else None
    )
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


def _named_pair(headings: list[str], first: list[int], second: list[int]) -> tuple[int, int]:
    """Prefer columns of names to columns of numbers where a table has both."""
    named = [[i for i in side if headings[i].endswith("name")] for side in (first, second)]
    return (named[0][0], named[1][0]) if all(named) else (first[0], second[0])


def is_header(cells: list[str]) -> bool:
    return layout_of_header(cells) is not None


def find_delimiter(sample: list[str]) -> str:
    if delimiter := delimiter_of_header(sample, is_header):
        return delimiter
    body = sample[len(sample) // 2 :]  # below any title
    for delimiter in DELIMITERS:
        rows = [split_line(line, delimiter) for line in body]
        if 2 * sum(filled(row) > 1 for row in rows) < max(1, sum(filled(row) > 0 for row in rows)):
            continue
        if delimiter == "," and all(_SPACED_WITH_COMMAS.fullmatch(trim(line)) for line in body):
            return SPACES
        if delimiter == "\t" and _has_spaced_numbers(sample):
            return SPACES  # numbers set apart now by tabs and now by spaces
        return delimiter
    return SPACES


def _has_spaced_numbers(lines: list[str]) -> bool:
    numeric = [line for line in lines if all(map(is_number, line.split()))]
    spaced = any(" " in trim(cell) for line in numeric for cell in line.split("\t"))
    return spaced and 2 * len(numeric) > len(lines)


def find_layout(sample: list[Row], last_comment: list[str]) -> Layout:
    """`last_comment` holds the cells of the comment above the rows, where SNAP puts its header."""
    rows = [cells for _, cells in sample]
    for index, cells in enumerate(rows[:_MAX_TITLE_ROWS]):
        layout = layout_of_header(cells)
        if layout is None or (layout.header_is_guessed and _looks_like_data(layout, rows, index)):
            continue
        if _names_in(rows[:index], (0, 1)) & _names_in(rows[index + 1 :], (0, 1)) - {""}:
            break  # the rows above are links, so these words are names
        # A title such as "From leader to follower" is no header when a better one comes next.
        rival = layout_of_header(rows[index + 1]) if index + 1 < len(rows) else None
        if rival and not rival.header_is_guessed and filled(rows[index + 1]) < filled(cells):
            continue
        return replace(layout, title_rows=index)
    layout = layout_of_header(last_comment)
    if layout and filled(last_comment) == filled(rows[0]):
        return replace(layout, header=None, header_is_guessed=False)
    return _layout_without_known_header(rows)


def _layout_without_known_header(rows: list[list[str]]) -> Layout:
    titles = 0
    for index, cells in enumerate(rows[: min(_MAX_TITLE_ROWS, len(rows) - 1)]):
        below = rows[index + 1 :]
        if is_number(cells[0]) or _names_in([cells], (0, 1)) & _names_in(below, (0, 1)) - {""}:
            break
        if _stands_above_numbers(cells, below):
            if filled(cells) == filled(below[0]):
                return Layout(header=cells, title_rows=index, header_is_guessed=True)
            return Layout(title_rows=index + 1)
        # A link with another separator is one cell too, but its words are names.
        words = set(re.split(r"[\s,;|]+", trim(cells[0])))
        if titles == index and filled(cells) == 1 and not words & _names_in(below, (0, 1)):
            titles += 1
    return Layout(title_rows=titles)


def is_half_a_header(cells: list[str]) -> bool:
    """Plurals count here but make no header, as a column "followers" may hold numbers of them."""
    words = {word for cell in cells for word in (heading(cell), heading(cell).removesuffix("s"))}
    return any(role.fullmatch(word) for word in words for role in (_LEADER, _FOLLOWER))


def _names_in(rows: list[list[str]], columns: tuple[int, int]) -> set[str]:
    return {trim(row[column]) for row in rows for column in columns if column < len(row)}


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
