"""`model.network`: a networkx DiGraph that reads the model's own links, and edits them."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self
from weakref import WeakValueDictionary

import networkx as nx
import numpy as np

from tastemates.agents.user import User
from tastemates.errors import InputError
from tastemates.model.interventions.change_queue import ChangeQueue
from tastemates.model.interventions.checks import Link
from tastemates.model.network.graph_data import EdgeData, NodeData, Reading
from tastemates.model.network.graph_views import Adjacency, Nodes
from tastemates.model.world import World

# The modules of networkx whose every edit suits a network of users: `add_path`, swaps and the like.
_MAY_EDIT = ("networkx.classes.", "networkx.algorithms.swap")


class _Ticket:
    """Lives for as long as the `deepcopy` or `pickle` call that has met it."""


_TICKETS: WeakValueDictionary[int, _Ticket] = WeakValueDictionary()


class LiveNetwork(nx.DiGraph):
    """The users present, with an edge from each leader to each of their followers.

    It holds no links of its own, so it is never out of date and costs nothing until it is read.
    Copies, and whatever networkx builds from it, are plain DiGraphs.
    """

    _world: World
    _changes: ChangeQueue
    _reading: Reading
    __networkx_cache__ = None

    def __new__(cls, *arguments: Any, **attributes: Any) -> Any:
        return nx.DiGraph(*arguments, **attributes)  # networkx makes copies with `type(graph)()`

    @classmethod
    def of(
        cls,
        world: World,
        changes: ChangeQueue,
        strengths: Callable[[np.ndarray, np.ndarray], np.ndarray],
        may_cache: bool,
    ) -> Self:
        """The graph of a world. `may_cache` says that strengths depend on the ratings alone."""
        graph = object.__new__(cls)
        graph._world, graph._changes = world, changes
        graph._reading = reading = Reading(world, strengths, may_cache)
        graph._node = Nodes(reading)
        graph._succ = Adjacency(reading, outward=True)
        graph._pred = Adjacency(reading, outward=False)
        return graph

    @property
    def graph(self) -> dict[Any, Any]:
        """The attributes of the graph itself."""
        return self._world.graph_labels

    @graph.setter
    def graph(self, labels: Mapping[Any, Any]) -> None:
        labels = dict(labels)
        self.graph.clear()
        self.graph.update(labels)

    def ticket(self) -> object:
        """Once `deepcopy` or `pickle` has met this, they keep the graph live, with its model."""
        ticket = _Ticket()
        _TICKETS[id(self)] = ticket
        return ticket

    def adjacency(self) -> Iterator[tuple[int, dict[int, EdgeData]]]:
        """Each user, with a dict from their followers to the attributes of those links."""
        return ((user, followers.copy()) for user, followers in self._succ.items())

    def add_edge(self, u_of_edge: Any, v_of_edge: Any, **attr: Any) -> None:
        """Let the second user follow the first."""
        self.add_edges_from([(u_of_edge, v_of_edge)], **attr)

    def add_edges_from(self, ebunch_to_add: Iterable[Any], **attr: Any) -> None:
        """Add links (leader, follower), with or without a dict of attributes: all, or none."""
        _refuse_rebuilding()
        labels = self._checked_edges(ebunch_to_add, attr)
        self._ask("link", [link for link in labels if not self._changes.will_have_link(link)])
        for link, given in labels.items():
            if given and self._changes.will_have_link(link):
                self._world.edge_labels.setdefault(link, {}).update(given)

    def remove_edge(self, u: Any, v: Any) -> None:
        """Let the second user stop following the first. Nobody takes that leader's place."""
        if not self._existing([(u, v)]):
            raise nx.NetworkXError(f"The edge {u}-{v} not in graph.")
        self.remove_edges_from([(u, v)])

    def remove_edges_from(self, ebunch: Iterable[Any]) -> None:
        """Remove those of these links that exist."""
        links = self._existing(ebunch)
        if links:
            _refuse_rebuilding()
        self._ask("unlink", links)
        for link in links:
            self._world.edge_labels.pop(link, None)

    def clear_edges(self) -> None:
        """Remove every link."""
        self.remove_edges_from(self.edges)

    def add_node(self, node_for_adding: Any, **attr: Any) -> None:
        """Set attributes of a user who is present."""
        self.add_nodes_from([node_for_adding], **attr)

    def add_nodes_from(self, nodes_for_adding: Iterable[Any], **attr: Any) -> None:
        """Set attributes of users present, given alone or with a dict each: all, or none."""
        _refuse_rebuilding()
        for data, values in self._checked_nodes(nodes_for_adding, attr):
            data.update(values)

    def update(self, edges: Any = None, nodes: Any = None) -> None:
        """Add the edges and node attributes of a graph, or those given: all, or none."""
        if edges is None and nodes is None:
            raise nx.NetworkXError("update needs nodes or edges input")
        labels = {}
        if nodes is None and hasattr(edges, "nodes"):
            edges, nodes, labels = edges.edges.data(), edges.nodes.data(), edges.graph
        links = self._checked_edges(() if edges is None else edges, {})
        self.add_nodes_from(() if nodes is None else nodes)
        self.add_edges_from((*link, given) for link, given in links.items())
        self.graph.update(labels)

    def remove_node(self, n: Any) -> None:
        """Let a user leave, as `user.remove()` does."""
        _refuse_rebuilding()
        if not self._is_user(n):
            raise nx.NetworkXError(f"The node {n} is not in the digraph.")
        self.remove_nodes_from([n])

    def remove_nodes_from(self, nodes: Iterable[Any]) -> None:
        """Let those of these users who are present leave together."""
        _refuse_rebuilding()
        if leaving := [int(node) for node in nodes if self._is_user(node)]:
            self._changes.ask({"leave": [*map(self._world.population.known_as, leaving)]})

    def clear(self) -> None:
        """Let every user leave."""
        self.remove_nodes_from(self)

    def _checked_edges(
        self, edges: Iterable[Any], attr: dict[str, Any]
    ) -> dict[Link, dict[Any, Any]]:
        labels: dict[Link, dict[Any, Any]] = {}
        for edge in edges:
            if len(edge) not in (2, 3):
                raise nx.NetworkXError(f"Edge tuple {edge} must be a 2-tuple or 3-tuple.")
            link = self._user(edge[0]), self._user(edge[1])
            if link[0] == link[1]:
                raise InputError(f"User {link[0]} cannot follow themselves.")
            given = attr | dict(edge[2] if len(edge) == 3 else {})
            if "strength" in given:
                given = EdgeData(self._reading, link).checked(given)
            labels.setdefault(link, {}).update(given)
        return labels

    def _checked_nodes(
        self, nodes: Iterable[Any], attr: dict[str, Any]
    ) -> list[tuple[NodeData, dict[Any, Any]]]:
        checked = []
        for node in nodes:
            has_data = isinstance(node, tuple) and len(node) == 2 and isinstance(node[1], Mapping)
            user, given = node if has_data else (node, {})
            data = NodeData(self._reading, self._user(user))
            checked.append((data, data.checked(attr | dict(given))))
        return checked

    def _user(self, node: Any) -> int:
        if not self._is_user(node):
            raise InputError(
                f"{node!r:.60} is not the number of a user who is present. To add a user, call "
                "model.add_user(). To change a copy of the graph, use model.network.copy()."
            )
        return int(node)

    def _is_user(self, node: Any) -> bool:
        """Those who wait to join count too."""
        users = self._world.population.users
        if isinstance(node, User):
            raise InputError("The nodes of model.network are numbers. Give user.number.")
        is_whole = isinstance(node, int | np.integer | float) and node % 1 == 0
        return bool(is_whole and 0 <= node < len(users)) and not users[int(node)].has_left

    def _existing(self, edges: Iterable[Any]) -> list[Link]:
        pairs = (edge[:2] for edge in edges)
        links = ((int(a), int(b)) for a, b in pairs if self._is_user(a) and self._is_user(b))
        return [link for link in dict.fromkeys(links) if self._changes.will_have_link(link)]

    def _ask(self, entry: str, links: list[Link]) -> None:
        if links:
            self._changes.ask(
                {entry: [[*map(self._world.population.known_as, link)] for link in links]}
            )

    def __copy__(self) -> nx.DiGraph:
        return self.copy()

    def __reduce_ex__(self, protocol: Any) -> Any:
        if id(self) in _TICKETS:
            return blank, (LiveNetwork,), {n: v for n, v in vars(self).items() if n.startswith("_")}
        return nx.DiGraph, (), vars(self.copy())

    def __repr__(self) -> str:
        users, links = len(self), len(self._world.links.leaders)
        return f"<live DiGraph of {users:,} users and {links:,} links from leader to follower>"


def blank(cls: type, ticket: object = None) -> Any:
    """The start of a copy: an instance without state."""
    return object.__new__(cls)


def _refuse_rebuilding() -> None:
    """Raise if a function of networkx is about to rebuild the graph in place.

    It would clear, merge or invent nodes, and so fail halfway with users gone for good. Its first
    edit looks like any other, so only the caller tells.
    """
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__") == __name__:
        frame = frame.f_back
    module = str(frame.f_globals.get("__name__")) if frame else ""
    if module.startswith("networkx.") and not module.startswith(_MAY_EDIT):
        raise InputError(
            "This function of networkx rebuilds a graph in place, but the nodes of model.network "
            "are users. Give it model.network.copy(). To take over the links of another graph, "
            "call model.network.clear_edges() and model.network.add_edges_from(other.edges)."
        )
