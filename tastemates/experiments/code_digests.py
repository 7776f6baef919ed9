"""Digests of a user's classes and reporters, by which a folder notices that they were edited.

A code digest is SHALLOW+DEEP. Releases 1.0.0 and 1.1.0 stored the first half alone, in which an
object inside a rule counts only by its type's name. It must stay as it is for their folders' sake.
"""

import copyreg
import dis
import enum
import functools
import hashlib
import inspect
import io
import json
import os
import random
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from tastemates.errors import InputError

_LIBRARIES = ("builtins", "abc", "typing", "mesa", "tastemates")
_ADDED_BY_MESA = ("_datasets", "observables")  # by 3.5, to each agent class and model class
_DEEP_HALF = re.compile(r'(?<="[0-9a-f]{16})\+[0-9a-f]{16}(?=")')
_HOLD_NO_SETTING = (
    io.IOBase, type(threading.Lock()), type(threading.RLock()), threading.local, ContextVar,
)  # fmt: skip
# Each process seeds them afresh, and much refers to them, such as scipy's distributions.
_SHARED_GENERATORS = {
    id(getattr(each, "__self__", None)) for each in (random.seed, np.random.get_state)
}


def digest(content: Any) -> str:
    """A short hash of bytes or JSON."""
    raw = content if isinstance(content, bytes) else json.dumps(content, sort_keys=True).encode()
    return hashlib.sha256(raw).hexdigest()[:16]


def code_digest(part: Any) -> str:
    """Covers code, base classes, settings, and the user's own helpers and constants that it uses.

    Raises:
        InputError: If it holds something whose value cannot be read, such as a generator.
    """
    try:
        return f"{shallow_digest(part)}+{digest(_DeepReader(part).facts(part))}"
    except RecursionError:
        raise _unreadable(part, "objects that are nested too deeply") from None


def shallow_digest(part: Any, with_mesas: bool = False) -> str:
    """The first half of `code_digest`. Those releases also counted what Mesa adds to a class."""
    if not (isinstance(part, type | str | list | functools.partial) or inspect.isroutine(part)):
        part = [type(part), getattr(part, "__dict__", {})]
    return digest(_shallow_facts(part, [], with_mesas))


def shallow_form(content: Any) -> Any:
    """JSON with each code digest in it cut to its first half."""
    return json.loads(_DEEP_HALF.sub("", json.dumps(content)))


def is_shallow_form(stored: Any, wanted: Any) -> bool:
    """Whether `stored` is what an earlier release would have noted for the code digest `wanted`."""
    return isinstance(wanted, str) and wanted != stored == shallow_form(wanted)


class _DeepReader:
    """Reads objects as `copy` does, and the code of libraries by its name alone."""

    def __init__(self, part: Any) -> None:
        self._part = part
        self._read: dict[int, tuple[Any, str | None]] = {}  # an id holds while its object is kept

    def facts(self, value: Any) -> Any:
        """JSON that is the same in every process."""
        if value is None or type(value) in (str, int, float, bool):
            return value
        if id(value) not in self._read:
            self._read[id(value)] = value, None  # what it is to those of its parts that hold it
            parts = [self.facts(each) for each in self._parts(value)]
            if isinstance(value, set | frozenset):
                parts.sort(key=json.dumps)
            self._read[id(value)] = value, digest(parts)
        return [self._read[id(value)][1]]

    def _parts(self, value: Any) -> Any:
        match value:
            case type():
                return [_own_members(c) if is_own_code(c) else c.__name__ for c in _bases(value)]
            case FunctionType() if is_own_code(value):
                defaults = value.__defaults__, value.__kwdefaults__
                return [_source(value), _place_in_line(value), defaults, _loaded_by(value)]
            case CodeType():
                return []  # `_source` lists nested code
            case ModuleType():
                return [value.__name__]
            case enum.Enum():
                return [type(value), value.name, value.value]
            case np.ndarray() if not value.dtype.hasobject:
                return [value.dtype.str, value.shape, value.tobytes()]
            case np.ndarray() | np.generic() if not isinstance(value, np.longdouble):
                return [value.tolist()]
            case bytes() | bytearray():
                return [digest(bytes(value))]
            case complex() | os.PathLike() | np.dtype():
                return [str(value)]
            case pd.DataFrame() | pd.Series():
                return [value.to_csv()]
            case nx.Graph():
                return [value.graph, list(value.nodes(data=True)), list(value.edges(data=True))]
            case property():
                return [value.fget, value.fset]
            case functools.cached_property():
                return [value.func]
            case _ if type(value) in (list, tuple) or isinstance(value, set | frozenset):
                return value
            case MappingProxyType() | dict() if type(value) in (dict, MappingProxyType):
                return value.items()
            case _ if isinstance(value, _HOLD_NO_SETTING) or id(value) in _SHARED_GENERATORS:
                return [type(value).__name__]
            case _ if inspect.ismethod(value):
                return [value.__func__, value.__self__]
            case _ if hasattr(value, "__wrapped__"):  # static and class methods, caches, numba
                return [value.__wrapped__]
            case FunctionType() if "<locals>" in value.__qualname__:  # made for the user
                return [value.__name__, inspect.getclosurevars(value).nonlocals]
            case FunctionType() | np.ufunc():
                return [value.__name__]
            case _ if inspect.isdatadescriptor(value):  # a slot, which its instances tell
                return []
        return self._reduced(value)

    def _reduced(self, value: Any) -> list:
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # whatever the object's own code raises
            raise _unreadable(self._part, f"a {type(value).__name__}") from None
        if isinstance(recipe, str):
            return [recipe]
        return [list(each) if isinstance(each, Iterator) else each for each in recipe]


