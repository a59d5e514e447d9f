"""The set of a graph's vertex names, in sorted order. `permutation` says who has which."""

import json
import lzma
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, Graph, GraphcodeError, check_limit, kernel
from graphcode_core.protocols.coders import Channel, code_uniform
from graphcode_core.protocols.sections import IntegerCoder

_FROM_ZERO, _FROM_ONE, _GAPS, _TEXT = range(4)
_STRIDE = 1 << 18
_LARGEST_GAP = 2**38
_LZMA = [{"id": lzma.FILTER_LZMA2, "preset": 9, "dict_size": 1 << 22, "pb": 0}]

Names = NDArray[Any] | None


def name_order(graph: Graph) -> NDArray[np.integer]:
    """The vertices in the order of their names."""
    if graph.names is None:
        return np.arange(graph.vertices)
    if graph.names.dtype != object:
        return np.argsort(graph.names, kind="stable")
    keys = [_sort_key(name) for name in graph.names]
    return np.array(sorted(range(graph.vertices), key=keys.__getitem__), np.int64)


def _pack_text(names: Names) -> bytes:
    """Names as compressed JSON, or nothing if they are coded as numbers."""
    if names is None:
        return b""
    if names.dtype != object and max(-int(names[0]), int(names[-1])) < _LARGEST_GAP:
        return b""
    text = json.dumps(names.tolist(), ensure_ascii=False, separators=(",", ":"))
    return lzma.compress(text.encode(errors="surrogatepass"), lzma.FORMAT_RAW, filters=_LZMA)


class NameCoder:
    """Codes the names of a file's graphs, one after another."""

    def __init__(self, statistics: dict[str, Any]) -> None:
        self._kinds, self._starts, self._gaps = (
            IntegerCoder(1, statistics, key) for key in ("kinds", "starts", "gaps")
        )

    def encode(self, channel: Channel, names: Names) -> None:
        """Code sorted names."""
        if text := _pack_text(names):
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
        text = bytearray(unpacker.decompress(packed, _STRIDE))
        while not (unpacker.eof or unpacker.needs_input):
            text += unpacker.decompress(b"", _STRIDE)
            check_limit("unpacked bytes", len(text))
        names = restored(json.loads(text.decode(errors="surrogatepass")))
    except (lzma.LZMAError, json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise DamagedFileError("The vertex names are not valid.") from error
    if not isinstance(names, tuple) or len(names) != vertices:
        raise DamagedFileError("The vertex names do not match the number of vertices.")
    return list(names)


def _code_bytes(channel: Channel, data: NDArray[np.uint8]) -> None:
    for first in range(0, len(data), _STRIDE):
        _code_some_bytes(channel, data[first : first + _STRIDE])


@kernel
def _code_some_bytes(channel: Channel, data: NDArray[np.uint8]) -> None:
    for index in range(len(data)):
        data[index] = code_uniform(channel, int(data[index]), 256)
