"""Rows of a text table, given what separates its cells."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, filled, trim
from tastemates.formats.messages import place, shown
from tastemates.formats.tables.kinds import Row
from tastemates.formats.text import InputFile

SPACES, COLONS = " ", "::"
EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*$', re.IGNORECASE)

_PADDED_QUOTE = re.compile(r'"[ \xa0]+(?=[\t;,|]|\r?$)')


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, forgiving bad quotes: for looking at a file, not for reading it."""
    if delimiter == COLONS:
        return line.split(COLONS)
    if delimiter == SPACES:
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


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
        if not width and EXCEL_HINT.match(line):
            continue
        if '"' in line:
            cells = _quoted_cells(file, number, line, lines, delimiter)
        else:
            cells = line.rstrip("\r\n").split(separator)
        if first.isalnum() or filled(cells):
            width = len(cells)
            yield number, cells


def colon_rows(file: InputFile) -> Iterator[Row]:
    """MovieLens's form, which knows no quotes."""
    for number, line in file.lines():
        if (text := trim(line)) and (COLONS in text or not text.startswith(COMMENT_MARKS)):
            yield number, text.split(COLONS)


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
