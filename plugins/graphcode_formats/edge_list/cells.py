"""The cells of a text table, split a block at a time and held as compactly as in the file."""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice

import numpy as np

from graphcode_core.protocols import Column, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._integers import integer_columns, is_worth_compiling
from graphcode_formats._rows import COMMENT, Row, is_number, rows
from graphcode_formats._tables.table import Ids, Table, is_text
from graphcode_formats.edge_list.layout import Layout

_BLOCK = 1 << 20
_JOINT = "\0"  # joins the cells of a piece, since no text holds it
_INTEGER = r"(?:0|-?[1-9][0-9]{0,18}+)"
_INTEGERS = re.compile(rf"{_INTEGER}(?:\x00{_INTEGER})*+")
# The apostrophe before a cell that a spreadsheet would run.
_GUARD = re.compile(r"(?:^|(?<=\x00))'(?='*+(?!-[0-9]+(?:\x00|\Z))[-=+@\t])")
_NOT_PLAIN = ('"', "#", "%", "//", "```")
_FIELDS_COMPARED = 14

Pieces = list[list[str]]  # for each column, its cells in each block


class TextTable(Table):
    """The rows of a laid-out text. Fields beyond the layout's width join the last column.

    Attributes:
        irregular: a row of each shape whose number of fields is not the usual one.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.header = [self._unguarded(name) for name in layout.header]
        self.irregular: dict[tuple[object, ...], Row] = {}
        self._compiled = self._compiled_columns()
        self._ids = dict(self._compiled)
        self.width = layout.width
        if not self._compiled and any(piece.strip(_JOINT) for piece in self._pieces[-1]):
            self.width += 1
        self.sample = [self._fitted(row.fields)[: self.width] for row in layout.sample]

    def ids(self, index: int) -> Ids:
        if index not in self._ids:
            self._ids[index] = _ids(self._pieces[index])
        return self._ids[index]

    def column(self, index: int) -> Column:
        if index in self._ids and not is_text(self._ids[index]):
            return Column("integer", self._ids[index])
        column = _typed(self._pieces[index])
        if column.kind == "text" and self._padded_pieces:
            cells = _cells(self._padded_pieces[index])
            return Column.from_texts((cell or None for cell in cells), "text")
        return column

    def place(self, row: int) -> str:
        found = next(islice(self._rows(), row, None))
        return f"Line {found.line}, {excerpt(found.fields)},"

    def _compiled_columns(self) -> dict[int, Ids]:
        layout = self.layout
        if not is_worth_compiling(layout.text) or layout.comment is not COMMENT:
            return {}
        columns = zip(*(row.fields for row in layout.sample), strict=False)
        wanted = [at for at, cells in enumerate(columns) if _INTEGERS.fullmatch(_JOINT.join(cells))]
        if len(wanted) < 2:
            return {}
        found = integer_columns(layout.text, layout.start, layout.separator, layout.width, wanted)
        return {} if found is None else dict(zip(wanted, found.T, strict=True))

    @cached_property
    def _pieces(self) -> Pieces:
        return self._split(strip=True)

    @cached_property
    def _padded_pieces(self) -> Pieces:
        """The cells with the blanks around them, if some have any and these are no mere layout."""
        text, mark, start = self.layout.text, self.layout.separator, self.layout.start
        blanks = f"{mark} ", f" {mark}", " \n"
        first_line = text[start : text.find("\n", start) + 1]
        if mark == " " or any(blank in first_line for blank in blanks):
            return []
        return self._split(strip=False) if any(blank in text for blank in blanks) else []

    def _split(self, strip: bool) -> Pieces:
        text, start = self.layout.text, self.layout.start
        line = self.layout.sample[0].line if self.layout.sample else 0
        pieces: Pieces = [[] for _ in range(self.layout.width + 1)]
        while start < len(text):
            stop = text.find("\n", start + _BLOCK) + 1 or len(text)
            columns = self._plain_block(text[start:stop], strip)
            if columns is None:
                columns, stop = self._block_by_rows(start, stop, line, strip)
            for index, cells in enumerate(columns):
                if index not in self._compiled:
                    pieces[index].append(self._unguarded(_JOINT.join(cells)))
            line, start = line + text.count("\n", start, stop), stop
        return pieces

    def _unguarded(self, piece: str) -> str:
        return _GUARD.sub("", piece) if self.layout.separator == "," and "'" in piece else piece

    def _plain_block(self, block: str, strip: bool) -> list[list[str]] | None:
        """The columns of lines that all have the full width and nothing but fields."""
        mark, width = self.layout.separator, self.layout.width
        if width != self.layout.usual_width or any(sign in block for sign in _NOT_PLAIN):
            return None
        marked = block.removesuffix("\n").replace("\n", f"{mark}{_JOINT}{mark}")
        fields = marked.split(mark.strip(" ") or None)
        count = marked.count(_JOINT) + 1
        if len(fields) + 1 != count * (width + 1) or {*fields[width :: width + 1]} - {_JOINT}:
            return None
        if strip and mark != " ":
            fields = list(map(str.strip, fields))
        columns = [fields[index :: width + 1] for index in range(width)]
        if not all(map(str.strip, columns[-1])) or (self.header and self.header[0] in columns[0]):
            return None
        return [*columns, [""] * count]

    def _block_by_rows(
        self, start: int, stop: int, line: int, strip: bool
    ) -> tuple[list[list[str]], int]:
        """The columns of the rows that start before `stop`, and where the next one starts."""
        block, following = [], len(self.layout.text)
        for row in self._rows(start, line, strip):
            if row.offset >= stop:
                following = row.offset
                break
            if len(row.fields) != self.layout.usual_width:
                shape = len(row.fields), *map(is_number, row.fields[:_FIELDS_COMPARED])
                self.irregular.setdefault(shape, row)
            block.append(self._fitted(row.fields))
        return list(map(list, zip(*block, strict=True))), following

    def _rows(self, start: int | None = None, line: int = 0, strip: bool = True) -> Iterator[Row]:
        layout = self.layout
        if start is None:
            start, line = layout.start, layout.sample[0].line
        for row in rows(layout.text, layout.separator, layout.comment, start, line, strip):
            if row.fields == self.header and self._spells_header(row):
                notice("The header is repeated further down, and was skipped there.")
            else:
                yield row

    def _spells_header(self, row: Row) -> bool:
        """Whether it is written just as a line above the rows is, as in files that were joined."""
        text = self.layout.text
        line = text[row.offset : text.find("\n", row.offset) + 1 or None].rstrip("\n")
        return line in self.layout.preamble.split("\n")

    def _fitted(self, fields: list[str]) -> list[str]:
        width = self.layout.width
        surplus = self.layout.separator.join(fields[width:])
        return [*fields[:width], *[""] * (width - len(fields)), surplus]


def _cells(pieces: list[str]) -> Iterator[str]:
    return chain.from_iterable(piece.split(_JOINT) for piece in pieces)


def _integers(pieces: list[str]) -> Ids | None:
    if not all(map(_INTEGERS.fullmatch, pieces)):
        return None
    try:
        blocks = [np.array(piece.split(_JOINT), np.int64) for piece in pieces]
    except OverflowError:
        return None
    return np.concatenate([np.empty(0, np.int64), *blocks])


def _ids(pieces: list[str]) -> Ids:
    if (integers := _integers(pieces)) is not None:
        return integers
    known: dict[str, str] = {}  # so that equal ids are one object
    blocks = (piece.split(_JOINT) for piece in pieces)
    return np.fromiter(
        chain.from_iterable(map(known.setdefault, ids, ids) for ids in blocks), object
    )


def _typed(pieces: list[str]) -> Column:
    if (integers := _integers(pieces)) is not None:
        return Column("integer", integers)
    # Floats seldom recur, and typing them all at once would hold each as a string.
    blocks = []
    for piece in pieces:
        blocks.append(Column.from_texts(piece.split(_JOINT)))
        if blocks[-1].kind != "float":
            return blocks[0] if len(pieces) == 1 else Column.from_texts(_cells(pieces))
    values, missing = zip(*((block.values, block.missing) for block in blocks), strict=True)
    return Column("float", np.concatenate(values), np.concatenate(missing))
