"""The ratings that tracked counts do not include yet, and what they add to a pair.

Ratings fall on few news. The first HOT news to be `touched` get a bit each in a `table` of each
tracked user's RATED, LIKED and RECENT bits, so that a pair is compared 256 news at a time.
Ratings of further news are chained: `latest[user]` is a row of `chain`, with the ENTRY
2 × news + approved and the row of that user's EARLIER one.
"""

from typing import Any

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import ONE, WORDS_AT_ONCE, compare_recent, prefetch
from tastemates.model.engine.ratings import Batch, Ratings
from tastemates.model.engine.storage import LENGTH, Growing, row_of

RATED, LIKED, RECENT = range(3)
ENTRY, EARLIER = range(2)
# Per news: how many of its raters are settled, and its place in `touched`, from 1.
SETTLED, PLACE = range(2)
_CHAINED, _TOUCHED = range(2)
_PAGES, _WORDS = 2, WORDS_AT_ONCE
_PER_PAGE = 64 * _WORDS
HOT = _PAGES * _PER_PAGE
_AHEAD = np.uint64(24)  # pairs by which the fetch of a partner's row precedes its use


class Recent:
    """The arrays above.

    Attributes:
        alive: The bits of the hot news that have not been forgotten.
    """

    def __init__(self, ratings: Ratings) -> None:
        self._ratings = ratings
        self.latest = Growing(np.int32)
        self.progress = Growing(np.int32, (2,))
        self.chain = np.empty((0, 2), np.int32)
        self.alive = np.full((_PAGES, _WORDS), -1, np.int64)
        self._touched = np.empty(1, np.int32)
        self._used = np.zeros(2, np.int64)
        self.chained = self.pages = 0
        self.resize(0)

    @property
    def touched(self) -> np.ndarray:
        """The news with recent ratings, the hot ones first."""
        return self._touched[: self._used[_TOUCHED]]

    def resize(self, rows: int) -> None:
        """Start a table for so many rows. The last takes in the users who are not tracked."""
        self.table = np.zeros((_PAGES, rows + 1, 3, _WORDS), np.int64)

    def note(self, batch: Batch, authors: np.ndarray, rows: np.ndarray, first: int) -> None:
        """Take in ratings that were just recorded, but for those of news before the first."""
        if born := len(authors) - len(self.progress.values):
            self.progress.add(born)
        if (room := self.chained + len(batch.users)) > len(self.chain):
            self.chain = np.resize(self.chain, (2 * room, 2))
            self._touched = np.resize(self._touched, 2 * room + HOT)
        raters = self._ratings.raters
        self.chained, self.pages = _note(
            *batch, authors, self._ratings.submission_is_rating, first, raters.index, raters.items,
            rows, self.table, self.latest.values, self.chain, self.progress.values, self._touched,
            self._used,
        )  # fmt: skip

    def forget(self, first: int) -> None:
        """The hot news before this one no longer count."""
        _kill(self.touched[:HOT], first, self.alive)

    def clear(self) -> None:
        """From now on, no rating is recent."""
        raters = self._ratings.raters
        _mark_settled(
            self.touched, raters.index, raters.items, self.progress.values, self.latest.values
        )
        self.table[: self.pages], self.alive[:] = 0, -1
        self._used[:] = self.chained = self.pages = 0

    def start_settled(self) -> None:
        """Take all ratings so far as settled, in one that has noted none."""
        lengths = self._ratings.raters.index[:, LENGTH]
        self.progress.extend(np.column_stack((lengths, np.zeros_like(lengths))))


@kernel
def hot_counts(table: np.ndarray, alive: np.ndarray, page: int, row: Any, other: Any) -> int:
    """Packed counts of a page's news that both rows rated, at least one of them recently."""
    first = page * table.shape[1]
    return compare_recent(
        table, (first + row) * 3 * _WORDS, (first + other) * 3 * _WORDS, alive, page * _WORDS
    )


