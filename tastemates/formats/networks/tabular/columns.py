"""The part of the decision that finds the columns of users and ties in a table of pairs."""

from dataclasses import replace
from itertools import combinations

from tastemates.errors import InputError
from tastemates.formats.cells import (
    filled,
    heading,
    is_number,
    is_position,
    position_of,
    tie_in,
    words_in,
)
from tastemates.formats.networks.options import ADJACENCY_LIST, ALL_PAIRS, EDGE_LIST, SIF, Options
from tastemates.formats.networks.tabular import evidence
from tastemates.formats.networks.tabular.evidence import Rows, are_numbers, column_of, overlap
from tastemates.formats.networks.tabular.table import Layout, LinkGrid, further_cells
from tastemates.formats.networks.tabular.titles import layout_of_header
from tastemates.formats.users.values import COLUMNS

_ROW_TITLES = ("index", "unnamed0", "edge", "edgeid")
_ROW_OR_USER_TITLES = ("id", "x", "row", "no", "nr")
AS_EDGES = f"--network-format {EDGE_LIST}"
_WIDEST = 20  # columns that are compared with each other


class TableOfUsers(InputError):
    """The file that was given as a network is a table of users."""


def above_row_numbers(table: LinkGrid, layout: Layout, options: Options) -> Layout:
    """R leaves out the title above its row numbers, which shifts all the others."""
    body = table.sample[layout.start :]
    widths = {2 + len(further_cells(row[: filled(row)])) for row in body}
    if not layout.header or widths != {len(layout.header) + 1}:
        return layout
    first = column_of(body, 0)
    is_marked = "".join(table.lines[-1:]).startswith('"') or not are_numbers(column_of(body, 1))
    if are_numbers(first) and evidence.are_distinct(first) and is_marked:
        titles = ["", *layout.header]
        known = layout_of_header(titles)
        return replace(layout, titles=titles, columns=known.columns if known else (0, 1))
    if options.link_columns and all(map(is_position, options.link_columns)):
        return replace(layout, titles=[])
    if options.network_format == ADJACENCY_LIST:
        return layout
    raise table.unclear(
        "the rows have one cell more than the header, so the first may be a row number",
        "Give every column a title, or give --link-columns 2,3 or 1,2",
        layout.title_rows,
    )


def _position(table: LinkGrid, layout: Layout, wanted: str) -> int:
    try:
        return position_of(wanted, layout.titles, max(map(len, table.sample[layout.title_rows :])))
    except InputError as error:
        raise InputError(f"{table.file.name}: {error}") from None


def with_given_columns(table: LinkGrid, layout: Layout, options: Options) -> Layout:
    columns = tuple(_position(table, layout, wanted) for wanted in options.link_columns)
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.file.name}: --link-columns (link_columns) names a column twice.")
    is_list = len(columns) > 2 or options.network_format == ADJACENCY_LIST
    if is_list and (options.tie_column or options.network_format in (EDGE_LIST, ALL_PAIRS)):
        raise InputError(f"{table.file.name}: a link has two ends. Give two link columns.")
    known = layout_of_header([layout.titles[c] for c in columns[:2] if c < len(layout.titles)])
    shape = ADJACENCY_LIST if is_list else EDGE_LIST
    return replace(
        layout, shape=shape, columns=columns, direction=known.direction if known else None
    )


def with_columns_of_users(table: LinkGrid, layout: Layout, is_open: bool, is_given: bool) -> Layout:
    """The first two columns, unless the cells speak against them."""
    body, titles = table.sample[layout.start :], layout.titles
    _refuse_table_of_users(table, layout, is_open)
    width = min(max(map(filled, body)), _WIDEST)
    if width < 3:
        return layout
    first, second, third = (column_of(body, column) for column in range(3))
    own, shifted = overlap(body, 0, 1), overlap(body, 1, 2)
    are_unlike = are_numbers(first) != are_numbers(second) and not own
    title = heading(titles[0]) if titles else None
    counts_rows = len(first) > 2 and evidence.counts_up(first)
    is_numbering = title == "" and are_numbers(first) and evidence.are_distinct(first)
    is_numbering |= counts_rows and are_unlike and not are_numbers(third)
    is_numbering |= counts_rows and title in _ROW_TITLES
    is_numbering |= counts_rows and title in _ROW_OR_USER_TITLES and shifted >= own
    usable = [c for c in range(is_numbering, width) if not evidence.holds_measures(body, titles, c)]
    pair = tuple(usable[:2]) if len(usable) > 1 else (0, 1)
    are_both_titled = bool(titles) and pair[0] > 1
    if pair != (0, 1) and (is_numbering or overlap(body, *pair) > (0 if are_both_titled else own)):
        return replace(layout, columns=pair)
    if is_open and _is_sif(body):
        return replace(layout, shape=SIF, columns=(0, 2))
    if is_given:
        return layout
    if are_unlike or is_numbering or (pair != (0, 1) and (overlap(body, *pair) or not own)):
        pairs = combinations(usable, 2)
        raise _unclear_columns(
            table, layout, max(pairs, key=lambda p: overlap(body, *p), default=(1, 2))
        )
    # Times or row numbers may come first. A weight, unlike a user, often equals the cell before.
    could_be_users = min(len(set(second)), len(set(third))) > 2 and len(set(first)) > 1
    could_be_users &= 20 * sum(row[1:2] == row[2:3] for row in body) <= len(body)
    least = 0.15 if len(set(third)) > 30 else max(0.3, own)
    stands_apart = 2 * len(set(first) & {*second, *third}) < len(set(first))
    if could_be_users and shifted > least and (counts_rows or stands_apart):
        raise _unclear_columns(table, layout, (1, 2))
    return layout


