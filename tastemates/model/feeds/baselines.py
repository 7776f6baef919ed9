"""Three recommenders that ignore the network."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.catalogue import Catalogue
from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import ONE, count_bits, highest_bit
from tastemates.model.engine.ratings import APPROVED, COUNTED, NO_SOURCE, WORD, rated_in, seek
from tastemates.model.engine.storage import row_of
from tastemates.model.feeds.base import RECOMMENDERS, Recommender
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import WORK_PER_FEED, DampedRecommender, can_enter, offer
from tastemates.model.rule import built_in
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


@built_in(RECOMMENDERS, "popular")
class Popular(DampedRecommender):
    """A news scores its number of approvals, the author's included."""

    def _scores(self, catalogue: Catalogue) -> np.ndarray:
        return catalogue.approvals.values.astype(np.float64)

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        world = model._core.world
        news_scores, histories = self._scores(world.catalogue), world.ratings.histories
        best_in_word = np.maximum.reduceat(news_scores, np.arange(0, len(news_scores), 64))

        def rank(low: int, high: int) -> None:
            _rank_shared_scores(
                users[low:high], news_scores, best_in_word, best_in_word.max(initial=0),
                histories.index, histories.items, world.catalogue.born.values, fades,
                *feeds.part(low, high),
            )  # fmt: skip

        world.threads.run(len(users), WORK_PER_FEED * len(users), rank)


@built_in(RECOMMENDERS, "best_rated")
class BestRated(Popular):
    """A news scores its approvals over its ratings, the author's included in both."""

    def _scores(self, catalogue: Catalogue) -> np.ndarray:
        return catalogue.approvals.values / catalogue.readers.values


@built_in(RECOMMENDERS, "random")
class RandomNews(Recommender):
    """Uniform among the unrated news."""

    def feeds(self, model: NewsModel, users: np.ndarray) -> Feeds:
        world = model._core.world
        users = world.checked_users(users)
        wanted = np.full(len(users), world.parameters.reads)
        return draw_unrated(world, users, wanted, "random feeds")


def draw_unrated(world: World, users: np.ndarray, wanted: np.ndarray, purpose: str) -> Feeds:
    """So many random unrated news for each user. Seed, step and user fix the draw."""
    reads, histories = world.parameters.reads, world.ratings.histories
    feeds = Feeds(len(users), reads)
    _draw_unrated(
        users, wanted, world.chance.key(purpose, world.step), len(world.catalogue.news),
        histories.index, histories.items, feeds.news, feeds.lengths, np.empty(reads, np.int64),
    )  # fmt: skip
    return feeds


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
    sources: np.ndarray,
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
            unread = ~rated_in(own, position, word) & ~(-2 * ONE << (newest & 63))
            while unread:
                bit = highest_bit(unread)
                unread ^= ONE << bit
                news = 64 * word + bit
                if can_enter(feed, scores, length, news, news_scores[news], born, fades):
                    length = offer(
                        feed,
                        scores,
                        sources[row],
                        length,
                        news,
                        news_scores[news],
                        NO_SOURCE,
                        born,
                        fades,
                    )
        lengths[row] = length


@kernel
def _draw_unrated(
    users: np.ndarray,
    wanted: np.ndarray,
    key: int,
    news_count: int,
    history_index: np.ndarray,
    histories: np.ndarray,
    feeds: np.ndarray,
    lengths: np.ndarray,
    taken: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        if wanted[row] == 0:
            continue
        own, unrated = row_of(history_index, histories, user), news_count
        for block in range(len(own)):
            unrated -= count_bits(own[block, COUNTED] | own[block, APPROVED])
        lengths[row] = min(unrated, wanted[row])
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
