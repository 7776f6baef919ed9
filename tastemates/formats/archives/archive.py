"""A versioned, checksummed zip of plain data: JSON, and arrays in numpy's .npy format."""

import hashlib
import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import psutil

from tastemates.errors import InputError
from tastemates.formats.archives.plain_data import ARRAY_KINDS, decode, encode
from tastemates.formats.atomic import atomically
from tastemates.version import __version__

_MANIFEST, _DATA = "manifest.json", "data.json"
_MAX_MANIFEST = 200_000_000


def write_archive(path: Path, kind: str, version: int, content: Any) -> None:
    """Write atomically. The same content gives the same bytes."""
    arrays: list[np.ndarray] = []
    data = json.dumps(encode(content, arrays), allow_nan=False).encode()
    digests = {}
    with atomically(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:

        def add(name: str, raw: bytes | memoryview) -> None:
            archive.writestr(zipfile.ZipInfo(name), raw, zipfile.ZIP_DEFLATED, 1)  # type: ignore
            digests[name] = hashlib.sha256(raw).hexdigest()

        add(_DATA, data)
        for number, array in enumerate(arrays):
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            add(f"{number}.npy", buffer.getbuffer())
        manifest = {"format": f"tastemates {kind}", "format_version": version}
        manifest |= {"written_by": __version__, "sha256": digests}
        add(_MANIFEST, json.dumps(manifest, indent=1).encode())


def read_archive(
    source: str | os.PathLike[str] | IO[bytes], kind: str, newest: int, max_bytes: int | None = None
) -> Any:
    """The content, or an InputError that says why the file cannot be trusted."""
    name = _name_of(source)
    with damage_reported(name, kind), zipfile.ZipFile(source) as archive:
        if _MANIFEST not in archive.namelist():
            raise Refusal(f"{name} is not a Tastemates {kind}.")
        size = sum(member.file_size for member in archive.infolist())
        limit = max_bytes or psutil.virtual_memory().available // 3
        if size > limit or archive.getinfo(_MANIFEST).file_size > _MAX_MANIFEST:
            raise Refusal(
                f"{name} unpacks to {size / 1e6:,.0f} MB; the limit here is {limit / 1e6:,.0f} MB."
            )
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] != f"tastemates {kind}":
            raise Refusal(f"{name} is not a Tastemates {kind}.")
        refuse_newer(name, manifest["format_version"], newest)

        def member(member_name: str) -> bytes:
            raw = archive.read(member_name)
            if hashlib.sha256(raw).hexdigest() != manifest["sha256"][member_name]:
                raise InputError(f"{member_name} does not match its checksum")
            return raw

        arrays = [_array(member(f"{number}.npy")) for number in range(len(manifest["sha256"]) - 1)]
        return decode(json.loads(member(_DATA)), arrays)


def is_archive(path: Path, kind: str) -> bool:
    """Whether the file says that it is one of ours of this kind."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_MANIFEST) as manifest:
            return f'"tastemates {kind}"'.encode() in manifest.read(200)
    except (OSError, KeyError, zipfile.BadZipFile, zlib.error):
        return False


class Refusal(InputError):
    """A complete message, which `damage_reported` lets pass."""


def refuse_newer(name: object, version: Any, newest: int) -> None:
    """Raise unless this release can read the format version."""
    if type(version) is not int or version < 1:
        raise Refusal(f"{name} is damaged: its format version is {version!r:.40}.")
    if version > newest:
        raise Refusal(
            f"{name} has format {version}, from a newer Tastemates; this one ({__version__}) "
            f"reads formats up to {newest}. Upgrade to open it."
        )


@contextmanager
def damage_reported(name: object, kind: str) -> Iterator[None]:
    """Turn whatever a broken file makes its reader raise into one InputError that names it."""
    try:
        yield
    except Refusal:
        raise
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise Refusal(f"Cannot read {name}: {error.strerror}.") from None
    except zipfile.BadZipFile as error:
        raise Refusal(f"{name} is truncated, damaged or not a {kind} ({error}).") from None
    except (
        ValueError, LookupError, TypeError, AttributeError, OverflowError, EOFError, OSError,
        RuntimeError, zlib.error,
    ) as error:  # fmt: skip
        raise Refusal(f"{name} is a damaged or altered {kind}: {error}.") from None


def _name_of(source: Any) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else "The file"


def _array(raw: bytes) -> np.ndarray:
    """Unlike `np.load`, this does not allocate whatever size the header claims."""
    stream = io.BytesIO(raw)
    np.lib.format.read_magic(stream)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in ARRAY_KINDS:
        raise InputError(f"an array has the type {dtype}")
    values = np.frombuffer(raw, dtype, math.prod(shape), stream.tell())
    return values.reshape(shape, order="F" if fortran_order else "C").copy("K")
