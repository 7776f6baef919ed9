"""Read a network of leaders and followers from a file or a networkx graph."""

import os
import re
from typing import TYPE_CHECKING

from tastemates.errors import InputError
from tastemates.formats.networks.edge_lists import read_edge_list
from tastemates.formats.networks.gml import read_gml
from tastemates.formats.networks.network_data import (
    DIRECTIONS,
    DirectionNeeded,
    GraphBuilder,
    NetworkData,
)
from tastemates.formats.networks.xml_graphs import read_xml_graph
from tastemates.formats.text import MAX_NETWORK_BYTES, InputFile, open_input

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["DirectionNeeded", "NetworkData", "read_network"]

_XML = re.compile(r"<(\?xml|!--|!doctype|html|(\w+:)?(graphml|gexf)\b)", re.IGNORECASE)
_GML = re.compile(r'(#[^\n]*\n\s*|\w+[ \t]+("[^"]*"|[\d.]+)\s+){0,50}+graph\s*\[', re.IGNORECASE)
# Each of these would pass for an edge list, with wrong users.
_UNREAD_FORMATS = {
    "JSON": r'\{\s*"[^"\n]*"\s*:|\[\s*[\[{]',
    "Pajek": r"(%[^\n]*\n\s*)*+\*(vertices|network)\b",
    "Matrix Market": r"%%?MatrixMarket",
    "Graphviz": r"(strict\s+)?(di)?graph\b[^\n{]*+\s*\{",
    "GDF": r"nodedef>",
    "UCINET": r"dl[\s,]+n\s*=",
}


def read_network(
    source: "str | os.PathLike[str] | nx.Graph | NetworkData",
    edge_direction: str | None = None,
    *,
    max_bytes: int | None = None,
) -> NetworkData:
    """Read an edge list, GraphML, GML or GEXF file, or take over a networkx graph.

    `edge_direction` is "follower-leader" or "leader-follower". `DirectionNeeded` is raised when
    neither it nor the source says who follows whom, and InputError for every other refusal.
    """
    if edge_direction is not None and edge_direction not in DIRECTIONS:
        raise InputError(
            f"The edge direction is {edge_direction!r}. Make it {' or '.join(DIRECTIONS)}."
        )
    if isinstance(source, NetworkData):
        return source
    if isinstance(source, str | os.PathLike):
        return _read_file(open_input(source, MAX_NETWORK_BYTES, max_bytes), edge_direction)
    return _read_graph(source, edge_direction)


def _read_file(file: InputFile, edge_direction: str | None) -> NetworkData:
    if file.is_workbook:
        return read_edge_list(file, edge_direction)
    head = file.head().lstrip("\ufeff \t\n")
    extension = file.name.lower().removesuffix(".gz").rpartition(".")[2]
    if _XML.match(head):
        return read_xml_graph(file, edge_direction)
    if _GML.match(head) or extension == "gml":
        return read_gml(file, edge_direction)
    if extension in ("graphml", "gexf", "xml"):
        return read_xml_graph(file, edge_direction)
    for name, opening in _UNREAD_FORMATS.items():
        if re.match(opening, head, re.IGNORECASE):
            raise InputError(
                f"{file.name}: this looks like a {name} file, which is not read. "
                "Export it as an edge list, GraphML, GML or GEXF."
            )
    return read_edge_list(file, edge_direction)


def _read_graph(graph: "nx.Graph", edge_direction: str | None) -> NetworkData:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"The network is of type {type(graph).__name__}. Give a path or a networkx graph. "
            "For mesa.batch_run, put the graph in a list."
        )
    builder = GraphBuilder("the graph")
    if (stated := graph.graph.get("edge_direction")) is not None:
        builder.links.stated_direction = str(stated)
    mutual = not graph.is_directed()
    try:
        for node, attributes in graph.nodes(data=True):
            given = (key for key in ("label", "name") if attributes.get(key) is not None)
            builder.add_node(node).update((key, str(attributes[key])) for key in given)
        for first, second in graph.edges():
            builder.add_link(first, second, mutual, None)
    except ValueError as error:
        raise InputError(f"the graph: {error}") from None
    return builder.network(edge_direction)
