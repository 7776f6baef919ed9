"""The `kernel` decorator, and its cache on disk."""

import getpass
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

from tastemates.formats.atomic import try_writing

Function = TypeVar("Function", bound=Callable[..., Any])
logger = logging.getLogger("tastemates")


def _is_private_and_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try_writing(folder)
    except OSError:
        return False
    return not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()


def _cache_folder() -> str:
    """A folder of the user's, so that read-only installs cache too; empty if there is none.

    Numba does not notice when a kernel's helper in another file changes, so the name holds a
    digest of all files with kernels.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    digest = hashlib.sha256(
        b"".join(text for text in sources if b"@kernel" in text or b"@_instruction" in text)
    ).hexdigest()
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    chosen = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    for root in (
        Path(chosen, "tastemates") if chosen else platformdirs.user_cache_path("tastemates"),
        Path(tempfile.gettempdir(), f"tastemates-{owner}"),
    ):
        if _is_private_and_writable(root):
            return str(root / digest[:16])
    return ""


_CACHE = _cache_folder()


def kernel(function: Function) -> Function:
    """Compile a function with numba. Use it as `@kernel`.

    Kernels allocate nothing: callers hand in their outputs and scratch space. That lets us switch
    off numba's reference counting, which otherwise dominates small helpers.
    """
    config: Any = numba.config
    chosen, config.CACHE_DIR = config.CACHE_DIR, _CACHE
    try:
        options: dict[str, Any] = {"error_model": "numpy", "nogil": True, "_nrt": False}
        compiled: Any = numba.njit(cache=bool(_CACHE), **options)(function)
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
