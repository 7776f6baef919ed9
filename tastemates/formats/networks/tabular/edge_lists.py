"""Read a table with one pair of users in each row."""

from collections import Counter

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import MISSING, filled, heading, is_number, tie_in, trim
from tastemates.formats.messages import counted, shown
from tastemates.formats.networks.network_data import LinkList
from tastemates.formats.networks.options import ADJACENCY_LIST, Options
from tastemates.formats.networks.tabular.evidence import holds_ties
from tastemates.formats.networks.tabular.table import Layout, LinkGrid, further_cells
from tastemates.formats.networks.tabular.titles import is_half_a_header
from tastemates.formats.networks.tabular.users import Users

_BOTH_WAYS = ("undirected", "mutual")
_LOW_STARTS = frozenset(
    "0-\u2212 .fFnN"
)  # of 0, -1, FALSE and no; a quick test before the slow one


def read_pairs(table: LinkGrid, layout: Layout, options: Options, links: LinkList) -> list[str]:
    """Add the links, and return the users' names."""
    body = table.sample[layout.start :]
    widths = Counter(map(filled, body))
    # Of equally common widths the least is taken, so that the wider rows get checked.
    width = filled(layout.titles) or min(widths, key=lambda w: (-widths[w], w))
    is_settled = bool(options.network_format) or layout.tie_column is not None
    watched = [] if is_settled else _weight_columns(body, layout, width)
    users = Users(table)
    low = _add_links(table, layout, width, watched, users, links)
    for column, count in low.most_common(1):
        table.note(
            None,
            f"{layout.column(column)} is 0 or less in {counted(count, 'row')}, read as links like "
            f"the others. If they are none, give --tie-column {column + 1}.",
        )
    if not layout.header and not options.link_columns:
        _question_first_row(table, layout, links)
    pairs = np.array(links.ends, dtype=np.int32).reshape(-1, 2)
    if not layout.direction and len(pairs) > 9 and not np.isin(pairs[:, 0], pairs[:, 1]).any():
        table.note(None, "no user is in both columns. Check that both hold users.")
    users.question_lists_in_cells()
    users.drop_missing(links, MISSING.__contains__)
    users.note_lookalikes()
    return users.names


def _weight_columns(body: list[list[str]], layout: Layout, width: int) -> list[int]:
    others = (column for column in range(width) if column not in layout.columns)
    return [column for column in others if holds_ties(body, column)]


def _add_links(
    table: LinkGrid, layout: Layout, width: int, watched: list[int], users: Users, links: LinkList
) -> Counter[int]:
    """Returns how often each watched column is 0 or less."""
    (first, second), tie_column, last = layout.columns, layout.tie_column, max(layout.columns)
    headings = [heading(title) for title in layout.titles]
    type_column = headings.index("type") if "type" in headings else None  # Gephi's
    header = next(table.rows(layout.title_rows))[1] if layout.header else None
    low: Counter[int] = Counter()
    for line, cells in table.rows(layout.start):
        if cells == header:  # files joined end to end repeat it
            continue
        try:
            if len(cells) != width or width <= last:
                _check_width(table, cells, layout, width)
                cells = cells + [""] * (width - len(cells))
            mutual = type_column is not None and heading(cells[type_column]) in _BOTH_WAYS
            if tie_column is None:
                links.add(users[cells[first]], users[cells[second]], mutual)
            else:
                tie = "".join(cells[tie_column : tie_column + 1])
                links.add_tie(users[cells[first]], users[cells[second]], tie, mutual)
        except InputError as error:
            raise InputError(f"{table.where(line)}: {error}") from None
        for column in watched:
            if cells[column][:1] in _LOW_STARTS and cells[first] != cells[second]:
                tie_value = tie_in(cells[column])
                if tie_value is not None and tie_value <= 0:
                    low[column] += 1
    return low


def _check_width(table: LinkGrid, cells: list[str], layout: Layout, width: int) -> None:
    is_short = len(cells) <= max(layout.columns)
    if not is_short:
        if filled(cells) <= width:
            return
        # Cells that are no numbers suggest a name that was split, which shifts the columns.
        is_unsplit = table.delimiter == "\t" or all(map(is_number, cells[:2]))
        are_numbers = all(is_number(cell) or not trim(cell) for cell in further_cells(cells))
        if max(layout.columns) == 1 and (are_numbers or (is_unsplit and not layout.header)):
            return
    text = shown(" ".join(trim(cell) for cell in cells if trim(cell)))
    as_list = f"If a row lists all of a user's links, give --network-format {ADJACENCY_LIST}."
    if is_short:
        raise InputError(
            f"{text} is no link, which needs two names. Separate them as on the other lines "
            f"(by a space, tab, comma or semicolon), or put # before the line. {as_list}"
        )
    raise InputError(
        f"{text} has {filled(cells)} cells where {width} are expected. "
        f"Put names that contain the separator in double quotes. {as_list}"
    )


def _question_first_row(table: LinkGrid, layout: Layout, links: LinkList) -> None:
    cells = table.sample[layout.start]
    first, second = (shown(cells[column]) for column in layout.columns)
    fix = "If this is a header, name its columns follower and leader, or in --link-columns"
    stands_alone = links.ends.count(0) == links.ends.count(1) == 1
    if stands_alone and is_half_a_header(cells[:2]):
        raise table.unclear(
            f"{first} and {second} could be users or titles",
            f"If they are users, put a header above them. {fix}",
            layout.start,
        )
    has_more = any(any(further_cells(row)) for row in table.sample[layout.start :])
    if layout.columns == (0, 1) and layout.tie_column is None and has_more:
        table.note(layout.start, f"read the link from {first} to {second}, and no further columns.")
    if stands_alone and (not is_number(cells[0]) or cells == ["0", "1"]):  # pandas' titles
        table.note(layout.start, f"read {first} and {second} as users. {fix}.")
