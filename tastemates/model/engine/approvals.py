"""Approvals with their steps, for the rules that ask when a news was approved and not only if.

They are read from the log of ratings when asked for. So other runs pay nothing for them, and a
checkpoint need not keep them.
"""

from typing import NamedTuple

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import Ratings
from tastemates.model.engine.storage import LENGTH, START, Ragged

STEP = 1


class Approvals(NamedTuple):
    """Three int32 arrays in order of time. An author's own approval is among them."""

    users: np.ndarray
    news: np.ndarray
    steps: np.ndarray


def approvals_from(ratings: Ratings, start: int) -> Approvals:
    """The approvals from this position of the log on."""
    log, per_step = ratings.log(start), ratings.per_step
    first, covered = len(per_step), 0
    while covered < len(log.users):
        first -= 1
        covered += per_step[first]
    steps = np.arange(first, len(per_step), dtype=np.int32).repeat(per_step[first:])
    places = log.approved.nonzero()[0]
    return Approvals(
        log.users.take(places), log.news.take(places), steps.take(places + covered - len(log.users))
    )


class ApprovalLists:
    """For each user, rows (news, STEP) in order of time. Or for each news, rows (user, STEP)."""

    def __init__(self, by_user: bool) -> None:
        self._by_user, self._seen = by_user, 0
        self._lists = Ragged(0, 2, np.int32)

    def of(self, ratings: Ratings) -> tuple[np.ndarray, np.ndarray]:
        """The `index` and `items` of the lists, brought up to date."""
        lists, rows = self._lists, ratings.histories if self._by_user else ratings.raters
        lists.add_rows(len(rows.index) - len(lists.index))
        if self._seen < len(ratings):
            users, news, steps = approvals_from(ratings, self._seen)
            owners, members = (users, news) if self._by_user else (news, users)
            lists.reserve(owners)
            _append(owners, members, steps, lists.index, lists.items)
            self._seen = len(ratings)
        return lists.index, lists.items


@kernel
def _append(
    owners: np.ndarray, members: np.ndarray, steps: np.ndarray, index: np.ndarray, items: np.ndarray
) -> None:
    for approval, owner in enumerate(owners):
        end = index[owner, START] + index[owner, LENGTH]
        items[end, 0], items[end, STEP] = members[approval], steps[approval]
        index[owner, LENGTH] += 1
