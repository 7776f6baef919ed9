"""Random, local and hybrid rewiring: one candidate challenges each user's weakest leader.

The kernels know users by rank.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import prefetch
from tastemates.model.engine.threads import Threads
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringRule
from tastemates.model.rule import built_in

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel


@built_in(REWIRING_RULES, "hybrid")
class HybridRewiring(RewiringRule):
    """Per user and round: random search with probability `random_share`, else local search.

    In random search a stranger replaces the weakest leader unless strictly weaker. In local search
    the strongest of the leaders' leaders does, if strictly stronger.

    `tastemates.plain.Hybrid` is the same rule in plain Python, to read or to change.
    """

    tracks_pairs = True

    def random_share(self, model: NewsModel) -> float:
        """The chance that a user tries a stranger."""
        return model.parameters.random_share

    def swaps(self, model: NewsModel) -> np.ndarray:
        world, strengths_of = model._core.world, model._core.strengths
        links, roster, threads = world.links, world.roster, world.threads
        users, leaders = len(roster.present), links.leader_ranks
        leader_counts = links.starts[1:] - links.starts[:-1]
        # The same draws for every share, so that runs with one seed stay comparable.
        key = int(world.chance.rewiring.integers(2**62))
        tries_stranger = world.chance.rewiring.random(users) < self.random_share(model)

        if self.random_share(model) < 1:
            starts, followers, known = _neighbourhoods(links.starts, leaders, threads)
        else:
            starts, followers, known = links.pairs
        strengths = strengths_of(*world.overlaps.track(starts, followers, known))

        has_choice = (leader_counts > 0) & (leader_counts < users - 1)
        explorers = (tries_stranger & has_choice).nonzero()[0].astype(np.int32)
        strangers = np.full(users, -1, np.int32)
        draw_strangers(explorers, links.starts, leaders, key, strangers)
        stranger_strengths = np.zeros(users)
        stranger_strengths[explorers] = strengths_of(
            roster.numbers_of(explorers), roster.numbers_of(strangers[explorers])
        )

        always_swaps = model.parameters.local_swap == "always"

        def challenge(low: int, high: int) -> np.ndarray:
            swaps = np.empty((high - low, 3), np.int64)
            count = _challenge_weakest(
                low, high, leader_counts, starts, known, strengths, strangers, stranger_strengths,
                key, always_swaps, swaps,
            )  # fmt: skip
            return swaps[:count]

        return roster.numbers_of(np.concatenate(threads.run(users, len(known), challenge)))


@built_in(REWIRING_RULES, "local")
class LocalRewiring(HybridRewiring):
    """The strongest of the leaders' leaders replaces the weakest leader; see `local_swap`."""

    def random_share(self, model: NewsModel) -> float:
        return 0


@built_in(REWIRING_RULES, "random")
class RandomRewiring(HybridRewiring):
    """A random stranger replaces the weakest leader unless strictly weaker."""

    def random_share(self, model: NewsModel) -> float:
        return 1


def neighbourhood_bound(starts: np.ndarray, leaders: np.ndarray) -> int:
    """At most how many pairs of a user and a leader or leader's leader there are."""
    reach = np.r_[0, np.cumsum(np.diff(starts).take(leaders) + 1)]
    return int(np.minimum(np.diff(reach[starts]), len(starts) - 1).sum())


