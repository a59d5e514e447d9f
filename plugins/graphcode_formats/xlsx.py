"""Excel workbooks. A sheet is read as the text that saving it as a table would give."""

import io
import re
import warnings
from dataclasses import dataclass, fields, replace
from datetime import datetime, time
from typing import Any

from graphcode_core.protocols import (
    Graph,
    GraphcodeError,
    check_limit,
    collect_notices,
    hookimpl,
    listed,
    notice,
)
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._rows import HEAD
from graphcode_formats._tables.format import TableFormat, among_tables
from graphcode_formats._tables.words import named_ends
from graphcode_formats.adjacency_matrix import AdjacencyMatrix
from graphcode_formats.edge_list import EdgeList
from graphcode_formats.edge_list.writing import quoted

_EDGES = r"(?i)edge|link|relation|connection|\bties\b"
_TITLE_ROWS = 10
_VERTICES = r"(?i)node|vertex|vertices|element"


@dataclass(frozen=True)
class Xlsx(TableFormat):
    """A sheet with an edge in each row, or with an adjacency matrix.

    Attributes:
        sheet: by name or by number from 1.
        header: whether the first row is a header, and so not an edge.
        source, target: the columns of an edge's ends, by header name or by number from 1.
        two_mode: whether the two columns hold different vertices, even where their ids agree.
        vertices: the sheet or file of a table with a vertex in each row, or false for none.

    An option that is None is inferred from the file.
    """

    sheet: int | str | None = None
    header: bool | None = None

    name = "xlsx"
    extensions = (".xlsx", ".xlsm")

    def match(self, source: Source) -> Match:
        signed = _is_workbook(source.data)
        return among_tables(source, Match.SIGNATURE if signed else super().match(source))

    def read(self, source: Source) -> Graph:
        sheets = _sheets(source.data)
        title, vertices = self._chosen(sheets), self.vertices
        if vertices is None and not self.two_mode:
            vertices = next(
                (name for name in sheets if name != title and re.search(_VERTICES, name)), None
            )
        if unread := [name for name in sheets if name not in (title, vertices)]:
            notice(
                f"The sheet {title!r} was read, not {listed(unread)}. "
                f"For another, use --format {self.name}:sheet=NAME."
            )

        def beside(name: str) -> Source | None:
            if name in sheets:
                return Source(name, sheets[name])
            other = source.beside(name)
            if other and _is_workbook(other.data):
                return Source(name, next(iter(_sheets(other.data).values())))
            return other

        others = (*source.others, vertices) if vertices in sheets else source.others
        sheet = replace(source, data=sheets[title], encoding="utf-8", beside=beside, others=others)
        try:
            with collect_notices() as notices:
                graph = self._reader(sheet, vertices).read(sheet)
        except GraphcodeError as error:
            raise type(error)(self._in_own_terms(str(error))) from None
        for message in notices:
            notice(self._in_own_terms(message))
        assert isinstance(graph, Graph)
        return graph

    def _chosen(self, sheets: dict[str, bytes]) -> str:
        titles = list(sheets)
        if self.sheet is None:
            scores = {title: _likeness_to_edges(title, sheets[title]) for title in titles}
            best = [title for title in titles if scores[title] == max(scores.values())]
            if len(best) > 1:
                raise GraphcodeError(
                    f"The edges could be in several sheets ({listed(best)}). "
                    f"Say which with --format {self.name}:sheet=NAME."
                )
            return best[0]
        by_number = {str(number): title for number, title in enumerate(titles, 1)}
        if title := (by_number | dict(zip(titles, titles, strict=True))).get(str(self.sheet)):
            return title
        raise GraphcodeError(
            f"No sheet with cells is {self.sheet!r:.40}. Give one of: {listed(titles)}."
        )

    def _reader(self, sheet: Source, vertices: bool | str | None) -> Format:
        if self.source is None and AdjacencyMatrix().match(sheet) == Match.SHAPE:
            return AdjacencyMatrix(header=self.header, bipartite=self.two_mode)
        options = {field.name: getattr(self, field.name) for field in fields(TableFormat)}
        options["vertices"] = vertices
        return EdgeList(header=self.header, separator="tab", comments=False, **options)

    def _in_own_terms(self, message: str) -> str:
        message = re.sub(r"(edge-list|adjacency-matrix):", f"{self.name}:", message)
        return re.sub(r"^Line\b", "Row", message.replace("bipartite=", "two_mode="))


def _likeness_to_edges(title: str, text: bytes) -> tuple[bool, ...]:
    rows = [line.split("\t") for line in text[:HEAD].decode(errors="ignore").split("\n") if line]
    is_table = 2 * sum(sum(map(bool, cells)) > 1 for cells in rows) > len(rows)
    has_ends = any(map(named_ends, rows[:_TITLE_ROWS]))
    return is_table, has_ends, bool(re.search(_EDGES, title)), not re.search(_VERTICES, title)


def _is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def _sheets(data: bytes) -> dict[str, bytes]:
    """The sheets that have any cell, as tab-separated text."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {sheet.title: _text(sheet) for sheet in book.worksheets}
    except GraphcodeError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise GraphcodeError(
            f"It is no .xlsx workbook, or is damaged ({error!s:.120}). Save it again."
        ) from None
    sheets = {title: text.encode(errors="replace") for title, text in texts.items() if text.strip()}
    if not sheets:
        raise GraphcodeError(
            "The workbook has no cells. If it has only formulas, open and save it."
        )
    return sheets


def _text(sheet: Any) -> str:
    sheet.reset_dimensions()  # some programs declare wrong ones
    lines, size = [], 0
    for row in sheet.iter_rows(values_only=True):
        lines.append("\t".join(map(_cell, row)).rstrip("\t") + "\n")
        check_limit("unpacked bytes", size := size + len(lines[-1]))
    return "".join(lines)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return quoted(value.strip(), "\t")
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return "" if value is None else str(value)


@hookimpl
def graphcode_format() -> Format:
    return Xlsx()
