"""The line formats of nauty: graph6, sparse6 and digraph6. One file may mix them.

Each character holds six bits plus 63. See https://users.cecs.anu.edu.au/~bdm/data/formats.txt.
"""

import re

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit
from graphcode_core.protocols.formats import Source, build_graph
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import lines

_BIAS = 63
_LINE = r"(?:>>(?:graph|sparse|digraph)6<<)?([:&]?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*+)"

Bits = NDArray[np.uint8]


def read_graphs(source: Source) -> Graph | list[Graph]:
    text = source.text
    check_limit("graphs", text.count("\n"))
    graphs, vertices = [], 0
    for line, _, content in lines(text):
        if re.fullmatch(r"\s*+(>>\w+6<<)?\s*+", content):
            continue
        try:
            graphs.append(_decode(content.strip(), source.keep))
        except GraphcodeError as error:
            raise GraphcodeError(f"Line {line}: {error}") from None
        vertices += graphs[-1].vertices
        check_limit("vertices", vertices)
    if not graphs:
        raise GraphcodeError("The file holds no graph.")
    return graphs if len(graphs) > 1 else graphs[0]


def is_all_code(head: str) -> bool:
    """Whether text has only the characters of these formats, and is not lines like "a|b"."""
    if re.fullmatch(r"(?:\s*+\w++\|[\w|]*+)++\s*+", head):
        return False
    return re.fullmatch(r"\s*+(?:[:&]?[?-~]++[^\S\n]*+(?:\n\s*+|\Z))++[:&]?", head) is not None


def encode(vertices: int, bits: Bits) -> bytes:
    """The size and then `bits`, which zeros pad to whole characters."""
    marks, digits = (0, 1) if vertices < 63 else (1, 3) if vertices < 63 << 12 else (2, 6)
    size = to_bits(np.array([vertices]), 6 * digits).ravel()
    groups = np.concatenate([size, bits, np.zeros(-len(bits) % 6, np.uint8)]).reshape(-1, 6)
    return b"~" * marks + ((np.packbits(groups, axis=1) >> 2) + _BIAS).tobytes() + b"\n"


def to_bits(numbers: NDArray[np.integer], width: int) -> Bits:
    """One row for each number, with its most significant bit first."""
    return np.unpackbits(numbers.astype(">u8")[:, None].view(np.uint8), axis=1)[:, 64 - width :]


def _decode(content: str, keep: frozenset[str]) -> Graph:
    match = re.fullmatch(_LINE, content)
    if not match:
        raise GraphcodeError(f"{excerpt([content])} is not graph6, sparse6 or digraph6. Remove it.")
    kind, size, body = match.groups()
    vertices = 0
    for character in size[{1: 0, 4: 1, 8: 2}[len(size)] :]:
        vertices = vertices << 6 | ord(character) - _BIAS
    check_limit("vertices", vertices)
    values = np.frombuffer(body.encode(), np.uint8) - _BIAS
    bits = np.unpackbits(values[:, None], axis=1)[:, 2:].ravel()
    if kind == ":":
        return build_graph(_sparse_pairs(vertices, bits), range(vertices), keep=keep)
    needed = vertices**2 if kind else vertices * (vertices - 1) // 2
    if len(body) != -(-needed // 6):
        raise GraphcodeError(
            f"{vertices} vertices need {-(-needed // 6)} characters, but there are {len(body)}. "
            "The line is damaged or cut short."
        )
    cells = np.flatnonzero(bits[:needed])
    if kind:
        return build_graph(
            np.column_stack(np.divmod(cells, max(vertices, 1))),
            range(vertices),
            directed=True,
            keep=keep,
        )
    column_starts = np.arange(vertices).cumsum()
    columns = np.searchsorted(column_starts, cells, side="right")
    return Graph(vertices, np.column_stack([cells - column_starts[columns - 1], columns]))


def _sparse_pairs(vertices: int, bits: Bits) -> NDArray[np.int64]:
    """Each group steps the current vertex or not, then names a neighbour or a vertex to jump to."""
    width = max(vertices - 1, 0).bit_length()
    if vertices == 1:  # writers disagree about the width, but a first zero is always the loop
        return np.zeros((int(not bits[:1].all()), 2), np.int64)
    groups = bits[: len(bits) - len(bits) % (width + 1)].reshape(-1, width + 1)
    named = np.zeros(len(groups), np.int64)
    for column in groups.T[1:]:
        named = named << 1 | column
    steps = groups[:, 0].cumsum(dtype=np.int64)
    jumped = np.maximum.accumulate(np.concatenate([[0], named - steps]))
    current = steps + jumped[:-1]
    beyond = np.maximum(named, current) >= vertices
    if beyond.any() and not bits[np.argmax(beyond) * (width + 1) : -5].all():  # ones are padding
        raise GraphcodeError(f"An edge lies beyond the {vertices} vertices. The line is damaged.")
    return np.column_stack([named, current])[(named <= current) & ~beyond]
