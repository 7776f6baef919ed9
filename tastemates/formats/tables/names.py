"""Numbers for the names in a table's cells."""

import unicodedata

from tastemates.errors import InputError
from tastemates.formats.cells import name_in_cell, with_plain_spaces
from tastemates.formats.messages import shown, too_many


class Names(dict[str, int]):
    """Numbers by cell text, so that each spelling is cleaned and checked only once.

    Names that differ only in their spaces are one, under the spelling that came first.
    """

    def __init__(self, plural: str, limit: int | None = None) -> None:
        self.plural, self.limit = plural, limit
        self.names: list[str] = []
        self._by_look: dict[str, int] = {}

    def __missing__(self, cell: str) -> int:
        name = name_in_cell(cell)
        number = self._by_look.setdefault(with_plain_spaces(name), len(self.names))
        if number == self.limit:
            raise InputError(too_many(self.plural, number))
        if number == len(self.names):
            self.names.append(name)
        self[cell] = number
        return number

    def lookalikes(self) -> str | None:
        """A sentence about the first two names that may be one, such as ann and Ann."""
        seen: dict[str, str] = {}
        for name in self.names:
            plain = unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".")
            twin = seen.setdefault(plain.lstrip("0") if plain.isdigit() else plain, name)
            if twin != name:
                return (
                    f"{shown(twin)} and {shown(name)} are read as two {self.plural}. "
                    "If they are one, spell the name alike everywhere."
                )
        return None
