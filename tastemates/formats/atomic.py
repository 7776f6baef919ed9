"""Writing a file so that it is either whole or absent, whatever happens meanwhile."""

import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_MARK = ".partial-"


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix; it takes the place of `path` on success."""
    scratch = path.with_name(f"{_MARK}{secrets.token_hex(4)}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomically(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def try_writing(folder: Path) -> None:
    """Raise an OSError unless the folder takes a file."""
    if sys.platform != "win32":
        tempfile.TemporaryFile(dir=folder).close()  # nameless, so no other process sees it
        return
    # There, tempfile takes a refusal for a name in use, and tries two billion others.
    probe = folder / f"{_MARK}{secrets.token_hex(4)}"
    probe.touch(exist_ok=False)
    probe.unlink(missing_ok=True)


def is_leftover(path: Path) -> bool:
    """Whether this is a scratch file of `atomically`."""
    return path.name.startswith(_MARK)


def remove_leftovers(folder: Path) -> None:
    """Delete the scratch files of a writer that was killed. The caller holds the folder's lock."""
    for scratch in folder.glob(f"{_MARK}*"):
        scratch.unlink()
