"""N_ij and A_ij for all pairs of users at once. Quadratic, and built for global rewiring alone."""

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.overlaps import AGREEMENT
from tastemates.model.engine.ratings import Ratings
from tastemates.model.engine.storage import LENGTH, START, Growing


class AllPairs:
    """Packed counts, as in `Overlaps`, brought up to date when asked for.

    Entry (i, j) counts only the news that i rated after j, so that a rating writes to one row.
    A pair's counts are the sum of its two entries.
    """

    def __init__(self, ratings: Ratings) -> None:
        self._ratings = ratings
        users = len(ratings.histories.index)
        self._halves = np.zeros((users, users), np.int64)
        self._ratings_seen = 0
        self._raters_seen = Growing(np.int32)

    def counts(self, first_user: int, last_user: int) -> np.ndarray:
        """The counts of the users in a half-open range against everyone, a row each."""
        if self._ratings_seen < len(self._ratings):
            raters, log = self._ratings.raters, self._ratings.log(self._ratings_seen)
            self._raters_seen.extend(np.zeros(len(raters.index) - len(self._raters_seen.values)))
            _catch_up(
                log.users, log.news, raters.index, raters.items, self._raters_seen.values,
                self._halves,
            )  # fmt: skip
            self._ratings_seen = len(self._ratings)
        counts = np.empty((last_user - first_user, len(self._halves)), np.int64)
        _add_halves(self._halves, first_user, counts)
        return counts


@kernel
def _catch_up(
    users: np.ndarray,
    news: np.ndarray,
    rater_index: np.ndarray,
    raters: np.ndarray,
    raters_seen: np.ndarray,
    halves: np.ndarray,
) -> None:
    for rating in range(len(users)):
        item = news[rating]
        start, seen = rater_index[item, START], raters_seen[item]
        if seen >= rater_index[item, LENGTH] or raters[start + seen, 0] >> 1 != users[rating]:
            continue  # an author's own approval that does not count
        row, vote = halves[users[rating]], raters[start + seen, 0]
        earlier = raters[start : start + seen]
        for k in range(seen):
            row[np.uint32(earlier[k, 0] >> 1)] += 1 + (~(earlier[k, 0] ^ vote) & 1) * AGREEMENT
        raters_seen[item] += 1


@kernel
def _add_halves(halves: np.ndarray, first_user: int, counts: np.ndarray) -> None:
    for row in range(len(counts)):
        own, total = halves[first_user + row], counts[row]
        for other in range(len(halves)):
            total[other] = own[other]
    for other in range(len(halves)):
        theirs = halves[other, first_user : first_user + len(counts)]
        for row in range(len(counts)):
            counts[row, other] += theirs[row]
