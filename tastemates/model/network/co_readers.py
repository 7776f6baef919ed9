"""Beyond the paper: looking for leaders among those who approved the same news lately.

The kernels know users by rank, but the lists of approvals by number.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.all_pairs import AllPairs
from tastemates.model.engine.approvals import STEP, ApprovalLists
from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.storage import row_of
from tastemates.model.network.nearby_search import draw_strangers, extreme
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringRule
from tastemates.model.rule import built_in
from tastemates.model.world import World

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

LATEST_NEWS, LATEST_APPROVERS = 20, 6
MOST_CANDIDATES = LATEST_NEWS * LATEST_APPROVERS + 1
MOST_USERS_FOR_ALL_PAIRS = 4000


@built_in(REWIRING_RULES, "co_readers")
class CoReaderRewiring(RewiringRule):
    """The L strongest of leaders and co-readers; on a tie a leader stays. Ours, not the paper's.

    Only those search who rated in the steps since the last round. Their candidates are one random
    user, and the 6 latest other approvers, among the users present, of each of the 20 news that
    they approved last. The approvals of one step are simultaneous, so a lot orders them.
    """

    tracks_pairs = True
    transient = ("_approvals", "_all_pairs")
    _approvals: tuple[ApprovalLists, ApprovalLists] | None = None
    _all_pairs: AllPairs | None = None

    def setup(self, model: NewsModel) -> None:
        self._approvals = self._all_pairs = None

    def swaps(self, model: NewsModel) -> np.ndarray:
        world = model._core.world
        key, leader_counts = int(world.chance.rewiring.integers(2**62)), np.diff(world.links.starts)
        starts, known = self._leaders_and_candidates(world, _searchers(world), key)
        followers = np.arange(len(leader_counts), dtype=np.int32).repeat(np.diff(starts))
        counts = self._counts_of_all_pairs(world, followers, known)
        strengths = model._core.strengths(*world.overlaps.track(starts, followers, known, counts))
        swaps = np.empty((len(world.links.leaders), 3), np.int64)
        count = _keep_strongest(leader_counts, starts, known, strengths, key, swaps)
        return world.roster.numbers_of(swaps[:count])

    def _counts_of_all_pairs(
        self, world: World, followers: np.ndarray, known: np.ndarray
    ) -> np.ndarray | None:
        """The pairs' counts, if keeping those of all pairs is quicker. It changes no result.

        Candidates are mostly new, and counting one takes ever longer as the histories grow.
        """
        if len(world.roster.present) > MOST_USERS_FOR_ALL_PAIRS:
            self._all_pairs = None
        elif not self._all_pairs and len(known) > 2 * len(world.links.leaders):
            self._all_pairs = AllPairs(world.ratings, world.roster)
        first = world.overlaps.first_remembered
        return self._all_pairs.of_pairs(followers, known, first) if self._all_pairs else None

    def _leaders_and_candidates(
        self, world: World, searchers: np.ndarray, key: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each user their leaders, then any candidates: the rows' starts, and their members."""
        links, roster, users = world.links, world.roster, len(world.roster.present)
        self._approvals = self._approvals or (ApprovalLists(True), ApprovalLists(False))
        by_user, by_news = (lists.of(world.ratings) for lists in self._approvals)
        strangers = np.full(users, -1, np.int32)
        draw_strangers(searchers, links.starts, links.leader_ranks, key, strangers)

        starts, news = np.zeros(users + 1, np.int64), len(world.catalogue.news)
        members = np.empty(len(links.leaders) + len(searchers) * MOST_CANDIDATES, np.int32)
        _list_candidates(
            roster.present, roster.ranks, links.starts, links.leader_ranks, strangers, *by_user,
            *by_news, key, starts, members, np.full(users, -1, np.int32),
            np.empty((news, LATEST_APPROVERS + 1), np.int32), np.full(news, -1, np.int8),
            np.empty(LATEST_APPROVERS + 1, np.int64),
        )  # fmt: skip
        return starts, members[: starts[-1]]


