"""The feeds of many users, with the leader through whom each news came."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import NO_SOURCE, Batch


class Feeds(Sequence[list[int]]):
    """A row of `news` and of `sources` per user, filled up to that user's entry of `lengths`."""

    def __init__(self, users: int, reads: int) -> None:
        self.news = np.empty((users, reads), np.int32)
        self.sources = np.full((users, reads), NO_SOURCE, np.int32)
        self.lengths = np.zeros(users, np.int64)

    @classmethod
    def of(cls, news: np.ndarray, lengths: np.ndarray, reads: int) -> Self:
        """From all feeds' news in one array, with no sources."""
        feeds = cls(len(lengths), reads)
        feeds.lengths = lengths
        feeds.news[feeds._is_filled()] = news
        return feeds

    def flat(self) -> tuple[list[int], list[int], list[int]]:
        """All news in one list, and where each feed starts and ends in it.

        Thousands of small lists would keep Python's collector busy.
        """
        ends = self.lengths.cumsum().tolist()
        return self.news[self._is_filled()].tolist(), [0, *ends][:-1], ends

    def sources_of(self, ratings: Batch, users: np.ndarray) -> np.ndarray:
        """The source of each rating, given the ascending users whose feeds these are."""
        sources = np.empty(len(ratings.users), np.int32)
        _find_sources(
            ratings.users, ratings.news, users, self.news, self.sources, self.lengths, sources
        )
        return sources

    def _is_filled(self) -> np.ndarray:
        return np.arange(self.news.shape[1]) < self.lengths[:, None]

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: Any) -> Any:
        return self.news[row, : self.lengths[row]].tolist()


@kernel
def _find_sources(
    raters: np.ndarray,
    news: np.ndarray,
    users: np.ndarray,
    feeds: np.ndarray,
    feed_sources: np.ndarray,
    lengths: np.ndarray,
    sources: np.ndarray,
) -> None:
    """Ratings mostly come in the feeds' order, so each search starts where the last ended."""
    row = place = 0
    for rating, rater in enumerate(raters):
        sources[rating] = NO_SOURCE
        if row > 0 and users[row - 1] >= rater:
            row, high = 0, row
            while row < high:
                middle = (row + high) >> 1
                row, high = (middle + 1, high) if users[middle] < rater else (row, middle)
        while row < len(users) and users[row] < rater:
            row, place = row + 1, 0
        if row < len(users) and users[row] == rater:
            for _ in range(lengths[row]):
                place = place + 1 if place < lengths[row] else 1
                if feeds[row, place - 1] == news[rating]:
                    sources[rating] = feed_sources[row, place - 1]
                    break
