"""A CSV file that only grows, a whole row at a time, and survives a kill at any moment."""

import csv
import io
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Generic, TypeVar

from tastemates.errors import InputError
from tastemates.formats.atomic import write_text
from tastemates.formats.cells import guard, unguard

MAX_BYTES = 100_000_000
Row = TypeVar("Row", bound=Sequence)


class Journal(Generic[Row]):
    """Opens the file, or makes it, and holds the `rows` that it had then.

    Args:
        parse: Makes a row from its cells, or raises a ValueError. It must refuse a row that is
            cut short anywhere, so the last column should hold one of a few words.
        is_ascii: Whether all rows will be. If not, Excel needs a mark to read them right.
    """

    def __init__(
        self, path: Path, columns: Sequence[str], parse: Callable[..., Row], is_ascii: bool = True
    ) -> None:
        self.path, self._columns, self._parse = path, list(columns), parse
        if not path.exists():
            write_text(path, "\ufeff" * (not is_ascii) + ",".join(columns) + "\n")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} has over {MAX_BYTES:,} bytes, more than any class writes.")
        *lines, unfinished = path.read_bytes().split(b"\n")
        self._size = sum(len(line) + 1 for line in lines)
        self.rows = self._read(lines)
        # Nobody was told of a row that a kill cut short. A whole one may only lack its line's end.
        self._mend, self._torn = b"", 0
        try:
            self.rows.append(self._row(unfinished))
            self._mend = b"\n"
            self._size += len(unfinished)
        except ValueError:
            self._torn = len(unfinished)
        self._file, self._synced = path.open("rb+", buffering=0), 0

    def append(self, row: Row) -> None:
        """Add a row, or raise an OSError and leave the file as it was."""
        text = io.StringIO()
        cells = [guard(cell) if isinstance(cell, str) else int(cell) for cell in row]
        csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerow(cells)
        line = self._mend + text.getvalue().encode()
        status = os.fstat(self._file.fileno())
        is_same_file = os.path.samestat(status, self.path.stat())
        if not is_same_file or status.st_size != self._size + self._torn:
            raise OSError(
                f"another program has changed or replaced {self.path}. "
                "Close it there, press Ctrl-C here, and run the same command again."
            )
        if self._torn:
            self._file.truncate(self._size)
            self._torn = 0
        self._file.seek(self._size)
        if self._file.write(line) != len(line):
            self._file.truncate(self._size)
            raise OSError(f"the disk is full, so {self.path} cannot grow.")
        self._size, self._mend = self._size + len(line), b""

    def sync(self) -> None:
        """Return once the rows are on the disk itself. Any thread may call this."""
        if (size := self._size) > self._synced:
            os.fsync(self._file.fileno())
            self._synced = size

    def close(self) -> None:
        self._file.close()

    def _read(self, lines: list[bytes]) -> list[Row]:
        header = lines[0].decode("utf-8-sig", "replace") if lines else ""
        if header.replace('"', "").strip().split(",") != self._columns:
            raise altered(self.path, 1, f"its columns are not {', '.join(self._columns)}")
        rows = []
        for number, line in enumerate(lines[1:], 2):
            try:
                rows.append(self._row(line))
            except ValueError as error:
                raise altered(self.path, number, error) from None
        return rows

    def _row(self, line: bytes) -> Row:
        try:
            cells = next(csv.reader([line.decode()], strict=True))
        except csv.Error as error:
            raise ValueError(error) from None
        if len(cells) != len(self._columns):
            raise ValueError(f"it has {len(cells)} cells, not {len(self._columns)}")
        return self._parse(*map(unguard, cells))


def altered(path: Path, line: int, cause: object) -> InputError:
    """The refusal of a journal that the class did not leave like this."""
    return InputError(
        f"{path}, line {line}, is damaged or was edited: {cause}. "
        "Put the original back, or start a new class in another folder."
    )
