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
        self.sources = np.empty((users, reads), np.int32)
        self.sources.fill(NO_SOURCE)
        self.lengths = np.zeros(users, np.int64)

    @classmethod
    def of(cls, news: np.ndarray, lengths: np.ndarray, reads: int) -> Self:
        """From all feeds' news in one array, with no sources."""
        feeds = cls(len(lengths), reads)
        feeds.lengths = lengths
        feeds.news[np.arange(reads) < lengths[:, None]] = news
        return feeds

    def part(self, low: int, high: int) -> tuple[np.ndarray, ...]:
        """For a kernel: `news`, `sources` and `lengths` of a range, and room for scores."""
        rows = slice(low, high)
        return self.news[rows], self.sources[rows], self.lengths[rows], np.empty(self.news.shape[1])

    def flat(self) -> tuple[np.ndarray, list[int]]:
        """All news in one array, and where each feed ends in it.

        Thousands of small lists would keep Python's collector busy.
        """
        news, ends = np.empty(self.news.size, np.int32), np.empty(len(self.lengths), np.int64)
        return news[: _flatten(self.news, self.lengths, news, ends)], ends.tolist()

    def sources_of(self, ratings: Batch, users: np.ndarray) -> np.ndarray:
        """The source of each rating, given the ascending users whose feeds these are."""
        sources = np.empty(len(ratings.users), np.int32)
        _find_sources(
            ratings.users, ratings.news, users, self.news, self.sources, self.lengths, sources
        )
        return sources

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: Any) -> Any:
        return self.news[row, : self.lengths[row]].tolist()


@kernel
def _flatten(feeds: np.ndarray, lengths: np.ndarray, news: np.ndarray, ends: np.ndarray) -> int:
    filled = 0
    for row in range(len(lengths)):
        for place in range(lengths[row]):
            news[filled + place] = feeds[row, place]
        filled += lengths[row]
        ends[row] = filled
    return filled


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