@kernel
def add_hot(
    low: int,
    high: int,
    table: np.ndarray,
    alive: np.ndarray,
    pages: int,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Add the hot news to the tracked pairs of a range of rows."""
    last = np.uint64(max(len(partners) - 1, 0))
    for page in range(pages):
        for row in range(low, high):
            for slot in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                soon = (page * table.shape[1] + partners[min(slot + _AHEAD, last)]) * 3 * _WORDS
                prefetch(table, soon)
                prefetch(table, soon + 3 * _WORDS - 1)
                counts[slot] += hot_counts(table, alive, page, row, np.int64(partners[slot]))


@kernel
def list_chained(
    users: np.ndarray,
    latest: np.ndarray,
    chain: np.ndarray,
    first: int,
    starts: np.ndarray,
    entries: np.ndarray,
) -> None:
    """Lay out the users' chained entries of remembered news, one user after another."""
    filled = starts[0] = 0
    for row, user in enumerate(users):
        link = latest[user]
        while link >= 0:
            entries[filled] = chain[link, ENTRY]
            filled += chain[link, ENTRY] >> 1 >= first
            link = chain[link, EARLIER]
        starts[row + 1] = filled


@kernel
def _note(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
    submission_is_rating: bool,
    first: int,
    rater_index: np.ndarray,
    raters: np.ndarray,
    rows: np.ndarray,
    table: np.ndarray,
    latest: np.ndarray,
    chain: np.ndarray,
    progress: np.ndarray,
    touched: np.ndarray,
    used: np.ndarray,
) -> tuple[int, int]:
    """Returns the length of the chain, and how many pages of the table are in use."""
    untracked = np.uint32(table.shape[1] - 1)
    for rating in range(len(users)):
        user, item = users[rating], news[rating]
        if item < first or (user == authors[item] and not submission_is_rating):
            continue
        is_first = progress[item, PLACE] == 0
        if is_first:
            touched[used[_TOUCHED]] = item
            used[_TOUCHED] += 1
            progress[item, PLACE] = used[_TOUCHED]
        place = progress[item, PLACE] - 1
        if place >= HOT:
            link = used[_CHAINED]
            chain[link, ENTRY], chain[link, EARLIER] = 2 * item + approved[rating], latest[user]
            latest[user], used[_CHAINED] = link, link + 1
            continue
        page, word, bit = (
            table[place // _PER_PAGE],
            np.uint32(place // 64 % _WORDS),
            ONE << (place & 63),
        )
        entries = row_of(rater_index, raters, item)
        for earlier in range(progress[item, SETTLED] if is_first else 0):
            row = min(np.uint32(rows[np.uint32(entries[earlier, 0] >> 1)]), untracked)
            page[row, RATED, word] |= bit
            page[row, LIKED, word] |= bit * (entries[earlier, 0] & 1)
        row = min(np.uint32(rows[user]), untracked)
        page[row, RATED, word] |= bit
        page[row, LIKED, word] |= bit * approved[rating]
        page[row, RECENT, word] |= bit
    return used[_CHAINED], min((used[_TOUCHED] + _PER_PAGE - 1) // _PER_PAGE, _PAGES)


@kernel
def _kill(hot: np.ndarray, first: int, alive: np.ndarray) -> None:
    for place, item in enumerate(hot):
        if item < first:
            alive[place // _PER_PAGE, place // 64 % _WORDS] &= ~(ONE << (place & 63))


@kernel
def _mark_settled(
    touched: np.ndarray,
    rater_index: np.ndarray,
    raters: np.ndarray,
    progress: np.ndarray,
    latest: np.ndarray,
) -> None:
    for place, item in enumerate(touched):
        entries = row_of(rater_index, raters, item)
        for rater in range(progress[item, SETTLED], len(entries) if place >= HOT else 0):
            latest[entries[rater, 0] >> 1] = -1
        progress[item, SETTLED], progress[item, PLACE] = len(entries), 0
