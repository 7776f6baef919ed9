"""Beyond the paper: what the leaders approved lately, with a little of what everyone did.

λ^k underflows, so a score is a value together with the step as of which it holds. Two scores are
only ever added or compared with each other, the earlier one faded by the steps between them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.approvals import STEP, ApprovalLists
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.ratings import APPROVED, NO_SOURCE, WORD, has_rated, seek
from tastemates.model.engine.storage import row_of
from tastemates.model.feeds.base import RECOMMENDERS
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import WORK_PER_FEED
from tastemates.model.feeds.trending import Trending
from tastemates.model.rule import built_in

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_ROUNDING = 2.0**-53  # a term below this share of a sum is lost in its rounding


@built_in(RECOMMENDERS, "fresh")
class Fresh(Trending):
    """A news scores Σ share × λ^(k + 1) + crowd × H / U. It is ours, not the paper's.

    The sum is over the leaders who approved the news, and a share is a leader's part of the user's
    total strength. k and the heat H are those of `Trending`, and U is the number of users present.

    A news that no leader approved can enter a feed only if it is in the trending one. So that
    feed is made first, and the leaders' approvals are read back until they no longer matter.
    """

    transient = (*Trending.transient, "_approvals")
    _approvals: ApprovalLists | None = None

    def setup(self, model: NewsModel) -> None:
        super().setup(model)
        self._approvals = None

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        world = model._core.world
        followers, leaders = world.links.links_to(users)
        strengths = model._core.strengths(followers, leaders)
        starts = np.append(0, world.links.leader_counts.take(users).cumsum())
        crowd = world.parameters.crowd / max(len(world.roster.present), 1)
        if crowd:
            super()._rank(model, users, fades, feeds)
        heat, histories = self._heat_in(world, fades), world.ratings.histories
        self._approvals = self._approvals or ApprovalLists(by_user=True)
        approvals, news = self._approvals.of(world.ratings), len(world.catalogue.news)

        def rank(low: int, high: int) -> None:
            _rank_all(
                low, high, users, starts, leaders, strengths, *approvals, histories.index,
                histories.items, crowd, heat.values.values, heat.steps.values, fades, feeds.news,
                feeds.sources, feeds.lengths, np.empty(news), np.full(news, -1, np.int32),
                np.empty(news, np.int32),
            )  # fmt: skip

        world.threads.run(len(users), WORK_PER_FEED * len(users), rank)


@kernel
def _rank_all(
    low: int,
    high: int,
    users: np.ndarray,
    starts: np.ndarray,
    all_leaders: np.ndarray,
    all_strengths: np.ndarray,
    approval_index: np.ndarray,
    approvals: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    crowd: float,
    heats: np.ndarray,
    heat_steps: np.ndarray,
    fades: np.ndarray,
    feeds: np.ndarray,
    sources: np.ndarray,
    lengths: np.ndarray,
    values: np.ndarray,
    steps: np.ndarray,
    candidates: np.ndarray,
) -> None:
    """Turn trending feeds into fresh ones. A news that is no candidate has -1 in `steps`."""
    for row in range(low, high):
        leaders = all_leaders[starts[row] : starts[row + 1]]
        strengths = all_strengths[starts[row] : starts[row + 1]]
        _sort_by_strength(leaders, strengths)
        feed, count, total = feeds[row], lengths[row], 0.0
        for strength in strengths:
            total += strength
        for place, news in enumerate(feed[:count]):
            candidates[place] = news
            values[news], steps[news] = crowd * heats[news], heat_steps[news]
        # Every news of the final feed scores at least what the last of a full trending feed does.
        floor, floor_step = (values[feed[-1]], steps[feed[-1]]) if count == len(feed) else (0.0, 0)

        for link, leader in enumerate(leaders):
            if strengths[link] == 0:
                continue
            term = strengths[link] / total * fades[1]
            approved = row_of(approval_index, approvals, leader)
            for place in range(len(approved) - 1, -1, -1):
                news, step = approved[place, 0], approved[place, STEP]
                if step < floor_step and fades[floor_step - step] < floor * _ROUNDING:
                    break
                if heat_steps[news] < floor_step:
                    best_possible = (crowd * heats[news] + 1) * fades[floor_step - heat_steps[news]]
                    if best_possible < floor:
                        continue
                if steps[news] < 0:
                    candidates[count] = news
                    count += 1
                    values[news] = crowd * heats[news]
                    steps[news] = heat_steps[news] if crowd else step
                if step > steps[news]:
                    values[news], steps[news] = values[news] * fades[step - steps[news]], step
                values[news] += term * fades[steps[news] - step]

        own = row_of(history_index, histories, users[row])
        lengths[row] = _take_best(candidates[:count], values, steps, fades, own, feed)
        for news in candidates[:count]:
            steps[news] = -1
        for place, news in enumerate(feed[: lengths[row]]):
            sources[row, place] = _source(news, leaders, strengths, history_index, histories)


@kernel
def _sort_by_strength(leaders: np.ndarray, strengths: np.ndarray) -> None:
    """The strongest first, and of equals the lower number. Sums of equal terms then tie exactly."""
    for link in range(1, len(leaders)):
        leader, strength, place = leaders[link], strengths[link], link
        while place > 0 and strengths[place - 1] < strength:
            leaders[place], strengths[place] = leaders[place - 1], strengths[place - 1]
            place -= 1
        leaders[place], strengths[place] = leader, strength


@kernel
def _beats(news: int, other: int, values: np.ndarray, steps: np.ndarray, fades: np.ndarray) -> bool:
    later = max(steps[news], steps[other])
    score = values[news] * fades[later - steps[news]]
    other_score = values[other] * fades[later - steps[other]]
    return score > other_score or (score == other_score and news > other)


@kernel
def _take_best(
    candidates: np.ndarray,
    values: np.ndarray,
    steps: np.ndarray,
    fades: np.ndarray,
    own: np.ndarray,
    feed: np.ndarray,
) -> int:
    """Fill one user's feed with the best unrated candidates, and return its length."""
    length = 0
    for news in candidates:
        if length == len(feed) and not _beats(news, feed[length - 1], values, steps, fades):
            continue
        if has_rated(own, news):
            continue
        length = min(length + 1, len(feed))
        place = length - 1
        while place > 0 and _beats(news, feed[place - 1], values, steps, fades):
            feed[place] = feed[place - 1]
            place -= 1
        feed[place] = news
    return length


@kernel
def _source(
    news: int,
    leaders: np.ndarray,
    strengths: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
) -> int:
    """The first of the leaders who has any strength and approved the news."""
    for link, leader in enumerate(leaders):
        blocks = row_of(history_index, histories, leader)
        position = seek(blocks, len(blocks) - 1, news >> 6)
        is_there = strengths[link] > 0 and position >= 0 and blocks[position, WORD] == news >> 6
        if is_there and blocks[position, APPROVED] >> (news & 63) & 1:
            return leader
    return NO_SOURCE
