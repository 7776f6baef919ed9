"""Beyond the paper: a similarity that weighs agreements against all that two users rate."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.storage import Growing, checked_pairs, row_of
from tastemates.model.rule import built_in
from tastemates.model.strength.similarity import SIMILARITIES, Agreement
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


@built_in(SIMILARITIES, "cosine")
class Cosine(Agreement):
    """s = A / √(n_i · n_j) for A agreements, or s_0 if A = 0. It is ours, not the paper's.

    n counts a user's ratings as N of Eq. 1 does: only those of remembered news, and their own
    submissions only if `submission_is_rating`.
    """

    transient = (*Agreement.transient, "_totals")
    _totals: _RatingTotals | None = None

    def setup(self, model: NewsModel) -> None:
        super().setup(model)
        self._totals = None

    def of_pairs(self, model: NewsModel, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        world = model._core.world
        followers, leaders = checked_pairs(followers, leaders, len(world.population.users))
        counts, totals = world.overlaps.counts(followers, leaders), self._totals_in(world)
        similarities, base = np.empty(len(counts)), world.parameters.base_similarity

        def compute(low: int, high: int) -> None:
            part = slice(low, high)
            _of_pairs(
                counts[part], followers[part], leaders[part], totals, base, similarities[part]
            )

        world.threads.run(len(counts), len(counts), compute)
        return similarities

    def to_everyone(self, model: NewsModel, first_user: int, last_user: int) -> np.ndarray:
        world = model._core.world
        counts = self._counts_to_everyone(world, first_user, last_user)
        totals = self._totals_in(world).take(world.roster.present)
        similarities = np.empty(counts.shape)
        _of_rows(counts, first_user, totals, world.parameters.base_similarity, similarities)
        return similarities

    def _totals_in(self, world: World) -> np.ndarray:
        self._totals = self._totals or _RatingTotals()
        return self._totals.of(world)


class _RatingTotals:
    """n of each user, brought up to date when asked for."""

    def __init__(self) -> None:
        self._totals = Growing(np.float64)
        self._seen = self._forgotten = 0

    def of(self, world: World) -> np.ndarray:
        ratings, first = world.ratings, world.overlaps.first_remembered
        if missing := len(ratings.histories.index) - len(self._totals.values):
            self._totals.add(missing)
        if (self._seen, self._forgotten) != (len(ratings), first):
            log = ratings.log(self._seen)
            _catch_up(
                log.users, log.news, world.catalogue.authors.values, ratings.submission_is_rating,
                self._forgotten, first, ratings.raters.index, ratings.raters.items,
                self._totals.values,
            )  # fmt: skip
            self._seen, self._forgotten = len(ratings), first
        return self._totals.values


@kernel
def _catch_up(
    users: np.ndarray,
    news: np.ndarray,
    authors: np.ndarray,
    submission_is_rating: bool,
    forgotten: int,
    first_remembered: int,
    rater_index: np.ndarray,
    raters: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Count the new ratings, then take back all ratings of the news forgotten meanwhile."""
    for rating, user in enumerate(users):
        item = news[rating]
        totals[user] += item >= forgotten and (submission_is_rating or user != authors[item])
    for item in range(forgotten, first_remembered):
        entries = row_of(rater_index, raters, item)
        for place in range(len(entries)):
            totals[entries[place, 0] >> 1] -= 1


@kernel
def _cosine(counts: int, own_total: float, other_total: float, base_similarity: float) -> float:
    agreed = float(np.int32(counts >> 32))
    cosine = agreed / np.sqrt(own_total * other_total)
    return cosine if agreed else base_similarity


@kernel
def _of_pairs(
    counts: np.ndarray,
    followers: np.ndarray,
    leaders: np.ndarray,
    totals: np.ndarray,
    base_similarity: float,
    similarities: np.ndarray,
) -> None:
    for pair in range(len(counts)):
        own, other = totals[np.uint32(followers[pair])], totals[np.uint32(leaders[pair])]
        similarities[pair] = _cosine(counts[pair], own, other, base_similarity)


@kernel
def _of_rows(
    counts: np.ndarray, first: int, totals: np.ndarray, base_similarity: float, rows: np.ndarray
) -> None:
    for row in range(len(counts)):
        own = totals[first + row]
        for other in range(len(totals)):
            rows[row, other] = _cosine(counts[row, other], own, totals[other], base_similarity)
