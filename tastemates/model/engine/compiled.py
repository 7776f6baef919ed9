"""The `kernel` decorator."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from tastemates.model.engine.kernel_cache import cache_folder, check_files_of

Function = TypeVar("Function", bound=Callable[..., Any])
logger = logging.getLogger("tastemates")
_CACHE = cache_folder()


def kernel(function: Function) -> Function:
    """Compile a function with numba. Use it as `@kernel`.

    Kernels allocate nothing: callers hand in their outputs and scratch space. That lets us switch
    off numba's reference counting, which otherwise dominates small helpers.
    """
    config: Any = numba.config
    if config.DISABLE_JIT:  # compiled code overflows and divides by 0 without a word
        return np.errstate(all="ignore")(function)
    chosen, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False}
        compiled: Any = numba.njit(cache=bool(_CACHE), **options)(function)
        check_files_of(compiled)
        return compiled
    finally:
        config.CACHE_DIR = chosen


class _FirstCompilation(event.Listener):
    """Says once why the first run is slow."""

    announced = False

    def on_start(self, event: Any) -> None:
        ours = event.data["dispatcher"].py_func.__module__.startswith("tastemates.")
        if ours and not self.announced:
            self.announced = True
            logger.warning("Compiling the model's kernels. This takes up to half a minute, once.")

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())
