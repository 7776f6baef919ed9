"""Tell what separates the cells of a text table."""

import re
from collections import Counter
from itertools import islice

from tastemates.formats.cells import COMMENT_MARKS, filled, is_number, trim
from tastemates.formats.tables.delimited import COLONS, EXCEL_HINT, SPACES, split_line
from tastemates.formats.tables.kinds import SAMPLE_ROWS, TableKind
from tastemates.formats.text import InputFile

DELIMITERS = ("\t", ";", ",", "|")

_SAMPLE_WIDTH = 10_000
_QUOTED_CELL = re.compile(r'(?<=[\t;,|])"(?:[^"]|"")*+"(?=[\t;,|]|$)', re.MULTILINE)
_FIGURE = re.compile(r"[-+]?\d[-+\d.,:/ TZ]*")  # a number or a date
# Two names and then numbers with decimal commas, or the attributes that networkx writes.
_SPACED_WITH_COMMAS = re.compile(r"[^\s,]++\s++[^\s,]++(\s+\{.*|(\s++[-+\d.eE]++(,\d+)?)*+)")
_ROW_OF_R = re.compile(r'"[^"]*" +[^\s,;|]')


def sample_lines(file: InputFile) -> list[str]:
    """The first lines that are neither empty nor comments, with each quoted cell on one line."""
    lines = (line.rstrip("\r\n")[:_SAMPLE_WIDTH] for _, line in file.lines())
    kept = (line for line in lines if trim(line)[:1] not in ("", *COMMENT_MARKS))
    text = "\n".join(islice(kept, SAMPLE_ROWS))
    text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text)
    return text.split("\n") if text else []


def find_delimiter(lines: list[str], kind: TableKind) -> str:
    """By Excel's hint, else by a header with known titles, else by the rows."""
    if lines and (hint := EXCEL_HINT.match(lines[0])):
        return hint[1]
    of_rows = _delimiter_of_rows(lines, kind)
    searches = [(2, DELIMITERS), (2, (SPACES,)), *[(1, DELIMITERS)] * kind.needs_header]
    for fewest_titles, delimiters in searches:
        for index, line in enumerate(lines):
            others = lines[index + 1 :] or lines[:index]
            for delimiter in delimiters:
                cells = split_line(line, delimiter)
                is_titled = len(cells) > 1 and kind.count_titles(cells) >= fewest_titles
                if is_titled and _is_no_prose(line, delimiter, others, of_rows):
                    return delimiter
    if not (kind.needs_header and kind.lone_delimiter):
        return of_rows
    return SPACES if lines and _ROW_OF_R.match(lines[-1]) else kind.lone_delimiter


def _is_no_prose(line: str, delimiter: str, others: list[str], of_rows: str) -> bool:
    """Whether a line with known titles is a header, and not a row whose review has such words."""
    if of_rows in (delimiter, SPACES) or not others:
        return True
    if len(split_line(line, of_rows)) == _usual_width(others, of_rows) > 1:
        return False
    width = len(split_line(line, delimiter))
    return delimiter != SPACES or _usual_width(others, SPACES) in (width, width + 1)


def _usual_width(lines: list[str], delimiter: str) -> int:
    return Counter(len(split_line(line, delimiter)) for line in lines).most_common(1)[0][0]


def _delimiter_of_rows(lines: list[str], kind: TableKind) -> str:
    lower_half = lines[len(lines) // 2 :]
    if kind.may_have_colons and lines and all(COLONS in line for line in lower_half):
        return COLONS
    # Below any title, and without the users that an adjacency list has alone on their lines.
    several = [line for line in lines if re.search(r"[\s,;|]", line.strip(" \t,;|"))]
    body = several[len(several) // 2 :]
    found = [delimiter for delimiter in DELIMITERS if _splits_most(body, delimiter)]
    if not found:
        return SPACES
    delimiter = next((each for each in found[1:] if _encloses(each, found[0], body)), found[0])
    if delimiter == "," and all(_SPACED_WITH_COMMAS.fullmatch(trim(line)) for line in body):
        return SPACES
    if delimiter == "\t" and _has_spaced_numbers(lines):
        return SPACES  # numbers set apart now by tabs and now by spaces
    return delimiter


def _splits_most(lines: list[str], delimiter: str) -> bool:
    rows = [split_line(line, delimiter) for line in lines]
    return 2 * sum(filled(row) > 1 or len(row) > 2 for row in rows) >= max(1, len(rows))


def _encloses(outer: str, inner: str, lines: list[str]) -> bool:
    """Whether `inner` stands only within cells, as the semicolon in ann,Dune,4,calm;long."""

    def figures(rows: list[list[str]]) -> int:
        return sum(bool(_FIGURE.fullmatch(trim(cell))) for row in rows for cell in row)

    rows, rivals = ([split_line(line, each) for line in lines] for each in (outer, inner))
    is_steady = len({len(row) for row in rows}) == 1
    comes_first = not any(inner in row[0] for row in rows)
    return is_steady and comes_first and figures(rows) > figures(rivals)


def _has_spaced_numbers(lines: list[str]) -> bool:
    numeric = [line for line in lines if all(map(is_number, line.split()))]
    spaced = any(" " in trim(cell) for line in numeric for cell in line.split("\t"))
    return spaced and 2 * len(numeric) > len(lines)
