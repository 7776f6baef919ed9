"""How alike two users are: the interface for measures, and the paper's measure (Eq. 1)."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.all_pairs import AllPairs
from tastemates.model.engine.compiled import kernel
from tastemates.model.rule import Rule, built_in
from tastemates.model.strength.link_strength import checked_similarities
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


class Similarity(Rule):
    """A measure of similarity. Override `between`; the other methods only add speed.

    >>> from tastemates import NewsModel, Similarity
    >>> class Laplace(Similarity):
    ...     def between(self, model, follower, leader):
    ...         common, agreed = model.overlap(follower, leader)
    ...         return (agreed + 1) / (common + 2)
    >>> NewsModel(preset="classroom", similarity=Laplace, seed=1).similarity(0, 1)
    0.5
    """

    def between(self, model: NewsModel, follower: int, leader: int) -> float:
        """A finite number, 0 or more."""
        raise NotImplementedError(f"{self.name} must define between(model, follower, leader).")

    def of_pairs(self, model: NewsModel, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        """`between` for each pair of two int32 arrays."""
        pairs = zip(followers.tolist(), leaders.tolist(), strict=True)
        return np.array([self.between(model, follower, leader) for follower, leader in pairs])

    def to_everyone(self, model: NewsModel, first_user: int, last_user: int) -> np.ndarray:
        """A row for each of a half-open range of the users present, and a column for each."""
        present = model._core.world.roster.present
        followers, leaders = np.meshgrid(present[first_user:last_user], present, indexing="ij")
        others = followers != leaders
        followers, leaders = followers[others], leaders[others]
        answer = self.of_pairs(model, followers, leaders)
        rows = np.zeros(others.shape)
        rows[others] = checked_similarities(self, answer, followers.shape)
        return rows


SIMILARITIES: dict[str, type[Similarity]] = {}


@built_in(SIMILARITIES, "agreement")
class Agreement(Similarity):
    """Eq. 1: s = A/N · (1 − 1/√N) for N common news with A agreements, or s_0 if N = 0.

    `tastemates.plain.Agreement` is the same rule in plain Python, to read or to change.
    """

    _all_pairs: AllPairs | None = None
    transient: ClassVar[tuple[str, ...]] = ("_all_pairs",)

    def setup(self, model: NewsModel) -> None:
        self._all_pairs = None

    def between(self, model: NewsModel, follower: int, leader: int) -> float:
        return float(self.of_pairs(model, *model._core.world.checked_pair(follower, leader))[0])

    def of_pairs(self, model: NewsModel, followers: np.ndarray, leaders: np.ndarray) -> np.ndarray:
        world = model._core.world
        counts, base = world.overlaps.counts(followers, leaders), world.parameters.base_similarity
        similarities = np.empty(len(counts))
        world.threads.run(
            len(counts), len(counts), lambda a, b: _equation_1(counts[a:b], base, similarities[a:b])
        )
        return similarities

    def to_everyone(self, model: NewsModel, first_user: int, last_user: int) -> np.ndarray:
        world = model._core.world
        counts = self._counts_to_everyone(world, first_user, last_user)
        similarities = np.empty(counts.shape)
        _equation_1(counts.ravel(), world.parameters.base_similarity, similarities.ravel())
        return similarities

    def _counts_to_everyone(self, world: World, first_user: int, last_user: int) -> np.ndarray:
        if not 0 <= first_user <= last_user <= len(world.roster.present):
            raise InputError(f"{first_user} to {last_user} is no range of the users present.")
        self._all_pairs = self._all_pairs or AllPairs(world.ratings, world.roster)
        return self._all_pairs.counts(first_user, last_user, world.overlaps.first_remembered)


@kernel
def _equation_1(counts: np.ndarray, base_similarity: float, similarities: np.ndarray) -> None:
    for pair in range(len(counts)):
        common, agreed = np.float64(np.int32(counts[pair])), np.int32(counts[pair] >> 32)
        similarity = agreed / common * (1 - 1 / np.sqrt(common))
        similarities[pair] = similarity if common else base_similarity
