"""The one decision about a table's shape: from the options, else from evidence, else refused."""

from dataclasses import replace
from itertools import combinations

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, heading, is_number, tie_in
from tastemates.formats.networks.options import (
    ADJACENCY_LIST,
    ALL_PAIRS,
    EDGE_LIST,
    MATRIX,
    SIF,
    Options,
    is_position,
    position_of,
)
from tastemates.formats.networks.tabular import evidence
from tastemates.formats.networks.tabular.evidence import Rows, are_numbers, column_of, overlap
from tastemates.formats.networks.tabular.table import Layout, Table, further_cells
from tastemates.formats.networks.tabular.titles import (
    find_titles,
    is_header,
    layout_of_header,
    words_in,
)
from tastemates.formats.tables.delimited import filled
from tastemates.formats.tables.user_values import COLUMNS

_BY_EXTENSION = {"sif": SIF, "adjlist": ADJACENCY_LIST}
_ROW_TITLES = ("", "x", "index", "row", "no", "nr", "unnamed0", "edge", "edgeid")
_AS_EDGES = f"--network-format {EDGE_LIST}"
_WIDEST = 20  # columns that are compared with each other


class TableOfUsers(InputError):
    """The file that was given as a network is a table of users."""


def decide(table: Table, options: Options) -> Layout:
    """The table's layout. Whatever is assumed goes into its notes."""
    shape, name = options.network_format, table.file.name
    if not (shape or options.link_columns or options.tie_column):
        shape = _BY_EXTENSION.get(table.file.extension)
    elif shape in (MATRIX, SIF, ADJACENCY_LIST):
        used = ["link_columns"] * (shape == ADJACENCY_LIST)
        options.refuse_unused(name, f"the format {shape}", "network_format", *used)
    is_open = not (shape or options.link_columns or options.tie_column)
    named = [*options.link_columns, options.tie_column or "1"]
    layout = find_titles(table, [title for title in named if not is_position(title)])
    is_known = is_header(layout.titles)

    if shape == MATRIX or is_open:
        is_certain = is_known and not layout.header_is_guessed
        if matrix := _matrix(table, is_given=shape == MATRIX, has_link_titles=is_certain):
            return matrix
    if shape == SIF:
        return replace(layout if is_known else Layout(), shape=SIF, columns=(0, 2))
    if not table.sample[layout.start :]:
        raise InputError(f"{name}: there are no links in it. List one on each line.")
    layout = _above_row_numbers(table, layout, options)
    if options.link_columns:
        layout = _with_given_columns(table, layout, options)
    elif listed := (is_open or shape == ADJACENCY_LIST) and _list(table, layout, not is_open):
        return listed
    elif not is_known:
        layout = _with_columns_of_users(table, layout, is_open, shape == EDGE_LIST)
    if layout.shape != EDGE_LIST:
        return layout
    return _with_ties(table, layout, options)


def _matrix(table: Table, is_given: bool, has_link_titles: bool) -> Layout | None:
    found = sorted(evidence.squares(table), key=lambda s: (not s.is_plain, not s.names_agree))
    if has_link_titles and not is_given:
        return None
    as_matrix = f"--network-format {MATRIX}"
    if found and (is_given or (found[0].is_plain and found[0].names_agree)):
        return found[0].layout
    if found and found[0].is_plain:
        raise table.unclear(
            "this looks like an adjacency matrix, but its rows and columns have different names",
            f"If they are the same users in the same order, give {as_matrix}",
        )
    if found and found[0].size > 4:
        raise table.unclear(
            "this could be an adjacency matrix or an edge list", f"Give {as_matrix} or {_AS_EDGES}"
        )
    if is_given or evidence.is_like_a_matrix(table.sample):
        raise table.unclear(
            "as an adjacency matrix, this is not square or has cells that are no ties",
            "Give each user one row and one column of numbers, and remove all others. "
            f"If each row is one link, give {_AS_EDGES}",
        )
    return None


