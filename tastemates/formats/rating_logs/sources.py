"""Text files, workbooks, Parquet files and DataFrames, each as rows of text."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tastemates.errors import InputError
from tastemates.formats.cells import COMMENT_MARKS, guard, trim
from tastemates.formats.networks.network_data import counted, too_many
from tastemates.formats.rating_logs.columns import Wishes, is_unknown_header, roles_named
from tastemates.formats.tables import delimited
from tastemates.formats.tables.delimited import DELIMITERS, SAMPLE_ROWS, SPACES, Row, filled
from tastemates.formats.tables.workbooks import workbook_rows
from tastemates.formats.text import InputFile, open_input, place

MAX_RATINGS = 20_000_000
MAX_LOG_BYTES = 1_000_000_000

_IN_ZIP = r"^ratings?\.|^u\.data$"  # as in MovieLens's archives
_COLONS = "::"
_ROWS_AT_ONCE = 50_000


@dataclass
class Source:
    """A table before its columns have roles.

    Attributes:
        titles: The header, if there is one.
        sample: The first rows below it.
        rows: Given positions, yields every row's number and its cells at those positions.
    """

    name: str
    unit: str
    titles: list[str] | None
    sample: list[list[str]]
    rows: Callable[[list[int]], Iterator[tuple[int, Sequence[str]]]]
    notes: list[str] = field(default_factory=list)


def open_source(source: Any, wishes: Wishes) -> Source:
    """Look at a file's or a DataFrame's first rows."""
    if isinstance(source, pd.DataFrame):
        return _of_frame(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The ratings are of type {type(source).__name__}. Give a path or a DataFrame."
        )
    if _is_parquet(Path(source)):
        return _of_parquet(Path(source).expanduser())
    return _of_file(open_input(source, MAX_LOG_BYTES, in_zip=_IN_ZIP), wishes)


def _of_file(file: InputFile, wishes: Wishes) -> Source:
    def is_header(cells: list[str]) -> bool:
        return roles_named(cells, wishes) > 1

    notes, unit = list(file.notes), "row" if file.is_workbook else "line"
    if file.is_workbook:
        delimiter, rows = "", workbook_rows(file, is_header, notes)
    else:
        delimiter = _delimiter(delimited.sample_lines(file), is_header)
        rows = _colon_rows(file) if delimiter == _COLONS else delimited.text_rows(file, delimiter)
    first = list(islice(rows, SAMPLE_ROWS))
    sample = [[trim(cell) for cell in cells[: filled(cells)]] for _, cells in first]
    start = next((row + 1 for row, cells in enumerate(sample) if is_header(cells)), 0)
    if start > 1:
        where = place(file.name, first[start - 1][0], unit)
        notes.append(f"{where}: this is the header; skipped the text above it.")
    elif sample and not start:
        start = int(is_unknown_header(sample[0], sample[1:]))
    header, titles = (first[start - 1][1], sample[start - 1]) if start else (None, None)
    # R has no title above its row names. With commas, one more cell may be half of 4,5.
    if titles and delimiter != "," and {len(row) for row in sample[start:]} == {len(titles) + 1}:
        is_counting = all(row[0].isdecimal() for row in sample[start:])
        is_distinct = len({row[0] for row in sample[start:]}) == len(sample) - start
        titles = ["", *titles] if is_counting and is_distinct else titles
    width = len(titles) if titles else max(map(len, sample), default=0)

    def picked(positions: list[int]) -> Iterator[Row]:
        headers = 0
        for line, cells in chain(first[start:], rows):
            if cells == header:
                headers += 1
                continue
            if len(cells) != width:
                if filled(cells) > width:
                    raise InputError(
                        f"{place(file.name, line, unit)}: {filled(cells)} cells, but the table has "
                        f"{width} columns. Put names and numbers with a comma in double quotes."
                    )
                cells = cells + [""] * (width - len(cells))
            yield line, [cells[position] for position in positions]
        if headers:
            notes.append(f"{file.name}: skipped {counted(headers, 'repeat')} of the header.")

    body = [cells for cells in sample[start:] if cells != titles]
    return Source(file.name, unit, titles, body, picked, notes)


def _delimiter(lines: list[str], is_header: delimited.HeaderTest) -> str:
    body = lines[len(lines) // 2 :]  # below any title
    if body and all(_COLONS in line for line in body):
        is_other = delimited.delimiter_of_header(lines, is_header)  # names may hold colons
        return is_other or _COLONS
    if delimiter := delimited.delimiter_of_header(lines, is_header, (*DELIMITERS, SPACES)):
        return delimiter

    def cells(delimiter: str) -> int:
        counts = sorted(len(delimited.split_line(line, delimiter)) for line in body)
        return counts[len(counts) // 2] if counts else 0

    delimiter = next((each for each in DELIMITERS if cells(each) > 1), SPACES)
    has_decimal_commas = delimiter == "," and cells(",") == 2 and cells(SPACES) > 2
    is_numeric = all(cell.replace(",", "").isdecimal() for line in body for cell in line.split())
    return SPACES if has_decimal_commas and is_numeric else delimiter


def _colon_rows(file: InputFile) -> Iterator[Row]:
    """MovieLens's form, which knows no quotes."""
    for number, line in file.lines():
        if (text := trim(line)) and (_COLONS in text or not text.startswith(COMMENT_MARKS)):
            yield number, text.split(_COLONS)


