"""Users as a table's cells name them, and what is odd about those names."""

import re
from collections.abc import Callable

from tastemates.errors import InputError
from tastemates.formats.cells import trim
from tastemates.formats.messages import counted, place, shown
from tastemates.formats.networks.network_data import LinkList
from tastemates.formats.networks.options import ADJACENCY_LIST, LEADER_FIRST
from tastemates.formats.networks.tabular.table import LinkGrid
from tastemates.formats.tables.names import Names
from tastemates.formats.text import MAX_USERS

LIST_SEPARATOR = re.compile(r"[,;|\n]")


class Users(Names):
    """The names in a table of links."""

    def __init__(self, table: LinkGrid) -> None:
        super().__init__("users", MAX_USERS)
        self.table = table

    def note_lookalikes(self) -> None:
        if doubt := self.lookalikes():
            self.table.note(None, doubt)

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
