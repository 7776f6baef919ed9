"""What a table's cells show about its shape. `shapes` draws the conclusions."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from tastemates.formats.cells import MISSING, filled, heading, is_number, tie_in, trim, words_in
from tastemates.formats.networks.options import MATRIX
from tastemates.formats.networks.tabular.table import Layout, LinkGrid
from tastemates.formats.networks.tabular.titles import MAX_TITLE_ROWS
from tastemates.formats.text import MAX_LINKS, MAX_USERS

Rows = list[list[str]]

_NOMINATION = re.compile("friend|freund|nom|choice|alter|follow|leader|contact|pick|peer|neighbo")
_TIME_TITLE = re.compile("time|timestamp|date|onset|terminus|year|day|wave|weight")
_TIME = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{2,4}( .*)?|\d\d?:\d\d.*|a date or time .*"
)


def column_of(rows: Rows, column: int) -> list[str]:
    """A column's cells, but for those that are empty or missing."""
    cells = (row[column] for row in rows if column < len(row))
    return [cell for cell in cells if cell and cell not in MISSING]


def overlap(rows: Rows, first: int, second: int) -> float:
    """The share of two columns' different values that both have."""
    one, other = set(column_of(rows, first)), set(column_of(rows, second))
    return len(one & other) / max(1, len(one | other))


def are_numbers(cells: list[str]) -> bool:
    return bool(cells) and all(map(is_number, cells))


