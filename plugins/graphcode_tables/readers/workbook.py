"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd

from graphcode_core.protocols import (
    GraphcodeError,
    check_limit,
    counted,
    hookimpl,
    listed,
    notice,
    suggest,
)
from graphcode_core.protocols.tables import Source, TableReader
from graphcode_tables.cells import is_number
from graphcode_tables.readers.layout import frame_of

Rows = list[list[Any]]


@dataclass(frozen=True)
class Workbook(TableReader):
    """An xlsx workbook: the visible sheet with the most numbers, or the one that is named."""

    name = "xlsx"
    signatures = (b"PK\x03\x04",)
    header: bool | None = None
    sheet: str | None = None

    def read(self, source: Source) -> pd.DataFrame:
        with _opened(source.data, data_only=True) as book:
            sheets = {sheet.title: [_trimmed(row) for row in sheet.values] for sheet in book}
            visible = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
        name = self.sheet or _fullest({name: sheets[name] for name in visible or sheets})
        if name not in sheets:
            raise GraphcodeError(f"The workbook has no sheet '{name}'. {suggest(name, sheets)}")
        _check_formulas(source.data, name, sheets[name])
        width = max(map(len, sheets[name]), default=0)
        rows = {line: row + [None] * (width - len(row)) for line, row in enumerate(sheets[name], 1)}
        return frame_of(rows, self.header)


@contextmanager
def _opened(data: bytes, data_only: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_limit("unpacked bytes", sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # they concern styles, not values
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # many programs declare a wrong size
            yield book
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


def _fullest(sheets: dict[str, Rows]) -> str:
    counts = {
        name: sum(is_number(cell) for row in rows for cell in row) for name, rows in sheets.items()
    }
    fullest = max(counts, key=counts.__getitem__, default="")
    if others := [name for name, count in counts.items() if count and name != fullest]:
        notice(f"Read the sheet '{fullest}'. Use --sheet for another: {listed(others)}.")
    return fullest


def _check_formulas(data: bytes, name: str, rows: Rows) -> None:
    """Programs that write workbooks often store a formula without its value."""
    width = max(map(len, rows), default=0)
    if rows and all(len(row) == width and None not in row for row in rows):
        return
    with _opened(data, data_only=True) as stored, _opened(data, data_only=False) as written:
        places = [
            formula.coordinate
            for values, formulas in zip(stored[name].rows, written[name].rows, strict=True)
            for value, formula in zip(values, formulas, strict=True)
            # A formula whose value is "" is stored as text.
            if formula.data_type == "f" and value.value is None and value.data_type == "n"
        ]
    if places:
        notice(
            f"No value is stored for {counted(len(places), 'formula')}, which count as missing: "
            f"{listed(places)}. Recalculate the workbook in a spreadsheet and save it."
        )


@hookimpl
def graphcode_table_reader() -> TableReader:
    return Workbook()
