"""Read GraphML and GEXF as a stream, in any of their namespaces.

networkx builds the whole document in memory, expands entities, knows only some of GEXF's
namespaces and refuses graphs that mix directed and undirected links.
"""

from typing import NoReturn
from xml.parsers import expat

from tastemates.errors import InputError
from tastemates.formats.messages import place, shown
from tastemates.formats.networks.network_data import GraphBuilder, NetworkData
from tastemates.formats.networks.options import Options
from tastemates.formats.text import InputFile

MAX_DEPTH = 100
MAX_ELEMENT_LENGTH = 10_000_000

_GOES_BOTH_WAYS = {
    **dict.fromkeys(("undirected", "mutual", "false", "0"), True),
    **dict.fromkeys(("directed", "true", "1"), False),
}
_WANTED = {("node", "label"), ("node", "name"), ("graph", "edge_direction")}


def read_xml_graph(file: InputFile, options: Options) -> NetworkData:
    return _XmlGraphReader(file).read().network(options.edge_direction)


def _goes_both_ways(value: str) -> bool:
    try:
        return _GOES_BOTH_WAYS[value.strip().lower()]
    except KeyError:
        raise InputError(
            f"{shown(value)} is no kind of link. Use directed or undirected."
        ) from None


def _refuse_entities(*_: object) -> NoReturn:
    raise InputError(
        "XML entities and other declarations are not read, since they can expand without "
        "limit. Remove the DOCTYPE and write the text out."
    )


class _XmlGraphReader:
    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.graph = GraphBuilder(file.name, file.notes)
        self.open_tags: list[str] = []
        self.open_nodes: list[dict[str, str]] = []
        self.undirected: list[bool] = []  # the default of each open graph
        self.has_graph = False
        self.keys: dict[str, str] = {}  # GraphML's attribute names by id
        self.attribute = ""  # the one whose text is being collected
        self.text: list[str] = []
        self.blank_lines = 0
        self.since_last_tag = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = _refuse_entities
        self.parser.AttlistDeclHandler = _refuse_entities
        self.parser.SkippedEntityHandler = _refuse_entities

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.blank_lines

    def read(self) -> GraphBuilder:
        try:
            for index, chunk in enumerate(self.file.chunks()):
                if index == 0:  # expat allows nothing before the declaration
                    bare = chunk.lstrip("\ufeff \t\n")
                    self.blank_lines = chunk.count("\n") - bare.count("\n")
                    chunk = bare
                self.since_last_tag += len(chunk)
                if self.since_last_tag > MAX_ELEMENT_LENGTH:
                    raise InputError(
                        f"an element has over {MAX_ELEMENT_LENGTH:,} characters. Remove it."
                    )
                self.parser.Parse(chunk)
            self.parser.Parse("", True)
        except expat.ExpatError as error:
            raise InputError(
                f"{place(self.file.name, error.lineno + self.blank_lines)}: the XML is broken or "
                f"cut short ({expat.ErrorString(error.code)}). Export the graph again."
            ) from None
        except ValueError as error:
            raise InputError(f"{place(self.file.name, self.line)}: {error}") from None
        return self.graph

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.since_last_tag = 0
        parent = self.open_tags[-1] if self.open_tags else None
        self.open_tags.append(tag)
        if len(self.open_tags) > MAX_DEPTH:
            raise InputError(f"elements are nested over {MAX_DEPTH} deep. Flatten the graph.")
        try:
            if parent is None and tag not in ("graphml", "gexf"):
                raise InputError(f"this is <{tag}>, not GraphML or GEXF. Export it as one of them.")
            if tag == "edge":
                self._add_link(attributes)
            elif tag == "data":
                attribute = self.keys.get(attributes.get("key", ""), "")
                if (parent, attribute) in _WANTED:
                    self._collect(attribute)
            elif tag == "node":
                self.open_nodes.append(self.graph.add_node(attributes["id"]))
                if "label" in attributes:
                    self.open_nodes[-1]["label"] = attributes["label"]
            elif tag == "NodeLabel" and self.open_nodes and "label" not in self.open_nodes[-1]:
                self._collect("label")  # as yEd writes it
            elif tag == "key":
                self.keys[attributes["id"]] = attributes.get("attr.name", attributes["id"]).lower()
            elif tag == "graph":
                self._open_graph(attributes)
            elif tag == "hyperedge":
                raise InputError("a hyperedge has no leader and follower. Replace it by edges.")
        except KeyError as missing:
            raise InputError(f"<{tag}> lacks its attribute {missing}. Add it.") from None

    def _open_graph(self, attributes: dict[str, str]) -> None:
        if self.has_graph and not self.undirected:
            raise InputError("a second graph starts here. Keep one graph in the file.")
        self.has_graph = True
        default = attributes.get("edgedefault", attributes.get("defaultedgetype", "mixed"))
        # Without a default, the user is asked for the direction rather than guessed for.
        self.undirected.append(default != "mixed" and _goes_both_ways(default))

    def _add_link(self, attributes: dict[str, str]) -> None:
        if not self.undirected:
            raise InputError("this edge is outside any <graph>. Move it into one.")
        kind = attributes.get("directed", attributes.get("type"))
        mutual = self.undirected[-1] if kind is None else _goes_both_ways(kind)
        self.graph.add_link(attributes["source"], attributes["target"], mutual, self.line)

    def _collect(self, attribute: str) -> None:
        self.attribute = attribute
        self.text.clear()
        self.parser.CharacterDataHandler = self.text.append

    def _end(self, _: str) -> None:
        tag = self.open_tags.pop()
        if self.attribute and tag in ("data", "NodeLabel"):
            self.parser.CharacterDataHandler = None
            if self.attribute == "edge_direction":
                self.graph.links.stated_direction = "".join(self.text).strip()
            else:
                self.open_nodes[-1][self.attribute] = "".join(self.text)
            self.attribute = ""
        elif tag == "node":
            self.open_nodes.pop()
        elif tag == "graph":
            self.undirected.pop()
