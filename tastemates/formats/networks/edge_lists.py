"""Read a network from a table with one link in each row."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, takewhile

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, heading, name_in_cell, trim
from tastemates.formats.networks.edge_layout import (
    Layout,
    find_delimiter,
    find_layout,
    is_half_a_header,
    is_header,
    is_number,
    says_undirected,
)
from tastemates.formats.networks.network_data import LinkList, NetworkData, too_many
from tastemates.formats.tables.delimited import (
    SAMPLE_ROWS,
    Row,
    filled,
    sample_lines,
    split_line,
    text_rows,
)
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import MAX_USERS, InputFile, place, shown

_LIST_SEPARATOR = re.compile(r"[,;|\n]")


def read_edge_list(file: InputFile, edge_direction: str | None) -> NetworkData:
    return _EdgeListReader(file).read(edge_direction)


class _UserNumbers(dict[str, int]):
    """User numbers by cell text, so that each spelling is cleaned and checked only once."""

    def __init__(self) -> None:
        self.by_name: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        number = self.by_name.setdefault(name_in_cell(cell), len(self.by_name))
        if number == MAX_USERS:
            raise InputError(too_many("users", MAX_USERS))
        self[cell] = number
        return number


class _EdgeListReader:
    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.links = LinkList(file.name, file.notes)
        self.numbers = _UserNumbers()

    def where(self, line: int) -> str:
        return place(self.file.name, line, "row" if self.file.is_workbook else "line")

    def note(self, line: int, text: str) -> None:
        self.links.notes.append(f"{self.where(line)}: {text}")

    def read(self, edge_direction: str | None) -> NetworkData:
        comments: list[str] = []
        last_comment: list[str] = []
        if self.file.is_workbook:
            rows = workbook_rows(self.file, is_header, self.links.notes)
        else:
            delimiter = find_delimiter(sample_lines(self.file))
            rows = text_rows(self.file, delimiter)
            comments = self._opening_comments(delimiter)
            last_comment = split_line(comments[-1].lstrip("#% \t"), delimiter) if comments else []
        sample = list(islice(rows, SAMPLE_ROWS))
        layout = find_layout(sample, last_comment) if sample else Layout()
        body = sample[layout.title_rows + bool(layout.header) :]
        if not body:
            raise InputError(f"{self.file.name}: there are no links in it. List one on each line.")
        self._refuse_matrix(sample)
        self._refuse_other_shapes(body, layout)
        widths = Counter(filled(cells) for _, cells in body)
        # Of equally common widths the least is taken, so that the wider rows get checked.
        width = filled(layout.header or []) or min(widths, key=lambda w: (-widths[w], w))
        self._add_links(chain(body, rows), layout, width, says_undirected(comments))
        self.links.stated_direction = layout.direction
        self._note_assumptions(sample, layout, width)
        self._note_lookalikes()
        self._question_lists_in_cells()
        return self.links.network(list(self.numbers.by_name), edge_direction)

    def _opening_comments(self, delimiter: str) -> list[str]:
        lines = ((number, trim(line)) for number, line in self.file.lines() if trim(line))
        opening = takewhile(lambda line: line[1].startswith(COMMENT_MARKS), lines)
        comments = list(islice(opening, SAMPLE_ROWS))
        for number, text in comments:
            cells = split_line(text, delimiter)
            if text[1:2].isalnum() and len(cells) > 1 and not is_header(cells):
                self.note(number, f"took {shown(text)} for a comment. If it is a link, quote it.")
                break
        return [text for _, text in comments]

    def _refuse_matrix(self, sample: list[Row]) -> None:
        rows = [[trim(cell) for cell in cells] for _, cells in sample]
        square = len(rows[0]) == len(rows) or len(rows[0]) >= len(rows) == SAMPLE_ROWS
        inner = {cell for row in rows[1:] for cell in row[1:]}
        binary = all(re.fullmatch(r"[01]([.,]0*(e\+00)?)?", cell) for cell in inner)
        if len(rows) > 2 and square and binary and not is_header(rows[0]):
            raise InputError(
                f"{self.file.name}: this looks like an adjacency matrix. List one link on each "
                "line instead, under a header such as follower,leader."
            )

    def _refuse_other_shapes(self, body: list[Row], layout: Layout) -> None:
        """Row numbers and adjacency lists would both pass for links with extra columns."""
        where = self.where(body[0][0])
        rows = [[*cells[:2], *_further_cells(cells[: filled(cells)])] for _, cells in body]
        widths = set(map(len, rows))
        if layout.header and widths == {len(layout.header) + 1}:
            raise InputError(
                f"{where}: the rows have one cell more than the header, so the first may be a row "
                "number. Give every column a title (in R, write with row.names = FALSE)."
            )
        if layout.header:
            return
        if len(rows[0]) > 2 and not trim(rows[0][0]):
            raise InputError(
                f"{where}: the first column has no title, and may hold row numbers. "
                "Name the two columns of users follower and leader."
            )
        is_row_per_user = len({row[0] for row in rows}) == len(rows)
        if (
            is_row_per_user
            and len(widths - {1}) > 1
            and all(trim(cell).isdigit() for row in rows for cell in row)
        ):
            raise InputError(
                f"{where}: this looks like an adjacency list, with several links on a line. List "
                "one on each line, or else give every column a title."
            )

    def _add_links(self, rows: Iterator[Row], layout: Layout, width: int, undirected: bool) -> None:
        first, second = layout.columns
        numbers, add, type_column = self.numbers, self.links.add, layout.type_column
        for line, cells in rows:
            if cells == layout.header:  # files joined end to end repeat it
                continue
            try:
                if len(cells) != width or width < 2:
                    _check_width(cells, layout, width)
                mutual = undirected
                if type_column is not None and type_column < len(cells):
                    mutual |= heading(cells[type_column]) in ("undirected", "mutual")
                add(numbers[cells[first]], numbers[cells[second]], mutual)
            except ValueError as error:
                raise InputError(f"{self.where(line)}: {error}") from None

    def _note_assumptions(self, sample: list[Row], layout: Layout, width: int) -> None:
        line, cells = sample[layout.title_rows]
        if layout.title_rows:
            self.note(line, "the table starts here; skipped the text above it.")
        first, second = (shown(trim(cells[column])) for column in layout.columns)
        if layout.header_is_guessed or layout.columns[0] > layout.columns[1]:
            self.note(line, f"took this for a header, with links from {first} to {second}.")
        if layout.header:
            return
        fix = "If this is a header, name the columns follower and leader."
        stands_alone = self.links.ends.count(0) == self.links.ends.count(1) == 1
        if stands_alone and is_half_a_header(cells[:2]):
            raise InputError(
                f"{self.where(line)}: {first} and {second} could be users or titles. {fix} "
                "If it is a link, put such a header above it."
            )
        if layout.columns == (0, 1) and _further_cells(cells[:width]):
            self.note(line, f"read the link from {first} to {second}, and no further columns.")
        elif stands_alone and (not is_number(cells[0]) or cells == ["0", "1"]):  # pandas' titles
            self.note(line, f"read {first} and {second} as users. {fix}")

    def _note_lookalikes(self) -> None:
        seen: dict[str, str] = {}
        for name in self.numbers.by_name:
            plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
            twin = seen.setdefault(plain.lstrip("0") if plain.isdigit() else plain, name)
            if twin != name:
                self.links.notes.append(
                    f"{self.file.name}: {shown(twin)} and {shown(name)} are read as two users. "
                    "If they are one, spell the name alike everywhere."
                )
                return

    def _question_lists_in_cells(self) -> None:
        """A survey's cell "bob, cy" lists two users, whereas "Lee, Ann" is one."""
        users = self.numbers.by_name
        for name in filter(_LIST_SEPARATOR.search, users):
            are_users = [trim(part) in users for part in _LIST_SEPARATOR.split(name)]
            if not any(are_users):
                continue
            lines = () if self.file.is_workbook else self.file.lines()
            where = place(self.file.name, next((n for n, text in lines if name in text), None))
            fix = "put each link on a line of its own."
            if all(are_users):
                raise InputError(f"{where}: {shown(name)} lists several users; {fix}")
            self.links.notes.append(f"{where}: read {shown(name)} as one user. If it is not, {fix}")
            return


def _further_cells(cells: list[str]) -> list[str]:
    """The cells after the first two, up to a comment or the attributes that networkx writes."""
    return list(takewhile(lambda cell: not trim(cell).startswith(("{", "#")), cells[2:]))


def _check_width(cells: list[str], layout: Layout, width: int) -> None:
    text = shown(" ".join(trim(cell) for cell in cells if trim(cell)))
    if len(cells) <= max(layout.columns):
        raise InputError(
            f"{text} is no link, which needs two names. Separate them as on the other lines "
            "(by a space, tab, comma or semicolon), or put # before the line."
        )
    # Cells that are no numbers suggest a name that was split, which shifts the columns.
    extra = _further_cells(cells)
    harmless = max(layout.columns) == 1 and all(is_number(c) or not trim(c) for c in extra)
    if filled(cells) > width and not harmless:
        raise InputError(
            f"{text} has {filled(cells)} cells where {width} are expected. "
            "Put names that contain the separator in double quotes."
        )
