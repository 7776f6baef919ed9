"""What kernels need of the processor, and numba does not choose by itself.

Each function here is plain Python. A kernel gets its namesake in `llvm.py` instead, unless that
fails to compile with the installed numba. Results are the same either way.
"""

import functools
import importlib
import logging
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import overload

WORDS_AT_ONCE = 4
ONE = np.int64(1)
"""Shift this, not 1: without numba, 1 << an int32 has only 32 bits, and 1 << 63 is too large."""
logger = logging.getLogger("tastemates")


def _instruction(plain: Callable[..., Any]) -> Callable[..., Any]:
    options: Any = {"_nrt": False}

    @overload(plain, strict=False, jit_options=options)
    def choose(*types: Any) -> Callable[..., Any]:
        return _in_llvm(plain.__name__, tuple(map(numba.types.unliteral, types))) or plain

    return plain


@functools.cache
def _in_llvm(name: str, types: tuple) -> Callable[..., Any] | None:
    """The function's namesake, if it compiles for these types."""
    try:
        intrinsic = getattr(importlib.import_module("tastemates.model.engine.llvm"), name)

        def call(*arguments: Any) -> Any:
            return intrinsic(*arguments)

        numba.njit((numba.types.Tuple(types),))(call)
    except Exception as error:
        fault = type(error).__name__
        logger.warning(f"This numba cannot compile our {name} ({fault}), so a slower one is used.")
        return None
    return call


@_instruction
def count_bits(word: Any) -> Any:
    """The number of set bits of a 64-bit word."""
    bits, count = np.uint64(np.int64(word)), np.int64(0)
    while bits:
        bits, count = bits & (bits - np.uint64(1)), count + 1
    return count


@_instruction
def highest_bit(word: Any) -> Any:
    """The position of the highest set bit of a 64-bit word that is not 0."""
    bits, position = np.uint64(np.int64(word)), np.int64(-1)
    while bits:
        bits, position = bits >> np.uint64(1), position + 1
    return position


@_instruction
def prefetch(array: np.ndarray, place: Any) -> None:
    """A hint to fetch the element at this flat place from memory. Any place is harmless."""


@_instruction
def compare_recent(table: np.ndarray, first: Any, second: Any, masks: np.ndarray, mask: Any) -> Any:
    """Packed counts of two users, each with vectors of rated, liked and recent bits in a row.

    The numbers are flat places in contiguous int64 arrays.
    """
    words, alive, counts = table.reshape(-1), masks.reshape(-1), 0
    liked, recent = WORDS_AT_ONCE, 2 * WORDS_AT_ONCE
    for word in range(WORDS_AT_ONCE):
        i, j = first + word, second + word
        both = words[i] & words[j] & (words[i + recent] | words[j + recent]) & alive[mask + word]
        agreed = both & ~(words[i + liked] ^ words[j + liked])
        counts += count_bits(both) + (count_bits(agreed) << 32)
    return counts
