"""Write CSV that is safe to open in a spreadsheet and reads back exactly."""

import os
import re
from collections.abc import Iterator
from numbers import Number
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from tastemates.formats.cells import guard

_BATCH = 20_000
# Beyond the usual: a comment mark, and delimiters at which a spreadsheet set to another
# language would split the cell and so uncover a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[#%]')


def write_csv(frame: pd.DataFrame, path_or_text_file: str | os.PathLike[str] | IO[str]) -> None:
    """Write the frame without its index. Open a text file as UTF-8 with `newline=""`."""
    if isinstance(path_or_text_file, str | os.PathLike):
        with Path(path_or_text_file).open("w", encoding="utf-8", newline="") as file:
            file.writelines(_pieces(frame))
    else:
        path_or_text_file.writelines(_pieces(frame))


def _pieces(frame: pd.DataFrame) -> Iterator[str]:
    header = ",".join(_cell(str(title)) for title in frame.columns)
    if not header.isascii() or any(_has_non_ascii(column) for _, column in frame.items()):
        yield "\ufeff"  # without it, Excel assumes a code page
    yield header + "\n"
    for start in range(0, len(frame), _BATCH):
        columns = [_cells(column) for _, column in frame.iloc[start : start + _BATCH].items()]
        if len(columns) == 1:  # an empty line would be skipped on reading
            columns = [[cell or '""' for cell in columns[0]]]
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def _has_non_ascii(column: pd.Series) -> bool:
    if column.dtype.kind in "biufmM":
        return False
    return not all(str(value).isascii() for value in column.tolist())


def _cells(column: pd.Series) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        values = column.to_numpy()
        # As a Python float, a float32 would gain digits that mean nothing.
        cells = list(map(str, values if values.dtype == np.float32 else values.tolist()))
    else:
        objects = column.tolist()
        texts = {value: _cell(value) for value in {v for v in objects if isinstance(v, str)}}
        cells = [texts[value] if isinstance(value, str) else _cell(value) for value in objects]
    for row in np.flatnonzero(column.isna()).tolist():
        cells[row] = ""
    return cells


def _cell(value: Any) -> str:
    if isinstance(value, Number):
        return str(value)
    text = guard(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
