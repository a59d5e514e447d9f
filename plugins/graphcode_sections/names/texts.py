"""The set of a graph's vertex names, in sorted order. `permutation` says who has which."""

import json
import lzma
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.coding.channel import Channel, code_uniform
from graphcode_core.coding.integers import IntegerCoder
from graphcode_core.coding.refinement import STRIDE
from graphcode_core.errors import DamagedFileError, GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.jit import kernel
from graphcode_core.limits import LIMITS, check_limit

_FROM_ZERO, _FROM_ONE, _GAPS, _TEXT = range(4)
_LARGEST_GAP = 2**38
_LZMA = [{"id": lzma.FILTER_LZMA2, "preset": 9, "dict_size": 1 << 22, "pb": 0}]

Names = NDArray[Any] | None


def sorted_by_name(graph: Graph) -> tuple[Graph, NDArray[np.integer]]:
    """The graph renumbered in the order of its names, and the old number of each vertex."""
    if graph.names is None:
        return graph, np.arange(graph.vertices)
    if graph.names.dtype == object:
        keys = [_sort_key(name) for name in graph.names]
        order = np.array(sorted(range(graph.vertices), key=keys.__getitem__), np.int64)
    else:
        order = np.argsort(graph.names, kind="stable")
    renumbered = np.argsort(order).astype(np.int32)[graph.pairs()]
    return Graph(graph.vertices, renumbered, names=graph.names[order]), order


def pack_text(names: Names) -> bytes:
    """Names as compressed JSON, or nothing if they are coded as numbers."""
    if names is None:
        return b""
    if names.dtype != object and max(-int(names[0]), int(names[-1])) < _LARGEST_GAP:
        return b""
    text = json.dumps(names.tolist(), ensure_ascii=False, separators=(",", ":"))
    return lzma.compress(text.encode(errors="surrogatepass"), lzma.FORMAT_RAW, filters=_LZMA)


class NameCoder:
    """Codes the names of a file's graphs, one after another."""

    def __init__(self) -> None:
        self._kinds, self._starts, self._gaps = IntegerCoder(), IntegerCoder(), IntegerCoder()

    def encode(self, channel: Channel, names: Names, text: bytes) -> None:
        """Code sorted names, given their `pack_text`."""
        if text:
            self._kinds.code(channel, _TEXT)
            self._starts.code(channel, len(text))
            _code_bytes(channel, np.frombuffer(bytearray(text), np.uint8))
        elif names is None:
            self._kinds.code(channel, _FROM_ZERO)
        elif np.array_equal(names, np.arange(1, len(names) + 1)):
            self._kinds.code(channel, _FROM_ONE)
        else:
            self._kinds.code(channel, _GAPS)
            self._starts.code(channel, 2 * abs(int(names[0])) + int(names[0] < 0))
            self._gaps.code_all(channel, np.diff(names), np.zeros(len(names), np.int64))

    def decode(self, channel: Channel, vertices: int) -> Any:
        """The sorted names."""
        kind = self._kinds.code(channel)
        if kind in (_FROM_ZERO, _FROM_ONE):
            return None if kind == _FROM_ZERO else np.arange(1, vertices + 1)
        start = self._starts.code(channel)
        if kind == _GAPS and vertices > 0:
            gaps = np.zeros(vertices, np.int64)
            gaps[0] = -(start // 2) if start % 2 else start // 2
            self._gaps.code_all(channel, gaps[1:], np.zeros(vertices, np.int64))
            return np.cumsum(gaps)
        if kind != _TEXT or start > len(channel.buffer):
            raise DamagedFileError("The vertex names are not valid.")
        text = np.zeros(start, np.uint8)
        _code_bytes(channel, text)
        return _unpack_text(text.tobytes(), vertices)


def _sort_key(name: Any) -> tuple[Any, ...]:
    """Numbers inside text go by value, so that v2 comes before v10."""
    if isinstance(name, str):
        pieces = re.split(r"([0-9]+)", name)
        return 0, [(len(piece) * (index % 2), piece) for index, piece in enumerate(pieces)]
    if type(name) in (int, float, bool):
        return 1, name
    if type(name) is tuple:
        return 2, [_sort_key(item) for item in name]
    raise GraphcodeError(
        f"The vertex name {name!r} is a {type(name).__name__}, which cannot be stored. "
        "Use text, plain numbers or tuples of them."
    )


def _unpack_text(packed: bytes, vertices: int) -> list[Any]:
    def restored(name: Any) -> Any:
        return tuple(map(restored, name)) if isinstance(name, list) else name

    try:
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_LZMA)
        text = unpacker.decompress(packed, LIMITS["unpacked bytes"] + 1)
        check_limit("unpacked bytes", len(text))
        names = restored(json.loads(text.decode(errors="surrogatepass")))
    except (lzma.LZMAError, json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise DamagedFileError("The vertex names are not valid.") from error
    if not isinstance(names, tuple) or len(names) != vertices:
        raise DamagedFileError("The vertex names do not match the number of vertices.")
    return list(names)


def _code_bytes(channel: Channel, data: NDArray[np.uint8]) -> None:
    for first in range(0, len(data), STRIDE):
        _code_some_bytes(channel, data[first : first + STRIDE])


@kernel
def _code_some_bytes(channel: Channel, data: NDArray[np.uint8]) -> None:
    for index in range(len(data)):
        data[index] = code_uniform(channel, int(data[index]), 256)
