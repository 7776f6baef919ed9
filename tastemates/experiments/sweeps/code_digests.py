"""Digests of a user's classes and reporters, by which a sweep notices that they were edited."""

import functools
import hashlib
import inspect
import json
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_LIBRARIES = ("builtins", "abc", "typing", "mesa", "tastemates")


def digest(content: Any) -> str:
    """A short hash of bytes or JSON."""
    raw = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(raw).hexdigest()[:16]


def code_digest(part: Any) -> str:
    """Covers code, base classes, settings, and the helpers and constants in the code's own file."""
    if isinstance(part, type | str | list | functools.partial) or inspect.isroutine(part):
        return digest(_facts(part, []))
    return digest(_facts([type(part), getattr(part, "__dict__", {})], []))


def _facts(value: Any, seen: list) -> Any:
    """JSON that is the same in every process. Of other objects only the type's name counts."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if any(value is each for each in seen):
        return None
    seen = [*seen, value]
    match value:
        case type():
            own = (cls for cls in value.__mro__ if cls.__module__.split(".")[0] not in _LIBRARIES)
            parts: Any = [_members(cls) for cls in own]
        case FunctionType():
            parts = [_source(value), value.__defaults__, value.__kwdefaults__, _used_by(value)]
        case property():
            parts = [value.fget, value.fset]
        case functools.partial():
            parts = [value.func, value.args, value.keywords]
        case Mapping():
            parts = value.items()
        case list() | tuple():
            parts = value
        case set() | frozenset():
            return sorted(digest(_facts(each, seen)) for each in value)
        case _ if hasattr(value, "__wrapped__"):  # static and class methods, and caches
            parts = [value.__wrapped__]
        case _:
            return type(value).__name__
    return [_facts(each, seen) for each in parts]


def _members(cls: type) -> dict[str, Any]:
    members = vars(cls).items()
    return {n: each for n, each in members if not n.startswith("__") or inspect.isfunction(each)}


def _source(function: FunctionType) -> Any:
    try:
        return inspect.getsource(function)
    except OSError:  # typed at a prompt
        codes = _nested(function.__code__)
        return [[code.co_code.hex(), code.co_names, code.co_consts] for code in codes]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _used_by(function: FunctionType) -> dict[str, Any]:
    """The global and enclosing variables that it names, less code imported from elsewhere."""
    names = sorted({name for code in _nested(function.__code__) for name in code.co_names})
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    used |= inspect.getclosurevars(function).nonlocals
    home = function.__module__
    return {n: each for n, each in used.items() if getattr(each, "__module__", home) == home}
