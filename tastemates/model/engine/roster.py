"""Who is present."""

import numpy as np

from tastemates.model.engine.storage import Growing, picked


class Roster:
    """A user's *number* is theirs for good. Their *rank* is their place among those present.

    Whatever is done for everyone goes by rank, so that a step does not slow down as departed users
    pile up. Until someone leaves, rank and number are the same.

    Attributes:
        present: The numbers of the users present, ascending. Replaced, never edited.
        admitted: How many have joined. Those with higher numbers are waiting to.
    """

    def __init__(self, users: int) -> None:
        self.present = np.arange(users, dtype=np.int32)
        self.admitted = users
        self._ranks = Growing.of(self.present)

    @property
    def ranks(self) -> np.ndarray:
        """Each user's rank, or -1 if they are not present."""
        return self._ranks.values

    @property
    def waiting(self) -> np.ndarray:
        """Those who have a number, and have yet to join."""
        return np.arange(self.admitted, len(self.ranks), dtype=np.int32)

    def add_users(self, count: int) -> None:
        """Hand out more numbers."""
        self._ranks.add(count, -1)

    def change(self, leaving: np.ndarray, joining: np.ndarray) -> None:
        """Let these users leave, and the first of those waiting join."""
        self.ranks[leaving] = -1
        staying = self.present[self.ranks.take(self.present) >= 0]
        self.present = np.concatenate((staying, joining))
        self.ranks[self.present] = np.arange(len(self.present), dtype=np.int32)
        self.admitted += len(joining)

    def ranks_of(self, numbers: np.ndarray) -> np.ndarray:
        """The ranks of users who are present."""
        return numbers if len(self.present) == self.admitted else picked(self.ranks, numbers)

    def numbers_of(self, ranks: np.ndarray) -> np.ndarray:
        """The numbers that go with these ranks."""
        if len(self.present) == self.admitted:
            return ranks
        if ranks.dtype == np.int32 and ranks.ndim == 1:
            return picked(self.present, ranks)
        return self.present.take(ranks).astype(ranks.dtype, copy=False)
