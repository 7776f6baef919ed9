"""A table that may hold a network, and how it is to be read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from tastemates.errors import InputError
from tastemates.formats.cells import trim
from tastemates.formats.messages import shown
from tastemates.formats.networks.options import EDGE_LIST, OPTION_NAMES
from tastemates.formats.tables.delimited import SPACES, split_line
from tastemates.formats.tables.grid import Grid
from tastemates.formats.tables.kinds import Row

_NAME_AND_COLON = re.compile(r'[^\s:,;"]+ ?:(\s[^:"]*)?')  # ann: bob, cy


@dataclass(frozen=True)
class Layout:
    """How a table is read. Its body starts below `title_rows` rows of text and the header."""

    shape: str = EDGE_LIST
    columns: tuple[int, ...] = (0, 1)  # of users; in a matrix, the one of row names if there is one
    direction: str | None = None
    tie_column: int | None = None
    title_rows: int = 0
    header: list[str] | None = None
    header_is_guessed: bool = False
    titles: list[str] = field(default_factory=list)  # by column, from the header or a comment

    @property
    def start(self) -> int:
        return self.title_rows + bool(self.header)

    def column(self, index: int) -> str:
        """A column as messages name it."""
        title = self.titles[index] if index < len(self.titles) else ""
        return shown(title) if title else f"column {index + 1}"


class LinkGrid(Grid):
    """A grid whose rows may also be like "ann: bob, cy". Its shape decides where its header is."""

    has_colons = False

    def unclear(self, doubt: str, fix: str, start: int = 0) -> InputError:
        """A refusal that shows the first rows, and the options that settle the doubt."""
        mark = " " if self.delimiter in (SPACES, "\t") else self.delimiter or ","
        rows = " / ".join(shown(mark.join(row)) for row in self.sample[start : start + 3])
        names = [f"{name}=" for name in OPTION_NAMES if f"--{name.replace('_', '-')}" in fix]
        fix += f" (in Python, {' and '.join(names)})" if names else ""
        return InputError(f"{self.file.name}: {doubt}. It begins {rows}. {fix}.")

    def question_comments(self) -> None:
        """An opening comment such as "#tag ann" could be a link."""
        for number, text in self.comments.items():
            cells = split_line(text, self.delimiter)
            if text[1:2].isalnum() and len(cells) > 1 and not self.kind.is_header(cells):
                self.notes.append(
                    f"{self.where(number)}: took {shown(text)} for a comment. "
                    "If it is a link, quote it."
                )
                return

    def _find_delimiter(self) -> str:
        self.has_colons = len(self.lines) > 1 and all(
            _NAME_AND_COLON.fullmatch(trim(line)) for line in self.lines
        )
        return SPACES if self.has_colons else super()._find_delimiter()

    def _read(self, notes: list[str]) -> Iterator[Row]:
        rows = super()._read(notes)
        if self.has_colons:
            return ((line, _listed(" ".join(cells))) for line, cells in rows)
        return rows


def further_cells(cells: list[str]) -> list[str]:
    """The cells after the first two, up to a comment or the attributes that networkx writes."""
    return list(takewhile(lambda cell: not trim(cell).startswith(("{", "#")), cells[2:]))


def _listed(line: str) -> list[str]:
    user, _, others = line.partition(":")
    return [user, *re.split("[,;]" if re.search("[,;]", others) else " ", others.strip())]
