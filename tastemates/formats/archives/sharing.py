"""Storing an object that several owners hold only once, so that they hold one object again.

Plain data is a tree. So whatever is held twice goes into a table, and a `Reference` takes its
place. That covers containers that hold themselves, and arrays that are views of the same memory.
"""

import copy
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds

from tastemates.formats.archives.plain_data import (
    ARRAY_KINDS,
    CONTAINERS,
    NotPlainData,
    Reference,
    copied,
    with_items,
)

MAX_DEPTH = 100
_FROZEN = {tuple, frozenset}
_COUNTED = {*CONTAINERS, np.ndarray}
_CHANGEABLE = _COUNTED - _FROZEN
_SIMPLE = {type(None), bool, int, float, str}
_ALIGNMENT = 16


class Census:
    """The containers and arrays within some values, and which of them are held more than once.

    Args:
        elsewhere: The ids of objects that are not to be looked into.
    """

    def __init__(self, values: Iterable[Any], elsewhere: Container[int]) -> None:
        self.found: dict[int, Any] = {}
        self.repeated: set[int] = set()
        self.elsewhere = elsewhere
        self.add(values)

    def add(self, values: Iterable[Any]) -> None:
        """Count these values too."""
        waiting = list(values)
        while waiting:
            value = waiting.pop()
            kind, key = type(value), id(value)
            if kind not in _COUNTED or key in self.elsewhere or key in self.repeated:
                continue
            if key in self.found:
                self.repeated.add(key)
                if kind not in _FROZEN:
                    continue
                # Count a tuple's items again. They can then be made before it, even in a cycle.
            self.found[key] = value
            if kind is not np.ndarray:
                waiting += value
                waiting += value.values() if isinstance(value, dict) else ()

    def arrays(self) -> list[np.ndarray]:
        """The arrays that were found."""
        return [each for each in self.found.values() if type(each) is np.ndarray]

    def holds(self, value: Any) -> bool:
        """Whether changing this object would change one of the values."""
        if type(value) is np.ndarray:
            return any(np.may_share_memory(value, each) for each in self.arrays())
        return type(value) in _CHANGEABLE and id(value) in self.found

    @contextmanager
    def unchanged(self) -> Iterator[None]:
        """After this block, each container and array has the content that it had before."""
        changeable = (each for each in self.found.values() if type(each) in _CHANGEABLE)
        before = [(each, copy.copy(each)) for each in changeable]
        yield
        for container, content in before:
            _fill(container, content)


class Packing:
    """Turns the values of a census into trees of plain data.

    Args:
        convert: Gives plain data for whatever is no container, or lies elsewhere.

    Attributes:
        table: What `Reference("shared", number)` stands for. A tuple comes after its items.
    """

    def __init__(self, census: Census, convert: Callable[[Any], Any]) -> None:
        self._census, self._convert = census, convert
        self.table: list[Any] = []
        self._numbers: dict[int, int] = {}
        self._waiting: list[Any] = []
        self._overlapping = {id(a): group for group in _overlaps(census.arrays()) for a in group}

    def __call__(self, value: Any) -> Any:
        tree = self._packed(value, 0)
        while self._waiting:  # not by recursion, which a long chain of them would exhaust
            shared = self._waiting.pop()
            self.table[self._numbers[id(shared)]] = self._content(shared, 0)
        return tree

    def _packed(self, value: Any, depth: int) -> Any:
        kind, key = type(value), id(value)
        if kind in _SIMPLE:
            return value
        if key not in self._census.found:
            return self._convert(value)
        if key not in self._numbers:
            if key in self._overlapping:
                self._enter_views(self._overlapping[key])
            elif key not in self._census.repeated or (kind is tuple and not value):
                return self._content(value, depth)
            elif kind in _FROZEN:
                self._enter(value, self._content(value, depth))
            else:
                self._enter(value, None)
                self._waiting.append(value)
        return Reference("shared", self._numbers[key])

    def _content(self, value: Any, depth: int) -> Any:
        if depth >= MAX_DEPTH:
            raise NotPlainData(f"{type(value).__name__} within {MAX_DEPTH} other containers")
        if type(value) is np.ndarray:
            return value
        return with_items(value, lambda each: self._packed(each, depth + 1))

    def _enter(self, value: Any, entry: Any) -> None:
        self._numbers[id(value)] = len(self.table)
        self.table.append(entry)

    def _enter_views(self, arrays: list[np.ndarray]) -> None:
        """Enter the bytes that these arrays span, and each as a view of those."""
        starts, ends = zip(*map(byte_bounds, arrays), strict=True)
        start = min(starts) // _ALIGNMENT * _ALIGNMENT
        memory, number = np.zeros(max(ends) - start, np.uint8), len(self.table)
        self.table.append(memory)
        for array in arrays:
            layout = array.dtype.str, array.ctypes.data - start, array.shape, array.strides
            _view(memory, *layout)[...] = array
            self._enter(array, Reference("view", (number, *layout)))


class Unpacking:
    """Turns what `Packing` gave back into values.

    Args:
        convert: Gives the object for any other `Reference`.
    """

    def __init__(self, table: list[Any], convert: Callable[[Reference], Any]) -> None:
        self._convert = convert
        self._shared: dict[int, Any] = {}
        to_fill = {n: each for n, each in enumerate(table) if hasattr(each, "clear")}
        for number, entry in to_fill.items():
            self._shared[number] = copy.copy(entry)
            self._shared[number].clear()
        for number, entry in enumerate(table):
            if number not in to_fill:
                self._shared[number] = self(entry)
        for number, entry in to_fill.items():
            _fill(self._shared[number], self(entry))

    def __call__(self, stored: Any) -> Any:
        return copied(stored, self._thing)

    def _thing(self, value: Any) -> Any:
        if not isinstance(value, Reference):
            return value
        if value.kind == "view":
            number, *layout = value.key
            return _view(self._shared[number], *layout)
        return self._shared[value.key] if value.kind == "shared" else self._convert(value)


def _overlaps(arrays: list[np.ndarray]) -> list[list[np.ndarray]]:
    """The groups of arrays whose memory overlaps, each in the order given."""
    storable = (n for n, a in enumerate(arrays) if a.size and a.dtype.kind in ARRAY_KINDS)
    groups: list[list[int]] = []
    reach = 0
    for (start, end), number in sorted((byte_bounds(arrays[n]), n) for n in storable):
        if start >= reach:
            groups.append([])
        groups[-1].append(number)
        reach = max(reach, end)
    return [[arrays[n] for n in sorted(group)] for group in groups if len(group) > 1]


def _view(memory: np.ndarray, dtype: str, offset: int, shape: tuple, strides: tuple) -> np.ndarray:
    """Numpy refuses a view that reaches beyond its memory, unless that is empty."""
    if np.dtype(dtype).kind not in ARRAY_KINDS or not memory.size or offset < 0:
        raise ValueError("it has a view that no array can have")
    return np.ndarray(shape, dtype, memory, offset, strides)


def _fill(container: Any, content: Any) -> None:
    if type(container) is not np.ndarray:
        container.clear()
        (container.extend if type(container) in (list, deque) else container.update)(content)
    elif container.flags.writeable:
        container[...] = content
