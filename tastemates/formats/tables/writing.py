"""Write CSV that is safe to open in a spreadsheet and reads back exactly."""

import os
import re
from collections.abc import Iterator
from numbers import Number
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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
    for start in range(0, 0 if frame.empty else len(frame), _BATCH):
        columns = [_cells(column) for _, column in frame.iloc[start : start + _BATCH].items()]
        rows = pc.binary_join_element_wise(*columns, ",", null_handling="replace").to_pylist()
        yield "\n".join(row or '""' for row in rows) + "\n"  # an empty line would be skipped


def _has_non_ascii(column: pd.Series) -> bool:
    if column.dtype.kind in "biufmM":
        return False
    return not all(str(value).isascii() for value in column.tolist())


def _cells(column: pd.Series) -> pa.Array:
    missing = column.isna().to_numpy()
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        # Arrow finds the shortest exact digits several times faster than Python does.
        values = column.to_numpy()
        cells = pa.array(values, mask=missing).cast(pa.string())
        if column.dtype.kind == "f":  # 2.0 and not 2, so that the column reads back as floats
            whole = pc.utf8_is_digit(pc.utf8_ltrim(cells, "-"))
            cells = pc.if_else(whole, pc.binary_join_element_wise(cells, ".0", ""), cells)
        return cells
    objects = column.tolist()
    known = {text: _cell(text) for text in {value for value in objects if isinstance(value, str)}}
    texts = [known[value] if isinstance(value, str) else _cell(value) for value in objects]
    return pa.array(texts, pa.string(), mask=missing)


def _cell(value: Any) -> str:
    if isinstance(value, Number):
        return str(value)
    text = guard(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
