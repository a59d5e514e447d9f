"""Reading parts of a block file."""

import os
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, GraphcodeError, notice
from graphcode_tasks.streaming.blocks.decoding import read_records
from graphcode_tasks.streaming.blocks.layout import BLOCK_NAMES, Archive
from graphcode_tasks.streaming.blocks.pieces import (
    Edges,
    Names,
    by_length,
    decode_arcs,
    decode_names,
    joined,
    selected,
)
from graphcode_tasks.streaming.errors import naming

_CACHED_BLOCKS = 64
_CACHED_NAME_BLOCKS = 1024
_BATCH_BLOCKS = 8


class BlockFile:
    """A file made by the coder `rows`, of which only the blocks that are needed get decoded.

    A vertex is given by its name, or by its number from 0 if the names were not kept.

    Args:
        source: the path or the bytes of the file.

    Attributes:
        vertices: how many there are.
        directed: whether directions were kept.

    Examples:
        >>> from graphcode_core import compress
        >>> pairs = [(10, 20), (10, 30), (30, 20)]
        >>> graph = BlockFile(compress(pairs, coder="rows", labels=True).data)
        >>> graph.neighbours(30).tolist()
        [10, 20]
        >>> [len(batch.sources) for batch in graph.edges()]
        [3]
    """

    def __init__(self, source: bytes | str | os.PathLike[str]) -> None:
        self._source = source
        with naming(source):
            self._archive = archive = Archive(source)
        self._header = header = archive.header
        self._first, self._last = (
            archive.index.entries[end].astype(np.int64) for end in ("first", "last")
        )
        self._arcs = lru_cache(_CACHED_BLOCKS)(partial(_arcs, archive))
        self._names = lru_cache(_CACHED_NAME_BLOCKS)(partial(_names, archive))
        self.vertices, self.directed = header.vertices, header.directed

    def __repr__(self) -> str:
        return f"<BlockFile: {self.vertices} vertices, {self._header.blocks} blocks>"

    def neighbours(self, vertex: int | str) -> NDArray[Any]:
        """The vertices that its edges lead to, in order and each once. A loop gives itself.

        Unless the file is directed or has `both_ends`, this also reads every earlier block that
        reaches as far as the vertex.
        """
        with naming(self._source):
            number = self._number(vertex)
            start = int(self._last.searchsorted(number))
            stop = int(self._first.searchsorted(number, "right"))
            found = [np.zeros(0, np.int64)]
            if not (self.directed or self._header.both_ends):
                reaching = np.flatnonzero(self._archive.index.entries["reach"][:stop] >= number)
                for sources, targets, _ in map(self._arcs, reaching.tolist()):
                    found.append(sources[targets == number])
            for sources, targets, _ in map(self._arcs, range(start, stop)):
                found.append(targets[slice(*sources.searchsorted([number, number + 1]))])
            numbers = np.concatenate(found)
            return self._named(numbers[np.diff(numbers, prepend=-1) > 0])

    def edges(self, *, skip_damaged: bool = False) -> Iterator[Edges]:
        """All records in order of their ends, in batches of up to 65,536.

        A batch has the arrays `sources` and `targets`, and `columns`, a `Column` by each name.
        The names of all vertices are held in memory meanwhile.

        Args:
            skip_damaged: leave out what a damaged block holds, with a notice, and go on.
        """
        header = self._header
        with naming(self._source):
            names, is_known = self._all_names(skip_damaged)
            for first in range(0, header.blocks, _BATCH_BLOCKS):
                parts = []
                for number in range(first, min(first + _BATCH_BLOCKS, header.blocks)):
                    with _skipping(skip_damaged):
                        parts.append(read_records(header, [self._archive.block(number)]))
                if not parts:
                    continue
                batch = joined(parts)
                if not is_known.all():
                    ends = np.array(batch[:2]) // BLOCK_NAMES
                    batch = selected(batch, is_known[ends].all(axis=0))
                yield _renamed(batch, header.offset if names is None else names)

    def _all_names(self, skip_damaged: bool) -> tuple[Names | None, NDArray[np.bool_]]:
        """The names, and which of their blocks could be read."""
        is_known = np.zeros(self._header.name_blocks, np.bool_)
        if not len(is_known):
            return None, is_known
        names = np.zeros(self.vertices, np.int64 if self._header.names == "integer" else object)
        for number in range(len(is_known)):
            with _skipping(skip_damaged):
                names[number * BLOCK_NAMES :][:BLOCK_NAMES] = _names(self._archive, number)
                is_known[number] = True
        return names, is_known

    def _number(self, vertex: Any) -> int:
        header = self._header
        is_integer = isinstance(vertex, int | np.integer)
        if header.names in ("", "range"):
            if is_integer and 0 <= int(vertex) - header.offset < header.vertices:
                return int(vertex) - header.offset
        elif is_integer or (isinstance(vertex, str) and header.names != "integer"):
            name: Any = int(vertex) if header.names == "integer" else str(vertex)
            key: Any = by_length if header.names == "digits" else lambda name: name
            block = max(bisect_right(self._archive.index.first_names, key(name), key=key) - 1, 0)
            place = bisect_right(self._names(block), key(name), key=key) - 1
            if self._names(block)[place] == name:
                return block * BLOCK_NAMES + place
        hint = "Its vertices are named by integers."
        if header.names in ("text", "digits") or (header.names and is_integer):
            hint = "Check the name."
        elif not header.names:
            hint = f"Names were not kept, so its vertices are 0 to {header.vertices - 1}."
        raise GraphcodeError(f"It has no vertex {vertex!r:.60}. {hint}")

    def _named(self, numbers: NDArray[np.int64]) -> Names:
        """The names of ascending numbers."""
        if not self._header.name_blocks:
            return numbers + self._header.offset
        blocks, places = np.divmod(numbers, BLOCK_NAMES)
        starts = np.flatnonzero(np.diff(blocks, prepend=-1))
        groups = zip(blocks[starts].tolist(), np.split(places, starts)[1:], strict=True)
        nothing = np.zeros(0, np.int64 if self._header.names == "integer" else object)
        return np.concatenate([nothing, *(self._names(block)[group] for block, group in groups)])


def _renamed(edges: Edges, names: Names | int) -> Edges:
    """The records with names for numbers: from an array, or counted from an integer."""
    if isinstance(names, int):
        return Edges(edges.sources + names, edges.targets + names, edges.columns)
    return Edges(names[edges.sources], names[edges.targets], edges.columns)


@contextmanager
def _skipping(skip_damaged: bool) -> Iterator[None]:
    try:
        yield
    except DamagedFileError as error:
        if not skip_damaged:
            raise
        notice(f"{error} Its edges are left out.")


def _arcs(archive: Archive, number: int) -> Edges:
    return decode_arcs(archive.header, archive.block(number)[0])


def _names(archive: Archive, number: int) -> Names:
    first = archive.index.first_names[number]
    return decode_names(archive.header, archive.name_block(number), first)
