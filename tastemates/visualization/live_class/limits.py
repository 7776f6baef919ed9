"""How much and how often a visitor may ask. The limits on people are among the class's settings."""

import time
from collections.abc import Hashable

MAX_MESSAGE_BYTES = 1000
SECONDS_TO_SEND = 10
MAX_GAMES = 40
SECONDS_A_GAME_IS_SAFE = 600

REQUESTS_OF_A_PHONE = (20, 5.0)
"""So many at once, and then so many a second."""
WRONG_CODES = (20, 0.2)
NEW_GAMES = (40, 1.0)

_MOST_REMEMBERED = 10_000


class Allowance:
    """A token bucket for each asker, held in memory alone.

    >>> allowance = Allowance(2, 0.001)
    >>> [allowance.spend("a") for _ in range(3)], allowance.spend("b")
    ([True, True, False], True)
    """

    def __init__(self, at_once: int, per_second: float) -> None:
        self._at_once, self._per_second = at_once, per_second
        self._left: dict[Hashable, tuple[float, float]] = {}

    def has_some(self, asker: Hashable) -> bool:
        """Whether the asker could spend one now."""
        return self._tokens(asker) >= 1

    def spend(self, asker: Hashable) -> bool:
        """Take one, if there is one."""
        if (tokens := self._tokens(asker)) < 1:
            return False
        self._left.pop(asker, None)
        self._left[asker] = tokens - 1, time.monotonic()
        if len(self._left) > _MOST_REMEMBERED:
            del self._left[next(iter(self._left))]
        return True

    def _tokens(self, asker: Hashable) -> float:
        now = time.monotonic()
        tokens, then = self._left.get(asker, (self._at_once, now))
        return min(tokens + (now - then) * self._per_second, self._at_once)
