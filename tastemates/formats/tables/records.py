"""Tables whose columns have their titles built in: DataFrames, Parquet files and JSON lines."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from tastemates.errors import InputError
from tastemates.formats.cells import NumberCell, guard, trim
from tastemates.formats.messages import listed, place, shown
from tastemates.formats.tables.kinds import Row
from tastemates.formats.text import InputFile

_ROWS_AT_ONCE = 50_000
_ROWS_FOR_KEYS = 1000
_JSON_START = re.compile(r"""(?:[\s\ufeff]|(?:#|//).*)*+(\[\s*)?\{\s*["']""")
_JSON = json.JSONDecoder(parse_int=NumberCell, parse_float=NumberCell, parse_constant=NumberCell)


def frame_rows(frame: pd.DataFrame, positions: Sequence[int]) -> Iterator[Row]:
    starts = range(0, len(frame), _ROWS_AT_ONCE)
    pieces = (frame.iloc[start : start + _ROWS_AT_ONCE, list(positions)] for start in starts)
    return enumerate(chain.from_iterable(map(_text_rows, pieces)))


def is_parquet(path: Path) -> bool:
    with suppress(OSError, RuntimeError, ValueError):  # `open_input` will say what is wrong
        if path.expanduser().is_file():
            with path.expanduser().open("rb") as stream:
                start = stream.read(5)
                return start[:4] == b"PAR1" and start[4:] < b" "
    return False


@contextmanager
def parquet_file(path: Path) -> Iterator[Any]:
    import pyarrow.parquet as pq  # most files are text

    try:
        with pq.ParquetFile(path.expanduser()) as file:
            yield file
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise InputError(
            f"{path.name}: the Parquet file cannot be read ({str(error).strip():.100}). "
            "Write it again."
        ) from None


def parquet_rows(path: Path, titles: list[str], at_once: int = _ROWS_AT_ONCE) -> Iterator[Row]:
    with parquet_file(path) as file:
        # Long ids stay whole beside a missing one, and the file's own notes for pandas are unused.
        pieces = (
            batch.select(titles).to_pandas(integer_object_nulls=True, ignore_metadata=True)
            for batch in file.iter_batches(at_once, columns=list(dict.fromkeys(titles)))
        )
        yield from enumerate(chain.from_iterable(map(_text_rows, pieces)), 1)


def is_json(file: InputFile) -> bool:
    return not file.is_workbook and bool(_JSON_START.match(file.head()))


def json_keys(file: InputFile) -> list[str]:
    """The keys of the first objects, in order of appearance."""
    first = islice(_json_objects(file), _ROWS_FOR_KEYS)
    return list(dict.fromkeys(key for _, record in first for key in record))


def json_rows(
    file: InputFile, keys: list[str], positions: Sequence[int], notes: list[str]
) -> Iterator[Row]:
    wanted, seen = [keys[position] for position in positions], set(keys)
    for line, record in _json_objects(file):
        if not seen.issuperset(record) and len(seen) == len(keys):
            seen.update(record)
            notes.append(
                f"{place(file.name, line)}: did not read {listed(sorted(seen - {*keys}))} or any "
                f"other key that the first {_ROWS_FOR_KEYS:,} lines lack."
            )
        yield line, [_text(record.get(key)) for key in wanted]


def _json_objects(file: InputFile) -> Iterator[tuple[int, dict[str, Any]]]:
    for number, line in file.lines():
        if (text := trim(line)) and not text.startswith(("#", "//")):
            try:
                record = _JSON.decode(text)
            except (ValueError, RecursionError):
                record = None
            if not isinstance(record, dict):
                raise InputError(
                    f"{place(file.name, number)}: {shown(text)} is not one whole JSON object. "
                    "Put one on each line, with double quotes, or save the table as CSV."
                )
            yield number, record


def _text_rows(frame: pd.DataFrame) -> Iterator[list[str]]:
    columns = (
        ["" if is_gap else _text(value) for value, is_gap in zip(cells, cells.isna(), strict=True)]
        for _, cells in frame.items()
    )
    return map(list, zip(*columns, strict=True))


def _text(value: Any) -> str:
    """A value as a CSV file of ours would hold it."""
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    if isinstance(value, str):
        return guard(value) if value.startswith("'") else value
    if isinstance(value, float | np.floating):
        # One empty cell makes pandas hold a column of whole numbers as floats.
        number = float(value)
        is_whole = number.is_integer() and abs(number) <= 2**53
        return NumberCell(f"{number:.0f}" if is_whole else repr(number))
    if isinstance(value, list | tuple | np.ndarray):  # such as tastes
        parts = np.ravel(value) if isinstance(value, np.ndarray) else value
        are_bits = all(np.isscalar(part) and part in (0, 1) for part in parts)
        return "".join(str(int(bit)) for bit in parts) if are_bits else str(value)
    return "" if value is None else NumberCell(value)
