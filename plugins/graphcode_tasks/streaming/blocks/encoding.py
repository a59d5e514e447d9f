"""Turning sorted records and names into a block file."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, PluginError
from graphcode_tasks.streaming.blocks.layout import (
    BLOCK_NAMES,
    BLOCK_RECORDS,
    ENTRY,
    Header,
    Index,
    Piece,
    pack_head,
)
from graphcode_tasks.streaming.blocks.pieces import (
    Edges,
    Names,
    decode_edges,
    decode_names,
    encode_edges,
    encode_names,
    selected,
)
from graphcode_tasks.streaming.workers import Workers

RUN_NAMES = 16 * BLOCK_NAMES  # in one job

_JOBS = 24  # into which even a small graph is divided, so that all cores finish together
_MOST_BLOCKS = 32  # in one job, which then takes well under a second


def run_records(records: int) -> int:
    """How many of a graph's records one job takes: a whole number of blocks."""
    return BLOCK_RECORDS * min(max(records // (BLOCK_RECORDS * _JOBS), 1), _MOST_BLOCKS)


def write_pieces(
    header: Header,
    names: Sequence[Callable[[], Names]],
    runs: Sequence[Callable[[], Edges]],
    body: BinaryIO,
    workers: Workers,
    *,
    run: int,
    verify: bool,
) -> bytes:
    """Write the pieces to `body`, and give the head that belongs before them.

    `names` each load `RUN_NAMES` names, and `runs` each load `run` records.
    """
    first_names, name_lengths, entries = [], [], [np.zeros(0, ENTRY)]
    name_jobs = _jobs(_encode_names, header, names, RUN_NAMES // BLOCK_NAMES, verify)
    for coded in workers.each("Coding names", name_jobs, len(names)):
        for first, piece in coded:
            first_names.append(first)
            name_lengths.append(len(piece))
            body.write(piece)
    edge_jobs = _jobs(_encode_run, header, runs, run // BLOCK_RECORDS, verify)
    for data, found in workers.each("Coding edges", edge_jobs, len(runs)):
        body.write(data)
        entries.append(found)
    return pack_head(header, Index(np.concatenate(entries), first_names, name_lengths))


def _jobs(
    encode: Any, header: Header, loads: Sequence[Any], step: int, verify: bool
) -> Iterable[Any]:
    return (partial(encode, header, step * at, load, verify) for at, load in enumerate(loads))


def _encode_names(
    header: Header, first: int, load: Callable[[], Names], verify: bool
) -> list[tuple[Any, bytes]]:
    names, coded = load(), []
    for number, start in enumerate(range(0, len(names), BLOCK_NAMES), first):
        [name] = names[start : start + 1].tolist()
        piece = encode_names(number, names[start : start + BLOCK_NAMES])
        if verify:
            _verify(partial(decode_names, header, _held(piece, number), name))
        coded.append((name, piece))
    return coded


def _encode_run(
    header: Header, first: int, load: Callable[[], Edges], verify: bool
) -> tuple[bytes, NDArray[Any]]:
    run, pieces, entries = load(), bytearray(), []
    needs_reach = not (header.directed or header.both_ends)
    for number, start in enumerate(range(0, len(run.sources), BLOCK_RECORDS), first):
        edges = selected(run, slice(start, start + BLOCK_RECORDS))
        arcs, values = encode_edges(header, number, edges)
        if verify:
            held = _held(arcs, number), _held(values, number)
            _verify(partial(decode_edges, header, held))
        reach = edges.targets.max() if needs_reach else 0
        entries.append((len(arcs), len(values), edges.sources[0], edges.sources[-1], reach))
        pieces += arcs + values
    return bytes(pieces), np.array(entries, ENTRY)


def _held(data: bytes, number: int) -> Piece:
    return Piece(data, 0, len(data), number, f"Block {number + 1}")


def _verify(decode: Callable[[], object]) -> None:
    """Decoding compares with the checksum of what was encoded."""
    try:
        decode()
    except DamagedFileError as error:
        raise PluginError(
            "The coder 'rows' does not decode what it encoded, so no file was written."
        ) from error
