"""Three recommenders that ignore the network."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.chance import lot, stream
from tastemates.model.engine.compiled import count_bits, highest_bit, kernel
from tastemates.model.engine.ratings import APPROVED, COUNTED, WORD, rated_in, seek
from tastemates.model.engine.storage import row_of
from tastemates.model.feeds.base import Feeds, Recommender
from tastemates.model.feeds.ranking import DampedRecommender, can_enter, offer

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class Popular(DampedRecommender):
    """A news scores its number of approvals, the author's included."""

    def _scores(self, model: NewsModel) -> np.ndarray:
        return model.catalogue.approvals.values.astype(np.float64)

    def _rank(
        self,
        model: NewsModel,
        users: np.ndarray,
        fades: np.ndarray,
        feeds: np.ndarray,
        lengths: np.ndarray,
        scores: np.ndarray,
    ) -> None:
        news_scores, histories = self._scores(model), model.ratings.histories
        best_in_word = np.maximum.reduceat(news_scores, np.arange(0, len(news_scores), 64))
        _rank_shared_scores(
            users, news_scores, best_in_word, best_in_word.max(initial=0),
            histories.index, histories.items, model.catalogue.born.values, fades,
            feeds, lengths, scores,
        )  # fmt: skip


class BestRated(Popular):
    """A news scores its approvals over its ratings, the author's included in both."""

    def _scores(self, model: NewsModel) -> np.ndarray:
        return model.catalogue.approvals.values / model.catalogue.readers.values


class RandomNews(Recommender):
    """Uniform among the unrated news. Seed, step and user fix the draw, so asking is harmless."""

    transient = ("_key",)

    def setup(self, model: NewsModel) -> None:
        self._key = int(stream(model.seed, "random feeds").integers(2**62))

    def feeds(self, model: NewsModel, users: np.ndarray) -> Feeds:
        reads, histories = model.parameters.reads, model.ratings.histories
        feeds, lengths = np.empty((len(users), reads), np.int32), np.empty(len(users), np.int64)
        _draw_unrated(
            users, lot(self._key, model.completed_steps, 0), len(model.news),
            histories.index, histories.items, feeds, lengths, np.empty(reads, np.int64),
        )  # fmt: skip
        return Feeds.from_rows(feeds, lengths)


@kernel
def _rank_shared_scores(
    users: np.ndarray,
    news_scores: np.ndarray,
    best_in_word: np.ndarray,
    best_of_all: float,
    history_index: np.ndarray,
    histories: np.ndarray,
    born: np.ndarray,
    fades: np.ndarray,
    feeds: np.ndarray,
    lengths: np.ndarray,
    scores: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        own, feed = row_of(history_index, histories, user), feeds[row]
        length, position = len(own) * 0, len(own) - 1
        for word in range(len(best_in_word) - 1, -1, -1):
            newest = min(64 * word + 63, len(born) - 1)
            if not can_enter(feed, scores, length, newest, best_of_all, born, fades):
                break
            if not can_enter(feed, scores, length, newest, best_in_word[word], born, fades):
                continue
            position = seek(own, position, word)
            unread = ~rated_in(own, position, word) & ~(-2 << (newest & 63))
            while unread:
                bit = highest_bit(unread)
                unread ^= 1 << bit
                news = 64 * word + bit
                length = offer(feed, scores, length, news, news_scores[news], born, fades)
        lengths[row] = length


@kernel
def _draw_unrated(
    users: np.ndarray,
    key: int,
    news_count: int,
    history_index: np.ndarray,
    histories: np.ndarray,
    feeds: np.ndarray,
    lengths: np.ndarray,
    taken: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        own, unrated = row_of(history_index, histories, user), news_count
        for block in range(len(own)):
            unrated -= count_bits(own[block, COUNTED] | own[block, APPROVED])
        lengths[row] = min(unrated, feeds.shape[1])
        for place in range(lengths[row]):
            # Draw a rank among those left, then step over the ranks taken, which stay sorted.
            rank, below = lot(key, user, place) % (unrated - place), 0
            while below < place and taken[below] <= rank:
                rank, below = rank + 1, below + 1
            for later in range(place, below, -1):
                taken[later] = taken[later - 1]
            taken[below] = rank
            feeds[row, place] = _unrated_by_rank(own, rank)


@kernel
def _unrated_by_rank(own: np.ndarray, rank: int) -> int:
    news = rank
    for block in range(len(own)):
        first, rated = 64 * own[block, WORD], own[block, COUNTED] | own[block, APPROVED]
        if news < first:
            break
        if news >= first + 64:
            news += count_bits(rated)
            continue
        for bit in range(64):
            news += (rated >> bit) & 1 if first + bit <= news else 0
    return news
