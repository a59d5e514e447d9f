"""The set of a graph's vertex names, in sorted order. `permutation` says who has which."""

import json
import lzma
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import DamagedFileError, Graph, GraphcodeError, check_limit
from graphcode_core.protocols.coders import Channel
from graphcode_core.protocols.sections import IntegerCoder
from graphcode_sections._union import pieces
from graphcode_sections.mixing.integers import require
from graphcode_sections.mixing.raw import code_raw
from graphcode_sections.mixing.sets import are_numbered, code_sorted_texts

# The last two are *pooled*: those of all graphs are coded together, after the last graph.
_FROM_ZERO, _FROM_ONE, _GAPS, _PACKED, _TEXTS, _LITERALS = range(6)
_MOST_MIXED = 1 << 22  # characters, beyond which LZMA's speed counts for more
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
    names = graph.names.tolist()
    # Padded numbers are common, and get the same order much sooner this way.
    are_digits = all(type(name) is str and name.isascii() and name.isdigit() for name in names)
    keys = [(len(name), name) if are_digits else _sort_key(name) for name in names]
    return np.array(sorted(range(graph.vertices), key=keys.__getitem__), np.int64)


class NameCoder:
    """Codes the sorted names of a file's graphs: `code` for each in turn, and then `finish`."""

    def __init__(self, statistics: dict[str, Any]) -> None:
        self._kinds, self._starts, self._gaps = (
            IntegerCoder(1, statistics, key) for key in ("kinds", "starts", "gaps")
        )
        self._names: list[Any] = []
        self._pooled: list[tuple[int, int, int]] = []  # a graph's number, kind and vertices
        self._pool: list[str] = []

    def code(self, channel: Channel, names: Names, vertices: int) -> None:
        """Code the names of the next graph. When decoding they are None."""
        kind = self._kinds.code(channel, _kind_of(names))
        if kind in (_TEXTS, _LITERALS):
            self._pooled.append((len(self._names), kind, vertices))
            given = [] if names is None else names.tolist()
            self._pool += given if kind == _TEXTS else map(_as_json, given)
        elif kind == _PACKED:
            names = self._code_packed(channel, names, vertices)
        elif kind == _GAPS and vertices > 0:
            names = self._code_gaps(
                channel, np.zeros(vertices, np.int64) if names is None else names
            )
        else:
            require(kind in (_FROM_ZERO, _FROM_ONE))
            names = None if kind == _FROM_ZERO else np.arange(1, vertices + 1)
        self._names.append(names)

    def finish(self, channel: Channel) -> list[Any]:
        """The names of each graph."""
        sizes = [vertices for _, _, vertices in self._pooled]
        texts = code_sorted_texts(channel, self._pool, sum(sizes)) if sizes else []
        for (graph, kind, vertices), own in zip(self._pooled, pieces(sizes), strict=True):
            is_text = kind == _TEXTS
            self._names[graph] = (
                texts[own] if is_text else _from_json(f"[{','.join(texts[own])}]", vertices)
            )
        return self._names

    def _code_gaps(self, channel: Channel, names: NDArray[np.int64]) -> NDArray[np.int64]:
        start = self._starts.code(channel, 2 * abs(int(names[0])) + int(names[0] < 0))
        gaps = np.diff(names, prepend=0)
        gaps[0] = -(start // 2) if start % 2 else start // 2
        self._gaps.code_all(channel, gaps[1:], np.zeros(len(names), np.int64))
        return np.cumsum(gaps)

    def _code_packed(self, channel: Channel, names: Names, vertices: int) -> Any:
        packed = b""
        if names is not None:
            text = _as_json(names.tolist()).encode(errors="surrogatepass")
            packed = lzma.compress(text, lzma.FORMAT_RAW, filters=_LZMA)
        length = self._starts.code(channel, len(packed))
        require(names is not None or length <= len(channel.buffer))
        return _from_json(_unpacked(code_raw(channel, packed, length)), vertices)


def _kind_of(names: Names) -> int:
    if names is None:
        return _FROM_ZERO
    if names.dtype != object and max(-int(names[0]), int(names[-1])) < _LARGEST_GAP:
        return _FROM_ONE if np.array_equal(names, np.arange(1, len(names) + 1)) else _GAPS
    given = names.tolist()
    kind = _TEXTS if all(type(name) is str for name in given) else _LITERALS
    texts = given if kind == _TEXTS else list(map(_as_json, given))
    return _PACKED if sum(map(len, texts)) > _MOST_MIXED and not are_numbered(texts) else kind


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


def _as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _from_json(text: str, vertices: int) -> list[Any]:
    def restored(name: Any) -> Any:
        return tuple(map(restored, name)) if isinstance(name, list) else name

    try:
        names = restored(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise DamagedFileError("The vertex names are not valid.") from error
    require(isinstance(names, tuple) and len(names) == vertices)
    return list(names)


def _unpacked(packed: bytes) -> str:
    try:
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=_LZMA)
        text = bytearray(unpacker.decompress(packed, _STRIDE))
        while not (unpacker.eof or unpacker.needs_input):
            text += unpacker.decompress(b"", _STRIDE)
            check_limit("unpacked bytes", len(text))
        return text.decode(errors="surrogatepass")
    except (lzma.LZMAError, UnicodeError) as error:
        raise DamagedFileError("The vertex names are not valid.") from error
