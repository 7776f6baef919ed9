"""Ranking by score × λ^age, shared by every recommender that damps.

λ^age itself underflows after some thousand steps. So two news are only ever compared with each
other, the older one faded by their difference in age. Candidates are offered newest first, which
gives ties to the higher number and lets a search stop once no older news can win.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.feeds.base import Feeds, Recommender

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class DampedRecommender(Recommender):
    """A recommender whose kernel fills one row of news numbers per user."""

    transient: ClassVar[tuple[str, ...]] = ("_fades", "_damping")
    _fades: np.ndarray = np.empty(0)
    _damping = 0.0

    def feeds(self, model: NewsModel, users: np.ndarray) -> Feeds:
        reads = model.parameters.reads
        feeds, lengths = np.empty((len(users), reads), np.int32), np.empty(len(users), np.int64)
        self._rank(model, users, self._fades_for(model), feeds, lengths, np.empty(reads))
        return Feeds.from_rows(feeds, lengths)

    def _rank(
        self,
        model: NewsModel,
        users: np.ndarray,
        fades: np.ndarray,
        feeds: np.ndarray,
        lengths: np.ndarray,
        scores: np.ndarray,
    ) -> None:
        raise NotImplementedError

    def _fades_for(self, model: NewsModel) -> np.ndarray:
        """λ^k for every difference in age k that can occur."""
        if len(self._fades) <= model.steps or self._damping != model.parameters.damping:
            self._damping = model.parameters.damping
            # Repeated products are the same on every machine, which `pow` is not.
            self._fades = np.cumprod(np.r_[1.0, np.full(2 * model.steps + 64, self._damping)])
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
    length: int,
    news: int,
    score: float,
    born: np.ndarray,
    fades: np.ndarray,
) -> int:
    """Rank a news that is older than those in the feed. Returns the feed's new length."""
    if not can_enter(feed, scores, length, news, score, born, fades):
        return length
    length = min(length + 1, len(feed))
    place = length - 1
    while place > 0 and score * fades[born[feed[place - 1]] - born[news]] > scores[place - 1]:
        feed[place], scores[place] = feed[place - 1], scores[place - 1]
        place -= 1
    feed[place], scores[place] = news, score
    return length
