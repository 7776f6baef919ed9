"""The one place that opens and decompresses a user's file, within limits of size."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, cast

from tastemates.errors import InputError
from tastemates.formats.decoding import with_encoding
from tastemates.formats.extent import Extent
from tastemates.formats.messages import listed, place, shown, too_many

MAX_NETWORK_BYTES = 1_000_000_000
MAX_TABLE_BYTES = 250_000_000
MAX_TOML_BYTES = 1_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 20_000
MAX_USERS = 1_000_000
MAX_LINKS = 10_000_000
SPARE_ROWS = 1000  # for titles and headers
MAX_LINES = 2 * MAX_LINKS + SPARE_ROWS  # empty ones take time too

CHUNK = 1 << 18
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_NO_DATA = re.compile(r"/$|(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e)[^/]*$)", re.IGNORECASE)
_OTHER_FORMATS = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as xlsx or CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a", "compressed. Unpack it first"),
    (rb"(?s).{257}ustar[\x00 ]", "a tar archive. Unpack it first"),
    (rb"%PDF-|\{\\rtf", "a formatted document. Save it as plain text"),
)
_LINE_END = re.compile(r"\r\r\n|\r\n|\r")
_END_OF_FILE = "\x1a"  # left behind by DOS tools


@dataclass(frozen=True)
class InputFile:
    """A file within its size limit, which can be read any number of times in little memory.

    Attributes:
        line_count, least_rows: What `Extent` counted.
    """

    path: Path
    is_gzip: bool = False
    is_workbook: bool = False
    encoding: str = "utf-8"
    notes: tuple[str, ...] = ()
    member: str | None = None  # of a zip archive
    errors: str = "strict"
    line_count: int = 0
    least_rows: int = 0

    @property
    def name(self) -> str:
        return self.path.name + (f"/{self.member.rpartition('/')[2]}" if self.member else "")

    @property
    def extension(self) -> str:
        return self.name.lower().removesuffix(".gz").rpartition(".")[2]

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(self.path.open("rb"))
                if self.is_gzip:
                    stream = cast(IO[bytes], stack.enter_context(gzip.open(stream)))
                elif self.member:
                    archive = stack.enter_context(zipfile.ZipFile(stream))
                    stream = stack.enter_context(archive.open(self.member))
                yield stream
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError(
                f"{self.name}: the compressed data is damaged or cut short ({error}). "
                "Download or compress the file again."
            ) from None
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be read ({error.strerror}). "
                "Check its permissions, and close it in other programs."
            ) from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Numbered lines with their ends, which a quoted cell may need."""
        if self.line_count > MAX_LINES:
            raise _too_long(self)
        with self.binary() as stream:
            text = io.TextIOWrapper(stream, self.encoding, self.errors, newline="")
            number, previous = 0, ""
            for line in iter(partial(text.readline, MAX_LINE_LENGTH), ""):
                # A file converted twice ends each line in \r\r\n.
                if line != "\r\n" or not previous.endswith("\r"):
                    number += 1
                if len(line) == MAX_LINE_LENGTH:
                    raise InputError(
                        f"{place(self.name, number)}: a line must be shorter than "
                        f"{MAX_LINE_LENGTH:,} characters. Put each row on a line of its own."
                    )
                if number > MAX_LINES:
                    raise _too_long(self)
                previous = line
                yield number, line.rstrip(_END_OF_FILE)

    def chunks(self, errors: str | None = None) -> Iterator[str]:
        """The text in pieces, every line end turned into a line feed."""
        with self.binary() as stream:
            text = io.TextIOWrapper(stream, self.encoding, errors or self.errors, newline="")
            while chunk := text.read(CHUNK):
                for _ in range(2):
                    if chunk.endswith("\r"):
                        chunk += text.read(1)
                yield _LINE_END.sub("\n", chunk).rstrip(_END_OF_FILE)

    def head(self) -> str:
        return next(self.chunks(), "")


