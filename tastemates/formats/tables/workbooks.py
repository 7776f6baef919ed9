"""Rows of an xlsx workbook, as the text that its cells show."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice, repeat
from typing import Any

from tastemates.errors import InputError
from tastemates.formats.cells import NumberCell, SpoiltCell, filled
from tastemates.formats.tables.kinds import SAMPLE_ROWS, Row, TableKind
from tastemates.formats.text import CHUNK, InputFile

MAX_CELLS = 30_000_000

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def workbook_rows(file: InputFile, kind: TableKind, notes: list[str]) -> Iterator[Row]:
    """Numbered rows of the first sheet with a header, or else of the first with any rows."""
    try:
        with ExitStack() as stack:
            values = _open(file, stack, data_only=True)
            samples = {
                sheet.title: list(islice(_rows(sheet), SAMPLE_ROWS))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
            used = [title for title, rows in samples.items() if rows]
            if not used:
                return
            titles = {
                name: max(kind.count_titles(row) for _, row in samples[name]) for name in used
            }
            title = max(
                used, key=lambda name: (titles[name] > 1, kind.needs_header and titles[name])
            )
            if len(used) > 1:
                notes.append(f"{file.name}: read the sheet {title!r} and no other.")
            formulas = _open(file, stack, data_only=False)[title] if _has_formulas(file) else None
            yield from _rows(values[title], formulas)
    except Exception as error:  # openpyxl lets through whatever a damaged part happens to raise
        cause = error.__cause__ or error
        reason = "it declares XML entities" if "Forbidden" in repr(cause) else str(cause)
        raise InputError(
            f"{file.name}: the workbook cannot be read ({reason}). Save it again as xlsx or CSV."
        ) from None


def _open(file: InputFile, stack: ExitStack, data_only: bool) -> Any:
    import openpyxl  # slow to import, and most files are text

    # Given a path, openpyxl would judge the file by its extension.
    stream = stack.enter_context(file.path.open("rb"))
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions
        book = openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
    return stack.enter_context(closing(book))


def _has_formulas(file: InputFile) -> bool:
    with zipfile.ZipFile(file.path) as archive:
        for name in archive.namelist():
            if "worksheets/" in name:
                with archive.open(name) as stream:
                    tail = b""
                    while chunk := stream.read(CHUNK):
                        if _FORMULA.search(tail + chunk):
                            return True
                        tail = chunk[-20:]
    return False


def _cells_by_row(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    return sheet.iter_rows()


def _rows(sheet: Any, formulas: Any = None) -> Iterator[Row]:
    written = repeat(()) if formulas is None else _cells_by_row(formulas)
    count = 0
    for number, (row, as_written) in enumerate(zip(_cells_by_row(sheet), written, strict=False), 1):
        count += max(len(row), 10)  # empty rows take time too
        if count > MAX_CELLS:
            raise InputError(f"its sheet spans more than {MAX_CELLS:,} cells")
        cells = [_text(cell) for cell in row]
        for column, cell in enumerate(as_written):
            if cell.data_type == "f" and not cells[column] and row[column].data_type == "n":
                cells[column] = SpoiltCell(f"a formula that was never calculated ({cell.value})")
        if filled(cells):
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return SpoiltCell(f"the spreadsheet error {value}")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return value
    if not isinstance(value, int | float):
        return SpoiltCell(f"a date or time ({value})")
    if value != int(value) or abs(value) >= 1e15:  # a spreadsheet keeps 15 digits
        return NumberCell(repr(float(value)))
    if re.fullmatch("00+", cell.number_format or ""):
        return str(int(value)).zfill(len(cell.number_format))
    return NumberCell(int(value))
