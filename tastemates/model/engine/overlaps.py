"""N_ij and A_ij of Eq. 1: how many news two users both rated, and on how many they agreed.

Counting all pairs would take quadratic memory. But a user needs only their leaders and their
leaders' leaders, nearly the same ones from round to round. Those pairs are *tracked*: their counts
are updated with every rating. Any other pair is counted from the two histories when asked for.
Either way the counts are exact, so tracking changes the speed and never a result.
"""

from typing import Any

import numba
import numpy as np

from tastemates.model.engine.compiled import count_bits, kernel
from tastemates.model.engine.ratings import APPROVED, COUNTED, WORD, Ratings, seek
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import LENGTH, Growing, row_of

# One int64 holds both counts of a pair, N + A * AGREEMENT, so that one addition updates both.
AGREEMENT = 1 << 32


class Overlaps:
    """Packed counts of common and agreed news for any pairs of users.

    Tracked pairs are kept by *row*: the rank that a user had when `track` was last called.

    Attributes:
        first_remembered: News with lower numbers no longer count.
    """

    def __init__(self, ratings: Ratings, roster: Roster) -> None:
        self._ratings, self._roster = ratings, roster
        self.first_remembered = 0
        self._raters_seen = Growing(np.int32)
        self._spread = Growing.of(np.zeros((1, 2), np.int64))
        self._rows = Growing(np.int32)
        self.add_users(len(roster.ranks))
        self._users = self._owners = self._members = np.empty(0, np.int32)
        self._starts = np.zeros(1, np.int64)
        self._partners = np.empty(0, np.uint32)
        self._counts = np.empty(0, np.int64)
        self._index_trackers()

    def add_users(self, count: int) -> None:
        """Make room for more numbers."""
        self._rows.add(count, -1)

    def track(
        self, starts: np.ndarray, owners: np.ndarray, members: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """From now on, track these pairs of ranks; r owns those from `starts[r]` to the next.

        Returns the pairs by number.
        """
        roster, histories = self._roster, self._ratings.histories
        partners, counts = members.view(np.uint32), np.empty(len(members), np.int64)
        users, old_partners = roster.present, self._partners
        old_firsts, old_ends = self._starts[:-1], self._starts[1:]
        if users is not self._users:
            rows = self._rows.values.take(users)
            old_firsts = self._starts[rows]  # row -1 starts at the end, and is empty
            old_ends = np.where(rows < 0, old_firsts, self._starts[rows + 1])
            ranks = np.minimum(roster.ranks.take(self._users).view(np.uint32), len(users))
            old_partners = ranks.take(old_partners)
            self._rows.values[self._users] = -1
            self._rows.values[users] = np.arange(len(users))
        _carry_over(
            old_firsts, old_ends, old_partners, self._counts, starts, partners, counts,
            histories.index.take(users, axis=0), histories.items, self.first_remembered,
            self._spread.values, np.full(len(users) + 1, -1, np.int32),
            np.empty(len(users), np.uint32),
        )  # fmt: skip
        self._users, self._starts, self._partners, self._counts = users, starts, partners, counts
        self._owners, self._members = roster.numbers_of(owners), roster.numbers_of(members)
        self._index_trackers()
        return self._owners, self._members

    def update(self, news: np.ndarray) -> None:
        """Take in the ratings that were just recorded for these news."""
        raters = self._ratings.raters
        if born := len(raters.index) - len(self._raters_seen.values):
            self._raters_seen.add(born)
            if words := len(raters.index) // 64 + 1 - len(self._spread.values):
                self._spread.add(words)
        _update(
            news, self.first_remembered, raters.index, raters.items, self._raters_seen.values,
            self._rows.values, self._votes, self._new_votes, self._voters,
            self._starts, self._partners, self._counts, self._tracker_starts, self._trackers,
        )  # fmt: skip

    def forget(self, first_remembered: int) -> None:
        """Take back what the news before this one have added."""
        raters = self._ratings.raters
        _forget(
            self.first_remembered, first_remembered, raters.index, raters.items,
            self._raters_seen.values, self._rows.values, self._votes, self._voters,
            self._starts, self._partners, self._counts,
        )  # fmt: skip
        self.first_remembered = first_remembered

    def counts(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The packed counts of pairs, not to be changed. The tracked arrays need no search."""
        if first is self._owners and second is self._members:
            return self._counts
        counts = np.empty(len(first), np.int64)
        histories = self._ratings.histories
        _look_up(
            first, second, counts, self._rows.values, self._starts, self._members, self._counts,
            histories.index, histories.items, self.first_remembered, self._spread.values,
        )  # fmt: skip
        return counts

    def _index_trackers(self) -> None:
        """List for each row who tracks it, and where that pair's counts are."""
        rows = len(self._users)
        self._votes, self._new_votes = np.zeros((2, rows, 2), np.int64)
        self._voters = np.zeros(rows + 1, np.uint32)
        self._tracker_starts = np.zeros(rows + 2, np.int64)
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
    first_remembered: int,
    rater_index: np.ndarray,
    raters: np.ndarray,
    raters_seen: np.ndarray,
    rows: np.ndarray,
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
            if raters_seen[item] == rater_index[item, LENGTH] or item < first_remembered:
                continue
            entries = row_of(rater_index, raters, item)
            for earlier in range(raters_seen[item]):
                entry = entries[earlier, 0]
                row = rows[np.uint32(entry >> 1)]
                if row >= 0:
                    _set_vote(votes, np.uint32(row), entry, bit)
            new = entries[raters_seen[item] :]
            voter_count = _enter_voters(new, rows, bit, new_votes, voters, voter_count)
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
def _forget(
    first: int,
    end: int,
    rater_index: np.ndarray,
    raters: np.ndarray,
    raters_seen: np.ndarray,
    rows: np.ndarray,
    votes: np.ndarray,
    voters: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
) -> None:
    for word_start in range(first, end, 64):
        voter_count = 0
        for item in range(word_start, min(word_start + 64, end)):
            entries = row_of(rater_index, raters, item)[: raters_seen[item]]
            bit = 1 << (item - word_start)
            voter_count = _enter_voters(entries, rows, bit, votes, voters, voter_count)
        for user in voters[:voter_count]:
            rated, approved = votes[user, 0], votes[user, 1]
            for slot in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                counts[slot] -= _compare(rated, approved, votes, partners[slot])
        for user in voters[:voter_count]:
            votes[user, 0] = votes[user, 1] = 0


@kernel
def _enter_voters(
    entries: np.ndarray,
    rows: np.ndarray,
    bit: int,
    votes: np.ndarray,
    voters: np.ndarray,
    voter_count: int,
) -> int:
    """Set one news's votes, and list the rows that had none yet. Returns the list's length."""
    for place in range(len(entries)):
        row = rows[entries[place, 0] >> 1]
        if row >= 0:
            voters[voter_count] = row
            voter_count += votes[row, 0] == 0
            _set_vote(votes, np.uint32(row), entries[place, 0], bit)
    return voter_count


@kernel
def _set_vote(votes: np.ndarray, row: Any, entry: int, bit: int) -> None:
    votes[row, 0] |= bit
    votes[row, 1] |= bit * (entry & 1)


@kernel
def _compare(rated: int, approved: int, others: np.ndarray, row: Any) -> int:
    """Packed counts of 64 news: one user's bits against a row (rated, approved) of another's."""
    both = rated & others[row, 0]
    return count_bits(both) + count_bits(both & ~(approved ^ others[row, 1])) * AGREEMENT


@numba.njit(inline="always")  # a kernel proper cannot return a view
def _remembered(index: np.ndarray, histories: np.ndarray, user: Any, first: int) -> np.ndarray:
    """A user's history from the word of the first remembered news on."""
    blocks = row_of(index, histories, user)
    return blocks[seek(blocks, len(blocks) - 1, (first >> 6) - 1) + 1 if first >= 64 else 0 :]


@kernel
def _spread_out(blocks: np.ndarray, first: int, spread: np.ndarray, mask: int) -> None:
    """Lay a history out by word (mask -1), or wipe it again (mask 0)."""
    for block in range(len(blocks)):
        word = np.uint64(blocks[block, WORD])
        spread[word, 0] = blocks[block, COUNTED] & mask
        spread[word, 1] = blocks[block, APPROVED]
    spread[first >> 6, 0] &= -1 << (first & 63)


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
    old_firsts: np.ndarray,
    old_ends: np.ndarray,
    old_partners: np.ndarray,
    old_counts: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    first: int,
    spread: np.ndarray,
    old_slot: np.ndarray,
    fresh_slots: np.ndarray,
) -> None:
    """Copy the counts of pairs that stay tracked, and count the new ones."""
    for user in range(len(starts) - 1):
        first_old = old_firsts[user]
        for slot in range(np.uint64(first_old), np.uint64(old_ends[user])):
            old_slot[old_partners[slot]] = slot
        fresh = 0
        for slot in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
            known = old_slot[partners[slot]]
            counts[slot] = old_counts[np.uint64(known)] if known >= first_old else 0
            fresh_slots[fresh] = slot  # overwritten unless new: cheaper than a branch
            fresh += known < first_old
        if fresh == 0:
            continue
        own = _remembered(history_index, histories, user, first)
        _spread_out(own, first, spread, -1)
        for slot in fresh_slots[:fresh]:
            theirs = _remembered(history_index, histories, partners[slot], first)
            counts[slot] = _count_against(spread, theirs)
        _spread_out(own, first, spread, 0)


@kernel
def _look_up(
    users: np.ndarray,
    others: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    tracked_counts: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    first: int,
    spread: np.ndarray,
) -> None:
    for pair in range(len(users)):
        user, other = users[pair], others[pair]
        # Row -1 starts at the end of all slots, and ends at 0.
        slot, end = np.uint64(starts[rows[user]]), np.uint64(starts[rows[user] + 1])
        while slot < end and members[slot] != other:
            slot += np.uint64(1)
        if slot < end:
            counts[pair] = tracked_counts[slot]
        else:
            own = _remembered(history_index, histories, user, first)
            _spread_out(own, first, spread, -1)
            theirs = _remembered(history_index, histories, other, first)
            counts[pair] = _count_against(spread, theirs)
            _spread_out(own, first, spread, 0)