def _above_row_numbers(table: Table, layout: Layout, options: Options) -> Layout:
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


def _position(table: Table, layout: Layout, wanted: str) -> int:
    try:
        return position_of(wanted, layout.titles, max(map(len, table.sample[layout.title_rows :])))
    except InputError as error:
        raise InputError(f"{table.file.name}: {error}") from None


def _with_given_columns(table: Table, layout: Layout, options: Options) -> Layout:
    columns = tuple(_position(table, layout, wanted) for wanted in options.link_columns)
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.file.name}: --link-columns (link_columns) names a column twice.")
    is_list = len(columns) > 2 or options.network_format == ADJACENCY_LIST
    if is_list and (options.tie_column or options.network_format in (EDGE_LIST, ALL_PAIRS)):
        raise InputError(f"{table.file.name}: a link has two ends. Give two link columns.")
    known = layout_of_header([layout.titles[c] for c in columns[:2] if c < len(layout.titles)])
    shape = ADJACENCY_LIST if is_list else EDGE_LIST
    return replace(layout, shape=shape, columns=columns, direction=known.direction if known else None)


def _list(table: Table, layout: Layout, is_given: bool) -> Layout | None:
    """An adjacency list, in which empty `columns` mean all, if the table is one."""
    body, is_known = table.sample[layout.start :], is_header(layout.titles)
    runs = [run for run in evidence.nomination_columns(layout.titles) if run[0] > 0]
    if is_known:
        runs = [run for run in runs if layout.columns[1] in run]
    if runs and (nominations := _nominations(table, layout, runs)):
        return nominations
    # A first user who names nobody looks like a title.
    is_alone = layout.title_rows and not layout.header and any(filled(row) == 1 for row in body)
    listed = replace(Layout() if is_alone else layout, shape=ADJACENCY_LIST, columns=())
    if is_given or table.has_colons:
        return listed
    rows = [[*row[:2], *further_cells(row[: filled(row)])] for row in body]
    named = [[cell for cell in row[1:] if cell and cell not in MISSING] for row in rows]
    further = [cell for cells in named for cell in cells[1:]]
    if is_known or not further or not (owners := evidence.row_owners(table, layout.start)):
        return None
    are_digits = all(cell.isdigit() for cell in (*further, *column_of(rows, 0)))
    is_ragged = len({len(cells) for cells in named}) > 1
    cells = [cell for row in named for cell in row]
    have_rows = sum(cell in owners for cell in cells) >= 0.9 * len(cells)
    have_rows &= 2 * sum(cell in owners for cell in further) > len(further)
    # Weights would now and then equal an end of their link, and would be much alike.
    is_varied = len(set(further)) > min(2, len(further) / 2)
    is_varied &= all(
        len({row[0], *cells}) > len(cells) for row, cells in zip(rows, named, strict=True)
    )
    if have_rows and (not are_digits or (is_ragged and is_varied and not layout.header)):
        return listed
    users = owners | set(column_of(rows, 1))
    if are_digits:
        widths = {len(cells) for cells in named} - {0}
        is_doubtful = have_rows and is_varied and len(rows) > 3
        is_doubtful |= len(widths) > 1 and not layout.header
    else:
        is_doubtful = sum(cell in users for cell in further) > max(1, len(further) / 2)
        is_doubtful &= not are_numbers(column_of(rows, 0)) and overlap(rows, 0, 1) > 0
    if is_doubtful:
        raise table.unclear(
            "this could be an adjacency list, with several links in a row, or an edge list",
            f"Give --network-format {ADJACENCY_LIST}, or --link-columns 1,2 or 2,3 for the two "
            "columns of an edge list",
            layout.title_rows,
        )
    return None


