"""Users as a table's cells name them, and what is odd about those names."""

import re
import unicodedata
from collections.abc import Callable

from tastemates.errors import InputError
from tastemates.formats.cells import name_in_cell, trim, with_plain_spaces
from tastemates.formats.networks.network_data import LinkList, counted, too_many
from tastemates.formats.networks.options import ADJACENCY_LIST, LEADER_FIRST
from tastemates.formats.networks.tabular.table import Table
from tastemates.formats.text import MAX_USERS, place, shown

LIST_SEPARATOR = re.compile(r"[,;|\n]")


class Users(dict[str, int]):
    """User numbers by cell text, so that each spelling is cleaned and checked only once."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.names: list[str] = []
        self._by_look: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        name = name_in_cell(cell)
        number = self._by_look.setdefault(with_plain_spaces(name), len(self.names))
        if number == MAX_USERS:
            raise InputError(too_many("users", MAX_USERS))
        if number == len(self.names):
            self.names.append(name)
        self[cell] = number
        return number

    def drop_missing(self, links: LinkList, is_missing: Callable[[str], bool]) -> None:
        """A word like NA stands for nobody, unless it starts a link or follows. Call this last."""
        step = 1 if links.stated_direction == LEADER_FIRST else 2
        for number in reversed([n for n, name in enumerate(self.names) if is_missing(name)]):
            name = shown(self.names[number])
            if number in links.ends[::step]:
                self.table.note(None, f"read {name} as a user. If it is none, remove its rows.")
                continue
            del self.names[number]
            self.table.note(
                None,
                f"took {name} for a missing value, and dropped "
                f"{counted(links.remove_user(number), 'link')} to it. If it is a user, add a link "
                "from it to itself.",
            )

    def note_lookalikes(self) -> None:
        seen: dict[str, str] = {}
        for name in self.names:
            plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
            twin = seen.setdefault(plain.lstrip("0") if plain.isdigit() else plain, name)
            if twin != name:
                self.table.note(
                    None,
                    f"{shown(twin)} and {shown(name)} are read as two users. "
                    "If they are one, spell the name alike everywhere.",
                )
                return

    def question_lists_in_cells(self) -> None:
        """A survey's cell "bob, cy" lists two users, whereas "Lee, Ann" is one."""
        file = self.table.file
        for name in filter(LIST_SEPARATOR.search, self.names):
            are_users = [trim(part) in self._by_look for part in LIST_SEPARATOR.split(name)]
            if not any(are_users):
                continue
            lines = () if file.is_workbook else file.lines()
            where = place(file.name, next((n for n, text in lines if name in text), None))
            fix = f"give --network-format {ADJACENCY_LIST}, or put each link on a line of its own."
            if all(are_users):
                raise InputError(f"{where}: {shown(name)} lists several users; {fix}")
            self.table.notes.append(f"{where}: read {shown(name)} as one user. If it is not, {fix}")
            return
