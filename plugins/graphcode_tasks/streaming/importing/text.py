"""Reading an edge list in parts, laid out as its first lines show."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from graphcode_core.protocols import GraphcodeError, collect_notices, notice
from graphcode_core.protocols.formats import Source
from graphcode_formats._integers import integer_block
from graphcode_formats._rows import COMMENT, SAMPLE
from graphcode_formats._tables.edges import Edges, edges_of, holds_values, said_directed
from graphcode_formats._tables.table import Ids, Pair, as_texts, is_text
from graphcode_formats.edge_list import EdgeList, declarations, doubts
from graphcode_formats.edge_list.cells import TextTable
from graphcode_formats.edge_list.layout import Layout
from graphcode_tasks.streaming import MEGABYTE
from graphcode_tasks.streaming.blocks.layout import Spelling
from graphcode_tasks.streaming.errors import NotStreamable, naming
from graphcode_tasks.streaming.importing.parts import (
    Declared,
    Part,
    are_plain_ids,
    kept_columns,
    saved,
    with_any_ids,
)
from graphcode_tasks.streaming.inputs import Input, inspect, opened
from graphcode_tasks.streaming.workers import Workers

_CHUNK = 4 * MEGABYTE
_LONGEST_LINE = 16 * MEGABYTE
_LONGEST_QUOTE = MEGABYTE
_SHORT_HEAD = 1 << 16  # of the files after the first
_LINE = re.compile(r"\b([Ll]ine )([0-9]+)")
_DIRECTED = re.compile(r"(?i)\bdirected")
_GIST = 40  # the characters at the end of a notice that tell it from another
_COMMENT_START = r"^\s*(#|%|//|```)"


class _Shape(NamedTuple):
    """How to read any run of lines. `places` are those of the ends and then of the columns."""

    layout: Layout
    width: int
    places: list[int]
    encoding: str
    checks_widths: bool
    has_integers: bool
    is_said_undirected: bool


class _Start(NamedTuple):
    """Where a file's rows begin."""

    file: Input
    offset: int
    line: int


class _Outcome(NamedTuple):
    """Of one job. Lines in its messages count from its own first."""

    parts: list[Part]
    file: int
    lines: int = 0
    notices: Sequence[str] = ()
    is_closed: bool = True  # whether its last line has an end
    error: GraphcodeError | None = None


