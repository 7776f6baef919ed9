"""Global rewiring: everyone takes the strongest of all users as leaders."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.network.rewiring import REWIRING_RULES, RewiringRule
from tastemates.model.rule import built_in

if TYPE_CHECKING:
    from tastemates.model.news_model import NewsModel

_ROWS_AT_ONCE = 64
_SITTING = 1 << 62  # above every lot: on a tie, a current leader stays


@built_in(REWIRING_RULES, "global")
class GlobalRewiring(RewiringRule):
    """The L strongest of all users; on a tie a current leader stays."""

    def swaps(self, model: NewsModel) -> np.ndarray:
        world, strengths = model._core.world, model._core.strengths
        links, roster = world.links, world.roster
        users = len(roster.present)
        key = int(world.chance.rewiring.integers(2**62))
        seats = np.diff(links.starts).max(initial=0)

        def search(low: int, high: int) -> np.ndarray:
            swaps, count = np.empty((links.starts[high] - links.starts[low], 3), np.int64), 0
            chosen, priorities = np.empty((2, seats), np.int64)
            for first in range(low, high, _ROWS_AT_ONCE):
                rows = strengths.to_everyone(first, min(first + _ROWS_AT_ONCE, high))
                count += _take_strongest(
                    first, rows, links.starts, links.leader_ranks, key, swaps[count:],
                    chosen, np.empty(seats), priorities,
                )  # fmt: skip
            return swaps[:count]

        if not strengths.measure.is_built_in:  # a user's own code stays on their thread
            return roster.numbers_of(search(0, users))
        strengths.to_everyone(0, 0)  # catches up, so the threads only read
        parts = world.threads.run(users, users * users, search)
        return roster.numbers_of(np.concatenate(parts))


@kernel
def _weakest(strengths: np.ndarray, priorities: np.ndarray, count: int) -> int:
    weakest = 0
    for seat in range(1, count):
        if (strengths[seat], priorities[seat]) < (strengths[weakest], priorities[weakest]):
            weakest = seat
    return weakest


@kernel
def _take_strongest(
    first_user: int,
    rows: np.ndarray,
    starts: np.ndarray,
    leaders: np.ndarray,
    key: int,
    swaps: np.ndarray,
    chosen: np.ndarray,
    strengths: np.ndarray,
    priorities: np.ndarray,
) -> int:
    """Seat the current leaders, let everyone challenge the weakest seat, and list the changes."""
    count = 0
    for row in range(len(rows)):
        user, candidates = first_user + row, rows[row]
        own = leaders[starts[user] : starts[user + 1]]
        if len(own) == 0:
            continue
        candidates[user] = -1
        for seat, leader in enumerate(own):
            chosen[seat], strengths[seat] = leader, candidates[leader]
            priorities[seat], candidates[leader] = _SITTING + lot(key, user, leader), -1
        seat = _weakest(strengths, priorities, len(own))
        bar = strengths[seat]
        for candidate in range(len(candidates)):
            strength = candidates[candidate]
            if strength < bar:
                continue
            priority = lot(key, user, candidate)
            if strength > bar or priority > priorities[seat]:
                chosen[seat], strengths[seat], priorities[seat] = candidate, strength, priority
                seat = _weakest(strengths, priorities, len(own))
                bar = strengths[seat]
        for seat, leader in enumerate(own):
            if chosen[seat] != leader:
                swaps[count, 0], swaps[count, 1], swaps[count, 2] = user, leader, chosen[seat]
                count += 1
    return count