def _unclear_columns(table: LinkGrid, layout: Layout, rival: tuple[int, ...]) -> InputError:
    return table.unclear(
        "the users may be in other columns than the first two",
        f"Name their columns, as in --link-columns {rival[0] + 1},{rival[1] + 1} or 1,2",
        layout.title_rows,
    )


def _refuse_table_of_users(table: LinkGrid, layout: Layout, is_open: bool) -> None:
    comment = [*table.comments.values()][-1].split(",") if table.comments else []
    for titles in (table.sample[layout.title_rows], comment) if is_open else ():
        key, *others = [heading(title) for title in titles] or [""]
        is_keyed = key in ("id", "index", "name", "user")
        if is_keyed and {*others[:1]} & {"label", "name", "pos", *COLUMNS}:
            refusal = table.unclear(
                "this looks like a table of users and not of links",
                "Give it as --users-file, or name its columns of links with --link-columns",
                layout.title_rows,
            )
            raise TableOfUsers(str(refusal))


def _is_sif(body: Rows) -> bool:
    """Whether a few words such as pp stand between users."""
    kinds = set(column_of(body, 1))
    others = {cell for row in body for cell in row[2:]}
    users = set(column_of(body, 0))
    if any(filled(row) == 2 for row in body) or any(map(is_number, kinds)):
        return False
    if are_numbers(list(users)) != are_numbers(column_of(body, 2)) or kinds & (users | others):
        return False
    is_arrow = kinds <= {"pp", "pd", "->", "--"} or len(kinds) == len(users) == 1 < len(others) - 2
    return is_arrow or (bool(users & others) and len(kinds) <= max(1, len(body) // 2))


def with_ties(table: LinkGrid, layout: Layout, options: Options) -> Layout:
    """A table that lists pairs whether or not they are tied has a column that tells."""
    if options.tie_column:
        column = _position(table, layout, options.tie_column)
        if column in layout.columns:
            raise InputError(
                f"{table.file.name}: {layout.column(column)} holds users, and so cannot be the "
                "tie column. Choose another, or give --link-columns (link_columns)."
            )
        return replace(layout, shape=ALL_PAIRS, tie_column=column)
    if options.network_format == EDGE_LIST:
        return layout
    first, second = layout.columns
    body = [row for row in table.sample[layout.start :] if len(row) > max(layout.columns)]
    body = [row for row in body if row[first] != row[second] and row != layout.header]
    others = [c for c in range(max(map(len, body), default=0)) if c not in layout.columns]
    untied = {
        column: sum(not evidence.is_tie("".join(row[column : column + 1])) for row in body)
        for column in others
        if evidence.holds_ties(body, column)
    }
    columns = [column for column, count in untied.items() if count]
    is_given = options.network_format == ALL_PAIRS
    is_clear = is_given and len(columns or untied) == 1
    if not is_given:
        often = [
            c for c in columns if 5 * sum(tie_in(x) == 0 for x in column_of(body, c)) >= len(body)
        ]
        if not columns or not (often or table.is_whole or 2 * max(untied.values()) > len(body)):
            return layout
        share, is_complete = evidence.coverage(table, layout)
        is_titled = any({"tie", "ties"} & {*words_in(layout.column(c))} for c in often)
        if not (is_complete or is_titled or (often and share >= 0.7)):
            return layout
        is_clear = is_complete and len(columns) == 1
    if not is_clear:
        named = f" ({' or '.join(map(layout.column, columns[:6]))})" if columns else ""
        raise table.unclear(
            "this seems to list pairs of users whether or not they are tied",
            f"Give --tie-column for the column{named} that is above 0 in a link, or {AS_EDGES} "
            "if every row is a link",
            layout.title_rows,
        )
    return replace(layout, shape=ALL_PAIRS, tie_column=(columns or list(untied))[0])
