"""Who follows whom, in arrays. `model.network` reads and edits these."""

import numpy as np

from tastemates.model.engine.chance import lot
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.roster import Roster
from tastemates.model.engine.storage import Growing, checked_numbers, within

_LEGAL, _NO_SUCH_USER, _NOT_A_LEADER, _ONESELF, _ALREADY_A_LEADER = range(5)
_FAULTS = {
    _NO_SUCH_USER: "names a user who does not exist or has left",
    _NOT_A_LEADER: "drops a user who is not their leader",
    _ONESELF: "makes a user their own leader",
    _ALREADY_A_LEADER: "adds a user who is their leader already",
}


class IllegalSwap(Exception):
    """A swap that would break the network."""


class FollowerNetwork:
    """Links from leader to follower, sorted by follower and then by leader.

    Attributes:
        leaders, followers: The numbers of each link's ends. Replaced, never edited.
        leader_ranks: The leaders' ranks.
        starts: The links to the user of rank r are those from `starts[r]` up to `starts[r + 1]`.
        audiences, audience_starts: Likewise, the followers of each user.
        version: Rises whenever links change.
    """

    def __init__(self, roster: Roster, links: np.ndarray) -> None:
        """`links` has a row (leader, follower) for each link, oldest first."""
        self._roster, self._links_made, self.version = roster, len(links), -1
        self._leader_counts, self._follower_counts = Growing(np.int64), Growing(np.int64)
        self.add_users(len(roster.ranks))
        order = np.lexsort((links[:, 0], links[:, 1]))
        leaders, followers = (np.ascontiguousarray(end, np.int32) for end in links[order].T)
        self._take(leaders, followers, order)

    @property
    def leader_counts(self) -> np.ndarray:
        """By user number."""
        return self._leader_counts.values

    @property
    def follower_counts(self) -> np.ndarray:
        """By user number."""
        return self._follower_counts.values

    @property
    def pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`starts`, and the ranks of followers and leaders."""
        return self.starts, self._roster.ranks_of(self.followers), self.leader_ranks

    def leaders_of(self, user: int) -> np.ndarray:
        """The user's leaders, ascending."""
        return self.leaders[self._row(self.starts, user)]

    def followers_of(self, user: int) -> np.ndarray:
        """The user's followers, ascending."""
        return self.audiences[self._row(self.audience_starts, user)]

    def leaders_by_age(self, user: int) -> list[int]:
        """The user's leaders, the oldest link first."""
        row = self._row(self.starts, user)
        return self.leaders[row][self._ages[row].argsort()].tolist()

    def followers_by_age(self, user: int) -> list[int]:
        """The user's followers, the oldest link first."""
        row = self._row(self.audience_starts, user)
        return self.audiences[row][self._ages[self._audience_links[row]].argsort()].tolist()

    def links_to(self, followers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Follower and leader of every link that leads to one of these users, in their order."""
        return self._gather(followers, self.leader_counts, self.starts, self.leaders)

    def links_from(self, leaders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Leader and follower of every link that leaves one of these users, in their order."""
        return self._gather(leaders, self.follower_counts, self.audience_starts, self.audiences)

    def add_users(self, count: int) -> None:
        """Make room for more numbers."""
        self._leader_counts.add(count)
        self._follower_counts.add(count)

    def swap(self, swaps: np.ndarray) -> None:
        """Apply int64 rows (follower, old leader, new leader): all of them, or none."""
        if not len(swaps):
            return
        leaders, ages = self.leaders.copy(), self._ages.copy()
        row, fault = _swap(
            swaps, self._roster.ranks, self.starts, leaders, self.leaders, ages, self._links_made
        )
        if fault != _LEGAL:
            raise IllegalSwap(f"the swap {tuple(swaps[row].tolist())}, which {_FAULTS[fault]}")
        self._links_made += len(swaps)
        self._take(leaders, self.followers, ages, self.starts)

    def edit(self, removed: np.ndarray, added: np.ndarray) -> None:
        """Remove links that exist and add distinct ones that do not, as rows (leader, follower)."""
        keys = _keys(self.leaders, self.followers)
        gone = keys.searchsorted(_keys(*removed.T))
        order = _keys(*added.T).argsort()
        places = np.delete(keys, gone).searchsorted(_keys(*added[order].T))
        old = (self.leaders, self.followers, self._ages)
        new = (*added[order].T, self._links_made + order)
        self._links_made += len(added)
        self._take(
            *(np.insert(np.delete(a, gone), places, b) for a, b in zip(old, new, strict=True))
        )

    def come_and_go(
        self, leaving: np.ndarray, joining: np.ndarray, leaders_each: int, key: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Change the roster, and draw leaders for newcomers and for those who lose one.

        Returns the links removed and the links added, as rows (leader, follower).
        """
        roster, before = self._roster, self._roster.present
        lost = int(self.leader_counts[leaving].sum() + self.follower_counts[leaving].sum())
        roster.change(leaving, joining)
        self.leader_counts[leaving] = self.follower_counts[leaving] = 0

        room = len(self.leaders) + len(joining) * leaders_each
        (leaders, followers), ages = np.empty((2, room), np.int32), np.empty(room, np.int64)
        starts = np.zeros(len(roster.present) + 1, np.int64)
        removed, added = np.empty((2, lost + len(joining) * leaders_each, 2), np.int64)
        removals, additions = _relink(
            before, self.starts, self.leaders, self._ages, roster.present, roster.ranks,
            len(roster.present) - len(joining), leaders_each, key, self._links_made,
            starts, leaders, followers, ages, removed, added,
        )  # fmt: skip
        self._links_made += additions
        self._take(leaders[: starts[-1]], followers[: starts[-1]], ages[: starts[-1]], starts)
        return removed[:removals], added[:additions]

    def get_state(self) -> np.ndarray:
        """Rows (leader, follower), oldest first."""
        return np.column_stack((self.leaders, self.followers))[np.argsort(self._ages)]

    def _take(
        self,
        leaders: np.ndarray,
        followers: np.ndarray,
        ages: np.ndarray,
        starts: np.ndarray | None = None,
    ) -> None:
        roster = self._roster
        if starts is None:
            starts = np.append(followers.searchsorted(roster.present), len(followers))
        self.leaders, self.followers, self._ages, self.starts = leaders, followers, ages, starts
        self.leader_ranks = roster.ranks_of(leaders)
        audience_starts = np.zeros(len(starts) + 1, np.int64)
        mentions = np.empty((len(leaders), 2), np.uint32)
        _transpose(starts, self.leader_ranks.view(np.uint32), audience_starts, mentions)
        self.audience_starts, self._audience_links = audience_starts[:-1], mentions[:, 1]
        self.audiences = roster.numbers_of(mentions[:, 0].astype(np.int32))
        self.leader_counts[roster.present] = starts[1:] - starts[:-1]
        self.follower_counts[roster.present] = audience_starts[1:-1] - audience_starts[:-2]
        self.version += 1

    def _row(self, starts: np.ndarray, user: int) -> slice:
        rank = self._roster.ranks[user]
        return slice(starts[rank], starts[rank + 1]) if rank >= 0 else slice(0)

    def _gather(
        self, users: np.ndarray, lengths: np.ndarray, starts: np.ndarray, members: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        users = checked_numbers(users, len(lengths))
        owners = users.repeat(lengths.take(users))
        gathered = np.empty(len(owners), np.int32)
        _copy_rows(users, self._roster.ranks, starts, members, gathered)
        return owners, gathered


def random_links(users: int, leaders: int, rng: np.random.Generator) -> np.ndarray:
    """Rows (leader, follower) that give each user distinct random leaders, never themselves."""
    chosen = np.empty((users, leaders), np.int32)
    # Floyd's sampling, for all users at once, among the U - 1 others.
    for column, top in enumerate(range(users - 1 - leaders, users - 1)):
        draw = rng.integers(0, top + 1, users)
        chosen[:, column] = np.where((chosen[:, :column] == draw[:, None]).any(axis=1), top, draw)
    followers = np.arange(users, dtype=np.int32)[:, None]
    chosen += chosen >= followers
    return np.column_stack((chosen.ravel(), followers.repeat(leaders)))


def checked_links(links: np.ndarray, is_present: np.ndarray) -> np.ndarray:
    """Stored rows (leader, follower), if they make a network of the users present."""
    leaders, followers = (within(column, len(is_present)) for column in links.T)
    is_repeated = len(np.unique(_keys(leaders, followers))) < len(leaders)
    if is_repeated or (leaders == followers).any() or not is_present[links].all():
        raise ValueError("its network has repeated links, self-links or users who have left")
    return np.column_stack((leaders, followers))


def _keys(leaders: np.ndarray, followers: np.ndarray) -> np.ndarray:
    return followers.astype(np.int64) << 32 | leaders


@kernel
def _transpose(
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
def _copy_rows(
    users: np.ndarray, ranks: np.ndarray, starts: np.ndarray, members: np.ndarray, out: np.ndarray
) -> None:
    filled = 0
    for user in users:
        rank = ranks[user]
        if rank >= 0:
            for member in members[starts[rank] : starts[rank + 1]]:
                out[filled] = member
                filled += 1


@kernel
def _seat(
    leaders: np.ndarray, ages: np.ndarray, start: int, end: int, place: int, new: int, age: int
) -> None:
    """Put a leader in a row in place of the one at `place`, and keep the row ascending."""
    while place > start and leaders[place - 1] > new:
        leaders[place], ages[place] = leaders[place - 1], ages[place - 1]
        place -= 1
    while place + 1 < end and leaders[place + 1] < new:
        leaders[place], ages[place] = leaders[place + 1], ages[place + 1]
        place += 1
    leaders[place], ages[place] = new, age


@kernel
def _swap(
    swaps: np.ndarray,
    ranks: np.ndarray,
    starts: np.ndarray,
    leaders: np.ndarray,
    leaders_before: np.ndarray,
    ages: np.ndarray,
    links_made: int,
) -> tuple[int, int]:
    """Returns the first illegal row and its fault. A swap may not undo one of the same round."""
    for row in range(len(swaps)):
        follower, old, new = swaps[row, 0], swaps[row, 1], swaps[row, 2]
        if min(follower, old, new) < 0 or max(follower, old, new) >= len(ranks):
            return row, _NO_SUCH_USER
        if ranks[follower] < 0 or ranks[new] < 0:
            return row, _NO_SUCH_USER
        if new == follower:
            return row, _ONESELF
        start, end, place = starts[ranks[follower]], starts[ranks[follower] + 1], -1
        for link in range(start, end):
            if leaders[link] == new or leaders_before[link] == new:
                return row, _ALREADY_A_LEADER
            if leaders[link] == old and ages[link] < links_made:
                place = link
        if place < 0:
            return row, _NOT_A_LEADER
        _seat(leaders, ages, start, end, place, new, links_made + row)
    return 0, _LEGAL


@kernel
def _relink(
    before: np.ndarray,
    old_starts: np.ndarray,
    old_leaders: np.ndarray,
    old_ages: np.ndarray,
    present: np.ndarray,
    ranks: np.ndarray,
    staying: int,
    leaders_each: int,
    key: int,
    links_made: int,
    starts: np.ndarray,
    leaders: np.ndarray,
    followers: np.ndarray,
    ages: np.ndarray,
    removed: np.ndarray,
    added: np.ndarray,
) -> tuple[int, int]:
    """Copy the links that stay, and draw new leaders among the first `staying` of `present`."""
    filled = removals = additions = 0
    for row in range(len(before) + len(present) - staying):
        start, is_new = filled, row >= len(before)
        user = present[row - len(before) + staying] if is_new else before[row]
        wanted = leaders_each if is_new else old_starts[row + 1] - old_starts[row]
        if not is_new:
            for link in range(old_starts[row], old_starts[row + 1]):
                if ranks[user] >= 0 and ranks[old_leaders[link]] >= 0:
                    leaders[filled], ages[filled] = old_leaders[link], old_ages[link]
                    filled += 1
                else:
                    removed[removals, 0], removed[removals, 1] = old_leaders[link], user
                    removals += 1
        if ranks[user] < 0:
            continue
        attempt = 0
        while filled - start < min(wanted, staying if is_new else staying - 1):
            drawn, attempt = present[lot(key, user, attempt) % staying], attempt + 1
            is_taken = drawn == user
            for leader in leaders[start:filled]:
                is_taken |= leader == drawn
            if not is_taken:
                _seat(leaders, ages, start, filled + 1, filled, drawn, links_made + additions)
                added[additions, 0], added[additions, 1] = drawn, user
                filled, additions = filled + 1, additions + 1
        followers[start:filled].fill(user)
        starts[ranks[user] + 1] = filled
    return removals, additions
