"""The paper's prose: an approval passes a score to the followers of that moment, who keep it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import Batch, rated_in, seek
from tastemates.model.engine.storage import LENGTH, START, Ragged, row_of
from tastemates.model.feeds.ranking import DampedRecommender, can_enter, offer
from tastemates.model.strength.link_strength import link_strengths

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_NEWS, _SCORE = range(2)


class Forwarding(DampedRecommender):
    """Each user holds scores in order of news number. Rated news leave when a search meets them."""

    transient = (*DampedRecommender.transient, "_held", "_highest")

    def setup(self, model: NewsModel) -> None:
        self._held = Ragged(len(model.users), 2, np.float64)
        self._highest = np.zeros(len(model.users))

    def on_ratings(self, model: NewsModel, ratings: Batch) -> None:
        approvals = ratings.approved.nonzero()[0]
        approvers = ratings.users.take(approvals)
        leaders, followers = model.links.links_from(approvers)
        news = ratings.news.take(approvals).repeat(model.links.follower_counts.take(approvers))
        self._add(followers, news, link_strengths(model, followers, leaders))

    def get_state(self, model: NewsModel) -> dict[str, Any]:
        held = np.concatenate([self._held.row(user) for user in range(len(model.users))])
        users = np.arange(len(model.users), dtype=np.int32).repeat(self._held.index[:, LENGTH])
        news = held[:, _NEWS].astype(np.int32)
        unread = ~model.ratings.have_rated(users, news)
        state = {"users": users[unread], "news": news[unread], "scores": held[unread, _SCORE]}
        return state | super().get_state(model)

    def set_state(self, model: NewsModel, state: dict[str, Any]) -> None:
        state = dict(state)
        users, news, scores = (state.pop(name) for name in ("users", "news", "scores"))
        for numbers, count in ((users, len(model.users)), (news, len(model.news))):
            if numbers.shape != (len(scores),) or not ((numbers >= 0) & (numbers < count)).all():
                raise InputError("its forwarded scores name users or news that do not exist")
        self._add(users.astype(np.int32), news.astype(np.int32), scores.astype(np.float64))
        super().set_state(model, state)

    def _add(self, users: np.ndarray, news: np.ndarray, scores: np.ndarray) -> None:
        self._held.reserve(users)
        _add_scores(users, news, scores, self._held.index, self._held.items, self._highest)

    def _rank(
        self,
        model: NewsModel,
        users: np.ndarray,
        fades: np.ndarray,
        feeds: np.ndarray,
        lengths: np.ndarray,
        scores: np.ndarray,
    ) -> None:
        histories = model.ratings.histories
        _rank_held(
            users, self._held.index, self._held.items, self._highest,
            histories.index, histories.items, model.catalogue.born.values, fades,
            feeds, lengths, scores,
        )  # fmt: skip


@kernel
def _add_scores(
    users: np.ndarray,
    news: np.ndarray,
    scores: np.ndarray,
    index: np.ndarray,
    held: np.ndarray,
    highest: np.ndarray,
) -> None:
    for link in range(len(users)):
        user, item, score = users[link], news[link], scores[link]
        if score == 0:
            continue
        start = index[user, START]
        place = end = start + index[user, LENGTH]
        while place > start and held[place - 1, _NEWS] >= item:
            place -= 1
        if place < end and held[place, _NEWS] == item:
            score += held[place, _SCORE]
        else:
            for later in range(end, place, -1):
                held[later, _NEWS] = held[later - 1, _NEWS]
                held[later, _SCORE] = held[later - 1, _SCORE]
            index[user, LENGTH] += 1
        held[place, _NEWS], held[place, _SCORE] = item, score
        highest[user] = max(highest[user], score)


@kernel
def _rank_held(
    users: np.ndarray,
    index: np.ndarray,
    all_held: np.ndarray,
    highest: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    born: np.ndarray,
    fades: np.ndarray,
    feeds: np.ndarray,
    lengths: np.ndarray,
    scores: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        held, own = row_of(index, all_held, user), row_of(history_index, histories, user)
        feed, length, own_position, place = feeds[row], len(own) * 0, len(own) - 1, len(held)
        while place > 0:
            news = int(held[place - 1, _NEWS])
            if not can_enter(feed, scores, length, news, highest[user], born, fades):
                break
            place -= 1
            own_position = seek(own, own_position, news >> 6)
            if (rated_in(own, own_position, news >> 6) >> (news & 63)) & 1:
                held[place, _SCORE] = 0
            length = offer(feed, scores, length, news, held[place, _SCORE], born, fades)
        lengths[row] = length

        kept = place
        for searched in range(place, len(held)):
            held[kept, _NEWS], held[kept, _SCORE] = held[searched, _NEWS], held[searched, _SCORE]
            kept += held[searched, _SCORE] > 0
        index[user, LENGTH] = kept
