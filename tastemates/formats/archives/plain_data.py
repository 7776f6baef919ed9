"""Python's plain values and numpy arrays as JSON, exactly and without running any code."""

import math
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tastemates.errors import InputError

_SEQUENCES = {"tuple": tuple, "set": set, "frozenset": frozenset}
_MAPPINGS = {"dict": dict, "Counter": Counter, "OrderedDict": OrderedDict}
_FACTORIES = {each.__name__: each for each in (int, float, list, set, dict)}
CONTAINERS = {list, deque, defaultdict, *_SEQUENCES.values(), *_MAPPINGS.values()}
ARRAY_KINDS = "biufU"


class NotPlainData(InputError):
    """A value that cannot be stored as data; the message is its type."""


@dataclass(frozen=True)
class Reference:
    """Stands for a thing that is stored elsewhere, such as an agent."""

    kind: str
    key: Any


def copied(value: Any, convert: Callable[[Any], Any] = lambda other: other) -> Any:
    """A copy of containers and arrays at any depth. All else goes through `convert`."""
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is np.ndarray:
        return value.copy("K")
    if kind in CONTAINERS:
        return with_items(value, lambda each: copied(each, convert))
    return convert(value)


def with_items(container: Any, change: Callable[[Any], Any]) -> Any:
    """A container like this one, with each item, key and value changed."""
    kind = type(container)
    if issubclass(kind, dict):
        items = {change(key): change(each) for key, each in container.items()}
        return defaultdict(container.default_factory, items) if kind is defaultdict else kind(items)
    changed = map(change, container)
    return deque(changed, container.maxlen) if kind is deque else kind(changed)


def encode(value: Any, arrays: list[np.ndarray]) -> Any:
    """JSON for a value. Its arrays are appended to `arrays` and referred to by position."""
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is float:
        return {"$": "float", "value": repr(value)}
    if kind is list:
        return [encode(each, arrays) for each in value]
    if kind is dict and all(type(key) is str and key != "$" for key in value):
        return {key: encode(each, arrays) for key, each in value.items()}
    if isinstance(value, np.generic) and value.dtype.kind in ARRAY_KINDS:
        name = "str" if value.dtype.kind == "U" else value.dtype.name
        return {"$": "scalar", "type": name, "value": encode(value.item(), arrays)}
    if kind is np.ndarray and value.dtype.kind in ARRAY_KINDS:
        arrays.append(value)
        return {"$": "array", "value": len(arrays) - 1}
    if kind in _SEQUENCES.values():
        return {"$": kind.__name__, "value": encode(list(value), arrays)}
    if kind is Reference:
        return {"$": "reference", "type": value.kind, "value": encode(value.key, arrays)}
    if kind is deque:
        return {"$": "deque", "maxlen": value.maxlen, "value": encode(list(value), arrays)}
    if kind in _MAPPINGS.values() or (
        kind is defaultdict and value.default_factory in _FACTORIES.values()
    ):
        tag = {"$": kind.__name__, "value": encode([list(item) for item in value.items()], arrays)}
        return tag | ({"type": value.default_factory.__name__} if kind is defaultdict else {})
    raise NotPlainData(kind.__name__)


def decode(data: Any, arrays: list[np.ndarray]) -> Any:
    """The value that `encode` was given."""
    if isinstance(data, list):
        return [decode(each, arrays) for each in data]
    if not isinstance(data, dict):
        return data
    if "$" not in data:
        return {key: decode(each, arrays) for key, each in data.items()}
    tag, value = data["$"], decode(data["value"], arrays)
    if tag == "float":
        return float(value)
    if tag == "scalar":
        return np.dtype(data["type"]).type(value)
    if tag == "array":
        return arrays[value]
    if tag == "reference":
        return Reference(data["type"], value)
    if tag == "deque":
        return deque(value, data["maxlen"])
    if tag == "defaultdict":
        return defaultdict(_FACTORIES[data["type"]], dict(value))
    return _MAPPINGS[tag](dict(value)) if tag in _MAPPINGS else _SEQUENCES[tag](value)