def _searchers(world: World) -> np.ndarray:
    """The ranks of those who rated since the last round, and have a choice of leaders."""
    ratings, roster, leader_counts = world.ratings, world.roster, np.diff(world.links.starts)
    recent = sum(ratings.per_step[world.step - world.parameters.rewire_every + 1 :])
    has_rated = np.zeros(len(roster.ranks), np.bool_)
    has_rated[ratings.log(len(ratings) - recent).users] = True
    has_choice = (leader_counts > 0) & (leader_counts < len(roster.present) - 1)
    return (has_rated.take(roster.present) & has_choice).nonzero()[0].astype(np.int32)


@kernel
def _list_candidates(
    present: np.ndarray,
    ranks: np.ndarray,
    leader_starts: np.ndarray,
    leaders: np.ndarray,
    strangers: np.ndarray,
    user_index: np.ndarray,
    user_approvals: np.ndarray,
    news_index: np.ndarray,
    news_approvals: np.ndarray,
    key: int,
    starts: np.ndarray,
    members: np.ndarray,
    listed_for: np.ndarray,
    latest: np.ndarray,
    latest_counts: np.ndarray,
    lots: np.ndarray,
) -> None:
    """Those search who have a stranger. A news's `latest` approvers are found on first use."""
    filled = 0
    for user, number in enumerate(present):
        for leader in leaders[leader_starts[user] : leader_starts[user + 1]]:
            members[filled], listed_for[leader] = leader, user
            filled += 1
        if strangers[user] >= 0:
            members[filled], listed_for[strangers[user]] = strangers[user], user
            filled += 1
            approved = row_of(user_index, user_approvals, number)
            for place in range(max(len(approved) - LATEST_NEWS, 0), len(approved)):
                news, taken = approved[place, 0], 0
                if latest_counts[news] < 0:
                    approvers = row_of(news_index, news_approvals, news)
                    latest_counts[news] = _find_latest(
                        news, approvers, ranks, key, latest[news], lots
                    )
                for other in latest[news, : latest_counts[news]]:
                    if other != user and taken < LATEST_APPROVERS:
                        members[filled] = other  # overwritten unless new: cheaper than a branch
                        filled, taken = filled + (listed_for[other] != user), taken + 1
                        listed_for[other] = user
        starts[user + 1] = filled


@kernel
def _find_latest(
    news: int,
    approvers: np.ndarray,
    ranks: np.ndarray,
    key: int,
    latest: np.ndarray,
    lots: np.ndarray,
) -> int:
    """Fill `latest` with ranks of users present, by step and then by lot. Returns how many."""
    count = first_of_step = 0
    for place in range(len(approvers) - 1, -1, -1):
        if place + 1 < len(approvers) and approvers[place, STEP] < approvers[place + 1, STEP]:
            if count == len(latest):
                break
            first_of_step = count
        number = approvers[place, 0]
        drawn = lot(key + 1, news, number)  # the key itself draws strangers and breaks ties
        if ranks[number] < 0 or (count == len(latest) and drawn < lots[count - 1]):
            continue
        count = min(count + 1, len(latest))
        seat = count - 1
        while seat > first_of_step and lots[seat - 1] < drawn:
            latest[seat], lots[seat] = latest[seat - 1], lots[seat - 1]
            seat -= 1
        latest[seat], lots[seat] = ranks[number], drawn
    return count


@kernel
def _keep_strongest(
    leader_counts: np.ndarray,
    starts: np.ndarray,
    known: np.ndarray,
    strengths: np.ndarray,
    key: int,
    swaps: np.ndarray,
) -> int:
    """Swap the weakest leader for the best candidate while that gains. Returns how many swaps."""
    count = 0
    for user in range(len(leader_counts)):
        start, middle, end = starts[user], starts[user] + leader_counts[user], starts[user + 1]
        while middle < end:
            weakest = start + extreme(known[start:middle], strengths[start:middle], -1.0, key, user)
            best = middle + extreme(known[middle:end], strengths[middle:end], 1.0, key, user)
            if strengths[best] <= strengths[weakest]:
                break
            swaps[count, 0], swaps[count, 1], swaps[count, 2] = user, known[weakest], known[best]
            strengths[weakest], strengths[best] = np.inf, -1.0
            count += 1
    return count