def _unreadable(part: Any, what: str) -> InputError:
    name = getattr(part, "__name__", type(part).__name__)
    return InputError(
        f"{name} holds or uses {what}, so a folder could not tell whether it has changed. Keep "
        "plain settings instead, and make that from them in setup or __init__."
    )


def is_own_code(code: Any) -> bool:
    """Whether a module, class or function is neither Python's, nor ours, nor installed."""
    name = code.__name__ if isinstance(code, ModuleType) else code.__module__ or ""
    package = name.partition(".")[0]
    if package != "__main__" and package in (*_LIBRARIES, *sys.stdlib_module_names):
        return False
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return package == "__main__" or not re.search(r"[/\\](site|dist)-packages[/\\]", file)


def _bases(cls: type) -> list[type]:
    """The user's own, and the library classes that those derive from."""
    if not is_own_code(cls):
        return [cls]
    return [cls, *(each for base in cls.__bases__ for each in _bases(base))]


def _own_members(cls: type) -> dict[str, Any]:
    """Less what `abc`, `enum` and `dataclasses` put there, which differs between Pythons."""
    members = _members(cls)
    if issubclass(cls, enum.Enum):
        methods = {n: each for n, each in members.items() if not n.startswith("_")}
        return methods | {name: each.value for name, each in cls.__members__.items()}
    return {n: each for n, each in members.items() if n not in ("_abc_impl", "__repr__", "__eq__")}


def _place_in_line(function: FunctionType) -> int | None:
    """Lambdas in one line have the same source."""
    ends = (end or 0 for *_, end in function.__code__.co_positions())
    return max(ends) if function.__name__ == "<lambda>" else None


def _loaded_by(function: FunctionType) -> dict[str, Any]:
    """The global and enclosing variables that it reads, and what it takes from own modules."""
    codes = list(_nested(function.__code__))
    steps = (step for code in codes for step in dis.get_instructions(code))
    names = sorted({step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")})
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    used |= inspect.getclosurevars(function).nonlocals
    attributes = sorted({name for code in codes for name in code.co_names})
    for name, each in used.items():
        if isinstance(each, ModuleType) and is_own_code(each):
            used[name] = {n: vars(each)[n] for n in attributes if n in vars(each)}
    return used


def _shallow_facts(value: Any, seen: list, with_mesas: bool) -> Any:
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
            parts: Any = [_members(cls, with_mesas) for cls in own]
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
            return sorted(digest(_shallow_facts(each, seen, with_mesas)) for each in value)
        case _ if hasattr(value, "__wrapped__"):  # static and class methods, and caches
            parts = [value.__wrapped__]
        case _:
            return type(value).__name__
    return [_shallow_facts(each, seen, with_mesas) for each in parts]


def _members(cls: type, with_mesas: bool = False) -> dict[str, Any]:
    is_mesas = any(base.__module__.startswith("mesa.") for base in cls.__mro__)
    left_out = _ADDED_BY_MESA if is_mesas and not with_mesas else ()
    members = ((name, each) for name, each in vars(cls).items() if name not in left_out)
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
