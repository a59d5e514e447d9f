"""The stream of the section: the list of files, their text, and a hash. In both directions."""

import hashlib
from collections.abc import Mapping
from itertools import accumulate, pairwise

from graphcode_core.protocols import DamagedFileError, Graph, check_limit
from graphcode_core.protocols.coders import Channel, is_decoding
from graphcode_sections.exact.general import code_general
from graphcode_sections.exact.guesses import WIDE_ENCODINGS, Guess
from graphcode_sections.exact.layout import rebuild
from graphcode_sections.exact.layout_code import code_layout
from graphcode_sections.exact.order import code_order
from graphcode_sections.exact.split.fields import EDGES
from graphcode_sections.exact.table import Table, ranks_by_value
from graphcode_sections.mixing.integers import code_flag, code_size, require
from graphcode_sections.mixing.raw import code_raw
from graphcode_sections.mixing.text import code_texts

_HASH_BYTES = 8
_ENCODINGS = ("", *WIDE_ENCODINGS.values())


def code_files(
    channel: Channel,
    files: Mapping[str, bytes],
    graph: Graph,
    guess: Guess | None = None,
    packed: bytes | None = None,
) -> Mapping[str, bytes]:
    """Code the files with the help of `graph`, which is that of `guess`, and return them."""
    texts, encodings = (guess.texts, guess.encodings) if guess else (files, {})
    names = code_texts(channel, list(texts))
    sizes = [code_size(channel, len(texts.get(name, b""))) for name in names]
    check_limit("unpacked bytes", sum(sizes))
    encodings = {name: _code_encoding(channel, encodings.get(name, "")) for name in names}
    try:
        if code_flag(channel, guess is not None):
            text = _code_laid_out(channel, graph, guess, sum(sizes))
        else:
            text = code_general(channel, b"".join(texts.values()), sum(sizes), packed)
        if is_decoding(channel):
            files = _parted(text, names, sizes, encodings)
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        if not is_decoding(channel):
            raise
        raise DamagedFileError("The layout does not fit the graph.") from error
    digest = _hash(files)
    require(code_raw(channel, digest, _HASH_BYTES) == digest)
    return files


def _code_encoding(channel: Channel, encoding: str) -> str:
    return _ENCODINGS[code_size(channel, _ENCODINGS.index(encoding), len(_ENCODINGS) - 1)]


def _code_laid_out(channel: Channel, graph: Graph, guess: Guess | None, size: int) -> bytes:
    """Code the order of the rows and the layout. Only the decoder gets the text."""
    table = guess.table.numbered_as(graph) if guess else Table.of(graph)
    columns = [ranks_by_value(column) for column in table.columns[EDGES]]
    rows = code_order(channel, table.ends, table.other_vertex_ranks(), columns)
    layout = code_layout(channel, guess.layout if guess else None, size)
    return rebuild(layout, table.with_edge_rows(rows), size) if is_decoding(channel) else b""


def _parted(
    text: bytes, names: list[str], sizes: list[int], encodings: Mapping[str, str]
) -> dict[str, bytes]:
    parts = (text[start:stop] for start, stop in pairwise(accumulate(sizes, initial=0)))
    return {
        name: part.decode().encode(encodings[name]) if encodings[name] else part
        for name, part in zip(names, parts, strict=True)
    }


def _hash(files: Mapping[str, bytes]) -> bytes:
    digest = hashlib.blake2b(digest_size=_HASH_BYTES)
    for data in files.values():
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return digest.digest()
