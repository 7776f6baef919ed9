"""Read node-link JSON. networkx takes D3's positions for ids, and makes up nodes for them."""

import json
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.messages import place
from tastemates.formats.networks.network_data import GraphBuilder, NetworkData
from tastemates.formats.networks.options import Options
from tastemates.formats.text import InputFile

MAX_JSON_LENGTH = 100_000_000  # the whole document is held in memory

_KEPT = {"nodes", "links", "edges", "graph", "directed", "edge_direction"}
_KEPT |= {"id", "label", "name", "source", "target"}


def read_node_link(file: InputFile, options: Options) -> NetworkData:
    document = _document(file)
    graph = GraphBuilder(file.name, file.notes)
    try:
        _add_all(graph, document if isinstance(document, dict) else {})
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    return graph.network(options.edge_direction)


def _document(file: InputFile) -> Any:
    if sum(map(len, file.chunks())) > MAX_JSON_LENGTH:
        raise InputError(
            f"{file.name}: JSON is read up to {MAX_JSON_LENGTH / 1e6:g} MB. "
            "Export it as an edge list or GraphML."
        )
    text = "".join(file.chunks()).lstrip("\ufeff")
    try:
        return json.loads(text, object_pairs_hook=lambda p: {k: v for k, v in p if k in _KEPT})
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{place(file.name, getattr(error, 'lineno', None))}: the JSON is broken or cut short "
            f"({getattr(error, 'msg', 'too deep or too long')}). Export the graph again."
        ) from None


def _add_all(graph: GraphBuilder, document: dict[str, Any]) -> None:
    nodes, links = document.get("nodes"), document.get("links", document.get("edges"))
    if not isinstance(nodes, list) or not isinstance(links, list):
        raise InputError(
            'this JSON has no lists called "nodes" and "links" (or "edges"). '
            "Export it as node-link JSON, an edge list or GraphML."
        )
    directed = document.get("directed", True)  # if it does not say, the user is asked
    if directed not in (True, False):
        raise InputError(f'"directed" is {directed!r:.60}. Make it true or false.')
    about = document.get("graph")
    if isinstance(about, dict) and "edge_direction" in about:
        graph.links.stated_direction = str(about["edge_direction"])
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    ends = [_end(link, key) for link in links for key in ("source", "target")]
    ids = _ids(nodes, ends)
    are_places = all(isinstance(end, int) and 0 <= end < len(ids) for end in ends)
    if not {*ids} >= {*map(str, ends)} and are_places:
        ends = [ids[end] for end in ends]
        graph.links.notes.append(
            f"{graph.links.source}: its links name nodes by their places in the list, from 0."
        )
    for node_id, node in zip(ids, nodes, strict=True):
        given = (key for key in ("label", "name") if node.get(key) is not None)
        graph.add_node(node_id).update((key, str(node[key])) for key in given)
    for first, second in zip(ends[::2], ends[1::2], strict=True):
        graph.add_link(str(first), str(second), not directed, None)


def _end(link: Any, key: str) -> Any:
    end = link.get(key) if isinstance(link, dict) else None
    if isinstance(end, dict):  # D3 puts the node itself there once it has run
        end = end.get("id", end.get("name"))
    if end is None:
        raise InputError(f'a link lacks its "{key}". Add it.')
    return end if isinstance(end, int) else str(end)


def _ids(nodes: list[dict[str, Any]], ends: list[Any]) -> list[str]:
    """Nodes without ids go by their names if the links use those, or else by their places."""
    if all("id" in node for node in nodes):
        return [str(node["id"]) for node in nodes]
    if any(isinstance(end, str) for end in ends) and all("name" in node for node in nodes):
        return [str(node["name"]) for node in nodes]
    return [str(number) for number in range(len(nodes))]
