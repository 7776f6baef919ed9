"""The kernels that count common and agreed news, for `Overlaps`.

A *history* holds all of a user's ratings, and `recent.py` describes the chained ones. A *spread* is
scratch space with a row per word of 64 news.
"""

from typing import Any

import numba
import numpy as np

from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.instructions import ONE, count_bits
from tastemates.model.engine.rating_lists import count_from_lists
from tastemates.model.engine.ratings import AGREEMENT, APPROVED, COUNTED, WORD, seek
from tastemates.model.engine.recent import EARLIER, ENTRY, LIKED, RATED, RECENT, SETTLED, hot_counts
from tastemates.model.engine.storage import row_of


@kernel
def add_own_chained(
    low: int,
    high: int,
    touched: np.ndarray,
    first: int,
    is_forgetting: bool,
    rater_index: np.ndarray,
    raters: np.ndarray,
    progress: np.ndarray,
    rows: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    votes: np.ndarray,
    voters: np.ndarray,
) -> None:
    """For a range of rows, count their recent ratings against all of their partners'.

    Give 64 news a bit each, and compare users by word. When forgetting, take back the news's
    settled ratings instead. The last row of `votes` takes in the users who are not tracked.
    """
    sign, untracked = -1 if is_forgetting else 1, np.uint32(len(votes) - 1)
    for start in range(0, len(touched), 64):
        chunk, voter_count, total = touched[start : start + 64], 0, 0
        for place, item in enumerate(chunk):
            entries, settled, bit = (
                row_of(rater_index, raters, item),
                progress[item, SETTLED],
                ONE << place,
            )
            end = 0 if item < first else settled if is_forgetting else len(entries)
            for k in range(end):
                row = min(np.uint32(rows[np.uint32(entries[k, 0] >> 1)]), untracked)
                votes[row, RATED] |= bit
                votes[row, LIKED] |= bit * (entries[k, 0] & 1)
            for k in range(0 if is_forgetting else settled, end):
                row = rows[entries[k, 0] >> 1]
                if low <= row < high:
                    voters[voter_count] = row
                    voter_count += votes[row, RECENT] == 0
                    votes[row, RECENT] |= bit
            total += end
        for voter in voters[:voter_count]:
            rated, approved = votes[voter, RECENT], votes[voter, LIKED]
            for slot in range(np.uint64(starts[voter]), np.uint64(starts[voter + 1])):
                counts[slot] += sign * _compare(rated, approved, votes, partners[slot])
        if 2 * total > len(votes):
            votes.fill(0)
            continue
        for item in chunk:
            entries = row_of(rater_index, raters, item)
            for k in range(len(entries)):
                row = min(np.uint32(rows[entries[k, 0] >> 1]), untracked)
                votes[row, RATED] = votes[row, LIKED] = votes[row, RECENT] = 0


@kernel
def add_partners_chained(
    low: int,
    high: int,
    users: np.ndarray,
    recent_starts: np.ndarray,
    recent: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    counts: np.ndarray,
    spread: np.ndarray,
    slots: np.ndarray,
) -> None:
    """For a range of rows, count their partners' recent ratings against their own earlier ones."""
    for row in range(low, high):
        busy = 0
        for slot in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            slots[busy] = slot  # overwritten unless the partner has any: cheaper than a branch
            busy += recent_starts[partners[slot] + np.uint64(1)] > recent_starts[partners[slot]]
        if busy == 0:
            continue
        # Most of them are of new news. For the others, a search beats spreading a long history.
        own = row_of(history_index, histories, users[row])
        older = max(len(own) - 4 * busy - 8, 0)
        floor = own[older, WORD] if older else 0
        _spread_out(own[older:], 0, spread, -1)
        own_recent = recent[recent_starts[row] : recent_starts[row + 1]]
        for entry in own_recent:
            spread[entry >> 7, RATED] &= ~(ONE << (entry >> 1 & 63))
            spread[entry >> 7, RECENT] |= ONE << (entry >> 1 & 63)
        for slot in slots[:busy]:
            added, partner = 0, partners[slot]
            for k in range(
                np.uint64(recent_starts[partner]), np.uint64(recent_starts[partner + np.uint64(1)])
            ):
                entry = recent[k]
                word, bit = np.uint32(entry >> 7), entry >> 1 & 63
                if word >= floor:
                    added += _count_one(spread[word, RATED], spread[word, LIKED], entry)
                elif not spread[word, RECENT] >> bit & 1:
                    added += _count_in(own[:older], entry)
            counts[slot] += added
        _spread_out(own[older:], 0, spread, 0)
        for entry in own_recent:
            spread[entry >> 7, RECENT] = 0


