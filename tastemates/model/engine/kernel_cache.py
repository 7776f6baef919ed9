"""Where compiled kernels are kept, and what happens when a file there is damaged."""

import getpass
import hashlib
import os
import pickle
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.serialize import dumps

from tastemates.formats.atomic import try_writing


def cache_folder() -> str:
    """A folder of the user's, so that read-only installs cache too; empty if there is none.

    Numba notices neither that a kernel's helper in another file has changed, nor that bounds are
    to be checked now. So the name holds both, the former as a digest of all files with kernels.
    """
    config: Any = numba.config
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    digest = hashlib.sha256(
        b"".join(text for text in sources if b"@kernel" in text or b"@_instruction" in text)
    )
    name = digest.hexdigest()[:16] + ("-boundscheck" if config.BOUNDSCHECK else "")
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    chosen = config.CACHE_DIR
    for root in (
        Path(chosen, "tastemates") if chosen else platformdirs.user_cache_path("tastemates"),
        Path(tempfile.gettempdir(), f"tastemates-{owner}"),
    ):
        if _is_private_and_writable(root):
            return str(root / name)
    return ""


def _is_private_and_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try_writing(folder)
    except OSError:
        return False
    return not hasattr(os, "getuid") or folder.stat().st_uid == os.getuid()


def check_files_of(compiled: Any) -> None:
    """Let a kernel compile anew where numba would raise, or would run damaged machine code."""
    with suppress(AttributeError):  # numba has no public way in, and without one it still works
        compiled._cache._cache_file = _CheckedFiles(compiled._cache._cache_file)


class _CheckedFiles:
    """Numba's index and data files of one kernel, with a checksum in each entry."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def load(self, key: Any) -> Any:
        """The entry, or None for one that is missing or cannot be trusted."""
        with suppress(Exception):  # a damaged pickle can raise anything
            raw, checksum = self._files.load(key)
            if hashlib.sha256(raw).digest() == checksum:
                # Processes that compile at once may give two signatures the same file.
                stored_key, entry = pickle.loads(raw)
                return entry if stored_key == key else None
        return None

    def save(self, key: Any, entry: Any) -> None:
        """Store an entry. A full disk costs the next run time, and this one nothing."""
        raw = dumps((key, entry))
        checked = raw, hashlib.sha256(raw).digest()
        with suppress(OSError):
            try:
                self._files.save(key, checked)
            except Exception:  # it reads the index first
                self._files.flush()
                self._files.save(key, checked)

    def flush(self) -> None:
        """Forget all entries."""
        self._files.flush()
