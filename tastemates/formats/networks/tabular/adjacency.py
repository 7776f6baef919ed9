"""Read a table with one user in each row: an adjacency matrix, an adjacency list or SIF."""

import re
from itertools import takewhile

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, filled, heading, trim
from tastemates.formats.messages import counted, shown
from tastemates.formats.networks.network_data import LinkList
from tastemates.formats.networks.options import SIF
from tastemates.formats.networks.tabular.table import Layout, LinkGrid
from tastemates.formats.networks.tabular.users import LIST_SEPARATOR, Users

_NOBODY = re.compile(r"0|-\d*|\.")  # how surveys fill the nominations that were not used


def read_matrix(table: LinkGrid, layout: Layout, links: LinkList) -> list[str]:
    """Add a link from each row to each column where it has a tie, and return the users' names."""
    skip = len(layout.columns)
    rows = [(line, cells[0]) for line, cells in table.rows(layout.start)]
    size, users = len(rows), Users(table)
    for index, (line, cell) in enumerate(rows):
        name = cell if skip else layout.titles[index] if layout.titles else str(index + 1)
        try:
            if users[name] != index:
                raise InputError(f"{shown(trim(name))} has two rows. Give each user one.")
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
    columns = _users_of_columns(table, layout, [trim(cell) for _, cell in rows])
    for row, (line, cells) in enumerate(table.rows(layout.start)):
        try:
            if filled(cells) > size + skip or (
                len(cells) < size + skip and _needs_all(table, layout)
            ):
                raise InputError(f"the row has {len(cells) - skip:,} cells for {size:,} users.")
            for column, cell in zip(columns, cells[skip:], strict=False):
                if cell != "0":
                    links.add_tie(row, column, cell)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
    del links.no_ties["0"]
    if not skip and not layout.titles:
        table.note(None, f"the matrix has no names, so its users are called 1 to {size}.")
    return users.names


def _needs_all(table: LinkGrid, layout: Layout) -> bool:
    """Whether a short row is a fault. Sheets and triangles leave out their last cells."""
    is_triangle = len(table.sample[layout.start]) <= 2
    return not (table.file.is_workbook or is_triangle)


def _users_of_columns(table: LinkGrid, layout: Layout, names: list[str]) -> list[int]:
    """Columns may be in another order than the rows, and R writes Ann Lee as Ann.Lee in titles."""
    if layout.columns and layout.titles:
        for key in (str, heading, lambda title: heading(title).removeprefix("x")):
            rows = {key(name): row for row, name in enumerate(names)}
            if len(rows) == len(names) and rows.keys() == {*map(key, layout.titles)}:
                return [rows[key(title)] for title in layout.titles]
        table.note(layout.title_rows, "took the columns for the users of the rows, in their order.")
    return list(range(len(names)))


def read_lists(table: LinkGrid, layout: Layout, links: LinkList) -> list[str]:
    """Add a link from each row's user to each user that it names, and return the users' names."""
    is_sif = layout.shape == SIF
    own, *named = (0,) if is_sif else layout.columns or (0,)
    users = Users(table)
    owners = {trim("".join(cells[own : own + 1])) for _, cells in table.rows(layout.start)}
    for line, cells in table.rows(layout.start):
        try:
            if is_sif and filled(cells) == 2:
                raise InputError("a row of SIF is a user, a kind of link, and more users. Add one.")
            user = users[cells[own] if own < len(cells) else ""]
            others = [cells[c] for c in named if c < len(cells)] if named else cells[1 + is_sif :]
            for cell in takewhile(lambda cell: trim(cell) != "#", others):
                for name in _names_in(cell, owners):
                    links.add(user, users[name], False)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None

    def is_missing(name: str) -> bool:
        is_filler = layout.header and _NOBODY.fullmatch(name)
        return name not in owners and bool(name in MISSING or is_filler)

    with_rows = {users[owner] for owner in owners}
    rowless = [n for i, n in enumerate(users.names) if i not in with_rows and not is_missing(n)]
    if rowless and not is_sif:
        count = counted(len(rowless), "user")
        table.note(None, f"it names {count} without a row, such as {shown(rowless[0])}.")
    if is_sif and len(kinds := {row[1] for row in table.sample[layout.start :] if row[2:]}) > 1:
        table.note(None, f"read all kinds of link alike: {shown(', '.join(sorted(kinds)))}.")
    users.drop_missing(links, is_missing)
    users.note_lookalikes()
    return users.names


def _names_in(cell: str, owners: set[str]) -> list[str]:
    """A form's cell "bob, cy" names two users if either has a row, whereas "Lee, Ann" is one."""
    if trim(cell) not in owners and LIST_SEPARATOR.search(cell):
        parts = [trim(part) for part in LIST_SEPARATOR.split(cell)]
        if owners.intersection(parts):
            return [part for part in parts if part]
    return [cell] if trim(cell) else []
