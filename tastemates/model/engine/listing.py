"""The lists that the model hands out, in which a place is a number."""

from collections.abc import Iterable
from typing import Any, NoReturn, TypeVar

from tastemates.errors import InputError

Item = TypeVar("Item")


class Listing(list[Item]):
    """A list that only its owner changes, through `put`. Slices and copies are plain lists."""

    def put(self, start: int, items: Iterable[Item]) -> None:
        """Replace everything from this place on."""
        list.__setitem__(self, slice(start, None), items)

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(
            "The model's users, news and names are listed by number, so these lists cannot be "
            "edited. Sort or shuffle a copy, such as list(model.users). To change who is present, "
            "call model.add_user() or user.remove()."
        )

    append = extend = insert = remove = pop = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __copy__(self) -> list[Item]:
        return list(self)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return Listing, (), list(self)

    def __setstate__(self, items: list[Item]) -> None:
        self.put(0, items)
