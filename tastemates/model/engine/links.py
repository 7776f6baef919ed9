"""Who follows whom. One class owns the networkx graph and its mirror in arrays."""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel
from tastemates.model.engine.overlaps import transpose

_LEGAL, _NO_SUCH_USER, _NOT_A_LEADER, _ONESELF, _ALREADY_A_LEADER = range(5)
_FAULTS = {
    _NO_SUCH_USER: "names a user who does not exist",
    _NOT_A_LEADER: "drops a user who is not their leader",
    _ONESELF: "makes a user their own leader",
    _ALREADY_A_LEADER: "adds a user who is their leader already",
}


class IllegalSwap(InputError):
    """A swap that would break the network."""


class FollowerNetwork:
    """Links from leader to follower. Each user keeps their number of leaders for good.

    Attributes:
        starts: User i's links are those from `starts[i]` up to `starts[i + 1]`.
        leaders: The leader of each link, ascending within a user.
        followers: The follower of each link.
        version: Rises whenever links change.
    """

    def __init__(self, users: int, links: np.ndarray, names: Sequence[str] | None = None) -> None:
        """`links` has a row (leader, follower) for each link, oldest first."""
        self._age_rank = np.lexsort((links[:, 0], links[:, 1]))
        self.leaders = np.ascontiguousarray(links[self._age_rank, 0], np.int32)
        self.followers = np.ascontiguousarray(links[self._age_rank, 1], np.int32)
        self.starts = np.searchsorted(self.followers, np.arange(users + 1))
        self.leader_counts = np.diff(self.starts)
        self._links_made = len(links)
        self.version = 0
        self._index_followers()
        self._names = names
        self._graph: nx.DiGraph | None = None

    @property
    def graph(self) -> nx.DiGraph:
        """The DiGraph, frozen so that only `swap` can change its links.

        Editing it is a quarter of a step's time, so it is built when first asked for, with its
        links in the order they would have had anyway. From then on every swap edits it.
        """
        if self._graph is None:
            self._graph = nx.DiGraph(edge_direction="leader-follower")
            self._graph.add_nodes_from(range(len(self.leader_counts)))
            if self._names is not None:
                nx.set_node_attributes(self._graph, dict(enumerate(self._names)), "name")
            self._graph.add_edges_from(zip(*self.links_by_age().T.tolist(), strict=True))
            nx.freeze(self._graph)
        return self._graph

    @property
    def pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`starts`, `followers` and `leaders`."""
        return self.starts, self.followers, self.leaders

    def leaders_of(self, user: int) -> np.ndarray:
        """The user's leaders, ascending."""
        return self.leaders[self.starts[user] : self.starts[user + 1]]

    def followers_of(self, user: int) -> np.ndarray:
        """The user's followers, ascending."""
        return self.audiences[self.audience_starts[user] : self.audience_starts[user + 1]]

    def links_to(self, followers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Follower and leader of every link that leads to one of these users, in their order."""
        return _gather(followers, self.leader_counts, self.starts, self.leaders)

    def links_from(self, leaders: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Leader and follower of every link that leaves one of these users, in their order."""
        return _gather(leaders, self.follower_counts, self.audience_starts, self.audiences)

    def links_by_age(self) -> np.ndarray:
        """Rows (leader, follower), oldest first: they rebuild the graph in the same order."""
        return np.column_stack((self.leaders, self.followers))[np.argsort(self._age_rank)]

    def swap(self, swaps: np.ndarray) -> None:
        """Apply int64 rows (follower, old leader, new leader): all of them, or none."""
        if not len(swaps):
            return
        leaders, age_rank = self.leaders.copy(), self._age_rank.copy()
        row, fault = _swap(swaps, self.starts, leaders, self.leaders, age_rank, self._links_made)
        if fault != _LEGAL:
            raise IllegalSwap(f"the swap {tuple(swaps[row].tolist())}, which {_FAULTS[fault]}")
        self.leaders, self._age_rank = leaders, age_rank
        self._links_made += len(swaps)
        self.version += 1
        self._index_followers()
        if self._graph is not None:
            followers, old, new = swaps.T.tolist()
            nx.DiGraph.remove_edges_from(self._graph, zip(old, followers, strict=True))
            nx.DiGraph.add_edges_from(self._graph, zip(new, followers, strict=True))

    def _index_followers(self) -> None:
        starts = np.zeros(len(self.starts) + 1, np.int64)
        mentions = np.empty((len(self.leaders), 2), np.uint32)
        transpose(self.starts, self.leaders.view(np.uint32), starts, mentions)
        self.audience_starts = starts[:-1]
        self.audiences = mentions[:, 0].astype(np.int32)
        self.follower_counts = np.diff(self.audience_starts)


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


def _gather(
    users: np.ndarray, lengths: np.ndarray, starts: np.ndarray, members: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    owners = users.repeat(lengths.take(users))
    gathered = np.empty(len(owners), np.int32)
    _copy_rows(users, starts, members, gathered)
    return owners, gathered


@kernel
def _copy_rows(rows: np.ndarray, starts: np.ndarray, members: np.ndarray, out: np.ndarray) -> None:
    filled = 0
    for row in rows:
        for member in members[starts[row] : starts[row + 1]]:
            out[filled] = member
            filled += 1


@kernel
def _swap(
    swaps: np.ndarray,
    starts: np.ndarray,
    leaders: np.ndarray,
    leaders_before: np.ndarray,
    age_rank: np.ndarray,
    links_made: int,
) -> tuple[int, int]:
    """Returns the first illegal row and its fault. A swap may not undo one of the same round."""
    users = len(starts) - 1
    for row in range(len(swaps)):
        follower, old, new = swaps[row, 0], swaps[row, 1], swaps[row, 2]
        if min(follower, old, new) < 0 or max(follower, old, new) >= users:
            return row, _NO_SUCH_USER
        if new == follower:
            return row, _ONESELF
        start, end, place = starts[follower], starts[follower + 1], -1
        for link in range(start, end):
            if leaders[link] == new or leaders_before[link] == new:
                return row, _ALREADY_A_LEADER
            if leaders[link] == old and age_rank[link] < links_made:
                place = link
        if place < 0:
            return row, _NOT_A_LEADER
        while place > start and leaders[place - 1] > new:
            leaders[place], age_rank[place] = leaders[place - 1], age_rank[place - 1]
            place -= 1
        while place + 1 < end and leaders[place + 1] < new:
            leaders[place], age_rank[place] = leaders[place + 1], age_rank[place + 1]
            place += 1
        leaders[place], age_rank[place] = new, links_made + row
    return 0, _LEGAL
