"""Read UCINET's DL: a full or half matrix, an edge list or a node list, of one kind of node."""

import re
from collections.abc import Iterator

from tastemates.errors import InputError
from tastemates.formats.cells import is_position, trim
from tastemates.formats.messages import place, shown
from tastemates.formats.networks.network_data import TWO_KINDS, GraphBuilder, NetworkData
from tastemates.formats.networks.options import Options, chosen_relation
from tastemates.formats.text import MAX_USERS, InputFile

_WORD = re.compile(r'"[^"]*"|[^\s,=":]+:?')
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {"el1": "edgelist1", "nl1": "nodelist1", "el2": "edgelist2", "nl2": "nodelist2"}
_SHORT |= {"edgelist": "edgelist1", "nodelist": "nodelist1"}
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_OWNERS = {"row": "row", "col": "column", "column": "column", "level": "matrix", "matrix": "matrix"}
_SETTINGS = ("n", "nr", "nc", "nm", "format", "diagonal")


def read_ucinet(file: InputFile, options: Options) -> NetworkData:
    reader = _DlReader(file)
    try:
        reader.read(options)
    except InputError as error:
        raise InputError(f"{place(file.name, reader.line)}: {error}") from None
    return reader.graph.network(options.edge_direction)


class _DlReader:
    def __init__(self, file: InputFile) -> None:
        self.graph = GraphBuilder(file.name, file.notes)
        self.line: int | None = None
        self.lines = self._lines(file)
        self.settings = {"nm": "1", "format": "fullmatrix", "diagonal": "present"}
        self.labels: dict[str, list[str]] = {"row": [], "column": [], "matrix": []}
        self.embedded: set[str] = set()
        self.nodes: list[dict[str, str]] = []
        self.numbers: dict[str, int] = {}  # by label, in which UCINET ignores the case

    def _lines(self, file: InputFile) -> Iterator[list[str]]:
        for self.line, text in file.lines():
            if words := _WORD.findall(trim(text)):
                yield words

    def read(self, options: Options) -> None:
        self._read_header()
        layout = self.settings["format"].lower()
        layout = _SHORT.get(layout, layout)
        rows, columns = (self.labels[side] for side in ("row", "column"))
        size = self._count("n" if "n" in self.settings else "nr")
        differ = rows and columns and sorted(map(_key, rows)) != sorted(map(_key, columns))
        if layout.endswith("2") or differ or ("nc" in self.settings and self._count("nc") != size):
            raise InputError(TWO_KINDS)
        if layout not in (*_MATRICES, "edgelist1", "nodelist1"):
            raise InputError(f"the format {shown(layout)} is not read. Export it as edgelist1.")
        self.nodes = self.graph.add_numbered_nodes(size)
        if len({self._labelled(label) for label in rows or columns}) not in (0, size):
            raise InputError(f"N is {size:,}, but there are not as many different labels.")
        titles = [title.strip('"') for title in self.labels["matrix"]]
        chosen = chosen_relation(options, titles, self._count("nm"))
        if layout in _MATRICES:
            self._read_matrices(layout, chosen)
        else:
            self._read_lists(layout, chosen)

    def _read_header(self) -> None:
        """The words up to "data:", after which a new line starts."""
        words: list[str] = []
        for line in self.lines:
            words += line
            if _key(line[-1]) == "data:" or [*map(_key, line)] == ["data"]:
                break
            if len(words) > 3 * MAX_USERS:
                raise InputError("the header does not end. Put data: on a line above the data.")
        else:
            raise InputError("the header does not end. Put data: on a line above the data.")
        keys = [word.lower().rstrip(":") for word in words]
        index, listing = 1, None
        while index < len(words) - 1:
            key, following = keys[index], keys[index + 1]
            if key in _OWNERS and following == "labels":
                pass
            elif key == "labels":
                owner = _OWNERS.get(keys[index - 1])
                if following == "embedded":
                    self.embedded |= {owner} if owner else {"row", "column"}
                    index, listing = index + 1, None
                else:
                    listing = self.labels[owner or "row"]
            elif key in _SETTINGS and (listing is None or key in ("format", "diagonal")):
                self.settings[key] = following
                index, listing = index + 1, None
            elif listing is not None:
                listing.append(words[index])
            else:
                raise InputError(f"{shown(words[index])} in the header is not read. Remove it.")
            index += 1

    def _count(self, key: str) -> int:
        if not is_position(self.settings.get(key, "")) or not int(self.settings[key]):
            raise InputError(f"the header needs a count such as {key.upper().rstrip('R')}=10.")
        return int(self.settings[key])

    def _labelled(self, label: str) -> int:
        number = self.numbers.setdefault(_key(label), len(self.numbers))
        if number >= len(self.nodes):
            raise InputError(f"with {shown(label)} there are more labels than N. Correct N.")
        self.nodes[number].setdefault("label", label.strip('"'))
        return number

    def _number(self, word: str) -> int:
        if self.embedded & {"row", "column"}:
            return self._labelled(word)
        if not is_position(word) or not 1 <= int(word) <= len(self.nodes):
            raise InputError(
                f"{shown(word)} is no node. Use the numbers from 1 to {len(self.nodes):,}, or put "
                "'labels embedded' in the header."
            )
        return int(word) - 1

    def _read_matrices(self, layout: str, chosen: int) -> None:
        words = (word for line in self.lines for word in line)

        def take() -> str:
            for word in words:
                return word
            raise InputError("the matrix ends early. Check N, and that the file is complete.")

        size, gap = len(self.nodes), self.settings["diagonal"].startswith("a")
        columns = [*map(self._labelled, self.labels["column"])] or list(range(size))
        for matrix in range(self._count("nm") if size > 1 else 1):
            if "column" in self.embedded:
                columns = [self._labelled(take()) for _ in range(size)]
            for row in range(size):
                user = self._labelled(take()) if "row" in self.embedded else row
                start = row if layout == "upperhalf" else 0
                for column in range(start, row + 1 if layout == "lowerhalf" else size):
                    if not (gap and column == row) and (cell := take()) != "0" and matrix == chosen:
                        self.graph.links.add_tie(user, columns[column], cell, "half" in layout)
        if next(words, None):
            raise InputError("there are more cells than the header declares. Check N and NM.")

    def _read_lists(self, layout: str, chosen: int) -> None:
        matrix = 0
        for words in self.lines:
            if words == ["!"]:
                matrix += 1
                continue
            if matrix >= self._count("nm"):
                raise InputError("there are more relations than the header declares. Check NM.")
            is_list = layout == "nodelist1"
            user, *others = map(self._number, words if is_list else words[:2])
            tie = words[2] if words[2:] and not is_list else "1"
            for other in others if matrix == chosen else ():
                self.graph.links.add_tie(user, other, tie)


def _key(label: str) -> str:
    return label.strip('"').casefold()
