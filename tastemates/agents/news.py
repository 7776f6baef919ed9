"""A news as its readers see it."""

from dataclasses import dataclass


@dataclass(slots=True)
class News:
    """One submitted news.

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


class _NoFeed(tuple):
    """Empty like the feed of a user with nothing to read, but told apart from it by identity."""

    def __reduce__(self) -> str:
        return "NO_FEED"


NO_FEED: tuple[News, ...] = _NoFeed()
"""A user's feed outside their turn."""
