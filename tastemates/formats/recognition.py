"""Tell whether a file holds a network, a table of users or a log. Only `inspect` has to."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tastemates.errors import InputError
from tastemates.formats.cells import heading, is_number
from tastemates.formats.networks.options import EDGE_LIST, Options
from tastemates.formats.networks.reading import declared_format
from tastemates.formats.networks.tabular.columns import TableOfUsers
from tastemates.formats.networks.tabular.reading import LINKS
from tastemates.formats.networks.tabular.shapes import decide
from tastemates.formats.networks.tabular.table import LinkGrid
from tastemates.formats.rating_logs.columns import Columns
from tastemates.formats.rating_logs.options import LogOptions
from tastemates.formats.rating_logs.reading import log_kind
from tastemates.formats.rating_logs.surveys import find_survey
from tastemates.formats.tables import records
from tastemates.formats.tables.kinds import TableKind
from tastemates.formats.tables.table import read_table, table_in
from tastemates.formats.text import MAX_LINES, MAX_NETWORK_BYTES, InputFile, open_input
from tastemates.formats.users.reading import USERS
from tastemates.formats.users.values import COLUMNS

_ATTRIBUTE = re.compile("age|(birth)?year|gender|sex|job|occupation|class|group|zip(code)?")
_AS_IN_MOVIELENS = re.compile(r"\w+::\w+::[\d.]+(::|$)")
_MOST_GRADES = 21  # from 0 to 10 in halves


class Verdict(NamedTuple):
    """`kind` is "network", "users" or "log". An edge list of numbers may be a log as well."""

    kind: str
    may_be_log: bool = False


def recognised(path: Path) -> Verdict:
    """By titles where they tell, and else by cells. What remains is taken for a network."""
    kind, file = log_kind(LogOptions()), None
    if not records.is_parquet(path):
        try:
            file = open_input(path, MAX_NETWORK_BYTES, in_zip=kind.in_zip)
        except InputError:
            if zipfile.is_zipfile(path):
                return Verdict("network")  # whose file in it has another name
            raise
        if declared_format(file) and not _is_json_lines(file):
            return Verdict("network")
    is_grid = file is not None and not records.is_json(file)

    def columns_as(kind: TableKind) -> Columns:
        table = table_in(file, kind) if file else read_table(path, kind)
        return Columns(table, LogOptions(), with_times=True)

    try:
        columns = columns_as(kind)
    except InputError:
        if file and is_grid and file.line_count <= MAX_LINES:
            return Verdict("network")  # whose reader may know better, or will say what is wrong
        raise
    if _has_titles_of_log(columns):
        return Verdict("log")
    if file and is_grid and (plain := _plain_kind(file)):
        return Verdict(plain)
    if _is_survey(columns):
        return Verdict("log")
    with suppress(InputError):
        if _lists_users(columns_as(USERS)):
            return Verdict("users")
    return _by_cells(columns) if is_grid else Verdict("log")


def _is_json_lines(file: InputFile) -> bool:
    """A graph in JSON is one object, and a table has one on each line."""
    return records.is_json(file) and bool(re.search(r"\}\s*\n\s*\{", file.head()))


def _has_titles_of_log(columns: Columns) -> bool:
    if not columns.table.titles or not (columns.titled("user") and columns.titled("item")):
        return False
    # A table of users may have their title or url.
    is_vague = heading(columns.table.titles[columns.titled("item")[0]]) in ("title", "url")
    return not is_vague or any(map(columns.titled, ("rating", "time", "event")))


def _plain_kind(file: InputFile) -> str | None:
    """What the first line or the reader of networks is sure of, which a mere edge list is not."""
    first_line = "" if file.is_workbook else file.head().partition("\n")[0]
    if _AS_IN_MOVIELENS.match(first_line):
        return "log"
    try:
        grid = LinkGrid(file, LINKS)
        layout = decide(grid, Options()) if grid.sample else None
    except InputError as error:
        return "users" if isinstance(error, TableOfUsers) else None
    if not layout or LINKS.is_header(layout.titles):
        return "network"
    has_traits = len({*COLUMNS} & {*map(heading, grid.sample[0])}) > 1
    return None if has_traits or layout.shape == EDGE_LIST else "network"


def _is_survey(columns: Columns) -> bool:
    titles = columns.table.titles
    with suppress(InputError):
        if survey := find_survey(columns):
            grades = {cell for at in survey.items for cell in columns.cells(at)}
            names = {*columns.cells(survey.user or 0)}
            is_square = len(names) == len(survey.items) and grades <= {"0", "1"}
            is_matrix = is_square or len(names & {*titles}) > 1
            has_traits = {*COLUMNS} & {*map(heading, titles)}
            return len(grades) <= _MOST_GRADES and not is_matrix and not has_traits
    return False


def _lists_users(columns: Columns) -> bool:
    """Whether each row has a user of its own, and the column after it holds no users."""
    titles = columns.table.titles
    keys = [at for at, title in enumerate(titles) if USERS.count_titles([title])]
    if not keys or len({*(names := columns.cells(keys[0]))}) < len(names):
        return False
    if any(heading(title) in COLUMNS or _ATTRIBUTE.fullmatch(heading(title)) for title in titles):
        return True
    return not {*names} & {*columns.cells(keys[0] + 1), *titles}


def _by_cells(columns: Columns) -> Verdict:
    """Links join users to users, but numbers may stand for users and for items alike."""

    def has(role: str) -> bool:
        return any(columns.holds(role, at) for at in range(2, min(columns.table.width, 20)))

    verdicts, has_times = has("rating") or has("event"), has("time")
    if not verdicts and not has_times:
        return Verdict("network")
    users, items = ({*columns.cells(position)} for position in (0, 1))
    are_numbers = all(map(is_number, users | items))
    is_plain = has_times or (not are_numbers and len(columns.table.sample) >= 10)
    if verdicts and is_plain and not users & items:
        return Verdict("log")
    return Verdict("network", may_be_log=are_numbers or not users & items)
