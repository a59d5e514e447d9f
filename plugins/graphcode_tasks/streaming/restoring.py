"""The jobs that decode a whole block file."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from graphcode_tasks.streaming.archive import (
    BLOCK_NAMES,
    BLOCK_RECORDS,
    Archive,
    Header,
    Piece,
    faults_of,
)
from graphcode_tasks.streaming.blocks import Names, decode_edges, decode_names
from graphcode_tasks.streaming.workers import Workers
from graphcode_tasks.streaming.writer import RUN_NAMES, run_records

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
