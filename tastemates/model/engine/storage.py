"""Arrays that grow: a plain one, and a ragged one with a list per row."""

from typing import Any

import numba
import numpy as np
from numpy.typing import DTypeLike

from tastemates.errors import InputError
from tastemates.model.engine.compiled import kernel

START, LENGTH, ROOM, WANTED = range(4)
_INT32 = np.dtype(np.int32)


class Growing:
    """A one-dimensional array with amortised appends. `values` is the part in use."""

    def __init__(self, dtype: DTypeLike, row_shape: tuple[int, ...] = ()) -> None:
        self._buffer = np.zeros((64, *row_shape), dtype)
        self.values = self._buffer[:0]

    @classmethod
    def of(cls, values: np.ndarray) -> "Growing":
        """One that starts with a copy of these values."""
        growing = cls(values.dtype, values.shape[1:])
        growing.extend(values)
        return growing

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy's `values` must be a view of its own buffer again."""
        self._buffer = state["_buffer"]
        self.values = self._buffer[: len(state["values"])]

    def extend(self, values: Any) -> None:
        """Append a sequence of values."""
        used = len(self.values)
        if (needed := used + len(values)) > len(self._buffer):
            self._grow(needed)
        self.values = self._buffer[:needed]
        self.values[used:] = values

    def add(self, count: int, fill: Any = 0) -> None:
        """Append this many equal entries."""
        used = len(self.values)
        if (needed := used + count) > len(self._buffer):
            self._grow(needed)
        self.values = self._buffer[:needed]
        if fill:
            self.values[used:] = fill

    def _grow(self, needed: int) -> None:
        shape = (needed + needed // 2, *self._buffer.shape[1:])
        self._buffer = np.zeros(shape, self._buffer.dtype)
        self._buffer[: len(self.values)] = self.values


class Ragged:
    """Many lists in one array, so that kernels can read them.

    Row r is `items[start : start + length]`, where `index[r]` holds START and LENGTH. Call
    `reserve` before a kernel lengthens rows.
    """

    def __init__(self, rows: int, width: int, dtype: DTypeLike) -> None:
        self._index = Growing(np.int64, (4,))
        self.items = np.empty((1024, width), dtype)
        self._top = 0
        self.add_rows(rows)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.index = self._index.values

    def add_rows(self, count: int) -> None:
        """Append empty rows."""
        self._index.add(count)
        self.index = self._index.values

    def row(self, number: int) -> np.ndarray:
        """A view of one row."""
        start, length = self.index[number, :2]
        return self.items[start : start + length]

    def clear_row(self, number: int) -> None:
        """Empty a row for good. Its room is freed at the next repacking."""
        self.index[number] = 0

    def reserve(self, rows: np.ndarray) -> None:
        """Make room for one more item per mention of a row."""
        top = _reserve(self.index, self._bytes(self.items), rows, self._top)
        if top < 0:
            self._repack()
        else:
            self._top = top

    def _repack(self) -> None:
        """Copy all rows to a larger array, leaving out the holes that moved rows left."""
        index = self.index
        room = np.maximum(index[:, ROOM], index[:, WANTED])
        items = np.empty((int(room.sum() * 1.6), self.items.shape[1]), self.items.dtype)
        _pack(index, room, self._bytes(self.items), self._bytes(items))
        self.items, self._top = items, int(room.sum())

    @staticmethod
    def _bytes(items: np.ndarray) -> np.ndarray:
        """One element type for every ragged array, so that the kernels compile once."""
        return items.view(np.int32)


def within(numbers: np.ndarray, limit: int, lowest: int = 0) -> np.ndarray:
    """Stored numbers as int32. Kernels check no bounds, so nothing reaches them unchecked."""
    is_whole = numbers.dtype.kind == "i" and numbers.ndim == 1
    if not is_whole or ((numbers < lowest) | (numbers >= limit)).any():
        raise ValueError("it names users, news or steps that do not exist")
    return numbers.astype(np.int32)


def checked_numbers(given: Any, limit: int, noun: str = "user") -> np.ndarray:
    """Numbers that a caller gave, as the int32 array that kernels take, or an InputError."""
    numbers = np.asarray(given)
    if numbers.dtype is _INT32 and numbers.ndim == 1 and numbers.flags.carray:
        if _are_below(numbers, limit):
            return numbers
    elif numbers.ndim != 1 or (len(numbers) and numbers.dtype.kind not in "iu"):
        raise InputError(f"Give each {noun} as a whole number, in a flat array, not {given!r:.60}.")
    for number in numbers[(numbers < 0) | (numbers >= limit)]:
        raise InputError(f"A {noun} is a number from 0 to {limit - 1}, not {number}.")
    return numbers.astype(np.int32)


def checked_pairs(first: Any, second: Any, users: int) -> tuple[np.ndarray, np.ndarray]:
    """Likewise, two arrays of users of one length."""
    first, second = checked_numbers(first, users), checked_numbers(second, users)
    if len(first) != len(second):
        raise InputError(f"{len(first):,} users cannot be paired with {len(second):,}.")
    return first, second


def picked(table: np.ndarray, places: np.ndarray) -> np.ndarray:
    """`table[places]` for int32 arrays, unchecked. Numpy would first copy the places as int64."""
    values = np.empty(len(places), np.int32)
    _pick(table, places, values)
    return values


@kernel
def _pick(table: np.ndarray, places: np.ndarray, values: np.ndarray) -> None:
    for entry in range(len(places)):
        values[entry] = table[places[entry]]


@kernel
def _are_below(numbers: np.ndarray, limit: int) -> bool:
    highest = np.uint32(0)
    for place in range(len(numbers)):
        highest = max(highest, np.uint32(numbers[place]))
    return bool(highest < limit)


@numba.njit(inline="always")  # a kernel proper cannot return a view
def row_of(index: np.ndarray, items: np.ndarray, row: Any) -> np.ndarray:
    """A view of one row of a `Ragged`."""
    return items[index[row, START] : index[row, START] + index[row, LENGTH]]


@kernel
def _plan_moves(index: np.ndarray, rows: np.ndarray) -> int:
    """Set WANTED to the new room of each row that would overflow; return their total."""
    for row in rows:
        index[row, WANTED] -= 1
    total = 0
    for row in rows:
        if index[row, WANTED] < 0:
            needed = index[row, LENGTH] - index[row, WANTED]
            index[row, WANTED] = needed + needed // 2 + 2 if needed > index[row, ROOM] else 0
            total += index[row, WANTED]
    return total


@kernel
def _move_row(
    index: np.ndarray, row: int, room: int, source: np.ndarray, target: np.ndarray, start: int
) -> None:
    width = source.shape[1]
    old, new = source[index[row, START] :].reshape(-1), target[start:].reshape(-1)
    for number in range(np.uint64(index[row, LENGTH] * width)):
        new[number] = old[number]
    index[row, START], index[row, ROOM], index[row, WANTED] = start, room, 0


@kernel
def _reserve(index: np.ndarray, items: np.ndarray, rows: np.ndarray, top: int) -> int:
    """Move the rows that would overflow to the top. Returns the new top, or -1 for no room."""
    if top + _plan_moves(index, rows) > len(items):
        return -1
    for row in rows:
        room = index[row, WANTED]
        if room:
            _move_row(index, np.int64(row), room, items, items, top)  # type: ignore[arg-type]
            top += room
    return top


@kernel
def _pack(index: np.ndarray, room: np.ndarray, source: np.ndarray, target: np.ndarray) -> None:
    top = room[0] * 0
    for row in range(len(index)):
        _move_row(index, row, room[row], source, target, top)
        top += room[row]
