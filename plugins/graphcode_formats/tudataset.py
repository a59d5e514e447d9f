"""TUDataset collections: NAME_A.txt has all edges, NAME_graph_indicator.txt each vertex's graph."""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source
from graphcode_formats._checks import counts
from graphcode_formats._integers import integer_pairs
from graphcode_formats._rows import lines, rows

_EDGES = "_A.txt"
_INDICATOR = "_graph_indicator.txt"
_EXTRAS = [
    f"_{owner}_{kind}.txt"
    for owner in ("graph", "node", "edge")
    for kind in ("labels", "attributes")
]


class TuDataset(Format):
    """A TUDataset collection: its zip archive, its folder or its NAME_A.txt."""

    name = "tudataset"
    main_file = f"*{_EDGES}"

    def match(self, source: Source) -> Match:
        return Match.SIGNATURE if _companion(source, _INDICATOR) else Match.NONE

    def read(self, source: Source) -> list[Graph]:
        indicator = _companion(source, _INDICATOR)
        if indicator is None:
            raise GraphcodeError(f"Give a file NAME{_EDGES} that has NAME{_INDICATOR} beside it.")
        owners = _owners(indicator)
        pairs = _pairs(source.text) - 1
        _check_pairs(pairs, owners)
        extras = any(_companion(source, suffix) for suffix in _EXTRAS)
        return _split(pairs, owners, ["attributes"] * extras)


def _companion(source: Source, suffix: str) -> Source | None:
    return (
        source.beside(source.name.removesuffix(_EDGES) + suffix)
        if source.name.endswith(_EDGES)
        else None
    )


def _owners(indicator: Source) -> NDArray[np.int64]:
    """The graph of each vertex, counted from 0."""
    meaning = f"a graph's number in {indicator.name}"
    numbers = [
        counts([content.strip()], line, meaning)[0]
        for line, _, content in lines(indicator.text.rstrip())
    ]
    if not numbers:
        raise GraphcodeError(f"{indicator.name} is empty.")
    owners = np.array(numbers, np.int64) - min(1, *numbers)
    check_limit("graphs", int(owners.max()) + 1)
    if owners.max() >= 2 * len(owners):
        raise GraphcodeError(
            f"{indicator.name} skips most graph numbers. Number the graphs from 1."
        )
    return owners


def _pairs(text: str) -> NDArray[np.integer]:
    pairs = integer_pairs(text, 0, ",", 2)
    if pairs is not None:
        return pairs
    table = rows(text.replace(",", " "), " ")
    found = [counts(row.fields[:2], row.line, "two vertices", needed=2) for row in table]
    return np.array(found, np.int64).reshape(-1, 2)


def _check_pairs(pairs: NDArray[np.integer], owners: NDArray[np.int64]) -> None:
    wrong = ((pairs < 0) | (pairs >= len(owners))).any(axis=1)
    fault = f"names a vertex outside 1 to {len(owners)}"
    if not wrong.any():
        wrong, fault = owners[pairs[:, 0]] != owners[pairs[:, 1]], "joins two graphs"
    if wrong.any():
        raise GraphcodeError(
            f"Edge {np.argmax(wrong) + 1} {fault}. "
            "Check that the graph indicator is whole and belongs to it."
        )


def _split(pairs: NDArray[np.int64], owners: NDArray[np.int64], dropped: list[str]) -> list[Graph]:
    def grouped(keys: NDArray[np.int64]) -> list[NDArray[np.intp]]:
        sizes = np.bincount(keys, minlength=owners.max() + 1)
        return np.split(np.argsort(keys, kind="stable"), sizes.cumsum()[:-1])

    return [
        Graph(
            len(members), np.searchsorted(members, pairs[edges]), names=members + 1, dropped=dropped
        )
        for members, edges in zip(grouped(owners), grouped(owners[pairs[:, 0]]), strict=True)
    ]


@hookimpl
def graphcode_format() -> Format:
    return TuDataset()
