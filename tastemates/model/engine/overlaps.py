"""N_ij and A_ij of Eq. 1: how many news two users both rated, and on how many they agreed.

Counting all pairs would take quadratic memory. But a user needs only their leaders and their
leaders' leaders, nearly the same ones from round to round. Those pairs are *tracked*: their counts
are kept, and *settled* with the recent ratings once a round. In between, a pair that is asked for
gets its recent ratings added. Any other pair is counted from the two histories. Either way the
counts are exact, so tracking changes the speed and never a result.
"""

import numpy as np

from tastemates.model.engine import pair_counts
from tastemates.model.engine.rating_lists import RatingLists
from tastemates.model.engine.ratings import Batch, Ratings
from tastemates.model.engine.recent import HOT, Recent, add_hot, list_chained
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import LENGTH, Growing, checked_pairs, picked
from tastemates.model.engine.threads import Threads

_MOST_CHAINED_PER_USER = 2
_SPARSE = 2  # ratings per block of a history, below which lists are quicker
_WORK_PER_LOOK_UP = 60


class Overlaps:
    """Packed counts of common and agreed news for any pairs of users.

    Tracked pairs are kept by *row*: the rank that a user had when `track` was last called.

    Attributes:
        first_remembered: News with lower numbers no longer count.
    """

    def __init__(self, ratings: Ratings, roster: Roster, threads: Threads) -> None:
        self._ratings, self._roster, self._threads = ratings, roster, threads
        self.first_remembered = 0
        self._rows, self._recent = Growing(np.int32), Recent(ratings)
        self.add_users(len(roster.ranks))
        self._lists, self._authors = RatingLists(ratings), np.empty(0, np.int32)
        self._own_spread = np.zeros((1, 3), np.int64)
        self._users = self._owners = self._members = np.empty(0, np.int32)
        self._starts = np.zeros(1, np.int64)
        self._partners = np.empty(0, np.uint32)
        self._counts = np.empty(0, np.int64)

    def add_users(self, count: int) -> None:
        """Make room for more numbers."""
        self._rows.add(count, -1)
        self._recent.latest.add(count, -1)

    def update(self, batch: Batch, authors: np.ndarray) -> None:
        """Take note of the ratings that were just recorded."""
        self._authors = authors
        self._recent.note(batch, authors, self._rows.values, self.first_remembered)
        if self._recent.chained > _MOST_CHAINED_PER_USER * len(self._users):
            self._settle()

    def start_from(self, first_remembered: int, authors: np.ndarray) -> None:
        """Before anything is tracked, take all ratings so far as settled."""
        self._recent.start_settled()
        self.first_remembered, self._authors = first_remembered, authors

    def forget(self, first_remembered: int) -> None:
        """Take back what the news before this one have added."""
        if first_remembered > self.first_remembered:
            news = np.arange(self.first_remembered, first_remembered, dtype=np.int32)
            self._add_own_chained(0, len(self._users), news, is_forgetting=True)
            self._recent.forget(first_remembered)
            self.first_remembered = first_remembered

    def track(
        self,
        starts: np.ndarray,
        owners: np.ndarray,
        members: np.ndarray,
        known: np.ndarray | None = None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """From now on, track these pairs of ranks; r owns those from `starts[r]` to the next.

        Their counts may be `known` already. Returns the pairs by number.
        """
        self._settle()
        roster, histories = self._roster, self._ratings.histories
        partners, counts = members.view(np.uint32), np.empty(len(members), np.int64)
        users, old_partners = roster.present, self._partners
        old_firsts, old_ends = self._starts[:-1], self._starts[1:]
        if users is not self._users:
            rows = self._rows.values.take(users)
            old_firsts = self._starts[rows]  # row -1 starts at the end, and is empty
            old_ends = np.where(rows < 0, old_firsts, self._starts[rows + 1])
            ranks = np.minimum(roster.ranks.take(self._users).view(np.uint32), len(users))
            old_partners = picked(ranks.view(np.int32), old_partners.view(np.int32)).view(np.uint32)
            self._rows.values[self._users] = -1
            self._rows.values[users] = np.arange(len(users))
            self._recent.resize(len(users))

        is_sparse = len(self._ratings) < _SPARSE * histories.index[:, LENGTH].sum()
        if uses_lists := is_sparse and not self.first_remembered and known is None:
            self._lists.catch_up(self._authors)
        lists = self._lists.lists

        def carry_over(low: int, high: int) -> None:
            pair_counts.carry_over(
                low, high, users, old_firsts, old_ends, old_partners, self._counts,
                starts, partners, counts, histories.index, histories.items, self.first_remembered,
                self._spread(low), lists.index, lists.items,
                np.zeros(2 * len(self._authors) * uses_lists, np.uint8),
                np.full(len(users) + 1, -1, np.int32), np.empty(len(users) + 1, np.uint32),
            )  # fmt: skip

        if known is None:
            self._threads.run(len(users), len(partners), carry_over)
        else:
            counts = known
        self._users, self._starts, self._partners, self._counts = users, starts, partners, counts
        self._owners, self._members = roster.numbers_of(owners), roster.numbers_of(members)
        return self._owners, self._members

    def counts(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The packed counts of pairs, not to be changed. The tracked arrays need no search."""
        if first is self._owners and second is self._members:
            self._settle()
            return self._counts
        first, second = checked_pairs(first, second, len(self._roster.ranks))
        counts, histories = np.empty(len(first), np.int64), self._ratings.histories
        recent = self._recent

        def look_up(low: int, high: int) -> None:
            pair_counts.look_up(
                first[low:high], second[low:high], counts[low:high],
                self._rows.values, self._starts, self._members, self._counts,
                recent.table, recent.alive, recent.pages, recent.latest.values, recent.chain,
                histories.index, histories.items, self.first_remembered, self._spread(low),
            )  # fmt: skip

        self._threads.run(len(first), _WORK_PER_LOOK_UP * len(first), look_up)
        return counts

    def _settle(self) -> None:
        recent, users, histories = self._recent, self._users, self._ratings.histories
        if not recent.pages:
            return
        pairs = self._starts, self._partners, self._counts
        if recent.chained:
            starts, entries = np.empty(len(users) + 1, np.int32), np.empty(recent.chained, np.int32)
            list_chained(
                users, recent.latest.values, recent.chain, self.first_remembered, starts, entries
            )

        def settle(low: int, high: int) -> None:
            add_hot(low, high, recent.table, recent.alive, recent.pages, *pairs)
            if recent.chained:
                self._add_own_chained(low, high, recent.touched[HOT:], is_forgetting=False)
                pair_counts.add_partners_chained(
                    low, high, users, starts, entries, histories.index, histories.items, *pairs,
                    self._spread(low), np.empty(len(users) + 1, np.uint32),
                )  # fmt: skip

        self._threads.run(len(users), len(self._partners), settle)
        recent.clear()

    def _add_own_chained(self, low: int, high: int, news: np.ndarray, is_forgetting: bool) -> None:
        raters, rows = self._ratings.raters, len(self._users)
        pair_counts.add_own_chained(
            low, high, news, self.first_remembered, is_forgetting, raters.index, raters.items,
            self._recent.progress.values, self._rows.values, self._starts, self._partners,
            self._counts, np.zeros((rows + 1, 3), np.int64), np.empty(rows + 1, np.uint32),
        )  # fmt: skip

    def _spread(self, low: int) -> np.ndarray:
        """Clean scratch space. The range that starts at 0 runs on the caller's thread."""
        words = len(self._ratings.raters.index) // 64 + 1
        if low:
            return np.zeros((words, 3), np.int64)
        if len(self._own_spread) < words:
            self._own_spread = np.zeros((2 * words, 3), np.int64)
        return self._own_spread