@kernel
def carry_over(
    low: int,
    high: int,
    users: np.ndarray,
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
    list_index: np.ndarray,
    lists: np.ndarray,
    verdicts: np.ndarray,
    old_slot: np.ndarray,
    fresh_slots: np.ndarray,
) -> None:
    """For a range of rows, copy the counts of pairs that stay tracked, and count the new ones.

    Those are counted from lists of ratings if there are `verdicts` to do it with.
    """
    for row in range(low, high):
        first_old = old_firsts[row]
        for slot in range(np.uint64(first_old), np.uint64(old_ends[row])):
            old_slot[old_partners[slot]] = slot
        fresh = 0
        for slot in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            known = old_slot[partners[slot]]
            counts[slot] = old_counts[np.uint64(known)] if known >= first_old else 0
            fresh_slots[fresh] = slot  # overwritten unless new: cheaper than a branch
            fresh += known < first_old
        if fresh == 0:
            continue
        if len(verdicts):
            count_from_lists(
                users[row],
                fresh_slots[:fresh],
                users,
                partners,
                counts,
                list_index,
                lists,
                verdicts,
            )
            continue
        own = _remembered(history_index, histories, users[row], first)
        _spread_out(own, first, spread, -1)
        for slot in fresh_slots[:fresh]:
            theirs = _remembered(history_index, histories, users[partners[slot]], first)
            counts[slot] = _count_against(spread, theirs)
        _spread_out(own, first, spread, 0)


@kernel
def look_up(
    users: np.ndarray,
    others: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    starts: np.ndarray,
    members: np.ndarray,
    tracked_counts: np.ndarray,
    table: np.ndarray,
    alive: np.ndarray,
    pages: int,
    latest: np.ndarray,
    chain: np.ndarray,
    history_index: np.ndarray,
    histories: np.ndarray,
    first: int,
    spread: np.ndarray,
) -> None:
    """A tracked pair's counts and what both did recently; any other pair from the histories."""
    for pair in range(len(users)):
        user, other = users[pair], others[pair]
        # Row -1 starts at the end of all slots, and ends at 0.
        slot, end = np.uint64(starts[rows[user]]), np.uint64(starts[rows[user] + 1])
        while slot < end and members[slot] != other:
            slot += np.uint64(1)
        if slot >= end:
            own = _remembered(history_index, histories, user, first)
            _spread_out(own, first, spread, -1)
            counts[pair] = _count_against(
                spread, _remembered(history_index, histories, other, first)
            )
            _spread_out(own, first, spread, 0)
            continue
        total, link = tracked_counts[slot], latest[user]
        for page in range(pages):
            total += hot_counts(table, alive, page, np.int64(rows[user]), np.int64(rows[other]))
        while link >= 0:
            entry, link = chain[link, ENTRY], chain[link, EARLIER]
            spread[entry >> 7, RECENT] |= ONE << (entry >> 1 & 63)
            if entry >> 1 >= first:
                total += _count_in(row_of(history_index, histories, other), entry)
        link = latest[other]
        while link >= 0:
            entry, link = chain[link, ENTRY], chain[link, EARLIER]
            if entry >> 1 >= first and not spread[entry >> 7, RECENT] >> (entry >> 1 & 63) & 1:
                total += _count_in(row_of(history_index, histories, user), entry)
        counts[pair], link = total, latest[user]
        while link >= 0:
            spread[chain[link, ENTRY] >> 7, RECENT], link = 0, chain[link, EARLIER]


@kernel
def _compare(rated: int, approved: int, others: np.ndarray, row: Any) -> int:
    """Packed counts of 64 news: one user's bits against a row of another's."""
    both = rated & others[row, RATED]
    return count_bits(both) + count_bits(both & ~(approved ^ others[row, LIKED])) * AGREEMENT


@kernel
def _count_one(rated: int, approved: int, entry: int) -> int:
    """Packed counts of one user's entry against another's bits of that word."""
    bit = entry >> 1 & 63
    both = rated >> bit & 1
    return both + (both & ~(approved >> bit ^ entry)) * AGREEMENT


@kernel
def _count_in(blocks: np.ndarray, entry: int) -> int:
    """Packed counts of one user's entry against another's history."""
    position = seek(blocks, len(blocks) - 1, entry >> 7)
    if position < 0 or blocks[position, WORD] != entry >> 7:
        return 0
    return _count_one(blocks[position, COUNTED], blocks[position, APPROVED], entry)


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
        spread[word, RATED] = blocks[block, COUNTED] & mask
        spread[word, LIKED] = blocks[block, APPROVED]
    spread[first >> 6, RATED] &= -1 << (first & 63)


@kernel
def _count_against(spread: np.ndarray, blocks: np.ndarray) -> int:
    """Packed counts of a history against the one that is spread out."""
    counts = 0
    for block in range(len(blocks)):
        word = np.uint64(blocks[block, WORD])
        counts += _compare(blocks[block, COUNTED], blocks[block, APPROVED], spread, word)
    return counts