def _of_frame(frame: pd.DataFrame) -> Source:
    name = "the DataFrame"
    _refuse_if_long(name, len(frame))
    if named := [level for level in frame.index.names if level and level not in frame.columns]:
        frame = frame.reset_index(named)

    def picked(positions: list[int]) -> Iterator[tuple[int, Sequence[str]]]:
        starts = range(0, len(frame), _ROWS_AT_ONCE)
        pieces = (frame.iloc[start : start + _ROWS_AT_ONCE, positions] for start in starts)
        return enumerate(chain.from_iterable(map(_text_rows, pieces)))

    has_titles = frame.columns.inferred_type != "integer"
    titles = [str(title) for title in frame.columns] if has_titles else None
    return Source(name, "row", titles, [*map(list, _text_rows(frame[:SAMPLE_ROWS]))], picked)


def _is_parquet(path: Path) -> bool:
    with suppress(OSError, RuntimeError, ValueError):  # `open_input` will say what is wrong
        if path.expanduser().is_file():
            with path.expanduser().open("rb") as stream:
                start = stream.read(5)
                return start[:4] == b"PAR1" and start[4:] < b" "
    return False


def _of_parquet(path: Path) -> Source:
    with _parquet(path) as file:
        about, titles = file.metadata, file.schema_arrow.names
        _refuse_if_long(path.name, about.num_rows)
        sizes = (about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        if sum(sizes) > MAX_LOG_BYTES:
            raise InputError(
                f"{path.name}: larger than the limit of {MAX_LOG_BYTES / 1e6:,g} MB once unpacked. "
                "Use a smaller file."
            )
        first = islice(file.iter_batches(SAMPLE_ROWS), 1)
        sample = [list(row) for batch in first for row in _text_rows(_as_frame(batch))]

    def picked(positions: list[int]) -> Iterator[tuple[int, Sequence[str]]]:
        wanted = [titles[position] for position in positions]
        with _parquet(path) as file:
            batches = file.iter_batches(_ROWS_AT_ONCE, columns=wanted)
            pieces = (_as_frame(batch.select(wanted)) for batch in batches)
            yield from enumerate(chain.from_iterable(map(_text_rows, pieces)), 1)

    return Source(path.name, "row", titles, sample, picked)


@contextmanager
def _parquet(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path) as file:
            yield file
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise InputError(
            f"{path.name}: the Parquet file cannot be read ({str(error).strip():.100}). "
            "Write it again."
        ) from None


def _as_frame(batch: pa.RecordBatch) -> pd.DataFrame:
    """Long ids stay whole beside a missing one, and the file's own notes for pandas are unused."""
    return batch.to_pandas(integer_object_nulls=True, ignore_metadata=True)


def _text_rows(frame: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    columns = (
        [
            "" if is_gap else _text(value)
            for value, is_gap in zip(column, column.isna(), strict=True)
        ]
        for _, column in frame.items()
    )
    return zip(*columns, strict=True)


def _text(value: Any) -> str:
    """A value as a CSV file of ours would hold it."""
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"  # one empty cell makes pandas hold whole numbers as floats
    if isinstance(value, bytes):
        value = value.decode(errors="backslashreplace")
    return guard(value) if isinstance(value, str) and value.startswith("'") else str(value)


def _refuse_if_long(name: str, rows: int) -> None:
    if rows > MAX_RATINGS:
        raise InputError(f"{name}: {too_many('ratings', MAX_RATINGS)}")
