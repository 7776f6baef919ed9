"""The paper's prose: an approval passes a score to the followers of that moment, who keep it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import Batch, rated_in, seek
from tastemates.model.engine.storage import LENGTH, START, Growing, Ragged, row_of, within
from tastemates.model.feeds.base import RECOMMENDERS
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import WORK_PER_FEED, DampedRecommender, can_enter, offer
from tastemates.model.rule import built_in

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_NEWS, _SCORE, _SENDER = range(3)
# A sender is step × this + leader + 1, so the lowest is the first, and of equals the lower number.
_PER_STEP = 2**28


@built_in(RECOMMENDERS, "forwarding")
class Forwarding(DampedRecommender):
    """Each user holds scores in order of news number. Rated news leave when a search meets them."""

    transient = (*DampedRecommender.transient, "_held", "_highest")

    def setup(self, model: NewsModel) -> None:
        self._held, self._highest = Ragged(0, 3, np.float64), Growing(np.float64)
        self._cover(len(model.users))

    def on_ratings(self, model: NewsModel, ratings: Batch) -> None:
        world = model._core.world
        ratings = world.checked_ratings(ratings)
        approvals = ratings.approved.nonzero()[0]
        approvers = ratings.users.take(approvals)
        leaders, followers = world.links.links_from(approvers)
        news = ratings.news.take(approvals).repeat(world.links.follower_counts.take(approvers))
        senders = leaders + (world.step * _PER_STEP + 1.0)
        self._add(followers, news, model._core.strengths(followers, leaders), senders)

    def on_join(self, model: NewsModel, user: int) -> None:
        self._cover(len(model.users))

    def on_leave(self, model: NewsModel, user: int) -> None:
        self._held.clear_row(user)

    def get_state(self, model: NewsModel) -> dict[str, Any]:
        held = np.concatenate([self._held.row(user) for user in range(len(model.users))])
        users = np.arange(len(model.users), dtype=np.int32).repeat(self._held.index[:, LENGTH])
        news = held[:, _NEWS].astype(np.int32)
        unread = ~model._core.world.ratings.have_rated(users, news)
        state = {"users": users[unread], "news": news[unread], "scores": held[unread, _SCORE]}
        state["senders"] = held[unread, _SENDER].astype(np.int64)
        return state | super().get_state(model)

    def set_state(self, model: NewsModel, state: dict[str, Any]) -> None:
        state = dict(state)
        users, news, scores = (state.pop(name) for name in ("users", "news", "scores"))
        senders = state.pop("senders", np.zeros(len(scores), np.int64))  # format 1 kept none
        if not users.shape == news.shape == senders.shape == scores.shape:
            raise ValueError("its forwarded scores do not add up")
        within(senders % _PER_STEP, len(model.users) + 1)
        users, news = within(users, len(model.users)), within(news, len(model.news))
        self._add(users, news, scores.astype(np.float64), senders.astype(np.float64))
        super().set_state(model, state)

    def _cover(self, users: int) -> None:
        if missing := users - len(self._held.index):
            self._held.add_rows(missing)
            self._highest.add(missing)

    def _add(
        self, users: np.ndarray, news: np.ndarray, scores: np.ndarray, senders: np.ndarray
    ) -> None:
        held = self._held
        held.reserve(users)
        _add_scores(users, news, scores, senders, held.index, held.items, self._highest.values)

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        self._cover(len(model.users))  # a newcomer's `setup` may ask before `on_join` is called
        world = model._core.world
        histories = world.ratings.histories

        def rank(low: int, high: int) -> None:
            _rank_held(
                users[low:high], self._held.index, self._held.items, self._highest.values,
                histories.index, histories.items, world.catalogue.born.values, fades,
                *feeds.part(low, high),
            )  # fmt: skip

        world.threads.run(len(users), WORK_PER_FEED * len(users), rank)


@kernel
def _add_scores(
    users: np.ndarray,
    news: np.ndarray,
    scores: np.ndarray,
    senders: np.ndarray,
    index: np.ndarray,
    held: np.ndarray,
    highest: np.ndarray,
) -> None:
    for link in range(len(users)):
        user, item, score, sender = users[link], news[link], scores[link], senders[link]
        if score == 0:
            continue
        start = index[user, START]
        place = end = start + index[user, LENGTH]
        while place > start and held[place - 1, _NEWS] >= item:
            place -= 1
        if place < end and held[place, _NEWS] == item:
            score, sender = score + held[place, _SCORE], min(sender, held[place, _SENDER])
        else:
            for later in range(end, place, -1):
                for column in range(3):
                    held[later, column] = held[later - 1, column]
            index[user, LENGTH] += 1
        held[place, _NEWS], held[place, _SCORE], held[place, _SENDER] = item, score, sender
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
    sources: np.ndarray,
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
            score, source = held[place, _SCORE], int(held[place, _SENDER]) % _PER_STEP - 1
            if can_enter(feed, scores, length, news, score, born, fades):
                length = offer(feed, scores, sources[row], length, news, score, source, born, fades)
        lengths[row] = length

        kept = place
        for searched in range(place, len(held)):
            for column in range(3):
                held[kept, column] = held[searched, column]
            kept += held[searched, _SCORE] > 0
        index[user, LENGTH] = kept
