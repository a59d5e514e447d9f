"""Writing the records of a block file as an edge list or as Parquet, a run at a time."""

from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from graphcode_core.protocols import Graph, notice
from graphcode_core.protocols.formats import Format
from graphcode_formats._tables.writing import edge_table
from graphcode_formats.edge_list import EdgeList
from graphcode_formats.edge_list.writing import spelled_cells, spelled_names
from graphcode_tasks.streaming.blocks.decoding import (
    Blocks,
    each_block_run,
    read_records,
    read_stored,
)
from graphcode_tasks.streaming.blocks.graphs import graph_of, no_records
from graphcode_tasks.streaming.blocks.layout import Archive, Header, Spelling
from graphcode_tasks.streaming.blocks.pieces import Edges, Names
from graphcode_tasks.streaming.exporting.lines import lines_of
from graphcode_tasks.streaming.exporting.names import NameFiles, name_files
from graphcode_tasks.streaming.workers import Workers


def exact_text(archive: Archive, workers: Workers) -> Iterator[bytes]:
    """The original's bytes."""
    names, spelling = name_files(archive, workers), archive.header.spelling
    assert spelling is not None
    yield spelling.preamble.encode("latin-1")
    held = b""
    for text in each_block_run(archive, workers, partial(_exact_lines, names, spelling)):
        yield held
        held = text
    yield held if spelling.is_closed else held.removesuffix(spelling.line_end.encode())


def write_records(
    archive: Archive, writer: Format, extension: str, stream: BinaryIO, workers: Workers
) -> None:
    header = archive.header
    sample = _sample(archive)
    start = b"".join(
        piece.encode() if isinstance(piece, str) else piece
        for piece in writer.write(sample, extension)
    )
    table = edge_table(sample)
    order = table.ordered([0, 1], {name: at for at, name in enumerate(table.columns, 2)})
    if isinstance(writer, EdgeList):
        separator = writer.separator_for(extension)
        heading = start.count(b"\n") - len(sample.records)
        title = table.ends[0] if heading and not start.startswith(b"#") else None
        names = name_files(archive, workers, partial(_spelled, separator, title))
        stream.writelines(line + b"\n" for line in start.split(b"\n")[:heading])
        spell = partial(_lines, names, order, separator)
        stream.writelines(each_block_run(archive, workers, spell))
    else:
        from graphcode_tasks.streaming.exporting.parquet import write_table

        write_table(archive, start, order, stream, workers)
    if header.isolated:
        notice(f"The {writer.name} format cannot hold isolated vertices, so they were left out.")


def _sample(archive: Archive) -> Graph:
    """A small graph that a format heads as it would the whole."""
    header = archive.header
    if header.name_blocks and header.names != "integer":
        name = archive.index.first_names[0] and "name"  # an empty one is for the format to refuse
        return graph_of(header, no_records(header), 1, [name])
    if header.name_blocks or header.columns or not header.blocks:
        return graph_of(header, no_records(header), 0, None)
    edges = read_records(header, [archive.block(0)])
    names, ends = np.unique(edges[:2], return_inverse=True)
    sources, targets = ends.reshape(2, -1)
    return graph_of(header, Edges(sources, targets, {}), len(names), names + header.offset)


def _spelled(separator: str, title: str | None, names: Names) -> Names:
    """A name that is the `title` of a column is quoted, or its row might repeat the header."""
    spelled = spelled_names(Graph(len(names), names=names), separator)
    spelled[spelled == title] = f'"{title}"'
    return spelled


def _lines(names: NameFiles, order: list[int], mark: str, header: Header, blocks: Blocks) -> bytes:
    edges = read_records(header, blocks)
    fields = [names.of(edges.sources), names.of(edges.targets)]
    for column in edges.columns.values():
        is_plain = column.kind == "integer" and not (column.is_time or column.missing.any())
        fields.append(pa.array(column.values if is_plain else spelled_cells(column, mark)))
    return lines_of([fields[place] for place in order], mark, "\n")


def _exact_lines(names: NameFiles, spelling: Spelling, header: Header, blocks: Blocks) -> bytes:
    fields: list[Any] = []
    for block in blocks:  # each has its own kinds
        edges = read_stored(header, block)
        cells = [[cell or "" for cell in column.texts()] for column in edges.columns.values()]
        fields.append([names.of(edges.sources), names.of(edges.targets), *map(pa.array, cells)])
    by_place = dict(
        zip(spelling.places, map(pa.concat_arrays, zip(*fields, strict=True)), strict=True)
    )
    return lines_of(
        [by_place[at] for at in sorted(by_place)], spelling.separator, spelling.line_end
    )
