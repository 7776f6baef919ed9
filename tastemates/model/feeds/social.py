"""Eq. 2 as printed: a news scores the summed strength of the current leaders who approved it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import ONE, highest_bit, prefetch
from tastemates.model.engine.ratings import APPROVED, WORD, Batch, rated_in, seek
from tastemates.model.engine.storage import LENGTH, START, Growing, row_of
from tastemates.model.feeds.base import RECOMMENDERS
from tastemates.model.feeds.feeds import Feeds
from tastemates.model.feeds.ranking import WORK_PER_FEED, DampedRecommender, can_enter, offer
from tastemates.model.rule import built_in

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_REGIONS = 1024
_FIRST, _POSITION, _LEADER, _BITS = range(4)


@built_in(RECOMMENDERS, "social")
class Social(DampedRecommender):
    """Eq. 2: R_iα = λ^(t − t_α) · Σ strength_ij, over the leaders j of i who approved α.

    `tastemates.plain.Social` is the same rule in plain Python, to read or to change.

    This one searches the leaders' histories from the newest news back. Very active users read all
    that their leaders approve, and would search all history in vain. So the news are cut into
    1,024 regions, and each user has a bit per region that is cleared when a search finds nothing
    unread there and set when a leader approves a news in it.
    """

    transient = (*DampedRecommender.transient, "_worth_searching", "_shift")

    def setup(self, model: NewsModel) -> None:
        self._worth_searching = Growing(np.int64, (_REGIONS // 64,))
        self._cover(len(model.users))
        self._shift = 0
        self._fit_regions(len(model.news))

    def on_ratings(self, model: NewsModel, ratings: Batch) -> None:
        self._fit_regions(len(model.news))
        world = model._core.world
        _mark(
            *world.checked_ratings(ratings), world.roster.ranks, world.links.audience_starts,
            world.links.audiences, self._worth_searching.values, self._shift,
        )  # fmt: skip

    def on_rewiring(self, model: NewsModel, swaps: np.ndarray) -> None:
        self._worth_searching.values[swaps[:, 0]] = -1

    def on_edits(self, model: NewsModel, removed: np.ndarray, added: np.ndarray) -> None:
        self._worth_searching.values[added[:, 1]] = -1

    def on_join(self, model: NewsModel, user: int) -> None:
        self._cover(len(model.users))

    def _cover(self, users: int) -> None:
        if missing := users - len(self._worth_searching.values):
            self._worth_searching.add(missing, -1)

    def _fit_regions(self, news: int) -> None:
        """A region is 2^shift words of 64 news; it doubles when the news outgrow the regions."""
        while news >> (6 + self._shift) >= _REGIONS:
            self._shift += 1
            self._worth_searching.values[:] = -1

    def _rank(self, model: NewsModel, users: np.ndarray, fades: np.ndarray, feeds: Feeds) -> None:
        self._cover(len(model.users))  # a newcomer's `setup` may ask before `on_join` is called
        world = model._core.world
        followers, leaders = world.links.links_to(users)
        strengths = model._core.strengths(followers, leaders)
        leader_counts, histories = world.links.leader_counts, world.ratings.histories
        cursors = np.empty((len(leaders), 4), np.int64)

        def rank(low: int, high: int) -> None:
            _rank_all(
                low, high, users, leader_counts, leaders, strengths, histories.index,
                histories.items, self._worth_searching.values, self._shift,
                world.catalogue.born.values, fades, feeds.news, feeds.sources, feeds.lengths,
                np.empty(feeds.news.shape[1]), cursors,
            )  # fmt: skip

        world.threads.run(len(users), WORK_PER_FEED * len(users), rank)


@kernel
def _mark(
    users: np.ndarray,
    news: np.ndarray,
    approved: np.ndarray,
    ranks: np.ndarray,
    audience_starts: np.ndarray,
    audiences: np.ndarray,
    worth_searching: np.ndarray,
    shift: int,
) -> None:
    for rating in range(len(users)):
        rank = ranks[users[rating]]
        if approved[rating] and rank >= 0:
            region = news[rating] >> (6 + shift)
            for follower in audiences[audience_starts[rank] : audience_starts[rank + 1]]:
                worth_searching[follower, region >> 6] |= ONE << (region & 63)


@kernel
def _rank_all(
    low: int,
    high: int,
    users: np.ndarray,
    leader_counts: np.ndarray,
    leaders: np.ndarray,
    strengths: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    worth_searching: np.ndarray,
    shift: int,
    born: np.ndarray,
    fades: np.ndarray,
    feeds: np.ndarray,
    sources: np.ndarray,
    lengths: np.ndarray,
    scores: np.ndarray,
    cursors: np.ndarray,
) -> None:
    start = end = 0
    for row in range(high):
        start, end = end if row == low else start, end + leader_counts[users[row]]
    for link in range(start, end):
        cursors[link, _FIRST] = history_index[leaders[link], START]
        cursors[link, _POSITION] = history_index[leaders[link], LENGTH] - 1
        cursors[link, _LEADER] = leaders[link]
    for row in range(low, high):
        user = users[row]
        end = start + leader_counts[user]
        if row + 1 < high:
            for link in range(end, end + leader_counts[users[row + 1]]):
                last = 3 * (cursors[link, _FIRST] + cursors[link, _POSITION])
                for back in range(0, 24, 8):
                    prefetch(histories, last - back)
        _sort_by_strength(strengths[start:end], cursors[start:end])
        lengths[row] = _search(
            row_of(history_index, histories, user), histories, cursors[start:end],
            strengths[start:end], worth_searching[user], shift, born, fades, feeds[row], scores,
            sources[row],
        )  # fmt: skip
        start = end


@kernel
def _sort_by_strength(strengths: np.ndarray, cursors: np.ndarray) -> None:
    """Adding strengths in ascending order makes sums of equal terms tie exactly."""
    for link in range(1, len(strengths)):
        strength, first, position = strengths[link], cursors[link, _FIRST], cursors[link, _POSITION]
        leader, place = cursors[link, _LEADER], link
        while place > 0 and strengths[place - 1] > strength:
            strengths[place] = strengths[place - 1]
            for column in range(_BITS):
                cursors[place, column] = cursors[place - 1, column]
            place -= 1
        strengths[place], cursors[place, _LEADER] = strength, leader
        cursors[place, _FIRST], cursors[place, _POSITION] = first, position


@kernel
def _search(
    own: np.ndarray,
    histories: np.ndarray,
    cursors: np.ndarray,
    strengths: np.ndarray,
    worth_searching: np.ndarray,
    shift: int,
    born: np.ndarray,
    fades: np.ndarray,
    feed: np.ndarray,
    scores: np.ndarray,
    sources: np.ndarray,
) -> int:
    """Fill one user's feed and return its length."""
    best_possible = 0.0
    for strength in strengths:
        best_possible += strength
    length, own_position = len(own) * 0, len(own) - 1
    region = _next_region(worth_searching, (len(born) - 1) >> (6 + shift))
    while region >= 0:
        word, found_unread = ((region + 1) << shift) - 1, False
        while word >= region << shift:
            approved, next_word = _read_leaders(histories, cursors, word)
            own_position = seek(own, own_position, word)
            unread = approved & ~rated_in(own, own_position, word)
            found_unread |= unread != 0
            while unread:
                bit = highest_bit(unread)
                unread ^= ONE << bit
                news = 64 * word + bit
                if not can_enter(feed, scores, length, news, best_possible, born, fades):
                    return length
                score = 0.0
                for link in range(len(strengths)):
                    score += strengths[link] * ((cursors[link, _BITS] >> bit) & 1)
                if can_enter(feed, scores, length, news, score, born, fades):
                    source = _strongest_approver(cursors, strengths, bit)
                    length = offer(feed, scores, sources, length, news, score, source, born, fades)
            word = next_word
        if not found_unread:
            worth_searching[region >> 6] &= ~(ONE << (region & 63))
        region = _next_region(worth_searching, word >> shift)
    return length