def open_input(
    source: str | os.PathLike[str],
    limit: int,
    max_bytes: int | None = None,
    *,
    in_zip: str | None = None,
    before_comment: str = r"\s*[#%]",
    max_rows: tuple[str, int] | None = None,
) -> InputFile:
    """Check a file's size and find its compression and encoding; `max_bytes` lowers `limit`.

    With `in_zip`, a zip archive stands for its only data file, or the only one whose name has this
    pattern. Any bytes may follow where a line starts with the pattern `before_comment`. For a
    table, `max_rows` says what its rows are and how many there may be, as in ("users", 100).
    """
    limit = limit if max_bytes is None else min(limit, max_bytes)
    file = InputFile(_regular_file(source))
    if _first_bytes(file).startswith(_GZIP):
        file = replace(file, is_gzip=True)
    if file.path.stat().st_size > limit:
        raise _too_large(file, limit, unpacked=False)
    if _first_bytes(file).startswith(_ZIP):
        file = _opened_zip(file, limit, in_zip)
        if file.is_workbook:
            return file
    start = _first_bytes(file)
    if start.startswith((_GZIP, *_ZIP)):
        raise InputError(f"{file.name}: this is packed twice. Unpack it first.")
    for signature, verdict in _OTHER_FORMATS:
        if re.match(signature, start):
            raise InputError(f"{file.name}: this is {verdict}.")
    extent = _measured(file, limit, max_rows)
    file = replace(file, line_count=extent.lines, least_rows=extent.rows)
    return with_encoding(file, start, extent.is_plain_utf8, re.compile(before_comment))


def _regular_file(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    try:
        path = path.expanduser()
        if path.is_file():
            return path
        is_folder, exists = path.is_dir(), path.exists()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: cannot be opened ({error}). Check the path.") from None
    if is_folder:
        raise InputError(f"{path}: this is a folder. Name a file in it.")
    if exists:
        raise InputError(f"{path}: this is a pipe or a device. Save the data to a file.")
    raise InputError(f"{path}: no such file. Check the name and the folder.")


def _first_bytes(file: InputFile) -> bytes:
    with file.binary() as stream:
        return stream.read(4096)


def _too_large(file: InputFile, limit: int, unpacked: bool) -> InputError:
    size = f"{limit / 1e6:,g} MB" if limit >= 1e6 else f"{limit:,} bytes"
    return InputError(
        f"{file.name}: larger than the limit of {size}{' once unpacked' if unpacked else ''}. "
        "Use a smaller file."
    )


def _too_long(file: InputFile) -> InputError:
    return InputError(f"{file.name}: over {MAX_LINES:,} lines. Use a smaller file.")


def _measured(file: InputFile, limit: int, max_rows: tuple[str, int] | None) -> Extent:
    """The size that gzip records may be false, so this unpacks, keeping nothing."""
    extent = Extent()
    with file.binary() as stream:
        while True:
            extent.add(chunk := stream.read(CHUNK))
            if extent.size > limit:
                raise _too_large(file, limit, unpacked=True)
            if max_rows and extent.rows > max_rows[1] + SPARE_ROWS:
                raise InputError(f"{file.name}: {too_many(*max_rows)}")
            if max_rows and extent.lines > MAX_LINES:
                raise _too_long(file)
            if not chunk:
                return extent


def _opened_zip(file: InputFile, limit: int, wanted: str | None) -> InputFile:
    """A workbook, or the file that is `wanted` among those in an archive."""
    if file.is_gzip:
        raise InputError(f"{file.name}: this is a zip file inside a gzip file. Unpack it first.")
    try:
        with zipfile.ZipFile(file.path) as archive:
            members = archive.infolist()
            # zipfile stops a deflated member at its declared size, but no other kind.
            if sum(member.file_size for member in members) > limit:
                raise _too_large(file, limit, unpacked=True)
            if any(m.compress_type not in _SAFE_METHODS or m.flag_bits & 1 for m in members):
                raise InputError(
                    f"{file.name}: this zip file has a password or an unusual compression. "
                    "Unpack it first."
                )
            # Read in pieces: a member that understates its size then fails its checksum cheaply.
            for member in members:
                with archive.open(member) as stream:
                    while stream.read(CHUNK):
                        pass
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(
            f"{file.name}: this xlsx or zip file is damaged or cut short. Save it again."
        ) from None
    names = [member.filename for member in members]
    if "xl/workbook.xml" in names:
        return replace(file, is_workbook=True)
    if wanted is None or {"mimetype", "[Content_Types].xml"} & set(names):  # ods, docx
        raise InputError(
            f"{file.name}: this is a zip archive but no xlsx workbook. "
            "Unpack it, or save the table as xlsx or CSV."
        )
    names = [name for name in names if name and not _NO_DATA.search(name)]
    if len(names) == 1:
        return replace(file, member=names[0])
    chosen = [name for name in names if re.search(wanted, name.rpartition("/")[2], re.IGNORECASE)]
    if len(chosen) != 1:
        some = f" ({listed(names, 5)})" if names else ""
        raise InputError(
            f"{file.name}: this zip archive holds {len(names)} data files{some}. "
            "Unpack it, and name the one to read."
        )
    note = f"{file.name}: read {shown(chosen[0])} and no other file in it."
    return replace(file, member=chosen[0], notes=(note,))