class TextReader:
    """A `Reader` of edge lists."""

    def __init__(
        self,
        first: Input,
        others: list[str],
        format: EdgeList,
        encoding: str | None,
        keep: frozenset[str],
    ) -> None:
        with naming(first.title):
            table, ends = _survey(first, format, encoding)
            if ends.two_mode or re.match(r"\s*%\s*bip\b", table.layout.preamble):
                raise NotStreamable("A graph of two modes is not streamed.")
            places, self.columns, self.end_columns, self.dropped = kept_columns(table, ends, keep)
            self._first_ids = _first_ids(table, ends.columns)
        if not table.layout.sample:
            raise NotStreamable("It has no edges near its start.")
        for place in range(table.width if keep & {"weights", "attributes"} else 0):
            if not (table.first_cells(place) or holds_values(table, place)):
                raise NotStreamable(
                    f"Column {place + 1} has no name, and no values near the start. "
                    "Name it or remove it."
                )
        self.columns = [column._replace(kind=None) for column in self.columns]
        layout = table.layout
        self._table, self._keep, self._is_closed = table, keep, True
        self._starts = [_start(first, layout)]
        self._shape = _Shape(
            replace(layout, text=layout.preamble, sample=[]),
            table.width,
            [*ends.columns, *places],
            encoding or "utf-8",
            checks_widths=format.source is None,
            has_integers=not places and not any(is_text(table.ids(end)) for end in ends.columns),
            is_said_undirected=said_directed(table) is False,
        )
        one, other = (end + 1 for end in ends.columns)
        fixed = replace(format, source=one, target=other, two_mode=False)
        self._starts += [self._later(path, fixed, encoding) for path in others]

    def read(self, workers: Workers) -> Iterator[Part]:
        told = set()
        lines = [start.line for start in self._starts]
        total = sum(start.file.stored for start in self._starts)
        jobs = self._jobs(workers.scratch, workers.are_remote)
        for outcome in workers.map("Reading", total, jobs):
            placed = partial(_placed, self._starts[outcome.file].file.title, lines[outcome.file])
            for message in outcome.notices:
                if message[-_GIST:] not in told:
                    told.add(message[-_GIST:])
                    notice(placed(message))
            if outcome.error:
                raise type(outcome.error)(placed(str(outcome.error)))
            lines[outcome.file] += outcome.lines
            self._is_closed &= outcome.is_closed
            yield from outcome.parts

    def declared(self, rows: int, bounds: tuple[int, int] | None) -> Declared:
        layout = self._table.layout
        if len(self._starts) > 1:
            return Declared(said_directed(self._table))
        if rows > SAMPLE and declarations.may_hide_counts(layout, self._first_ids, rows):
            raise NotStreamable(
                f"Line {layout.sample[0].line} may hold the numbers of vertices and edges. Say "
                "whether it does with --format edge-list:header=true or header=false."
            )
        # The declarations look only at how many ids there are, and at their bounds.
        ids = np.broadcast_to(np.array(bounds or [None, None]), (rows, 2))
        closed = replace(layout, first_row_open=False)
        with naming(self._starts[0].file.title):
            _, said = declarations.declared(closed, Edges(ids, slice(None), []), self._keep)
        directed = said_directed(self._table) if said["directed"] is None else said["directed"]
        return Declared(directed, said.get("vertices"))

    def spelling(self) -> Spelling:
        """That of the first row, which an exact file needs all others to share."""
        file, offset, _ = self._starts[0]
        if len(self._starts) > 1 or sorted(self._shape.places) != list(range(self._shape.width)):
            raise NotStreamable("Only a single plain list is streamed with --exact.")
        row = file.head[offset : file.head.find(b"\n", offset) + 1].decode("latin-1")
        mark = self._shape.layout.separator
        gap = re.search(r"[ \t]+" if mark == " " else f" *{re.escape(mark)} *", row)
        return Spelling(
            preamble=file.head[:offset].decode("latin-1"),
            separator=gap[0] if gap else mark,
            line_end="\r\n" if row.endswith("\r\n") else "\n",
            places=self._shape.places,
            is_closed=self._is_closed,
            extension=Path(file.name).suffix.lower(),
        )

    def _later(self, path: str, format: EdgeList, encoding: str | None) -> _Start:
        file, first = inspect(path, _SHORT_HEAD), self._table.layout
        if not file.size:
            return _Start(file, 0, 0)
        with naming(file.title), collect_notices():
            layout = _survey(file, format, encoding)[0].layout
            differs = layout.sample and layout.separator != first.separator
            if differs or layout.header not in ([], first.header):
                raise GraphcodeError(
                    f"Its columns are not those of {self._starts[0].file.title}. "
                    "The parts of a graph must be laid out alike."
                )
        return _start(file, layout)

    def _jobs(self, folder: Path, is_remote: bool) -> Iterator[tuple[float, Any]]:
        done = 0
        for number, (file, offset, _) in enumerate(self._starts):
            read = partial(_read, self._shape, folder, number)
            path = str(Path(file.path).absolute())  # as a worker has another working folder
            if file.is_shared and not file.is_packed and b'"' not in file.head:
                for start in range(offset, file.stored, _CHUNK):
                    span = partial(_span, path, start, start + _CHUNK, start == offset)
                    yield done + min(start + _CHUNK, file.stored), partial(read, span)
            elif file.is_shared and is_remote:
                yield done + file.stored, partial(read, partial(_chunks, path, offset))
            else:
                with naming(file.title):
                    for chunk in _chunks(file.path, offset):
                        yield done + chunk[0], partial(read, partial(iter, [chunk]))
            done += file.stored


def _survey(file: Input, format: EdgeList, encoding: str | None) -> Any:
    start = file.start(encoding)
    if format.transpose or format.vertices:
        raise NotStreamable("The options transpose and vertices are not streamed.")
    if b"\0" in start.data or re.search(rb"\r[^\n]", start.data) or not start.data:
        raise NotStreamable("Only text with a line feed after each row is streamed. Save it so.")
    table, ends = format.survey(start)
    return table, ends


def _first_ids(table: TextTable, ends: Pair) -> Ids:
    """The ends of the rows at the start, once the doubts that they raise have been told."""
    if not table.layout.sample or table.layout.header:
        return np.empty((0, 2), np.int64)
    with collect_notices():  # which the parts give again
        ids = edges_of(table, ends).ids
    if not re.search("[0-9]", "".join(as_texts(ids[0]))):  # an id may recur only further down
        doubts.question_first_row(table.layout, ids)
    doubts.tell_of_comments(replace(table.layout, text=table.layout.preamble), ids)
    return ids


def _start(file: Input, layout: Layout) -> _Start:
    lines = layout.preamble.count("\n")
    offset = len(file.head) - len(file.head.split(b"\n", lines)[-1])
    return _Start(file, offset or 3 * file.head.startswith(codecs.BOM_UTF8), lines)


def _placed(title: str, lines_before: int, message: str) -> str:
    return f"{title}: {_moved(lines_before, message)}"


def _moved(lines: int, message: str) -> str:
    return _LINE.sub(lambda found: f"{found[1]}{int(found[2]) + lines}", message, count=1)


def _span(path: str, start: int, stop: int, is_first: bool) -> Iterator[tuple[int, bytes]]:
    """The lines of a plain file that begin from `start` up to `stop`."""
    with opened(path) as (raw, _, _):
        raw.seek(start if is_first else start - 1)
        if not is_first:
            _rest_of_line(raw)
        data = raw.read(max(stop - raw.tell(), 0))
        yield stop, data if data[-1:] in b"\n" else data + _rest_of_line(raw)


