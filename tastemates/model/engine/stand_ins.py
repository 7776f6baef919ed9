"""Running kernels as plain Python while another thread compiles them. Results are the same."""

import functools
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
from numba.extending import is_jitted

_LARGEST_ARRAY = 50_000  # with more elements, waiting for the compiler is quicker
_compilers: set[threading.Thread] = set()


def compile_in_background(compile_all: Callable[[], None]) -> threading.Thread:
    """Start a thread for this. Until it ends, no other thread waits for a kernel on small data."""

    def work() -> None:
        try:
            compile_all()
        finally:
            _compilers.remove(thread)

    thread = threading.Thread(target=work, daemon=True)
    _compilers.add(thread)
    thread.start()
    return thread


def allow_stand_in(compiled: Any) -> None:
    """Step in where numba finds no machine code for a call, and asks for something to run."""
    compile_for = getattr(compiled, "_compile_for_args", None)  # without it, every thread waits

    def choose(*arguments: Any) -> Any:
        if _compilers and threading.current_thread() not in _compilers:
            sizes = (each.size for each in arguments if isinstance(each, np.ndarray))
            if max(sizes, default=0) <= _LARGEST_ARRAY:
                return lambda *given: _unboxed(as_python(_without_numba(compiled))(*given))
        return compile_for(*arguments)  # type: ignore[misc]

    compiled._compile_for_args = choose


def as_python(function: Any) -> Any:
    """Compiled code overflows and divides by 0 without a word, so its plain form must too."""
    return np.errstate(all="ignore")(function)


def _unboxed(result: Any) -> Any:
    """Python's own numbers, as a compiled kernel returns them."""
    if isinstance(result, tuple):
        return tuple(map(_unboxed, result))
    return result.item() if isinstance(result, np.generic) else result


@functools.cache
def _without_numba(compiled: Any) -> FunctionType:
    """Its helpers are plain too: compiled ones would return Python's integers, not numpy's."""
    plain = compiled.py_func
    names = dict(plain.__globals__)
    for name in plain.__code__.co_names:
        if name in names and is_jitted(names[name]):
            names[name] = _without_numba(names[name])
    return FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__)