def are_distinct(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def holds_measures(rows: Rows, titles: list[str], column: int) -> bool:
    """Whether a column plainly holds times or amounts, and so no users."""
    cells, words = column_of(rows, column), words_in("".join(titles[column : column + 1]))
    numbers = list(filter(is_number, cells))
    if 2 * len(numbers) <= len(cells):
        return bool(cells) and all(map(_TIME.fullmatch, cells))
    is_titled = any(map(_TIME_TITLE.fullmatch, words)) or (words, column) == (["t"], 0)
    return is_titled or any((tie_in(cell) or 0) % 1 for cell in numbers)


def holds_ties(rows: Rows, column: int) -> bool:
    """A few spoilt cells must not hide a tie column."""
    cells = column_of(rows, column)
    are_ties = 5 * sum(tie_in(cell) is None for cell in cells) < len(cells)
    return are_ties and not (len(cells) > 2 and counts_up(cells))


def is_tie(cell: str) -> bool:
    return (tie_in(cell) or 0) > 0


def nomination_columns(titles: list[str]) -> list[list[int]]:
    """The runs of titles such as Friend 1, Friend 2, Friend 3."""
    runs = defaultdict(list)
    for column, title in enumerate(titles):
        stem = re.sub(r"\d+(st|nd|rd|th)?|first|second|third|fourth|fifth", "", heading(title))
        if _NOMINATION.search(stem):
            runs[stem].append(column)
    return [columns for columns in runs.values() if len(columns) > 1]


def row_owners(table: LinkGrid, start: int, column: int = 0) -> set[str]:
    """A column's cells throughout the table if none comes twice, and else nothing."""
    owners: set[str] = set()
    for _, cells in islice(table.rows(start), MAX_USERS):
        if (owner := trim("".join(cells[column : column + 1]))) in owners:
            return set()
        owners.add(owner)
    return owners


class Square(NamedTuple):
    """A way to read the table as a square of ties."""

    layout: Layout
    size: int
    is_plain: bool  # its cells are like a matrix's, and unlike an edge list's
    names_agree: bool  # the rows and the columns have the same names, or only one of them has any


def squares(table: LinkGrid) -> Iterator[Square]:
    """With and without titles and a column of names, below any rows of text."""
    widest = max(map(len, table.sample))
    most = widest + MAX_TITLE_ROWS + 2
    total = sum(1 for _ in islice(table.sample if most < len(table.sample) else table.rows(), most))
    for start, top in enumerate(table.sample[:MAX_TITLE_ROWS]):
        for has_names, has_titles in product((True, False), repeat=2):
            size = total - start - has_titles
            if (
                size > 1
                and size <= widest
                and (found := _square(table, start, size, has_titles, has_names))
            ):
                yield found
        if filled(top) >= max(3, widest - 1) or (
            filled(top) > 1 and None not in map(tie_in, top[1:])
        ):
            return  # this row is no mere text above the matrix


def _square(
    table: LinkGrid, start: int, size: int, has_titles: bool, has_names: bool
) -> Square | None:
    top, body = table.sample[start], table.sample[start + has_titles :]
    width, lengths = size + has_names, [len(row) for row in body]
    titles = top[: filled(top)][-size:] if has_titles else []
    names = [row[0] for row in body] if has_names else []
    if (
        not body
        or max(map(filled, body)) > width
        or not are_distinct(titles)
        or not are_distinct(names)
    ):
        return None
    if has_titles and filled(top) not in (size, width):
        return None
    corner = top[0] if filled(top) > size else ""
    same = bool(names and titles) and {*map(heading, names)} <= {*map(heading, titles)}
    is_labelled = same and not is_number(corner)
    if min(lengths) < width and not (
        is_labelled or (table.file.is_workbook and max(lengths) >= width)
    ):
        return None
    grid = [[*row[has_names:width], *[""] * (width - len(row))] for row in body]
    ties = [tie_in(cell) for row in grid for cell in row]
    if None in ties or not any(map(any, grid)):
        return None
    are_counted = bool(titles) and counts_up([re.sub(r"^\D{0,6}", "", title) for title in titles])
    if are_numbers(titles) and (is_number(corner) or not are_counted) and has_names and not same:
        return None  # that row is a part of the matrix
    diagonal = {row[index] if is_tie(row[index]) else "" for index, row in enumerate(grid)}
    is_binary = not any(tie and tie > 0 and tie != 1 for tie in ties)
    if size < 3:
        is_edge_list = are_numbers(titles) and max(lengths) == 2
        is_plain = is_labelled and diagonal == {""} and not is_edge_list
    else:
        is_plain = is_binary or diagonal == {""} or is_labelled
        is_plain |= not is_number(corner) and (size >= 10 or (size > 3 and len(diagonal) == 1))
        is_plain |= size > 3 and 3 * ties.count(0) >= len(ties)
    layout = Layout(
        MATRIX,
        (0,) * has_names,
        title_rows=start,
        header=top if has_titles else None,
        titles=titles,
    )
    return Square(layout, size, is_plain, same or are_counted or not (names and titles))


def is_like_a_matrix(rows: Rows) -> bool:
    """Whether ties fill the table where an edge list has its second users."""
    below = rows[1:]
    inner = [cell for row in below for cell in row[1:]]
    if len(below) < 2 or min(map(len, below)) < 4:
        return False
    if len(below) > 2 and {cell for row in below for cell in row[:3]} == {"0", "1"}:
        return True  # whatever stands further right, such as the names
    if 5 * sum(tie_in(cell) is None for cell in inner) > len(inner):
        return False
    names = {row[0] for row in below if not (is_number(row[0]) and is_number(rows[0][0]))}
    if len(names & set(rows[0])) >= max(3, len(names) / 2):
        return True
    diagonal = [tie_in(row[index]) for index, row in enumerate(rows) if index < len(row)]
    if len(diagonal) > 3 and set(diagonal) == {0}:
        return True
    second = [tie_in(row[1]) for row in below]
    zeros = sum(tie_in(cell) == 0 for cell in inner)
    is_binary = all(tie_in(cell) in (0, 1) for cell in inner if cell and cell not in MISSING)
    return is_binary or (5 * second.count(0) >= 2 * len(second) and 5 * zeros >= 2 * len(inner))


class Coverage(NamedTuple):
    """How many of the possible pairs a table lists, within each connected group of users."""

    share: float
    is_complete: bool  # each pair has one row, or one for each direction


def coverage(table: LinkGrid, layout: Layout) -> Coverage:
    from scipy.sparse import coo_array, csgraph  # slow to import

    numbers: dict[str, int] = {}
    ends = array("i")
    for _, cells in islice(table.rows(layout.start), MAX_LINKS):
        if len(cells) > max(layout.columns) and len(numbers) < MAX_USERS:
            ends.extend(numbers.setdefault(trim(cells[c]), len(numbers)) for c in layout.columns)
    pairs = np.array(ends, dtype=np.int32).reshape(-1, 2)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if len(pairs) < 6:  # so few are complete by chance
        return Coverage(0, False)
    listed = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), (len(numbers),) * 2).tocsr()
    sizes = np.bincount(csgraph.connected_components(listed, directed=False)[1])
    possible, either_way = int(sizes @ (sizes - 1)), (listed + listed.T).nnz
    if possible < 2 * len(numbers):
        return Coverage(0, False)
    is_once = listed.nnz == len(pairs) and len(pairs) in (possible, possible // 2)
    return Coverage(either_way / possible, either_way == possible and is_once)
