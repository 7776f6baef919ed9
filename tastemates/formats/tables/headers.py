"""Tell which row of a grid is its header."""

from typing import NamedTuple

from tastemates.formats.cells import MISSING, filled, is_number
from tastemates.formats.tables.grid import Grid
from tastemates.formats.tables.kinds import SAMPLE_ROWS, TableKind

Rows = list[list[str]]

_GAPS = {"", r"\N", *MISSING}


class Header(NamedTuple):
    """A table's titles, which may be none, their line, and the row at which its body starts."""

    titles: list[str]
    line: int | None
    start: int
    is_commented: bool = False


def find_header(grid: Grid) -> Header:
    """The row or comment with the most known titles, or else a row of words above values."""
    kind, rows = grid.kind, [row[: filled(row)] for row in grid.sample[:SAMPLE_ROWS]]
    if not rows:
        return Header([], None, 0)
    # The best row and not the first, as a title above the table may be "User" or "Name: survey".
    counts = [kind.count_titles(row) for row in rows]
    for index, row in enumerate(rows[1:], 1):
        if counts[index] and _has_numbers_like(row, rows[-1]):
            counts[index] = 0
    index = counts.index(max(counts))
    comment = grid.cells_in_comment()
    fewest_titles = 1 if kind.needs_header else max(2, len(comment))
    if kind.count_titles(comment) >= max(fewest_titles, counts[index] + 1):
        return Header(comment, max(grid.comments), 0, is_commented=True)
    if not kind.needs_header and counts[index] < 2:
        index = next((index for index, row in enumerate(rows) if len(row) > 1), 0)
        if not _stands_above_values(rows[index], rows[index + 1 :], kind):
            if index:
                grid.note(index, "the table starts here; skipped the text above it.")
            return Header([], None, index)
    if index:
        grid.note(index, "this is the header; skipped the text above it.")
    titles = [""] * _has_row_names(grid, rows[index], index + 1) + rows[index]
    return Header(titles, grid.first_rows[index][0], index + 1)


def _has_numbers_like(row: list[str], last: list[str]) -> bool:
    """Whether a row has numbers wherever the last one has, and so is no row of titles."""
    columns = [column for column, cell in enumerate(last) if is_number(cell)]
    return bool(columns) and len(row) == len(last) and all(is_number(row[c]) for c in columns)


def _stands_above_values(first: list[str], below: Rows, kind: TableKind) -> bool:
    """Whether words head columns of values. One is enough in a row of words, or beside a title."""
    words = [at for at, cell in enumerate(first) if not kind.is_value(cell)]
    columns = (
        [row[at] for row in below if row[at:] and row[at] not in _GAPS]
        for at in words
        if first[at] not in _GAPS
    )
    headed = sum(bool(cells) and all(map(kind.is_value, cells)) for cells in columns)
    is_likely = len(words) == len(first) > 1 or kind.count_titles(first)
    return headed >= (1 if is_likely else 2)


def _has_row_names(grid: Grid, titles: list[str], start: int) -> bool:
    """R has no title above its row names. With commas, one more cell may be half of 0,5."""
    below = grid.sample[start : start + SAMPLE_ROWS]
    if grid.delimiter == "," or not below:
        return False
    if not min(map(len, below)) > len(titles) == max(map(filled, below)) - 1:
        return False
    if grid.kind.needs_header:
        return "".join(grid.lines[-1:]).startswith('"')
    names = [row[0] for row in below]
    return all(map(str.isdecimal, names)) and len(set(names)) == len(names)
