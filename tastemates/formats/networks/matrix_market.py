"""Read Matrix Market with scipy, once the size that it declares is known to fit."""

import io
from array import array

import numpy as np

from tastemates.errors import InputError
from tastemates.formats.cells import trim
from tastemates.formats.messages import too_many
from tastemates.formats.networks.network_data import TWO_KINDS, LinkList, NetworkData
from tastemates.formats.networks.options import Options
from tastemates.formats.text import MAX_LINKS, MAX_USERS, InputFile


def read_matrix_market(file: InputFile, options: Options) -> NetworkData:
    from scipy import sparse  # slow to import
    from scipy.io import mminfo, mmread

    text = _without_comments(file)
    try:
        rows, columns, entries, _, field, _ = mminfo(io.BytesIO(text))
        if rows != columns:
            raise InputError(f"with {rows:,} rows and {columns:,} columns, {TWO_KINDS}")
        if rows > MAX_USERS:
            raise InputError(too_many("users", MAX_USERS))
        if entries > MAX_LINKS:
            raise InputError(too_many("entries", MAX_LINKS))
        if field == "complex":
            raise InputError("its entries are complex numbers, which are no ties. Use real ones.")
        matrix = sparse.coo_array(mmread(io.BytesIO(text), spmatrix=False))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(
            f"{file.name}: this Matrix Market file is damaged or cut short "
            f"({str(error).rstrip('.'):.100}). Download or export it again."
        ) from None
    links, ties = LinkList(file.name, file.notes), matrix.data
    pairs = np.column_stack((matrix.row, matrix.col))[ties > 0].astype(np.int32)
    links.ends, links.mutual = array("i", pairs.tobytes()), bytearray(len(pairs))
    for kind, found in {"0": ties == 0, "negative": ties < 0, "missing": np.isnan(ties)}.items():
        if found.any():
            links.no_ties[kind] = int(found.sum())
    return links.network([str(user + 1) for user in range(rows)], options.edge_direction)


def _without_comments(file: InputFile) -> bytes:
    """Plain bytes as scipy wants them, in which lines keep their numbers."""
    lines = ((number, trim(line)) for number, line in file.lines() if trim(line))
    last, banner = next(lines)
    text = io.BytesIO()
    text.write(" ".join(["%%MatrixMarket", *banner.lstrip("% ").lower().split()[1:]]).encode())
    for number, line in lines:
        if not line.startswith("%"):
            text.write(b"\n" * (number - last) + line.encode())
            last = number
    text.write(b"\n")
    return text.getvalue()
