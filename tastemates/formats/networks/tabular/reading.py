"""Read a network from a table of any shape, and say how it was understood."""

import re
from dataclasses import replace

from tastemates.errors import InputError
from tastemates.formats.messages import too_many
from tastemates.formats.networks.network_data import TWO_KINDS, LinkList, NetworkData
from tastemates.formats.networks.options import (
    ADJACENCY_LIST,
    ALL_PAIRS,
    EDGE_LIST,
    MATRIX,
    SIF,
    Options,
)
from tastemates.formats.networks.tabular.adjacency import read_lists, read_matrix
from tastemates.formats.networks.tabular.edge_lists import read_pairs
from tastemates.formats.networks.tabular.shapes import decide
from tastemates.formats.networks.tabular.table import Layout, LinkGrid
from tastemates.formats.networks.tabular.titles import is_header
from tastemates.formats.tables.kinds import TableKind
from tastemates.formats.text import MAX_COLUMNS, MAX_LINKS, SPARE_ROWS, InputFile

_SHAPES = {
    EDGE_LIST: "an edge list",
    ALL_PAIRS: "a table of pairs with a tie column",
    MATRIX: "an adjacency matrix",
    ADJACENCY_LIST: "an adjacency list",
    SIF: "SIF",
}
LINKS = TableKind("links", lambda cells: 2 * is_header(cells), MAX_LINKS, needs_header=False)
# In the words of SNAP, Network Repository and KONECT.
_SAYS_UNDIRECTED = re.compile(r"[#%]+\s*undirected(\s+(graph|network)\b|\W*$)|%\s*sym\b", re.I)
_SAYS_BIPARTITE = re.compile(r"%\s*bip\b", re.IGNORECASE)


def read_tabular(file: InputFile, options: Options) -> NetworkData:
    table = LinkGrid(file, LINKS)
    table.question_comments()
    if not table.sample:
        raise InputError(f"{file.name}: there are no links in it. List one on each line.")
    if any(map(_SAYS_BIPARTITE.match, table.comments.values())):
        raise InputError(f"{file.name}: by its comment '% bip', {TWO_KINDS}")
    # Only a square matrix is rightly so wide throughout, and telling other shapes would take long.
    if (
        min(map(len, table.sample)) > max(MAX_COLUMNS, file.line_count + 2)
        and not options.network_format
    ):
        raise InputError(f"{file.name}: {too_many('columns', MAX_COLUMNS)}")
    if all(row[0].startswith("(") and ")" not in row[0] for row in table.sample[-3:]):
        raise table.unclear(
            "its names are like (0, 1), and fall apart at the separator",
            "Put tabs between the names, or each name in double quotes",
        )
    layout = decide(table, options)
    if layout.shape == EDGE_LIST and file.least_rows > MAX_LINKS + SPARE_ROWS:
        raise InputError(f"{file.name}: {too_many('links', MAX_LINKS)}")
    _note_layout(table, layout, options)
    links = LinkList(file.name)
    links.stated_direction = layout.direction
    if layout.shape == MATRIX:
        names = read_matrix(table, layout, links)
    elif layout.shape in (ADJACENCY_LIST, SIF):
        names = read_lists(table, layout, links)
    else:
        names = read_pairs(table, layout, options, links)
    if any(map(_SAYS_UNDIRECTED.match, table.comments.values())):
        links.mutual = bytearray([True]) * len(links.mutual)
    links.notes = table.notes
    plainly_has_none = not links.mutual and layout.shape in (MATRIX, ADJACENCY_LIST, SIF)
    network = links.network(names, options.edge_direction)
    if not len(network.links) and not plainly_has_none:
        raise table.unclear(
            f"as {_SHAPES[layout.shape]} with {_columns(layout)}, it links no two users",
            "Check --network-format, --link-columns and --tie-column",
            layout.title_rows,
        )
    return replace(network, shape=_SHAPES[layout.shape], columns=_columns(layout))


def _note_layout(table: LinkGrid, layout: Layout, options: Options) -> None:
    if layout.title_rows:
        table.note(layout.title_rows, "the table starts here; skipped the text above it.")
    if layout.shape != EDGE_LIST and not options.network_format and not options.tie_column:
        table.note(None, f"read as {_SHAPES[layout.shape]}, with {_columns(layout)}.")
    elif layout.header_is_guessed:
        table.note(layout.title_rows, f"took this for a header, with {_columns(layout)}.")
    elif layout.shape == EDGE_LIST and not options.link_columns:
        first, second = layout.columns
        if first > second or (first > 0 and not is_header(layout.titles)):
            table.note(None, f"read {_columns(layout)}.")


def _columns(layout: Layout) -> str:
    if layout.shape == MATRIX:
        return "links from rows to columns"
    if layout.shape == SIF:
        return "links from column 1 to column 3 and any after it"
    first, *others = map(layout.column, layout.columns or (0,))
    text = f"links from {first} to {', '.join(others) or 'every other column'}"
    if layout.tie_column is not None:
        text += f" where {layout.column(layout.tie_column)} is above 0"
    return text