def _neighbourhoods(
    starts: np.ndarray, leaders: np.ndarray, threads: Threads
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each user their leaders, then their leaders' leaders: row starts, owners and members."""
    users, leaders = len(starts) - 1, leaders.view(np.uint32)
    bounds, lengths = np.empty(users + 1, np.int64), np.zeros(users + 1, np.int64)
    _bound_rows(starts, leaders, bounds)
    members = np.empty(bounds[-1], np.int32)

    def list_range(low: int, high: int) -> np.ndarray:
        own = members[bounds[low] : bounds[high]]
        listed_for = np.full(users, -1, np.int32)
        return own[: _list_neighbours(low, high, starts, leaders, lengths[1:], own, listed_for)]

    parts = threads.run(users, len(members), list_range)
    row_starts = lengths.cumsum()
    owners = np.empty(row_starts[-1], np.int32)
    threads.run(users, len(owners), lambda low, high: _own_rows(low, high, row_starts, owners))
    filled = len(parts[0])
    for part in parts[1:]:
        members[filled : filled + len(part)] = part
        filled += len(part)
    return row_starts, owners, members[:filled]


@kernel
def _own_rows(low: int, high: int, row_starts: np.ndarray, owners: np.ndarray) -> None:
    for user in range(low, high):
        owners[row_starts[user] : row_starts[user + 1]].fill(user)


@kernel
def _bound_rows(starts: np.ndarray, leaders: np.ndarray, bounds: np.ndarray) -> None:
    """Where each user's row starts at the latest, with one place to spare."""
    bounds[0] = 0
    for user in range(len(starts) - 1):
        reach = 0
        for leader in leaders[starts[user] : starts[user + 1]]:
            reach += starts[leader + np.uint64(1)] - starts[leader] + 1
        bounds[user + 1] = bounds[user] + min(reach, len(starts)) + 1


@kernel
def _list_neighbours(
    low: int,
    high: int,
    starts: np.ndarray,
    leaders: np.ndarray,
    lengths: np.ndarray,
    members: np.ndarray,
    listed_for: np.ndarray,
) -> int:
    filled = np.uint64(0)
    for user in range(low, high):
        for leader in leaders[starts[min(user + 1, high)] : starts[min(user + 2, high)]]:
            prefetch(leaders, starts[leader])
            prefetch(leaders, starts[leader] + 8)
        listed_for[user], start = user, filled
        own = leaders[starts[user] : starts[user + 1]]
        for leader in own:
            members[filled], listed_for[leader] = leader, user
            filled += np.uint64(1)
        for leader in own:
            for link in range(np.uint64(starts[leader]), np.uint64(starts[leader + np.uint64(1)])):
                candidate = leaders[link]
                members[filled] = candidate  # overwritten unless new: cheaper than a branch
                filled += np.uint64(listed_for[candidate] != user)
                listed_for[candidate] = user
        lengths[user] = filled - start
    return int(filled)


@kernel
def draw_strangers(
    explorers: np.ndarray, starts: np.ndarray, leaders: np.ndarray, key: int, strangers: np.ndarray
) -> None:
    """Uniform among all but the user and their leaders: draw a rank and step over those."""
    for user in explorers:
        own = leaders[starts[user] : starts[user + 1]]
        rank = lot(key, user, user) % (len(strangers) - 1 - len(own))
        for leader in own:
            rank += leader - (leader > user) <= rank
        strangers[user] = rank + (rank >= user)


@kernel
def extreme(members: np.ndarray, strengths: np.ndarray, sign: float, key: int, user: int) -> int:
    """The position of the strongest member (sign 1) or the weakest (-1); ties go by lot."""
    best, best_value = 0, sign * strengths[0]
    for position in range(1, len(members)):
        value = sign * strengths[position]
        if value >= best_value and (
            value > best_value or lot(key, user, members[position]) > lot(key, user, members[best])
        ):
            best, best_value = position, value
    return best


@kernel
def _challenge_weakest(
    low: int,
    high: int,
    leader_counts: np.ndarray,
    starts: np.ndarray,
    known: np.ndarray,
    strengths: np.ndarray,
    strangers: np.ndarray,
    stranger_strengths: np.ndarray,
    key: int,
    always_swaps: bool,
    swaps: np.ndarray,
) -> int:
    """Fill `swaps` and return how many there are."""
    count = 0
    for user in range(low, high):
        start, middle, end = starts[user], starts[user] + leader_counts[user], starts[user + 1]
        if start == middle:
            continue
        weakest = start + extreme(known[start:middle], strengths[start:middle], -1.0, key, user)
        if strangers[user] >= 0:
            challenger, wins = strangers[user], stranger_strengths[user] >= strengths[weakest]
        elif middle < end:
            best = middle + extreme(known[middle:end], strengths[middle:end], 1.0, key, user)
            challenger, wins = known[best], always_swaps or strengths[best] > strengths[weakest]
        else:
            continue
        swaps[count, 0], swaps[count, 1], swaps[count, 2] = user, known[weakest], challenger
        count += wins
    return count
