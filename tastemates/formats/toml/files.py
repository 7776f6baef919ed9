"""Read scenario and sweep files as people save them, remembering the line of each key."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.text import MAX_TOML_BYTES, open_input, place, shown
from tastemates.formats.toml.values import QUOTES, TOKEN, doubt_about, parsed, repair_value

_MAX_NESTING = 20
_BEFORE_COMMENT = r"""([^#"']|"(\\.|[^"\\])*+"|'[^']*')*+#"""
_TABLE = re.compile(r"\[\[([^\[\]]+)\]\]|\[([^\[\]]+)\]")
_KEY_PART = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^."']+))\s*(?:\.|$)""")


@dataclass(frozen=True)
class TomlFile:
    values: dict[str, Any]
    source: str
    lines: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def where(self, key: str) -> str:
        """The file and line of "steps", "vary.steps" or "changes.0.step".

        A key that is not at the top level is looked for in the tables, and one inside an
        inline table or a list gives the line on which that starts.
        """
        nested = (line for path, line in self.lines.items() if path.endswith(f".{key}"))
        line = self.lines.get(key) or next(nested, None)
        if line is None and "." in key:
            return self.where(key.rpartition(".")[0])
        return place(self.source, line)


def read_toml(path: str | os.PathLike[str]) -> TomlFile:
    """Read a file, with its keys in snake_case. Every refusal is an InputError."""
    file = open_input(path, MAX_TOML_BYTES, before_comment=_BEFORE_COMMENT)
    if file.is_workbook:
        raise InputError(f"{file.name}: this is a workbook. Write key = value lines as plain text.")
    document, notes = _Document(), list(file.notes)
    for line, tokens in _statements("".join(file.chunks())):
        try:
            document.add(line, tokens)
        except ValueError as error:
            raise InputError(f"{place(file.name, line)}: {error}") from None
        if doubt := doubt_about("".join(tokens).partition("=")[2].strip()):
            notes.append(f"{place(file.name, line)}: {doubt}")
    if not document.values:
        notes.append(f"{file.name}: it sets nothing.")
    return TomlFile(document.values, file.name, document.lines, tuple(notes))


def _statements(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each table header or key = value, as its first line and its tokens without comments."""
    tokens: list[str] = []
    line = start = 1
    depth = 0
    for match in TOKEN.finditer(text + "\n"):
        token = match[0]
        if token[0] not in QUOTES:
            token = re.sub(r"[^\S\n]", " ", re.sub("[\ufeff\u200b]", "", token)) or " "
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "\n" and depth <= 0:
            if tokens:
                yield start, tokens
            tokens, depth = [], 0
        elif token[0] != "#" and (tokens or token.strip()):
            start = start if tokens else line
            tokens.append(token)
        line += token.count("\n")
    if tokens:
        yield start, tokens


def snake_case(key: str) -> str:
    """A key as `read_toml` gives it."""
    return re.sub(r"[\s_-]+", "_", key.strip().lower()).strip("_")


def _key_path(text: str) -> list[str]:
    parts = _KEY_PART.findall(text) if len(text) < 200 else []
    path = [snake_case("".join(part)) for part in parts]
    if not path or not all(path) or _KEY_PART.sub("", text):
        raise InputError(f"{shown(text)} is no key. Write lines like steps = 100.")
    return path


def _with_snake_case_keys(value: Any, depth: int = 0) -> Any:
    if depth > _MAX_NESTING:
        raise InputError(f"lists are nested over {_MAX_NESTING} deep. Flatten them.")
    if isinstance(value, list):
        return [_with_snake_case_keys(item, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    for key, count in Counter(map(snake_case, value)).items():
        if count > 1:
            raise InputError(f"{key} is given twice. Keep one.")
    return {snake_case(key): _with_snake_case_keys(item, depth + 1) for key, item in value.items()}


def _read_value(key: str, tokens: list[str]) -> Any:
    text = "".join(tokens).strip()
    if not text:
        raise InputError(f"{key} has no value. Give one, or remove the line.")
    value = parsed(repair_value(tokens))
    if value is None:
        fix = (
            "Write a path with / or in single quotes: 'C:\\data\\links.csv'."
            if "\\" in text
            else 'Write a number as 1000 or 0.5, text as "text" and a list as [1, 2].'
        )
        raise InputError(f"the value of {key}, {shown(text)}, cannot be read. {fix}")
    return _with_snake_case_keys(value)


class _Document:
    """Values are parsed one by one, so that every refusal has its line."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.lines: dict[str, int] = {}
        self.table = self.values
        self.prefix = ""
        self.declared: set[str] = set()

    def add(self, line: int, tokens: list[str]) -> None:
        text = "".join(tokens).strip()
        if header := _TABLE.fullmatch(text):
            self._open_table(line, _key_path(header[1] or header[2]), repeated=bool(header[1]))
        elif "=" in tokens and not text.startswith("["):
            split = tokens.index("=")
            *parents, key = _key_path("".join(tokens[:split]))
            table, prefix = self._descend(self.table, self.prefix, parents, line)
            if key in table:
                raise self._given_twice(prefix + key)
            table[key] = _read_value(key, tokens[split + 1 :])
            self.lines[prefix + key] = line
        else:
            raise InputError(
                f"{shown(text)} is neither key = value nor a [table]. "
                "Correct it, or put # before it if it is a comment."
            )

    def _open_table(self, line: int, path: list[str], repeated: bool) -> None:
        if repeated:
            parent, prefix = self._descend(self.values, "", path[:-1], line)
            tables = parent.setdefault(path[-1], [])
            name = prefix + path[-1]
            if not isinstance(tables, list) or (name in self.lines and name not in self.declared):
                raise self._given_twice(name)
            tables.append({})
            self.declared.add(name)
            self.lines.setdefault(name, line)
        self.table, self.prefix = self._descend(self.values, "", path, line)
        if self.prefix in self.declared:
            raise self._given_twice(".".join(path))
        self.declared.add(self.prefix)

    def _descend(
        self, table: dict[str, Any], prefix: str, path: list[str], line: int
    ) -> tuple[dict[str, Any], str]:
        for key in path:
            name = prefix + key
            inner = table.setdefault(key, {})
            if isinstance(inner, list) and name in self.declared:
                inner, name = inner[-1], f"{name}.{len(inner) - 1}"
            if not isinstance(inner, dict):
                raise self._given_twice(name)
            self.lines.setdefault(name, line)
            table, prefix = inner, name + "."
        return table, prefix

    def _given_twice(self, name: str) -> InputError:
        earlier = f" in line {self.lines[name]}" if name in self.lines else ""
        return InputError(f"{name} is already given{earlier}. Keep one.")
