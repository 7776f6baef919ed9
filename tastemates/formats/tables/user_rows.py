"""Find the header and the rows in a file of users, as each program writes them."""

import re
from collections.abc import Iterator
from itertools import chain, islice, takewhile

from tastemates.errors import InputError
from tastemates.formats.cells import heading, trim
from tastemates.formats.tables import delimited
from tastemates.formats.tables.delimited import SAMPLE_ROWS, SPACES, Row
from tastemates.formats.tables.user_values import COLUMNS, ID_COLUMNS, NAME_COLUMNS
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import InputFile, place

_R_ROW = re.compile(r'"[^"]*" +[^\s,;|]')


def has_names(cells: list[str]) -> bool:
    return any(heading(cell) in NAME_COLUMNS for cell in cells)


def header_and_rows(file: InputFile, notes: list[str]) -> tuple[Row, Iterator[Row], bool]:
    """The header, the rows below it, and whether the header was a comment, as Netzschleuder's."""
    lines, delimiter = [] if file.is_workbook else delimited.sample_lines(file), ","
    if file.is_workbook:
        rows = workbook_rows(file, lambda cells: has_names(cells) or _known(cells) > 1, notes)
    elif commented := _header_in_comment(file):
        return commented, delimited.text_rows(file, ","), True
    else:
        delimiter = _delimiter(lines)
        rows = delimited.text_rows(file, delimiter)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        raise InputError(f"{file.name}: it is empty. It needs a header and a row for each user.")
    # The best row and not the first, as a title may be "User" or "Name: survey".
    start = max(range(len(sample)), key=lambda index: _known(sample[index][1]))
    (line, header), below = sample[start], sample[start + 1 :]
    if start:
        where = place(file.name, line, "row" if file.is_workbook else "line")
        notes.append(f"{where}: this is the header; skipped the text above it.")
    body = (row for row in chain(below, rows) if len(header) < 2 or row[1] != header)
    # R has no title above its quoted row names. With commas, one more cell may be half of 0,5.
    is_one_short = {len(cells) for _, cells in below} == {len(header) + 1}
    if is_one_short and delimiter != "," and lines[-1].startswith('"'):
        return (line, ["", *header]), body, False
    return (line, header), body, False


def _known(cells: list[str]) -> int:
    return len({heading(cell) for cell in cells} & {*NAME_COLUMNS, *ID_COLUMNS, "label", *COLUMNS})


def _delimiter(lines: list[str]) -> str:
    return (
        delimited.delimiter_of_header(lines, lambda cells: _known(cells) > 1)
        or delimited.delimiter_of_header(lines, lambda cells: _known(cells) > 0)
        or delimited.delimiter_of_header(lines, lambda cells: _known(cells) > 1, (SPACES,))
        or (SPACES if lines and _R_ROW.match(lines[-1]) else ",")
    )


def _header_in_comment(file: InputFile) -> Row | None:
    for number, line in islice(takewhile(lambda row: row[1][:1] == "#", file.lines()), SAMPLE_ROWS):
        cells = [trim(cell) for cell in delimited.split_line(line[1:], ",")]
        if len(cells) > 1 and cells[0] == "index":
            return number, cells
    return None
