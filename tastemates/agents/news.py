"""A news as its readers see it."""

from dataclasses import dataclass
from typing import Any

from tastemates.agents.attributes import TRAIT_CHECKS, set_unchecked
from tastemates.errors import InputError


class _InCatalogue:
    __slots__ = ("_catalogue",)  # no field, so that it stays out of `asdict` and of copies


@dataclass(slots=True, init=False)
class News(_InCatalogue):
    """One submitted news. Its `attributes` and `quality` can be changed, for those yet to read it.

    Attributes:
        number: Counted from 0 in order of birth.
        author: The number of the user who submitted it.
        born: The step of its birth, t_α.
        attributes: Its topics a_α, one bit each.
        quality: Q_α.
    """

    number: int
    author: int
    born: int
    attributes: int
    quality: float

    def __init__(
        self, number: int, author: int, born: int, attributes: int, quality: float
    ) -> None:
        set_unchecked(self, "number", number)
        set_unchecked(self, "author", author)
        set_unchecked(self, "born", born)
        set_unchecked(self, "attributes", attributes)
        set_unchecked(self, "quality", quality)

    def __setattr__(self, name: str, value: Any) -> None:
        if (catalogue := getattr(self, "_catalogue", None)) is None:
            pass  # a copy, on which nothing depends
        elif name == "attributes":
            value = catalogue.set_attributes(self.number, value)
        elif name == "quality":
            value = TRAIT_CHECKS["quality"](value)
        elif name in ("number", "author", "born"):
            raise InputError(f"A news's {name} cannot change. Its attributes and quality can.")
        set_unchecked(self, name, value)

    def __hash__(self) -> int:
        return hash(self.number)

    def __reduce__(self) -> tuple:
        return News, (self.number, self.author, self.born, self.attributes, self.quality)


def enter_in(catalogue: Any, news: list[News]) -> None:
    """From now on, edits to these news are checked and reach the catalogue."""
    for each in news:
        set_unchecked(each, "_catalogue", catalogue)
