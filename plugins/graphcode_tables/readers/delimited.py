"""Text with a row to a line, whatever the separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.tables import Match, Source, TableReader
from graphcode_tables.cells import is_number
from graphcode_tables.readers.layout import frame_of

_SEPARATORS = "\t;,| "  # the earlier wins a tie
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_SAMPLED_LINES = 60
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF file",
    b"RDX": "an R workspace",
    b"X\n\0\0": "an R object",
}


@dataclass(frozen=True)
class Delimited(TableReader):
    """CSV, TSV and other text, among titles and footnotes."""

    name = "delimited"
    header: bool | None = None

    def match(self, source: Source) -> Match:
        return Match.FALLBACK

    def read(self, source: Source) -> pd.DataFrame:
        for signature, kind in _FOREIGN.items():
            if source.data.startswith(signature):
                raise GraphcodeError(f"The file is {kind}. Save the table as CSV or xlsx.")
        return frame_of(_split(source.text), self.header)


def _split(text: str) -> dict[int, list[str]]:
    """The rows of `text` by their line numbers."""
    if declared := _DECLARED.match(text):
        return dict(_rows(text[declared.end() :], declared[1]))
    return dict(_rows(text, _separator(text)))


def _rows(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = "\n".join(line.replace("\t", " ").strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if strict and reader.line_num > line and _swallows_rows(row, separator):
                raise csv.Error("a quotation mark is not closed")
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise GraphcodeError(
                f"Line {line} cannot be read: {error}. Check its quotes."
            ) from None


def _swallows_rows(row: list[str], separator: str) -> bool:
    """Whether a cell of several lines has lines that are really rows of numbers."""
    lines = (line.split(separator) for cell in row for line in cell.split("\n")[1:])
    return any(len(cells) > 1 and sum(map(_number_length, cells)) > len(cells) for cells in lines)


def _separator(text: str) -> str:
    """The separator that gives rows of equal width and most of the text as numbers."""
    sample = "".join(islice((line for line in io.StringIO(text) if line.strip()), _SAMPLED_LINES))
    scores = {each: _score(sample, each) for each in _SEPARATORS if each in sample}
    if scores.get("\t", 0) > 0:  # then blanks are part of the cells
        scores.pop(" ", None)
    return max(scores, key=scores.__getitem__, default=",")


def _score(sample: str, separator: str) -> int:
    rows = [row for _, row in _rows(sample, separator, strict=False)]
    widths = Counter(map(len, rows))
    width = max(widths, key=lambda width: (widths[width], width), default=0)
    if width < 2:
        return -1
    return sum(_number_length(cell) for row in rows if len(row) == width for cell in row)


def _number_length(cell: str) -> int:
    # "3," may be a number, but its comma must not count in favour of the blank after it.
    return len(cell.strip().rstrip(",")) if is_number(cell) else 0


@hookimpl
def graphcode_table_reader() -> TableReader:
    return Delimited()