@kernel
def _strongest_approver(cursors: np.ndarray, strengths: np.ndarray, bit: int) -> int:
    """Equals stand in order of number, and the first of them wins."""
    source, highest = -1, 0.0
    for link in range(len(strengths)):
        strength = strengths[link] * ((cursors[link, _BITS] >> bit) & 1)
        source = cursors[link, _LEADER] if strength > highest else source
        highest = max(highest, strength)
    return source


@kernel
def _next_region(worth_searching: np.ndarray, region: int) -> int:
    """The highest marked region up to the given one, or -1."""
    while region >= 0:
        marks = worth_searching[region >> 6] << (63 - (region & 63))
        if marks:
            return region - (63 - highest_bit(marks))
        region -= (region & 63) + 1
    return -1


@kernel
def _read_leaders(histories: np.ndarray, cursors: np.ndarray, word: int) -> tuple[int, int]:
    """Load each leader's approvals in a word. Returns their union, and the next word in use."""
    union, next_word = 0, -1
    for link in range(len(cursors)):
        blocks = histories[cursors[link, _FIRST] :]
        position, bits = seek(blocks, cursors[link, _POSITION], word), 0
        if position >= 0 and blocks[position, WORD] == word:
            bits = blocks[position, APPROVED]
            position -= 1
        if position >= 0:
            next_word = max(next_word, blocks[position, WORD])
        cursors[link, _POSITION], cursors[link, _BITS] = position, bits
        union |= bits
    return union, next_word
