"""Counting a pair from plain lists of ratings, which pays once histories are sparse.

In a large population a block of 64 news seldom holds two of a user's ratings. A list is then a
sixth of a history's size, and counting waits that much less for memory.
"""

from typing import Any

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import prefetch
from tastemates.model.engine.ratings import AGREEMENT, Ratings
from tastemates.model.engine.storage import LENGTH, START, Ragged, row_of


class RatingLists:
    """Per user, 2 × news + approved of their counted ratings, brought up to date when asked to."""

    def __init__(self, ratings: Ratings) -> None:
        self._ratings, self._seen = ratings, 0
        self.lists = Ragged(0, 1, np.int32)

    def catch_up(self, authors: np.ndarray) -> None:
        """Take in the ratings made since the last call."""
        ratings, lists = self._ratings, self.lists
        log, self._seen = ratings.log(self._seen), len(ratings)
        lists.add_rows(len(ratings.histories.index) - len(lists.index))
        lists.reserve(log.users)
        _append(*log, authors, ratings.submission_is_rating, lists.index, lists.items)


@kernel
def _append(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    authors: np.ndarray,
    submission_is_rating: bool,
    index: np.ndarray,
    items: np.ndarray,
) -> None:
    for rating, user in enumerate(users):
        if submission_is_rating or user != authors[news[rating]]:
            items[index[user, START] + index[user, LENGTH], 0] = 2 * news[rating] + approved[rating]
            index[user, LENGTH] += 1


@kernel
def count_from_lists(
    user: int,
    slots: np.ndarray,
    users: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    index: np.ndarray,
    items: np.ndarray,
    verdicts: np.ndarray,
) -> None:
    """Count a user against the partners in these slots. `verdicts` has two clean bytes per news."""
    own = row_of(index, items, user)
    for place in range(len(own)):
        verdicts[np.uint32(own[place, 0])], verdicts[np.uint32(own[place, 0] ^ 1)] = 3, 1
    for slot in slots:
        prefetch(index, users[partners[slot]] * index.shape[1])
    for slot in slots:
        start = index[users[partners[slot]], START]
        prefetch(items, start)
        prefetch(items, start + 16)
    for slot in slots:
        theirs, common, weighted = row_of(index, items, users[partners[slot]]), 0, 0
        for place in range(len(theirs)):
            verdict: Any = np.int64(verdicts[np.uint32(theirs[place, 0])])
            common, weighted = common + (verdict & 1), weighted + verdict
        counts[slot] = common + ((weighted - common) >> 1) * AGREEMENT
    for place in range(len(own)):
        verdicts[np.uint32(own[place, 0])] = verdicts[np.uint32(own[place, 0] ^ 1)] = 0
