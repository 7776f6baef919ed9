"""The one decision about a table's shape: from the options, else from evidence, else refused."""

from dataclasses import replace

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, filled, heading, is_position
from tastemates.formats.networks.options import ADJACENCY_LIST, EDGE_LIST, MATRIX, SIF, Options
from tastemates.formats.networks.tabular import evidence
from tastemates.formats.networks.tabular.columns import (
    AS_EDGES,
    above_row_numbers,
    with_columns_of_users,
    with_given_columns,
    with_ties,
)
from tastemates.formats.networks.tabular.evidence import are_numbers, column_of, overlap
from tastemates.formats.networks.tabular.table import Layout, LinkGrid, further_cells
from tastemates.formats.networks.tabular.titles import find_titles, is_header

_BY_EXTENSION = {"sif": SIF, "adjlist": ADJACENCY_LIST}


def decide(table: LinkGrid, options: Options) -> Layout:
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

    if shape == MATRIX or (is_open and not _has_titles_of_links(table, layout)):
        matrix = _matrix(table, is_given=shape == MATRIX)
        if matrix:
            return matrix
    if shape == SIF:
        return replace(layout if is_known else Layout(), shape=SIF, columns=(0, 2))
    if not table.sample[layout.start :]:
        raise InputError(f"{name}: there are no links in it. List one on each line.")
    layout = above_row_numbers(table, layout, options)
    if options.link_columns:
        layout = with_given_columns(table, layout, options)
    elif listed := (is_open or shape == ADJACENCY_LIST) and _list(table, layout, not is_open):
        return listed
    elif not is_known:
        layout = with_columns_of_users(table, layout, is_open, shape == EDGE_LIST)
    if layout.shape != EDGE_LIST:
        return layout
    return with_ties(table, layout, options)


def _has_titles_of_links(table: LinkGrid, layout: Layout) -> bool:
    """Whether the titles are like source,target or Friend 1,Friend 2, and name no rows."""
    if len({*layout.titles} & {*column_of(table.sample[layout.start :], 0)}) > 1:
        return False
    is_known = is_header(layout.titles) and not layout.header_is_guessed
    return is_known or bool(evidence.nomination_columns(layout.titles))


def _matrix(table: LinkGrid, is_given: bool) -> Layout | None:
    found = sorted(evidence.squares(table), key=lambda s: (not s.is_plain, not s.names_agree))
    as_matrix = f"--network-format {MATRIX}"
    clear = [square for square in found if square.is_plain and square.names_agree]
    if len({square.size for square in clear}) > 1 and not table.sample[0][-1]:
        raise table.unclear(
            "the first row could hold names or ties of an adjacency matrix",
            "Fill its empty cells with 0, or remove the separators at the ends of the lines",
        )
    if clear or (found and is_given):
        return found[0].layout
    if found and found[0].is_plain:
        raise table.unclear(
            "this looks like an adjacency matrix, but its rows and columns have different names",
            f"If they are the same users in the same order, give {as_matrix}",
        )
    if found and found[0].size > 4:
        raise table.unclear(
            "this could be an adjacency matrix or an edge list", f"Give {as_matrix} or {AS_EDGES}"
        )
    if is_given or evidence.is_like_a_matrix(table.sample):
        raise table.unclear(
            "as an adjacency matrix, this is not square or has cells that are no ties",
            "Give each user one row and one column of numbers, and remove all others. "
            f"If each row is one link, give {AS_EDGES}",
        )
    return None


def _list(table: LinkGrid, layout: Layout, is_given: bool) -> Layout | None:
    """An adjacency list, in which empty `columns` mean all, if the table is one."""
    body, is_known = table.sample[layout.start :], is_header(layout.titles)
    runs = [run for run in evidence.nomination_columns(layout.titles) if run != [0, 1]]
    if is_known:
        runs = [run for run in runs if layout.columns[1] in run]
    if runs and (nominations := _nominations(table, layout, runs)):
        return nominations
    # A first user who names nobody looks like a title.
    is_alone = layout.title_rows and not layout.header and any(filled(row) == 1 for row in body)
    listed = replace(Layout() if is_alone else layout, shape=ADJACENCY_LIST, columns=())
    if is_given or table.has_colons or _is_evidently_a_list(table, layout):
        return listed
    return None


def _is_evidently_a_list(table: LinkGrid, layout: Layout) -> bool:
    """Whether each user has one row, and the cells after the second are users too."""
    body = table.sample[layout.start :]
    rows = [[*row[:2], *further_cells(row[: filled(row)])] for row in body]
    named = [[cell for cell in row[1:] if cell and cell not in MISSING] for row in rows]
    further = [cell for cells in named for cell in cells[1:]]
    has_row_numbers = layout.titles[:1] == [""] and evidence.counts_up(column_of(body, 0))
    if is_header(layout.titles) or has_row_numbers or not further:
        return False
    if not (owners := evidence.row_owners(table, layout.start)):
        return False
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
    if layout.header:
        stems = {heading(title).rstrip("0123456789") for title in layout.titles[1:]}
        is_ragged = len(stems) == 1 and (is_ragged or len(layout.titles) > 3)
    if have_rows and (not are_digits or (is_ragged and is_varied)):
        return True
    users = owners | set(column_of(rows, 1))
    if are_digits:
        widths = {len(cells) for cells in named} - {0}
        is_doubtful = have_rows and is_varied and len(rows) > 3
        is_doubtful |= len(widths) > 1 and not layout.header
    else:
        is_doubtful = 2 * sum(cell in users for cell in further) >= len(further) > 1
        is_doubtful &= not are_numbers(column_of(rows, 0)) and overlap(rows, 0, 1) > 0
    if is_doubtful or (len(rows) == 1 and len(set(further)) > 3 and not layout.header):
        raise table.unclear(
            "this could be an adjacency list, with several links in a row, or an edge list",
            f"Give --network-format {ADJACENCY_LIST}, or --link-columns 1,2 or 2,3 for the two "
            "columns of an edge list",
            layout.title_rows,
        )
    return False


def _nominations(table: LinkGrid, layout: Layout, runs: list[list[int]]) -> Layout | None:
    body = table.sample[layout.start :]

    run = runs[0]
    named = [cell for column in run for cell in column_of(body, column)]
    others = [column for column in range(len(layout.titles)) if column not in run]
    shared = {column: len({*named} & {*column_of(body, column)}) for column in others}
    if not shared:
        return None
    owner = max(shared, key=shared.__getitem__)
    users = column_of(body, owner)
    # Two full columns may as well be the ends of links, beside their row numbers.
    is_pair = len(runs) == 1 and len(run) == 2
    is_numbered = is_pair and len(named) == 2 * len(body) and evidence.counts_up(users)
    if is_pair and (
        not shared[owner] or not evidence.are_distinct(users) or not layout.titles[owner]
    ):
        return None
    if len(runs) == 1 and shared[owner] and not is_numbered:
        return replace(layout, shape=ADJACENCY_LIST, columns=(owner, *run))
    example = ",".join(str(column + 1) for column in (owner, *run))
    raise table.unclear(
        "this looks like a list of nominations, but it is not clear which columns to read",
        "Name the user's column and then those of the nominations, as in "
        f"--link-columns {example}, or only the two ends of a link",
        layout.title_rows,
    )
