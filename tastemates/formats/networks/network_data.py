"""A network as every reader returns it, and how the links in a file become one."""

from array import array
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import clean_name, tie_in, trim
from tastemates.formats.messages import counted, place, shown, too_many
from tastemates.formats.networks.options import BOTH, FOLLOWER_FIRST, LEADER_FIRST
from tastemates.formats.text import MAX_LINKS, MAX_USERS

TWO_KINDS = (
    "the network is bipartite: it links two kinds of node, such as people and films. "
    "Give a network of users alone."
)


class DirectionNeeded(InputError):
    """The network does not say which end of a link is the leader."""


@dataclass(frozen=True, eq=False)
class NetworkData:
    """Users' names and their distinct links, as rows of (leader, follower) user numbers.

    `shape`, `columns` and `direction` say in words how the source was understood.
    """

    names: tuple[str, ...]
    links: np.ndarray
    self_links: int
    repeats: int
    source: str
    notes: tuple[str, ...] = ()
    shape: str = ""
    columns: str = ""
    direction: str = ""

    def summary(self) -> str:
        return (
            f"{self.source}: {counted(len(self.names), 'user')}, "
            f"{counted(len(self.links), 'link')}; dropped "
            f"{counted(self.self_links, 'self-link')} and {counted(self.repeats, 'repeat')}"
        )


class LinkList:
    """Links as the file lists them, at nine bytes each."""

    def __init__(self, source: str, notes: Sequence[str] = ()) -> None:
        self.source = source
        self.notes = list(notes)
        self.stated_direction: str | None = None
        self.ends = array("i")
        self.mutual = bytearray()
        self.no_ties: Counter[str] = Counter()

    def add(self, first: int, second: int, mutual: bool) -> None:
        if len(self.mutual) == MAX_LINKS:
            raise InputError(too_many("links", MAX_LINKS))
        self.ends.append(first)
        self.ends.append(second)
        self.mutual.append(mutual)

    def add_tie(self, first: int, second: int, cell: str, mutual: bool = False) -> None:
        """Add a link if the cell holds a tie above 0."""
        tie = tie_in(cell)
        if tie is None:
            raise InputError(
                f"{shown(trim(cell))} is no tie. Write a number, yes or no, or NA if it is missing."
            )
        if tie > 0:
            self.add(first, second, mutual)
        elif first != second:
            self.no_ties["0" if tie == 0 else "negative" if tie < 0 else "missing"] += 1

    def remove_user(self, user: int) -> int:
        """Drop a user's links, close the gap in the numbers, and say how many links went."""
        pairs = np.array(self.ends, dtype=np.int32).reshape(-1, 2)
        kept = (pairs != user).all(axis=1)
        self.ends = array("i", (pairs - (pairs > user))[kept].tobytes())
        self.mutual = bytearray(np.frombuffer(self.mutual, dtype=bool)[kept].tobytes())
        return int((~kept).sum())

    def network(
        self, names: Sequence[str], edge_direction: str | None, order: np.ndarray | None = None
    ) -> NetworkData:
        """Orient the links and drop the useless ones; `order` renumbers their ends."""
        if not names:
            raise InputError(f"{self.source}: there are no users in it. Check that it is complete.")
        pairs = np.frombuffer(self.ends, dtype=np.int32).reshape(-1, 2)
        pairs = pairs if order is None else order[pairs]
        mutual = np.frombuffer(self.mutual, dtype=bool)
        direction, reason = self._direction(names, pairs, mutual, edge_direction)
        if direction == FOLLOWER_FIRST:
            pairs = pairs[:, ::-1]
        elif direction == BOTH:
            mutual = np.ones_like(mutual)
        if self.no_ties:
            counts = (f"{count:,} that are {kind}" for kind, count in self.no_ties.items())
            self.notes.append(f"{self.source}: of its ties, {' and '.join(counts)} give no link.")
        proper = pairs[:, 0] != pairs[:, 1]
        pairs, mutual = pairs[proper], mutual[proper]
        entry = np.repeat(np.arange(len(pairs), dtype=np.int32), 1 + mutual)
        links = pairs[entry]
        way_back = np.flatnonzero(entry[1:] == entry[:-1]) + 1
        links[way_back] = links[way_back, ::-1]
        _, first = np.unique(links[:, 0] * np.int64(len(names)) + links[:, 1], return_index=True)
        first.sort()
        useful = np.zeros(len(pairs), dtype=bool)
        useful[entry[first]] = True
        return NetworkData(
            names=tuple(names),
            links=np.ascontiguousarray(links[first], dtype=np.int32),
            self_links=int((~proper).sum()),
            repeats=int((~useful).sum()),
            source=self.source,
            notes=tuple(self.notes),
            direction=reason,
        )

    def _direction(
        self, names: Sequence[str], pairs: np.ndarray, mutual: np.ndarray, given: str | None
    ) -> tuple[str, str]:
        """The direction, and the same in words with its reason."""
        if mutual.all():
            return BOTH, "both ways, as the links are undirected" if len(pairs) else "no links"
        if given == BOTH:
            return BOTH, "both ways, as given"
        stated = self.stated_direction
        if stated not in (None, FOLLOWER_FIRST, LEADER_FIRST):
            raise InputError(
                f"{self.source}: its edge_direction is {shown(str(stated))}. "
                f"Make it {FOLLOWER_FIRST} or {LEADER_FIRST}."
            )
        if stated and given and stated != given:
            raise InputError(
                f"{self.source}: it says itself that its links are {stated}, but the edge "
                f"direction given is {given}. Leave out --edge-direction (edge_direction=)."
            )
        if direction := stated or given:
            reason = f"{direction}, as {'the file says' if stated else 'given'}"
            return direction, reason + "; its undirected links go both ways" * bool(mutual.any())
        there, back = (pairs[:, i] * np.int64(len(names)) + pairs[:, 1 - i] for i in (0, 1))
        one_way = ~mutual & ~np.isin(back, there)
        if not one_way.any():
            return FOLLOWER_FIRST, "both ways, as every link is returned"
        first, second = (shown(names[user]) for user in pairs[np.argmax(one_way)])
        raise DirectionNeeded(
            f"{self.source}: it does not say who follows whom. For its link from {first} to "
            f"{second}, give --edge-direction {FOLLOWER_FIRST} if {first} follows {second}, "
            f"{LEADER_FIRST} if {second} follows {first}, or {BOTH} if each follows the other "
            "(in Python, edge_direction=)."
        )