def _nominations(table: Table, layout: Layout, runs: list[list[int]]) -> Layout | None:
    body = table.sample[layout.start :]

    def named_in(column: int, run: list[int]) -> int:
        return len({cell for c in run for cell in column_of(body, c)} & {*column_of(body, column)})

    owner = max(range(runs[0][0]), key=lambda column: named_in(column, runs[0]))
    if len(runs) == 1 and named_in(owner, runs[0]):
        is_each_once = evidence.are_distinct(column_of(body, owner))
        if is_each_once or len(runs[0]) > 2:
            return replace(layout, shape=ADJACENCY_LIST, columns=(owner, *runs[0]))
    if len(runs) == 1 and len(runs[0]) == 2 and not named_in(owner, runs[0]):
        return None
    example = ",".join(str(column + 1) for column in (owner, *runs[0]))
    raise table.unclear(
        "this looks like a list of nominations, but it is not clear which columns to read",
        f"Name the user's column and then those of the nominations, as in --link-columns {example}",
        layout.title_rows,
    )


def _with_columns_of_users(table: Table, layout: Layout, is_open: bool, is_given: bool) -> Layout:
    """The first two columns, unless the cells speak against them."""
    body, titles = table.sample[layout.start :], layout.titles
    _refuse_table_of_users(table, layout, is_open)
    width = min(max(map(filled, body)), _WIDEST)
    if width < 3:
        return layout
    first, second, third = (column_of(body, column) for column in range(3))
    are_unlike = are_numbers(first) != are_numbers(second) and not overlap(body, 0, 1)
    is_numbering = evidence.counts_up(first) and are_unlike and not are_numbers(third)
    if titles and heading(titles[0]) in _ROW_TITLES:
        is_numbering |= not titles[0] or (evidence.counts_up(first) and len(first) > 2)
    usable = [c for c in range(is_numbering, width) if not evidence.holds_measures(body, titles, c)]
    pair = tuple(usable[:2])
    if len(pair) == 2 and pair != (0, 1) and (overlap(body, *pair) or is_numbering):
        if (
            overlap(body, 0, 1)
            and not titles
            and not all(row[0] == row[1] for row in body if row[1:])
        ):
            raise _unclear_columns(table, layout, pair)
        return replace(layout, columns=pair)
    if is_open and not is_numbering and _is_sif(body):
        return replace(layout, shape=SIF, columns=(0, 2))
    if is_given:
        return layout
    rivals = [(1, 2)] if min(len(set(second)), len(set(third))) > 3 else []
    if are_unlike or (pair != (0, 1) and not overlap(body, 0, 1)):
        rivals = list(combinations(usable, 2))
    rival = max(rivals, key=lambda columns: overlap(body, *columns), default=(0, 1))
    if is_numbering or overlap(body, *rival) > max(0.3, 3 * overlap(body, 0, 1)):
        raise _unclear_columns(table, layout, rival)
    if evidence.counts_up(first) and len(first) > 9 and rivals and overlap(body, 1, 2) > 0.5:
        raise _unclear_columns(table, layout, (1, 2))
    return layout


def _unclear_columns(table: Table, layout: Layout, rival: tuple[int, ...]) -> InputError:
    return table.unclear(
        "the users may be in other columns than the first two",
        f"Name their columns, as in --link-columns {rival[0] + 1},{rival[1] + 1} or 1,2",
        layout.title_rows,
    )


def _refuse_table_of_users(table: Table, layout: Layout, is_open: bool) -> None:
    comment = table.comments[-1].split(",") if table.comments else []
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
    is_arrow = kinds <= {"pp", "pd", "->", "--"}
    return is_arrow or (bool(users & others) and len(kinds) <= max(1, len(body) // 2))


def _with_ties(table: Table, layout: Layout, options: Options) -> Layout:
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
            f"Give --tie-column for the column{named} that is above 0 in a link, or {_AS_EDGES} "
            "if every row is a link",
            layout.title_rows,
        )
    return replace(layout, shape=ALL_PAIRS, tie_column=(columns or list(untied))[0])
