"""Decoding runs of blocks, and the jobs that do so for a whole file."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from graphcode_core.protocols import Column, DamagedFileError
from graphcode_tasks.streaming.blocks.encoding import RUN_NAMES, run_records
from graphcode_tasks.streaming.blocks.layout import (
    BLOCK_NAMES,
    BLOCK_RECORDS,
    Archive,
    Header,
    Piece,
    faults_of,
)
from graphcode_tasks.streaming.blocks.pieces import (
    Edges,
    Names,
    decode_edges,
    decode_names,
    joined,
    selected,
)
from graphcode_tasks.streaming.workers import Workers

Result = TypeVar("Result")
Blocks = list[tuple[Piece, Piece]]


def each_name_run(
    archive: Archive, workers: Workers, finish: Callable[[Names], Result]
) -> Iterator[Result]:
    """`finish` of each run of names, in order."""
    runs = _runs(archive.header.name_blocks, RUN_NAMES // BLOCK_NAMES)
    jobs = (partial(_names, archive.header, _name_pieces(archive, run), finish) for run in runs)
    return workers.each("Decoding names", jobs, len(runs))


def each_block_run(
    archive: Archive, workers: Workers, read: Callable[[Header, Blocks], Result]
) -> Iterator[Result]:
    """`read` of each run of blocks, in order."""
    runs = _runs(archive.header.blocks, run_records(archive.header.records) // BLOCK_RECORDS)
    jobs = (partial(read, archive.header, list(map(archive.block, run))) for run in runs)
    return workers.each("Decoding edges", jobs, len(runs))


def check_all(archive: Archive, workers: Workers) -> None:
    """Decode everything, and name all the blocks that fail."""
    header = archive.header
    runs = _runs(header.name_blocks, RUN_NAMES // BLOCK_NAMES)
    jobs = (partial(_name_faults, header, _name_pieces(archive, run)) for run in runs)
    faults = [*workers.each("Decoding names", jobs, len(runs))]
    faults += each_block_run(archive, workers, _block_faults)
    archive.report([fault for found in faults for fault in found])


def read_stored(header: Header, block: tuple[Piece, Piece]) -> Edges:
    """The records of a block, each once, with the columns as they are stored."""
    edges = decode_edges(header, block)
    return selected(edges, edges.sources <= edges.targets) if header.both_ends else edges


def read_records(header: Header, blocks: Blocks) -> Edges:
    """The records of some blocks, each once, with the columns as they are declared."""
    return joined([_as_declared(header, read_stored(header, block)) for block in blocks])


def _as_declared(header: Header, edges: Edges) -> Edges:
    columns = {}
    for name, kind, dtype, is_weight in header.columns:
        column = edges.columns[name]
        if header.spelling and column.kind != kind:
            cells = [None if cell == "NA" and kind != "text" else cell for cell in column.texts()]
            with suppress(ValueError):
                column = Column.from_texts(cells, kind)
        if column.kind != kind:
            raise DamagedFileError(f"The column {name!r:.40} is not as the header says.")
        columns[name] = replace(column, dtype=dtype, is_weight=is_weight)
    return edges._replace(columns=columns)


def _runs(blocks: int, step: int) -> list[range]:
    return [range(first, min(first + step, blocks)) for first in range(0, blocks, step)]


def _name_pieces(archive: Archive, run: range) -> list[tuple[Piece, Any]]:
    return [(archive.name_block(number), archive.index.first_names[number]) for number in run]


def _names(header: Header, pieces: list[tuple[Piece, Any]], finish: Callable[[Names], Any]) -> Any:
    return finish(np.concatenate([decode_names(header, *piece) for piece in pieces]))


def _name_faults(header: Header, pieces: list[tuple[Piece, Any]]) -> list[str]:
    return faults_of(partial(decode_names, header, *piece) for piece in pieces)


def _block_faults(header: Header, blocks: Blocks) -> list[str]:
    return faults_of(partial(decode_edges, header, pieces) for pieces in blocks)
