"""Read Pajek. networkx skips its lists, merges equal labels and makes edges beside arcs one-way."""

import re

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, is_number, is_position, trim
from tastemates.formats.messages import place, shown
from tastemates.formats.networks.network_data import TWO_KINDS, GraphBuilder, NetworkData
from tastemates.formats.networks.options import Options, chosen_relation
from tastemates.formats.text import InputFile

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_RELATION = re.compile(r'\*\w+\s*:\s*(\d+)\s*"?([^"]*)')
_LINKS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_ABOUT_NODES = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")  # in a .paj


def read_pajek(file: InputFile, options: Options) -> NetworkData:
    matches = filter(None, (_RELATION.match(line.lstrip()) for _, line in file.lines()))
    relations = {match[1]: trim(match[2]) or match[1] for match in matches}
    reader = _PajekReader(file)
    where = file.name
    try:
        chosen = chosen_relation(options, list(relations.values()), len(relations))
        reader.relation = list(relations)[chosen] if len(relations) > 1 else None
        for number, line in file.lines():
            where = place(file.name, number)
            reader.add(trim(line))
        reader.end_section()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return reader.graph.network(options.edge_direction)


class _PajekReader:
    def __init__(self, file: InputFile) -> None:
        self.graph = GraphBuilder(file.name, file.notes)
        self.nodes: list[dict[str, str]] = []
        self.relation: str | None = None
        self.section = ""
        self.is_skipping = False
        self.cells = 0

    def add(self, line: str) -> None:
        if not line or line.startswith(COMMENT_MARKS):
            return
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if line.startswith("*"):
            self._start_section(line, words)
        elif self.is_skipping:
            return
        elif self.section == "*vertices":
            self._add_node(words)
        elif self.section == "*matrix":
            for cell in words:
                row, column = divmod(self.cells, len(self.nodes))
                self.cells += 1
                if cell != "0" and row < len(self.nodes):
                    self.graph.links.add_tie(row, column, cell)
        elif self.section.endswith("list"):
            for other in words[1:]:
                self._add_link(words[0], other, "1")
        elif self.section in _LINKS and len(words) > 1:
            tie = words[2] if words[2:] and is_number(words[2]) else "1"
            self._add_link(words[0], words[1], tie)
        else:
            raise InputError(f"{shown(line)} is no link. Write the numbers of two vertices.")

    def end_section(self) -> None:
        if (
            self.section == "*matrix"
            and not self.is_skipping
            and self.cells != len(self.nodes) ** 2
        ):
            raise InputError(
                f"the matrix has {self.cells:,} cells for {len(self.nodes):,} vertices. "
                "Check that the file is complete."
            )

    def _start_section(self, line: str, words: list[str]) -> None:
        section = words[0].lower().partition(":")[0]
        if section == "*vertices" and self.section in _ABOUT_NODES:
            return
        self.end_section()
        self.section, self.cells = section, 0
        relation = _RELATION.match(line)
        is_other = relation is not None and self.relation not in (None, relation[1])
        self.is_skipping = is_other or section in _ABOUT_NODES
        if section == "*vertices":
            if self.nodes:
                raise InputError("a second network starts here. Keep one network in the file.")
            if not words[1:] or not re.fullmatch("[0-9]{1,99}", words[1]):
                raise InputError("the number of vertices is missing. Write *Vertices 10, say.")
            if words[2:] and is_position(words[2]) and 0 < int(words[2]) < int(words[1]):
                raise InputError(TWO_KINDS)
            self.nodes = self.graph.add_numbered_nodes(int(words[1]))
        elif section not in ("*network", *_LINKS, *_ABOUT_NODES):
            raise InputError(f"the section {shown(words[0])} is not read. Use *Arcs or *Edges.")
        elif section in _LINKS and not self.nodes:
            raise InputError("there are no vertices above these links. Add *Vertices.")

    def _add_node(self, words: list[str]) -> None:
        node = self.nodes[self._number(words[0])]
        if node:
            raise InputError(f"two vertices have the number {words[0]}. Give each its own.")
        node["label"] = words[1] if words[1:] else ""

    def _number(self, word: str) -> int:
        if not is_position(word) or not 1 <= int(word) <= len(self.nodes):
            raise InputError(
                f"{shown(word)} is no vertex. Use the numbers from 1 to {len(self.nodes):,}."
            )
        return int(word) - 1

    def _add_link(self, first: str, second: str, tie: str) -> None:
        mutual = self.section.startswith("*edges")
        self.graph.links.add_tie(self._number(first), self._number(second), tie, mutual)
