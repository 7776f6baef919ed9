"""Ranking by score × λ^age, shared by every recommender that damps.

λ^age itself underflows after some thousand steps. So two news are only ever compared with each
other, the older one faded by their difference in age. Candidates are offered newest first, which
gives ties to the higher number and lets a search stop once no older news can win.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.feeds.base import Recommender
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

WORK_PER_FEED = 1000


class DampedRecommender(Recommender):
    """A recommender whose kernel fills one row of news numbers per user."""

    transient: ClassVar[tuple[str, ...]] = ("_fades", "_damping")
    _fades: np.ndarray = np.empty(0)
    _damping = 0.0

    def feeds(self, model: NewsModel, users: np.ndarray) -> Feeds:
        world = model._core.world
        users = world.checked_users(users)
        feeds = Feeds(len(users), world.parameters.reads)
        self._rank(model, users, self._fades_for(world), feeds)
        return feeds

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        """Fill the feeds."""
        raise NotImplementedError

    def _fades_for(self, world: World) -> np.ndarray:
        """λ^k for every difference in age k that can occur."""
        if len(self._fades) <= world.step or self._damping != world.parameters.damping:
            self._damping = world.parameters.damping
            # Repeated products are the same on every machine, which `pow` is not.
            self._fades = np.cumprod(np.r_[1.0, np.full(2 * world.step + 64, self._damping)])
            self._fades[self._fades < 1e-300] = 0
        return self._fades


@kernel
def can_enter(
    feed: np.ndarray,
    scores: np.ndarray,
    length: int,
    news: int,
    score: float,
    born: np.ndarray,
    fades: np.ndarray,
) -> bool:
    """Whether this score would put a news, no newer than any in the feed, into it."""
    if length < len(feed):
        return score > 0
    return score * fades[born[feed[length - 1]] - born[news]] > scores[length - 1]


@kernel
def offer(
    feed: np.ndarray,
    scores: np.ndarray,
    sources: np.ndarray,
    length: int,
    news: int,
    score: float,
    source: int,
    born: np.ndarray,
    fades: np.ndarray,
) -> int:
    """Rank a news that `can_enter` the feed. Returns the feed's new length."""
    length = min(length + 1, len(feed))
    place = length - 1
    while place > 0 and score * fades[born[feed[place - 1]] - born[news]] > scores[place - 1]:
        feed[place], scores[place] = feed[place - 1], scores[place - 1]
        sources[place] = sources[place - 1]
        place -= 1
    feed[place], scores[place], sources[place] = news, score, source
    return length
