"""A network as every reader returns it, and how the links in a file become one."""

from array import array
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import clean_name, trim
from tastemates.formats.text import MAX_LINKS, MAX_USERS, place, shown

LEADER_FIRST = "leader-follower"
FOLLOWER_FIRST = "follower-leader"
DIRECTIONS = (FOLLOWER_FIRST, LEADER_FIRST)


class DirectionNeeded(InputError):
    """The network does not say which end of a link is the leader."""


@dataclass(frozen=True, eq=False)
class NetworkData:
    """Users' names and their distinct links, as rows of (leader, follower) user numbers."""

    names: tuple[str, ...]
    links: np.ndarray
    self_links: int
    repeats: int
    source: str
    notes: tuple[str, ...] = ()

    def summary(self) -> str:
        return (
            f"{self.source}: {_counted(len(self.names), 'user')}, "
            f"{_counted(len(self.links), 'link')}; dropped "
            f"{_counted(self.self_links, 'self-link')} and {_counted(self.repeats, 'repeat')}"
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def too_many(what: str, limit: int) -> str:
    return f"more {what} than the limit of {limit:,}. Use a part of the data."


class LinkList:
    """Links as the file lists them, at nine bytes each."""

    def __init__(self, source: str, notes: Sequence[str] = ()) -> None:
        self.source = source
        self.notes = list(notes)
        self.stated_direction: str | None = None
        self.ends = array("i")
        self.mutual = bytearray()

    def add(self, first: int, second: int, mutual: bool) -> None:
        if len(self.mutual) == MAX_LINKS:
            raise InputError(too_many("links", MAX_LINKS))
        self.ends.append(first)
        self.ends.append(second)
        self.mutual.append(mutual)

    def network(
        self, names: Sequence[str], edge_direction: str | None, order: np.ndarray | None = None
    ) -> NetworkData:
        """Orient the links and drop the useless ones; `order` renumbers their ends."""
        if not names:
            raise InputError(f"{self.source}: there are no users in it. Check that it is complete.")
        pairs = np.frombuffer(self.ends, dtype=np.int32).reshape(-1, 2)
        pairs = pairs if order is None else order[pairs]
        mutual = np.frombuffer(self.mutual, dtype=bool)
        if not mutual.all() and self._direction(names, pairs, edge_direction) == FOLLOWER_FIRST:
            pairs = pairs[:, ::-1]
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
        )

    def _direction(self, names: Sequence[str], pairs: np.ndarray, given: str | None) -> str:
        stated = self.stated_direction
        if stated is not None and stated not in DIRECTIONS:
            raise InputError(
                f"{self.source}: its edge_direction is {shown(stated)}. "
                f"Make it {FOLLOWER_FIRST} or {LEADER_FIRST}."
            )
        if stated and given and stated != given:
            raise InputError(
                f"{self.source}: it says itself that its links are {stated}, but the edge "
                f"direction given is {given}. Leave out --edge-direction (edge_direction=)."
            )
        if direction := stated or given:
            return direction
        example = pairs[np.argmax((pairs[:, 0] != pairs[:, 1]) & ~np.frombuffer(self.mutual, bool))]
        first, second = (shown(names[user]) for user in example)
        raise DirectionNeeded(
            f"{self.source}: it does not say who follows whom. For its link from {first} to "
            f"{second}, give --edge-direction {FOLLOWER_FIRST} if {first} follows {second}, or "
            f"--edge-direction {LEADER_FIRST} if {second} follows {first} "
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