def _chunks(path: str, offset: int) -> Iterator[tuple[int, bytes]]:
    """Runs of whole rows, each with how many stored bytes have been read by then."""
    with opened(path) as (raw, _, stream):
        stream.read(offset)
        while data := stream.read(_CHUNK):
            data += _rest_of_line(stream)
            yield raw.tell(), data + _rest_of_quote(stream) if _has_open_quote(data) else data


def _has_open_quote(data: bytes) -> bool:
    return data.count(b'"') % 2 == 1


def _rest_of_quote(stream: Any) -> bytes:
    """The lines up to one that closes a quote. A stray quote only makes the run longer."""
    rest = bytearray()
    while len(rest) < _LONGEST_QUOTE and (line := _rest_of_line(stream)):
        rest += line
        if _has_open_quote(line):
            break
    return bytes(rest)


def _rest_of_line(stream: Any) -> bytes:
    rest = bytes(stream.readline(_LONGEST_LINE))
    if len(rest) == _LONGEST_LINE:
        raise GraphcodeError("A line is over 16 MB long, so this is no edge list. Check the file.")
    return rest


def _read(shape: _Shape, folder: Path, file: int, chunks: Any) -> _Outcome:
    parts, lines, messages, is_closed = [], 0, [], True
    for _, data in chunks():
        try:
            with collect_notices() as notices:
                found = _integer_ends(shape, data) or _cells(shape, data)
        except GraphcodeError as error:
            message = _moved(lines, str(error))
            if _has_open_quote(data):  # the next run may close it
                message += " If a cell spans lines there, save the table as Parquet."
                return _Outcome([], file, error=NotStreamable(message))
            return _Outcome([], file, error=type(error)(message))
        if found and len(found[0]):
            parts.append(saved(found, folder, are_raw=True))
        messages += [_moved(lines, message) for message in notices]
        lines += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        is_closed = data[-1:] in b"\n"
    return _Outcome(parts, file, lines, messages, is_closed)


def _integer_ends(shape: _Shape, data: bytes) -> list[Any] | None:
    if not shape.has_integers or shape.layout.comment is not COMMENT:
        return None
    data = data.replace(b"\r\n", b"\n") if b"\r" in data else data
    found = integer_block(data, shape.layout.separator, shape.width, shape.places)
    return None if found is None else [pa.array(np.ascontiguousarray(end)) for end in found.T]


def _cells(shape: _Shape, data: bytes) -> list[Any]:
    """The ends and the columns as text, with null for an empty cell."""
    try:
        text = Source("", data, shape.encoding).text
    except GraphcodeError as error:  # an encoding is guessed only from a whole file
        raise NotStreamable(str(error)) from None
    layout = shape.layout.continued(text, 1)
    if not layout.sample:
        return []
    if shape.is_said_undirected and _DIRECTED.search(text) and said_directed(TextTable(layout)):
        raise NotStreamable(
            "Its first edges are of the Type Undirected, and a later one is Directed. "
            "Put a directed one first."
        )
    return _plain_cells(shape, layout.text) or _any_cells(shape, TextTable(layout))


def _plain_cells(shape: _Shape, text: str) -> list[Any] | None:
    """By Arrow's parser, if every line is a full row and holds nothing to interpret."""
    mark, header = shape.layout.separator, shape.layout.header
    doubtful = ['"', *(f"{blank}{sign}" for blank in " \t" for sign in "#%")]
    doubtful += {" ": ["\t"], ",": [",'", "\n'"]}.get(mark, [])
    if not mark.isascii() or text.startswith("'") or any(sign in text for sign in doubtful):
        return None
    names = list(map(str, range(shape.width)))
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(
                use_threads=False, block_size=_CHUNK + _LONGEST_LINE, column_names=names
            ),
            csv.ParseOptions(delimiter=mark, quote_char=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    found = [table[place] for place in shape.places]
    is_odd = (
        (mark == " " and any(column.null_count for column in table.columns))
        or any(not pc.utf8_trim_whitespace(column).equals(column) for column in found)
        or pc.any(pc.match_substring_regex(table[0], _COMMENT_START)).as_py()
        or (header and pc.any(pc.equal(table[0], header[0])).as_py())
        or not all(map(are_plain_ids, found[:2]))
        or found[0][0].as_py().endswith(".0") != found[1][0].as_py().endswith(".0")  # by pandas
    )
    return None if is_odd else found


def _any_cells(shape: _Shape, table: TextTable) -> list[Any]:
    """By the reader of edge lists."""
    ends = shape.places[0], shape.places[1]
    if shape.checks_widths:
        doubts.check_widths(table, ends)
    doubts.tell_of_comments(table.layout, table.ids(ends[0]))
    if table.width > shape.width:
        row = next(row for row in table.irregular.values() if len(row.fields) > shape.width)
        raise NotStreamable(f"Line {row.line} has more fields than the first rows. Correct it.")
    columns = []
    for place in shape.places[2:]:
        column = table.column(place)  # which keeps the blanks around a text
        cells = column.texts() if column.kind == "text" else as_texts(table.ids(place))
        columns.append(pa.array([cell or None for cell in cells], pa.string()))
    return with_any_ids(table, ends, columns)
