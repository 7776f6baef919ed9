"""Rows of a text table, whatever separates its cells."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, trim
from tastemates.formats.text import InputFile, place, shown

Row = tuple[int, list[str]]
HeaderTest = Callable[[list[str]], bool]

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|")
SAMPLE_ROWS = 100

_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)
_PADDED_QUOTE = re.compile(r'"[ \xa0]+(?=[\t;,|]|\r?$)')


def filled(cells: list[str]) -> int:
    """The number of cells up to the last one that is not empty."""
    count = len(cells)
    while count and not trim(cells[count - 1]):
        count -= 1
    return count


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, forgiving bad quotes: for looking at a file, not for reading it."""
    if delimiter == SPACES:
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def sample_lines(file: InputFile) -> list[str]:
    """The first lines that are neither empty nor comments."""
    lines = (line.rstrip("\r\n") for _, line in file.lines())
    kept = (line for line in lines if trim(line)[:1] not in ("", *COMMENT_MARKS))
    return list(islice(kept, SAMPLE_ROWS))


def delimiter_of_header(
    sample: list[str], is_header: HeaderTest, delimiters: tuple[str, ...] = DELIMITERS
) -> str | None:
    """The delimiter that Excel's hint names, or that splits a line into a header."""
    if sample and (hint := _EXCEL_HINT.match(sample[0])):
        return hint[1]
    for line in sample:
        for delimiter in delimiters:
            cells = split_line(line, delimiter)
            if len(cells) > 1 and is_header(cells):
                return delimiter
    return None


def text_rows(file: InputFile, delimiter: str) -> Iterator[Row]:
    """Numbered rows, without empty ones and comments. Cells are not trimmed."""
    lines = file.lines()
    separator = None if delimiter == SPACES else delimiter
    width = 0
    for number, line in lines:
        first = line[:1]
        if not first.isalnum():
            bare = trim(line)
            if bare.startswith(COMMENT_MARKS):
                # Straight after the mark, a full row could as well begin with a name like #tag.
                if bare[1:2].isalnum() and len(split_line(bare, delimiter)) == width > 0:
                    raise InputError(
                        f"{place(file.name, number)}: {shown(bare)} could be a comment or a row. "
                        f"Put a space after {bare[0]} for a comment, or the name in double quotes."
                    )
                continue
        if not width and _EXCEL_HINT.match(line):
            continue
        if '"' in line:
            cells = _quoted_cells(file, number, line, lines, delimiter)
        else:
            cells = line.rstrip("\r\n").split(separator)
        if first.isalnum() or filled(cells):
            width = len(cells)
            yield number, cells


def _quoted_cells(
    file: InputFile, number: int, line: str, rest: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    if delimiter == SPACES:
        line = line.replace("\t", " ").strip()
    taken = [line]

    def further_lines() -> Iterator[str]:
        for _, text in rest:
            taken.append(text)
            yield text

    def parse(lines: Iterator[str]) -> list[str]:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))

    try:
        return parse(chain([line], further_lines()))
    except csv.Error:
        pass
    try:
        return parse(_PADDED_QUOTE.sub('"', text) for text in taken)
    except csv.Error:
        raise InputError(
            f"{place(file.name, number)}: the quotes in {shown(line.strip())} do not pair up. "
            'Close the quoted cell, and write a quote inside one as "".'
        ) from None
