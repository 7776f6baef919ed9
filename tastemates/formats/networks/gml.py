"""Read GML as a stream. networkx refuses repeated links and any text beyond ASCII."""

import html
import re
from collections.abc import Iterator
from itertools import chain

from tastemates.errors import InputError
from tastemates.formats.messages import place, shown
from tastemates.formats.networks.network_data import GraphBuilder, NetworkData
from tastemates.formats.networks.options import Options
from tastemates.formats.text import MAX_LINE_LENGTH, InputFile

MAX_DEPTH = 100

_TOKEN = re.compile(r'"[^"]*"?|#[^\n]*|[\[\]\n]|[^\s\[\]"]+')
# Only with the semicolon: html.unescape alone would also change the "&copy=1" of an address.
_ENTITY = re.compile(r"&#?\w{1,30};")
_KEPT = {"id", "label", "name", "source", "target", "directed", "edge_direction"}


def read_gml(file: InputFile, options: Options) -> NetworkData:
    return _GmlReader(file).read().network(options.edge_direction)


def _value(token: str) -> str:
    if token.startswith('"'):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    return token


def _is_directed(value: str) -> bool:
    if value.lower() not in ("0", "1", "true", "false"):
        raise InputError(f"directed is {shown(value)}. Make it 0 or 1.")
    return value.lower() in ("1", "true")


class _GmlReader:
    def __init__(self, file: InputFile) -> None:
        self.file = file
        self.graph = GraphBuilder(file.name, file.notes)
        self.line = 1
        self.has_graph = False
        self.follows_default = bytearray()  # for each link; "directed" may come after them

    def read(self) -> GraphBuilder:
        try:
            self._parse()
        except ValueError as error:
            raise InputError(f"{place(self.file.name, self.line)}: {error}") from None
        if not self.has_graph:
            raise InputError(f"{self.file.name}: there is no 'graph [' in it. Export it again.")
        return self.graph

    def _tokens(self) -> Iterator[str]:
        unfinished = ""
        for chunk in chain(self.file.chunks(), ["\n"]):
            text = unfinished + chunk
            tokens = _TOKEN.findall(text)
            cut = tokens and tokens[-1] != "\n" and text.endswith(tokens[-1])
            unfinished = tokens.pop() if cut else ""
            for token in tokens:
                if token == "\n":
                    self.line += 1
                elif token[0] != "#":
                    yield token
                    if token[0] == '"':
                        self.line += token.count("\n")
            if len(unfinished) > MAX_LINE_LENGTH:
                break
        if unfinished:
            raise InputError(f"{shown(unfinished)} does not end. Close its quotes.")

    def _parse(self) -> None:
        path: list[str] = []
        records: list[tuple[int, dict[str, str]]] = [(1, {})]
        tokens = self._tokens()
        for key in tokens:
            if key == "]" and path:
                self._close(path, *records.pop())
                path.pop()
                continue
            value = next(tokens, "]") if key[0].isalpha() or key[0] == "_" else "]"
            if value == "]":
                raise InputError(
                    f"expected a key and a value at {shown(key)}. Check the quotes and brackets."
                )
            key = key.lower()
            if value == "[":
                if len(path) == MAX_DEPTH:
                    raise InputError(f"lists are nested over {MAX_DEPTH} deep. Flatten them.")
                path.append(key)
                records.append((self.line, {}))
            elif key in _KEPT:
                records[-1][1][key] = _value(value)
        if path:
            self.line = records[-1][0]
            raise InputError(f"'{path[-1]} [' is never closed. Check that the file is complete.")

    def _close(self, path: list[str], line: int, record: dict[str, str]) -> None:
        end, self.line = self.line, line  # so that a refusal points to the record's start
        try:
            if path == ["graph", "edge"]:
                mutual = not _is_directed(record.get("directed", "1"))
                self.graph.add_link(record["source"], record["target"], mutual, line)
                self.follows_default.append("directed" not in record)
            elif path == ["graph", "node"]:
                labels = self.graph.add_node(record["id"])
                labels.update((key, record[key]) for key in ("label", "name") if key in record)
            elif path == ["graph"]:
                self._close_graph(record)
        except KeyError as missing:
            raise InputError(f"this {path[-1]} lacks its {missing}. Add it.") from None
        self.line = end

    def _close_graph(self, record: dict[str, str]) -> None:
        if self.has_graph:
            raise InputError("a second graph starts here. Keep one graph in the file.")
        self.has_graph = True
        links = self.graph.links
        links.stated_direction = record.get("edge_direction")
        if not _is_directed(record.get("directed", "0")):
            links.mutual = bytearray(map(max, links.mutual, self.follows_default))
            if "directed" not in record and any(self.follows_default):
                links.notes.append(
                    f"{self.file.name}: it does not say 'directed 1', so links go both ways."
                )
