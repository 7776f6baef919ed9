"""N_ij and A_ij of Eq. 1: how many news two users both rated, and on how many they agreed.

Counting all pairs would take quadratic memory. But a user needs only their leaders and their
leaders' leaders, nearly the same ones from round to round. Those pairs are *tracked*: their counts
are updated with every rating. Any other pair is counted from the two histories when asked for.
Either way the counts are exact, so tracking changes the speed and never a result.
"""

from typing import Any

import numpy as np

from tastemates.model.engine.compiled import count_bits, kernel
from tastemates.model.engine.ratings import APPROVED, COUNTED, WORD, Ratings
from tastemates.model.engine.storage import LENGTH, Growing, row_of

# One int64 holds both counts of a pair, N + A * AGREEMENT, so that one addition updates both.
AGREEMENT = 1 << 32


class Overlaps:
    """Packed counts of common and agreed news for any pairs of users."""

    def __init__(self, ratings: Ratings) -> None:
        self._ratings = ratings
        self._users = users = len(ratings.histories.index)
        self._raters_seen = Growing(np.int32)
        self._votes, self._new_votes = np.zeros((2, users, 2), np.int64)
        self._voters = np.zeros(users + 1, np.uint32)
        self._spread = Growing(np.int64, (2,))
        self._starts = np.zeros(users + 1, np.int64)
        self._owners = self._members = np.empty(0, np.int32)
        self._partners = np.empty(0, np.uint32)
        self._counts = np.empty(0, np.int64)
        self._index_trackers()

    def track(self, starts: np.ndarray, owners: np.ndarray, members: np.ndarray) -> None:
        """From now on, track these pairs; user i owns those from `starts[i]` to `starts[i + 1]`."""
        self._owners, self._members, partners = owners, members, members.view(np.uint32)
        counts = np.empty(len(partners), np.int64)
        histories = self._ratings.histories
        _carry_over(
            self._starts, self._partners, self._counts, starts, partners, counts,
            histories.index, histories.items, self._spread.values,
            np.full(self._users, -1, np.int32), np.empty(self._users, np.uint32),
        )  # fmt: skip
        self._starts, self._partners, self._counts = starts, partners, counts
        self._index_trackers()

    def update(self, news: np.ndarray) -> None:
        """Take in the ratings that were just recorded for these news."""
        raters = self._ratings.raters
        if born := len(raters.index) - len(self._raters_seen.values):
            self._raters_seen.extend(np.zeros(born, np.int32))
            if words := len(raters.index) // 64 + 1 - len(self._spread.values):
                self._spread.extend(np.zeros((words, 2), np.int64))
        _update(
            news, raters.index, raters.items, self._raters_seen.values,
            self._votes, self._new_votes, self._voters,
            self._starts, self._partners, self._counts, self._tracker_starts, self._trackers,
        )  # fmt: skip

    def counts(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The packed counts of pairs, not to be changed. The tracked arrays need no search."""
        if first is self._owners and second is self._members:
            return self._counts
        counts = np.empty(len(first), np.int64)
        histories = self._ratings.histories
        _look_up(
            first, second, counts, self._starts, self._partners, self._counts,
            histories.index, histories.items, self._spread.values,
        )  # fmt: skip
        return counts

    def _index_trackers(self) -> None:
        """List for each user who tracks them, and where that pair's counts are."""
        self._tracker_starts = np.zeros(self._users + 2, np.int64)
        self._trackers = np.empty((len(self._partners), 2), np.uint32)
        transpose(self._starts, self._partners, self._tracker_starts, self._trackers)


@kernel
def transpose(
    starts: np.ndarray, members: np.ndarray, new_starts: np.ndarray, mentions: np.ndarray
) -> None:
    """For each user, the (row, position) of all their mentions in `members`, by counting sort.

    `new_starts` comes zeroed, with two more entries than there are users.
    """
    for member in members:
        new_starts[np.uint64(member + 2)] += 1
    for user in range(2, len(new_starts)):
        new_starts[user] += new_starts[user - 1]
    for row in range(len(starts) - 1):
        for position in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            cursor = np.uint64(members[position] + 1)
            place = np.uint64(new_starts[cursor])
            mentions[place, 0], mentions[place, 1] = row, position
            new_starts[cursor] += 1


@kernel
def _update(
    news: np.ndarray,
    rater_index: np.ndarray,
    raters: np.ndarray,
    raters_seen: np.ndarray,
    votes: np.ndarray,
    new_votes: np.ndarray,
    voters: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    tracker_starts: np.ndarray,
    trackers: np.ndarray,
) -> None:
    """A step's ratings fall on few news. Give 64 of them a bit each, and compare users by word."""
    done = 0
    while done < len(news):
        bit, voter_count = 1, 0
        while done < len(news) and bit != 0:
            item, done = news[done], done + 1
            if raters_seen[item] == rater_index[item, LENGTH]:
                continue
            entries = row_of(rater_index, raters, item)
            for earlier in range(raters_seen[item]):
                _set_vote(votes, entries[earlier, 0], bit)
            for new in range(raters_seen[item], len(entries)):
                voters[voter_count] = entries[new, 0] >> 1
                voter_count += new_votes[voters[voter_count], 0] == 0
                _set_vote(new_votes, entries[new, 0], bit)
            raters_seen[item], bit = len(entries), bit << 1

        # A news that both of a pair rated just now is counted once, in the second loop.
        for user in voters[:voter_count]:
            rated, approved = new_votes[user, 0], new_votes[user, 1]
            for k in range(np.uint64(tracker_starts[user]), np.uint64(tracker_starts[user + 1])):
                counts[trackers[k, 1]] += _compare(rated, approved, votes, trackers[k, 0])
        for user in voters[:voter_count]:
            votes[user, 0] |= new_votes[user, 0]
            votes[user, 1] |= new_votes[user, 1]
        for user in voters[:voter_count]:
            rated, approved = new_votes[user, 0], new_votes[user, 1]
            for slot in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                counts[slot] += _compare(rated, approved, votes, partners[slot])
            new_votes[user, 0] = new_votes[user, 1] = 0
        if voter_count:
            for user in range(len(votes)):
                votes[user, 0] = votes[user, 1] = 0


@kernel
def _set_vote(votes: np.ndarray, entry: int, bit: int) -> None:
    user = np.uint32(entry >> 1)
    votes[user, 0] |= bit
    votes[user, 1] |= bit * (entry & 1)


@kernel
def _compare(rated: int, approved: int, others: np.ndarray, row: Any) -> int:
    """Packed counts of 64 news: one user's bits against a row (rated, approved) of another's."""
    both = rated & others[row, 0]
    return count_bits(both) + count_bits(both & ~(approved ^ others[row, 1])) * AGREEMENT


@kernel
def _spread_out(blocks: np.ndarray, spread: np.ndarray, mask: int) -> None:
    """Lay a history out by word (mask -1), or wipe it again (mask 0)."""
    for block in range(len(blocks)):
        word = np.uint64(blocks[block, WORD])
        spread[word, 0] = blocks[block, COUNTED] & mask
        spread[word, 1] = blocks[block, APPROVED]


@kernel
def _count_against(spread: np.ndarray, blocks: np.ndarray) -> int:
    """Packed counts of a history against the one that is spread out."""
    counts = 0
    for block in range(len(blocks)):
        word = np.uint64(blocks[block, WORD])
        counts += _compare(blocks[block, COUNTED], blocks[block, APPROVED], spread, word)
    return counts


@kernel
def _carry_over(
    old_starts: np.ndarray,
    old_partners: np.ndarray,
    old_counts: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    spread: np.ndarray,
    old_slot: np.ndarray,
    fresh_slots: np.ndarray,
) -> None:
    """Copy the counts of pairs that stay tracked, and count the new ones."""
    for user in range(len(starts) - 1):
        first_old = old_starts[user]
        for slot in range(np.uint64(first_old), np.uint64(old_starts[user + 1])):
            old_slot[old_partners[slot]] = slot
        fresh = 0
        for slot in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
            known = old_slot[partners[slot]]
            counts[slot] = old_counts[np.uint64(known)] if known >= first_old else 0
            fresh_slots[fresh] = slot  # overwritten unless new: cheaper than a branch
            fresh += known < first_old
        if fresh == 0:
            continue
        own = row_of(history_index, histories, user)
        _spread_out(own, spread, -1)
        for slot in fresh_slots[:fresh]:
            counts[slot] = _count_against(spread, row_of(history_index, histories, partners[slot]))
        _spread_out(own, spread, 0)


@kernel
def _look_up(
    first: np.ndarray,
    second: np.ndarray,
    counts: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    tracked_counts: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    spread: np.ndarray,
) -> None:
    for pair in range(len(first)):
        user, partner = first[pair], np.uint32(second[pair])
        slot, end = np.uint64(starts[user]), np.uint64(starts[user + 1])
        while slot < end and partners[slot] != partner:
            slot += np.uint64(1)
        if slot < end:
            counts[pair] = tracked_counts[slot]
        else:
            own = row_of(history_index, histories, user)
            _spread_out(own, spread, -1)
            counts[pair] = _count_against(spread, row_of(history_index, histories, partner))
            _spread_out(own, spread, 0)
