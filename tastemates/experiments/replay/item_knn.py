"""The usual baseline of collaborative filtering: items like those that the user approved."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.approvals import ApprovalLists
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import NO_SOURCE, has_rated
from tastemates.model.engine.storage import row_of
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import DampedRecommender, can_enter, offer

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_WORK_PER_FEED = 20_000


class ItemKnn(DampedRecommender):
    """An item j scores Σ c_ij / √(n_i · n_j) over the items i that the user approved, × λ^age.

    n counts an item's approvers, and c those of both items. All items count as neighbours. To do
    without a matrix of items, each user gets the weight Σ 1 / √n_i over the approvals that they
    share with the reader, and j scores the summed weight of its approvers over √n_j.
    """

    transient = (*DampedRecommender.transient, "_by_user", "_by_item")

    @property
    def is_built_in(self) -> bool:
        """It is tested like those of the model, so its feeds need no check."""
        return True

    def setup(self, model: NewsModel) -> None:
        self._by_user, self._by_item = ApprovalLists(by_user=True), ApprovalLists(by_user=False)

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        world = model._core.world
        by_user, by_item = self._by_user.of(world.ratings), self._by_item.of(world.ratings)
        histories = world.ratings.histories

        def rank(low: int, high: int) -> None:
            _rank_all(
                users[low:high], *by_user, *by_item, histories.index, histories.items,
                world.catalogue.born.values, fades, np.zeros(len(histories.index)),
                *feeds.part(low, high),
            )  # fmt: skip

        world.threads.run(len(users), _WORK_PER_FEED * len(users), rank)


@kernel
def _rank_all(
    users: np.ndarray,
    user_index: np.ndarray,
    user_approvals: np.ndarray,
    item_index: np.ndarray,
    item_approvals: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    born: np.ndarray,
    fades: np.ndarray,
    weights: np.ndarray,
    feeds: np.ndarray,
    sources: np.ndarray,
    lengths: np.ndarray,
    scores: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        approved = row_of(user_index, user_approvals, user)
        for place in range(len(approved)):
            approvers = row_of(item_index, item_approvals, approved[place, 0])
            weight = 1 / np.sqrt(len(approvers))
            for other in range(len(approvers)):
                weights[np.uint32(approvers[other, 0])] += weight

        own, feed, length = row_of(history_index, histories, user), feeds[row], len(approved) * 0
        best_possible = float(len(approved))  # no cosine exceeds 1
        for item in range(len(born) - 1, -1, -1):
            if not can_enter(feed, scores, length, item, best_possible, born, fades):
                break
            approvers, score = row_of(item_index, item_approvals, item), 0.0
            for other in range(len(approvers)):
                score += weights[np.uint32(approvers[other, 0])]
            score /= np.sqrt(max(len(approvers), 1))
            is_good = can_enter(feed, scores, length, item, score, born, fades)
            if is_good and not has_rated(own, item):
                length = offer(
                    feed, scores, sources[row], length, item, score, NO_SOURCE, born, fades
                )
        lengths[row] = length
        if len(approved):
            weights.fill(0)
