"""The raw files of the Open Graph Benchmark."""

import io
import re

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, hookimpl
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._arrow import column_of_arrow

_EDGES, _VERTEX_COUNTS, _EDGE_COUNTS = "edge.csv", "num-node-list.csv", "num-edge-list.csv"
_USUAL = ["node-feat.csv", "node-label.csv", "edge-feat.csv", "graph-label.csv"]
_VALUES = r"(node|edge|graph)[-_]([\w-]+)\.csv"
_BLOCK = 1 << 24

Columns = dict[str, Column]


class Ogb(Format):
    """An OGB archive or folder of one graph or many, with vertices of one type."""

    name = "ogb"
    main_file = f"raw/{_EDGES}"

    def match(self, source: Source) -> Match:
        fits = source.name == _EDGES and source.beside(_VERTEX_COUNTS)
        return Match.SIGNATURE if fits else Match.NONE

    def read(self, source: Source) -> Graph | list[Graph]:
        sizes = source.beside(_VERTEX_COUNTS)
        if sizes is None:
            raise GraphcodeError(f"Give a file {_EDGES} that has {_VERTEX_COUNTS} beside it.")
        pairs, [vertices] = _integers(source, 2).T, _integers(sizes, 1)
        counted = source.beside(_EDGE_COUNTS)
        [edges] = _integers(counted, 1) if counted else np.array([[len(pairs)]])
        check_limit("graphs", len(vertices))
        check_limit("vertices", sum(vertices.tolist()))
        if len(edges) != len(vertices) or sum(edges.tolist()) != len(pairs):
            raise GraphcodeError(
                f"{_EDGE_COUNTS} does not agree with {_EDGES} and {_VERTEX_COUNTS}. "
                "Download them again."
            )
        counts = {"node": vertices, "edge": edges, "graph": np.ones_like(edges)}
        starts = {owner: [0, *count.cumsum().tolist()] for owner, count in counts.items()}
        columns, dropped = _values(source, {owner: start[-1] for owner, start in starts.items()})

        def member(index: int) -> Graph:
            spans = {owner: slice(*start[index : index + 2]) for owner, start in starts.items()}
            own = {
                owner: {name: column.take(span) for name, column in columns[owner].items()}
                for owner, span in spans.items()
            }
            return build_graph(
                pairs[spans["edge"]],
                range(vertices[index]),
                directed=None,
                dropped=dropped,
                keep=source.keep,
                edge_columns=own["edge"],
                vertex_columns=own["node"],
                graph_columns=own["graph"],
            )

        graphs = list(map(member, range(len(vertices))))
        return graphs[0] if len(graphs) == 1 else graphs


def _table(source: Source) -> list[Column]:
    from pyarrow import ArrowException, csv

    unnamed = csv.ReadOptions(autogenerate_column_names=True, block_size=_BLOCK)
    try:  # a blank line is a missing label
        table = csv.read_csv(
            io.BytesIO(source.data), unnamed, csv.ParseOptions(ignore_empty_lines=False)
        )
    except ArrowException as error:
        raise GraphcodeError(
            f"{source.name} is no table ({error!s:.80}). Download it again."
        ) from None
    return list(map(column_of_arrow, table.columns))


def _integers(source: Source, width: int) -> NDArray[np.int64]:
    """The columns of a file, as the rows of an array."""
    columns = _table(source)
    if len(columns) != width or any(
        one.kind != "integer" or one.missing.any() or one.values.min() < 0 for one in columns
    ):
        raise GraphcodeError(f"{source.name} should have {width} whole numbers on each line.")
    return np.array([column.values for column in columns])


def _values(source: Source, lengths: dict[str, int]) -> tuple[dict[str, Columns], list[str]]:
    """The columns of the nodes, the edges and the graphs, and what was not asked for."""
    columns: dict[str, Columns] = {owner: {} for owner in lengths}
    dropped = []
    for match in filter(
        None, map(re.compile(_VALUES).fullmatch, dict.fromkeys([*_USUAL, *source.others]))
    ):
        owner, name = match.groups()
        word = "weights" if (owner, name) == ("edge", "weight") else "attributes"
        if (file := source.beside(match[0])) is None:
            continue
        if word not in source.keep:
            dropped.append(word)
            continue
        table = _table(file)
        if len(table[0]) != lengths[owner]:
            raise GraphcodeError(
                f"{file.name} has {len(table[0]):,} rows for {lengths[owner]:,} {owner}s. "
                "Download it again."
            )
        names = [name] if len(table) == 1 else [f"{name}_{place}" for place in range(len(table))]
        columns[owner] |= zip(names, table, strict=True)
    return columns, dropped


@hookimpl
def graphcode_format() -> Format:
    return Ogb()
