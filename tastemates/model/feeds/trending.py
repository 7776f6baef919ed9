"""Beyond the paper: a baseline that recommends what is being approved now."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.approvals import approvals_from
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import Ratings, has_rated
from tastemates.model.engine.storage import Growing, row_of
from tastemates.model.feeds.base import RECOMMENDERS
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import WORK_PER_FEED, DampedRecommender
from tastemates.model.rule import built_in
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


@built_in(RECOMMENDERS, "trending")
class Trending(DampedRecommender):
    """A news scores its heat H = Σ λ^k over all its approvals. It is ours, not the paper's.

    k is 0 for an approval of the step before this one, 1 for the step before that, and so on.
    The age of the news does not count.
    """

    transient = (*DampedRecommender.transient, "_heat")
    _heat: Heat | None = None

    def setup(self, model: NewsModel) -> None:
        self._heat = None

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        world = model._core.world
        ranking, histories = self._heat_in(world, fades).ranking, world.ratings.histories

        def rank(low: int, high: int) -> None:
            _take_hottest(
                users[low:high], ranking, histories.index, histories.items, feeds.news[low:high],
                feeds.lengths[low:high],
            )  # fmt: skip

        world.threads.run(len(users), WORK_PER_FEED * len(users), rank)

    def _heat_in(self, world: World, fades: np.ndarray) -> Heat:
        if self._heat is None or self._heat.damping != world.parameters.damping:
            self._heat = Heat(world.parameters.damping)
        self._heat.catch_up(world.ratings, fades)
        return self._heat


class Heat:
    """The heat of all news. Time cools them alike, so only an approval changes their order.

    λ^k underflows, so each heat is kept as of the news's latest approval. News are ordered by
    their heat as of step 0, which is held as a fraction and a power of two.

    Attributes:
        values, steps: For each news, its heat at the step of its latest approval, and that step.
        ranking: The news that were ever approved, the hottest first, and of equals the newest.
    """

    def __init__(self, damping: float) -> None:
        self.damping, self._seen = damping, 0
        self.values, self.steps = Growing(np.float64), Growing(np.int32)
        self.ranking = np.empty(0, np.int32)
        self._keys = Growing(np.float64, (2,))  # by news, the power and the fraction
        self._fades = Growing.of(np.array([[1.0, 0.5]]))  # by step, λ^step in the same form

    def catch_up(self, ratings: Ratings, fades: np.ndarray) -> None:
        """Take in the approvals made since the last call."""
        if self._seen == len(ratings):
            return
        approvals, self._seen = approvals_from(ratings, self._seen), len(ratings)
        for each in (self.values, self.steps, self._keys):
            each.add(len(ratings.raters.index) - len(each.values))
        self._extend_fades(len(ratings.per_step))
        values, steps, keys = self.values.values, self.steps.values, self._keys.values
        is_moved = np.zeros(len(values), np.bool_)
        _add_heat(approvals.news, approvals.steps, fades, values, steps, is_moved)

        moved = is_moved.nonzero()[0]
        fade_powers, fade_fractions = self._fades.values[steps[moved]].T
        fractions, powers = np.frexp(values[moved] / fade_fractions)
        keys[moved, 0], keys[moved, 1] = powers - fade_powers, fractions
        moved = moved[np.lexsort((fractions, keys[moved, 0]))[::-1]]
        ranking = np.empty(len(values), np.int32)
        self.ranking = ranking[: _merge(self.ranking, moved, is_moved, keys, ranking)]

    def _extend_fades(self, steps: int) -> None:
        factor, factor_power = math.frexp(self.damping)
        (power, fraction), rows = self._fades.values[-1].tolist(), []
        for _ in range(steps - len(self._fades.values)):
            fraction, carried = math.frexp(fraction * factor)
            power += factor_power + carried
            rows.append((power, fraction))
        if rows:
            self._fades.extend(rows)


@kernel
def _add_heat(
    news: np.ndarray,
    approval_steps: np.ndarray,
    fades: np.ndarray,
    values: np.ndarray,
    steps: np.ndarray,
    is_moved: np.ndarray,
) -> None:
    for approval, item in enumerate(news):
        step = approval_steps[approval]
        values[item] = values[item] * fades[step - steps[item]] + 1
        steps[item], is_moved[item] = step, True


@kernel
def _merge(
    old: np.ndarray, moved: np.ndarray, is_moved: np.ndarray, keys: np.ndarray, new: np.ndarray
) -> int:
    """Put the moved news, which come in order, among those that stay. Returns the new length."""
    filled = placed = 0
    for item in old:
        if is_moved[np.uint32(item)]:
            continue
        while placed < len(moved):
            rival = moved[placed]
            if (keys[rival, 0], keys[rival, 1], rival) < (keys[item, 0], keys[item, 1], item):
                break
            new[filled] = rival
            filled, placed = filled + 1, placed + 1
        new[np.uint64(filled)] = item
        filled += 1
    for rival in moved[placed:]:
        new[filled] = rival
        filled += 1
    return filled


@kernel
def _take_hottest(
    users: np.ndarray,
    ranking: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    feeds: np.ndarray,
    lengths: np.ndarray,
) -> None:
    for row, user in enumerate(users):
        own, length = row_of(history_index, histories, user), 0
        for news in ranking:
            if not has_rated(own, news):
                feeds[row, length] = news
                length += 1
                if length == feeds.shape[1]:
                    break
        lengths[row] = length
