"""The `kernel` decorator."""

import logging
import multiprocessing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from tastemates.model.engine.kernel_cache import cache_folder, check_files_of
from tastemates.model.engine.stand_ins import allow_stand_in, as_python

Function = TypeVar("Function", bound=Callable[..., Any])
logger = logging.getLogger("tastemates")
_CACHE = cache_folder()
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy", "nogil": True, "_nrt": False, "no_cfunc_wrapper": True,
}  # fmt: skip
_FIRST = "Compiling the model's kernels. This takes up to half a minute, and they are kept."
_MORE = "Compiling more kernels, for a feature that has not been used here yet. They are kept too."


def kernel(function: Function) -> Function:
    """Compile a function with numba. Use it as `@kernel`.

    Kernels allocate nothing: callers hand in their outputs and scratch space. That lets us switch
    off numba's reference counting, which otherwise dominates small helpers.
    """
    config: Any = numba.config
    if config.DISABLE_JIT:
        return as_python(function)
    chosen, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        compiled: Any = numba.njit(cache=bool(_CACHE), **_OPTIONS)(function)
        check_files_of(compiled)
        allow_stand_in(compiled)
        return compiled
    finally:
        config.CACHE_DIR = chosen


def has_kept_kernels() -> bool:
    """Whether any kernel has been compiled and stored, by this process or an earlier one."""
    return bool(_CACHE) and any(Path(_CACHE).glob("*/*.nbi"))


class _FirstCompilation(event.Listener):
    """Says once why a run is slow. Workers keep quiet about the few kernels that they add."""

    announced = False

    def on_start(self, event: Any) -> None:
        ours = event.data["dispatcher"].py_func.__module__.startswith("tastemates.")
        if ours and not self.announced:
            self.announced = True
            if not has_kept_kernels():
                logger.warning(_FIRST)
            elif multiprocessing.parent_process() is None:
                logger.warning(_MORE)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
