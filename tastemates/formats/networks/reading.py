"""Read a network of leaders and followers from a file or a networkx graph."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from tastemates.errors import InputError
from tastemates.formats.networks.gml import read_gml
from tastemates.formats.networks.matrix_market import read_matrix_market
from tastemates.formats.networks.network_data import DirectionNeeded, GraphBuilder, NetworkData
from tastemates.formats.networks.node_link import read_node_link
from tastemates.formats.networks.options import Options
from tastemates.formats.networks.pajek import read_pajek
from tastemates.formats.networks.tabular.reading import read_tabular
from tastemates.formats.networks.ucinet import read_ucinet
from tastemates.formats.networks.xml_graphs import read_xml_graph
from tastemates.formats.text import MAX_NETWORK_BYTES, InputFile, open_input

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["DirectionNeeded", "NetworkData", "read_network"]


class _Format(NamedTuple):
    """A format that a file declares by its opening. Any other file is a table."""

    name: str
    opening: str
    read: Callable[[InputFile, Options], NetworkData] | None = None
    extensions: tuple[str, ...] = ()  # so that a damaged opening is reported as such
    options: tuple[str, ...] = ()


_FORMATS = (
    _Format(
        "GraphML or GEXF", r"<(\?xml|!--|!doctype|html|(\w+:)?(graphml|gexf)\b)",
        read_xml_graph, ("graphml", "gexf", "xml"),
    ),
    _Format(
        "GML", r'(#[^\n]*\n\s*|\w+[ \t]+("[^"]*"|[\d.]+)\s+){0,50}+graph\s*\[', read_gml, ("gml",)
    ),
    _Format("Matrix Market", r"%%?\s?MatrixMarket", read_matrix_market),
    _Format(
        "Pajek", r"([%#][^\n]*\n\s*)*+\*(vertices|network)\b", read_pajek, options=("tie_column",)
    ),
    _Format(
        "UCINET DL", r"dl[\s,:]+(n[rcm]?(\s*=|\s+\d)|format\b)",
        read_ucinet, options=("tie_column",)
    ),
    _Format("node-link JSON", r'\{\s*"[^"\n]*"\s*:|\[\s*[\[{]', read_node_link, ("json",)),
    # These would pass for edge lists, with wrong users.
    _Format("Graphviz", r"(strict\s+)?(di)?graph\b[^\n{]*+\s*\{"),
    _Format("GDF", r"nodedef>"),
    _Format("VNA", r"\*(node|tie) data"),
)  # fmt: skip
_IN_ZIP = r"\.(graphml|gexf|gml|mtx|net|paj|dl|sif|adjlist)$|edge|links|^out\."


def read_network(
    source: "str | os.PathLike[str] | nx.Graph | NetworkData",
    edge_direction: str | None = None,
    *,
    network_format: str | None = None,
    link_columns: str | Sequence[str | int] | None = None,
    tie_column: str | int | None = None,
    max_bytes: int | None = None,
) -> NetworkData:
    """Read a network file of any format in docs/your-data.md, or take over a networkx graph.

    Args:
        edge_direction: "follower-leader", "leader-follower" or "both". `DirectionNeeded` is raised
            when it matters and neither it nor the source says who follows whom.
        network_format: A table's shape, one of `options.NETWORK_FORMATS`; else told from its cells.
        link_columns: The columns of users, by title or number from 1: "from,to" or (3, 4).
        tie_column: The column in which a value above 0 makes the row a link.
        max_bytes: A lower limit of size than the usual one.

    Every refusal is an InputError.

    >>> import networkx as nx
    >>> read_network(nx.DiGraph([("ann", "bob")]), "both").summary()
    'the graph: 2 users, 2 links; dropped 0 self-links and 0 repeats'
    """
    options = Options.checked(edge_direction, network_format, link_columns, tie_column)
    if isinstance(source, NetworkData):
        options.refuse_unused(source.source, "a network that is already read")
        return source
    if isinstance(source, str | os.PathLike):
        return _read_file(open_input(source, MAX_NETWORK_BYTES, max_bytes, in_zip=_IN_ZIP), options)
    options.refuse_unused("the graph", "a networkx graph")
    return _read_graph(source, options.edge_direction)


def declared_format(file: InputFile) -> _Format | None:
    """The format that a file's opening or its extension declares. A table declares none."""
    if file.is_workbook:
        return None
    head = file.head().lstrip("\ufeff \t\n")
    formats = [each for each in _FORMATS if re.match(each.opening, head, re.IGNORECASE)]
    formats += [each for each in _FORMATS if file.extension in each.extensions]
    return formats[0] if formats else None


def _read_file(file: InputFile, options: Options) -> NetworkData:
    if not (declared := declared_format(file)):
        return read_tabular(file, options)
    name, _, read, _, used = declared
    if read is None:
        raise InputError(
            f"{file.name}: this looks like a {name} file, which is not read. "
            "Export it as an edge list, GraphML, GML or GEXF."
        )
    options.refuse_unused(file.name, f"a {name} file", *used)
    return replace(read(file, options), shape=name)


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