class GraphBuilder:
    """Nodes and links of a graph, in which a link may come before its nodes."""

    def __init__(self, source: str, notes: Sequence[str] = ()) -> None:
        self.links = LinkList(source, notes)
        self._numbers: dict[Hashable, int] = {}
        self._undeclared: dict[Hashable, int | None] = {}
        self._nodes: dict[Hashable, dict[str, str]] = {}

    def add_node(self, node: Hashable) -> dict[str, str]:
        """Declare a node. Its "label" and "name" go into the dictionary returned."""
        if node in self._nodes:
            raise InputError(f"two nodes have the id {shown(str(node))}. Give each its own.")
        self._number(node, None)
        self._undeclared.pop(node, None)
        return self._nodes.setdefault(node, {})

    def add_numbered_nodes(self, count: int) -> list[dict[str, str]]:
        """Declare the nodes 1 to `count`, which `links` knows as 0 to `count` - 1."""
        if count > MAX_USERS:
            raise InputError(too_many("users", MAX_USERS))
        return [self.add_node(number) for number in range(1, count + 1)]

    def add_link(self, first: Hashable, second: Hashable, mutual: bool, line: int | None) -> None:
        self.links.add(self._number(first, line), self._number(second, line), mutual)

    def _number(self, node: Hashable, line: int | None) -> int:
        number = self._numbers.get(node)
        if number is None:
            if len(self._numbers) == MAX_USERS:
                raise InputError(too_many("users", MAX_USERS))
            number = self._numbers[node] = len(self._numbers)
            self._undeclared[node] = line
        return number

    def network(self, edge_direction: str | None) -> NetworkData:
        for node, line in self._undeclared.items():
            raise InputError(
                f"{place(self.links.source, line)}: a link names the node {shown(str(node))}, "
                "which is not declared. Add the node or remove the link."
            )
        order = np.argsort([self._numbers[node] for node in self._nodes]).astype(np.int32)
        try:
            names = self._names()
        except ValueError as error:
            raise InputError(f"{self.links.source}: {error}") from None
        return self.links.network(names, edge_direction, order)

    def _names(self) -> list[str]:
        labelled = False
        for attribute in ("label", "name"):
            labels = [trim(node.get(attribute, "")) for node in self._nodes.values()]
            labelled |= any(labels)
            if all(labels):
                names = [clean_name(label) for label in labels]
                if len(set(names)) == len(names):
                    return names
        if labelled:
            self.links.notes.append(
                f"{self.links.source}: some labels are missing or repeated, "
                "so users are named by their node ids."
            )
        distinct: dict[str, None] = {}
        for node in self._nodes:
            name = clean_name(str(node))
            if name in distinct:
                raise InputError(f"two nodes would both be named {shown(name)}. Rename one.")
            distinct[name] = None
        return list(distinct)
