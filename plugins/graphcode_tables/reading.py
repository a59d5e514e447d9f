"""Any source of a table, as a data frame of its cells."""

import io
import os
import warnings
import zipfile
from typing import Any

import numpy as np
import pandas as pd

from graphcode_core.errors import GraphcodeError, suggest
from graphcode_core.feedback import notice
from graphcode_core.files.source import read_bytes
from graphcode_core.files.text import decode_text
from graphcode_core.limits import check_limit
from graphcode_core.wording import listed
from graphcode_tables.cells import is_number
from graphcode_tables.delimited import split_text
from graphcode_tables.layout import column_names, frame_of

SKLEARN_PREFIX = "sklearn:"

_SKLEARN_TABLES = ("breast_cancer", "diabetes", "digits", "iris", "wine")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF file",
}


def read_table(
    source: Any,
    *,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """The cells of a file, `sklearn:NAME`, data frame or array, indexed by line or row number."""
    if isinstance(source, str) and source.startswith(SKLEARN_PREFIX):
        source = _sklearn_table(source.removeprefix(SKLEARN_PREFIX))
    if not isinstance(source, str | os.PathLike):
        return _from_memory(source)
    data = read_bytes(source)
    if data.startswith(b"PK\x03\x04"):
        return frame_of(_worksheet(data, sheet), header)
    if sheet is not None:
        raise GraphcodeError(f"{source} is no xlsx workbook, so it has no sheets. Omit --sheet.")
    if data.startswith(b"\x93NUMPY"):
        return _from_memory(_numpy_array(data))
    for magic, kind in _FOREIGN.items():
        if data.startswith(magic):
            raise GraphcodeError(f"{source} is {kind}. Save the table as CSV, xlsx or .npy.")
    return frame_of(split_text(decode_text(data, encoding)), header)


def _from_memory(source: Any) -> pd.DataFrame:
    if hasattr(source, "columns") and hasattr(source, "to_numpy"):
        labels = list(source.columns)
        frame = source if isinstance(source, pd.DataFrame) else pd.DataFrame(source.to_numpy())
    else:
        frame, labels = _from_array(source)
    check_limit("columns", len(labels))
    rows = pd.RangeIndex(1, len(frame) + 1, name="row")
    return frame.set_axis(column_names(labels), axis="columns").set_axis(rows)


def _from_array(source: Any) -> tuple[pd.DataFrame, list[Any]]:
    try:
        array = np.asanyarray(source)
    except ValueError:
        raise GraphcodeError("The rows of the table differ in length.") from None
    if array.dtype.names and array.ndim == 1:
        return pd.DataFrame(array), list(array.dtype.names)
    if array.ndim != 2:
        raise GraphcodeError(
            "A table is a path, a data frame or an array of shape (rows, columns), "
            f"not a {type(source).__name__} of shape {array.shape}."
        )
    return pd.DataFrame(array), [None] * array.shape[1]


def _numpy_array(data: bytes) -> Any:
    try:
        return np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises many kinds
        raise GraphcodeError(
            f"The .npy file cannot be read: {error}. Save a plain array of numbers."
        ) from error


def _sklearn_table(name: str) -> pd.DataFrame:
    from sklearn import datasets

    if name not in _SKLEARN_TABLES:
        raise GraphcodeError(
            f"scikit-learn has no table '{name}'. {suggest(name, _SKLEARN_TABLES)}"
        )
    bunch = getattr(datasets, f"load_{name}")(as_frame=True)
    if "target_names" not in bunch:
        return bunch.frame
    return bunch.data.assign(target=[f"{name}" for name in bunch.target_names[bunch.target]])


def _worksheet(data: bytes, wanted: str | None) -> dict[int, list[Any]]:
    """The sheet asked for, or else the one with the most numbers."""
    sheets = _workbook(data)
    if wanted is None:
        counts = {
            name: sum(is_number(cell) for row in rows for cell in row)
            for name, rows in sheets.items()
        }
        wanted = max(counts, key=counts.__getitem__)
        if others := [name for name, count in counts.items() if count and name != wanted]:
            notice(f"Read the sheet '{wanted}'. Use --sheet for another: {listed(others)}.")
    if wanted not in sheets:
        raise GraphcodeError(f"The workbook has no sheet '{wanted}'. {suggest(wanted, sheets)}")
    width = max(map(len, sheets[wanted]), default=0)
    return {line: row + [None] * (width - len(row)) for line, row in enumerate(sheets[wanted], 1)}


def _workbook(data: bytes) -> dict[str, list[list[Any]]]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_limit("unpacked bytes", sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # they concern styles, not values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # many programs declare a wrong size
            return {sheet.title: [_trimmed(row) for row in sheet.values] for sheet in book}
    except GraphcodeError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise GraphcodeError(
            f"The file is no readable xlsx workbook ({error}). Save the table as CSV or xlsx."
        ) from error


def _trimmed(row: tuple[Any, ...]) -> list[Any]:
    cells = list(row)
    while cells and cells[-1] is None:
        cells.pop()
    return cells
