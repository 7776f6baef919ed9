"""Importing the large libraries quickly, in a process that is ours."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Keep the garbage collector off what is imported here: now, later and at the exit.

    The libraries make half a million objects that never become garbage. Once Mesa is loaded this
    does nothing, since a user's objects may exist by then, and theirs must still be finalised.
    """
    if "mesa" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        import_module("mesa")  # it inspects the stack, which is slow within nested imports
        yield
    finally:
        gc.freeze()
        gc.enable()
