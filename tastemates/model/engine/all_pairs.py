"""N_ij and A_ij for all pairs of users at once. Quadratic, so few rules use it."""

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import prefetch
from tastemates.model.engine.ratings import AGREEMENT, Ratings
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import LENGTH, START, Growing

_TILE, _AHEAD = 8, 16


class AllPairs:
    """Packed counts, as in `Overlaps`, by rank and brought up to date when asked for.

    Entry (i, j) counts only the news that i rated after j, so that a rating writes to one row.
    A pair's counts are the sum of its two entries. The last row and column take in the departed.
    """

    def __init__(self, ratings: Ratings, roster: Roster) -> None:
        self._ratings, self._roster = ratings, roster
        self._present = roster.present[:0]
        self._halves = np.zeros((1, 1), np.int64)
        self._ratings_seen = self._first_remembered = 0
        self._raters_seen = Growing(np.int32)

    def counts(self, first_rank: int, last_rank: int, first_remembered: int) -> np.ndarray:
        """The counts of the users in a half-open range against all present, a row each."""
        self._update(first_remembered)
        counts = np.empty((last_rank - first_rank, len(self._present)), np.int64)
        _add_halves(self._halves, first_rank, counts)
        return counts

    def of_pairs(self, ranks: np.ndarray, others: np.ndarray, first_remembered: int) -> np.ndarray:
        """The counts of each pair of two arrays of ranks."""
        self._update(first_remembered)
        counts = np.empty(len(ranks), np.int64)
        _look_up(self._halves, ranks, others, counts)
        return counts

    def _update(self, first_remembered: int) -> None:
        if self._present is not self._roster.present:
            self._follow_roster()
        if (self._ratings_seen, self._first_remembered) != (len(self._ratings), first_remembered):
            raters, log = self._ratings.raters, self._ratings.log(self._ratings_seen)
            self._raters_seen.add(len(raters.index) - len(self._raters_seen.values))
            places = np.minimum(self._roster.ranks.view(np.uint32), len(self._halves) - 1)
            _catch_up(
                log.users, log.news, self._first_remembered, first_remembered,
                raters.index, raters.items, self._raters_seen.values, places, self._halves,
            )  # fmt: skip
            self._ratings_seen, self._first_remembered = len(self._ratings), first_remembered

    def _follow_roster(self) -> None:
        staying = (self._roster.ranks[self._present] >= 0).nonzero()[0].astype(np.uint32)
        self._present, old = self._roster.present, self._halves
        if len(self._present) >= len(old):
            self._halves = np.empty((len(self._present) + 1,) * 2, np.int64)
        _close_gaps(old, staying, self._halves)


@kernel
def _close_gaps(old: np.ndarray, staying: np.ndarray, new: np.ndarray) -> None:
    """Entries only move towards the front, so `new` may be `old`."""
    for row in range(len(staying)):
        source, target = old[staying[row]], new[row]
        for column in range(len(staying)):
            target[column] = source[staying[column]]
        target[len(staying) :].fill(0)
    for row in range(len(staying), len(new)):
        new[row].fill(0)


@kernel
def _count_rating(raters: np.ndarray, sign: int, places: np.ndarray, halves: np.ndarray) -> None:
    """Add or take back the last of a news's ratings, against all before it."""
    vote = raters[len(raters) - 1, 0]
    row, agreement = halves[places[vote >> 1]], sign * AGREEMENT
    for k in range(len(raters) - 1):
        row[places[np.uint32(raters[k, 0] >> 1)]] += sign + (~(raters[k, 0] ^ vote) & 1) * agreement


@kernel
def _catch_up(
    users: np.ndarray,
    news: np.ndarray,
    forgotten: int,
    first_remembered: int,
    rater_index: np.ndarray,
    raters: np.ndarray,
    raters_seen: np.ndarray,
    places: np.ndarray,
    halves: np.ndarray,
) -> None:
    for item in range(forgotten, first_remembered):
        start = rater_index[item, START]
        for seen in range(raters_seen[item]):
            _count_rating(raters[start : start + seen + 1], np.int64(-1), places, halves)  # type: ignore[arg-type]
    fetched = -1
    for rating in range(len(users)):
        item = news[rating]
        start, seen = rater_index[item, START], raters_seen[item]
        if seen >= rater_index[item, LENGTH] or raters[start + seen, 0] >> 1 != users[rating]:
            continue  # an author's own approval that does not count
        if item >= first_remembered:
            if 16 * seen > len(halves) and users[rating] != fetched:  # most of the row is needed
                fetched = users[rating]
                for column in range(0, len(halves), 8):
                    prefetch(halves, np.int64(places[fetched]) * len(halves) + column)
            _count_rating(raters[start : start + seen + 1], np.int64(1), places, halves)  # type: ignore[arg-type]
            raters_seen[item] += 1


@kernel
def _look_up(halves: np.ndarray, ranks: np.ndarray, others: np.ndarray, counts: np.ndarray) -> None:
    for pair in range(len(counts)):
        soon = min(pair + _AHEAD, len(counts) - 1)
        prefetch(halves, ranks[soon] * len(halves) + others[soon])
        prefetch(halves, others[soon] * len(halves) + ranks[soon])
        counts[pair] = halves[ranks[pair], others[pair]] + halves[others[pair], ranks[pair]]


@kernel
def _add_halves(halves: np.ndarray, first_rank: int, counts: np.ndarray) -> None:
    """Columns are read a few at a time, so that each fetch from memory is used in full."""
    for row in range(len(counts)):
        own, total = halves[first_rank + row], counts[row]
        for other in range(len(total)):
            total[other] = own[other]
    for start in range(0, counts.shape[1], _TILE):
        end = min(start + _TILE, counts.shape[1])
        for other in range(end, end + _TILE):
            for row in range(0, len(counts), 8):
                prefetch(halves, other * halves.shape[1] + first_rank + row)
        for row in range(len(counts)):
            for other in range(np.uint64(start), np.uint64(end)):
                counts[row, other] += halves[other, np.uint64(first_rank + row)]
