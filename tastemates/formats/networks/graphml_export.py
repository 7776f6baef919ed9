"""Write a network as GraphML, link by link, without building a graph in memory."""

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from tastemates.errors import InputError
from tastemates.formats.cells import is_writable
from tastemates.formats.messages import shown
from tastemates.formats.networks.network_data import LEADER_FIRST

_BATCH = 10_000
_TYPES = {"boolean": "boolean", "integer": "long", "floating": "double"}
_TYPES["mixed-integer-float"] = "double"


def write_graphml(
    path_or_binary_file: str | os.PathLike[str] | IO[bytes],
    names: Sequence[str],
    links: np.ndarray,
    users: pd.DataFrame | None = None,
    strengths: np.ndarray | None = None,
) -> None:
    """Write `links`, rows of (leader, follower), with row i of `users` describing user i."""
    users = pd.DataFrame(index=range(len(names))) if users is None else users
    if len(users) != len(names):
        raise InputError(f"There are {len(names)} names but {len(users)} rows of users.")
    if strengths is not None and len(strengths) != len(links):
        raise InputError(f"There are {len(links)} links but {len(strengths)} strengths.")
    if "label" in users.columns:
        raise InputError("The attribute 'label' holds the users' names. Rename that column.")
    pieces = (piece.encode() for piece in _document(names, links, users, strengths))
    if isinstance(path_or_binary_file, str | os.PathLike):
        with Path(path_or_binary_file).open("wb") as file:
            file.writelines(pieces)
    else:
        for piece in pieces:
            path_or_binary_file.write(piece)


def _document(
    names: Sequence[str], links: np.ndarray, users: pd.DataFrame, strengths: np.ndarray | None
) -> Iterator[str]:
    types = [_TYPES.get(pd.api.types.infer_dtype(column), "string") for _, column in users.items()]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield _key("direction", "graph", "edge_direction", "string")
    yield _key("label", "node", "label", "string")
    for index, (column, kind) in enumerate(zip(users.columns, types, strict=True)):
        yield _key(f"d{index}", "node", str(column), kind)
    if strengths is not None:
        yield _key("s", "edge", "strength", "double")
    yield f'<graph edgedefault="directed">\n<data key="direction">{LEADER_FIRST}</data>\n'
    for user, (name, row) in enumerate(zip(names, users.itertuples(name=None), strict=True)):
        data = "".join(
            f'<data key="d{index}">{_text(value, kind)}</data>'
            for index, (value, kind) in enumerate(zip(row[1:], types, strict=True))
            if pd.isna(value) is not True
        )
        yield f'<node id="{user}"><data key="label">{_text(name, "string")}</data>{data}</node>\n'
    for start in range(0, len(links), _BATCH):
        batch = slice(start, start + _BATCH)
        yield _edges(links[batch], None if strengths is None else strengths[batch])
    yield "</graph>\n</graphml>\n"


def _key(key: str, owner: str, name: str, kind: str) -> str:
    return f'<key id="{key}" for="{owner}" attr.name={quoteattr(name)} attr.type="{kind}"/>\n'


def _edges(links: np.ndarray, strengths: np.ndarray | None) -> str:
    if strengths is None:
        return "".join(f'<edge source="{a}" target="{b}"/>\n' for a, b in links.tolist())
    return "".join(
        f'<edge source="{a}" target="{b}"><data key="s">{_double(strength)}</data></edge>\n'
        for (a, b), strength in zip(links.tolist(), strengths.tolist(), strict=True)
    )


def _double(value: float) -> str:
    if math.isfinite(value):
        return repr(value)
    # Spelt so that both Java (Gephi) and Python read them.
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def _text(value: Any, kind: str) -> str:
    if kind == "double":
        return _double(float(value))
    if kind == "boolean":
        return "true" if value else "false"
    text = str(value)
    if not is_writable(text):
        raise InputError(f"{shown(text)} has a control character, which GraphML cannot hold.")
    return escape(text, {"\r": "&#13;"})  # a bare one would be read back as a line feed
