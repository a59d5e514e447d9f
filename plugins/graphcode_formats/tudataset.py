"""TUDataset collections: NAME_A.txt has all edges, NAME_graph_indicator.txt each vertex's graph."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import (
    Column,
    Graph,
    GraphcodeError,
    check_limit,
    hookimpl,
    listed,
    notice,
)
from graphcode_core.protocols.formats import Format, Match, Source, build_graph
from graphcode_formats._checks import counts, number_columns
from graphcode_formats._rows import lines, rows
from graphcode_formats._writing import field, formatted, is_complete, tell_left_out

_EDGES = "_A.txt"
_INDICATOR = "_graph_indicator.txt"
_OWNERS = ("graph", "node", "edge")
_KINDS = ("label", "attribute")  # whole numbers for classes, and any numbers

_Columns = Mapping[str, Column]


class TuDataset(Format):
    """A TUDataset collection: its zip archive, its folder or its NAME_A.txt."""

    name = "tudataset"
    main_file = f"*{_EDGES}"
    # Names are checked in `write_files`, since the numbers run on from graph to graph.
    holds = (
        *("names", "isolated vertices", "loops", "collections", "directions", "repeats"),
        *("weights", "edge attributes", "vertex attributes", "graph attributes"),
    )

    def match(self, source: Source) -> Match:
        return Match.SIGNATURE if _companion(source, _INDICATOR) else Match.NONE

    def read(self, source: Source) -> list[Graph]:
        indicator = _companion(source, _INDICATOR)
        if indicator is None:
            raise GraphcodeError(f"Give a file NAME{_EDGES} that has NAME{_INDICATOR} beside it.")
        owners = _owners(indicator)
        pairs = _pairs(source.text) - 1
        _check_pairs(pairs, owners)
        lengths = dict(zip(_OWNERS, (int(owners.max()) + 1, len(owners), len(pairs)), strict=True))
        columns: dict[str, dict[str, Column]] = {owner: {} for owner in _OWNERS}
        dropped = []
        for owner in _OWNERS:
            for kind in _KINDS:
                file = _companion(source, f"_{owner}_{kind}s.txt")
                if file is not None and "attributes" in source.keep:
                    columns[owner] |= _columns(file, f"{owner}_{kind}", lengths[owner])
                elif file is not None:
                    dropped.append("attributes")
        whole = build_graph(
            pairs,
            range(len(owners)),
            directed=None if source.keep - {"names"} else False,
            mirrored=True,
            dropped=dropped,
            keep=source.keep,
            edge_columns=columns["edge"],
            vertex_columns=columns["node"],
        )
        return _split(whole, owners, columns["graph"])

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        numbers = column.as_numbers()
        return numbers is not None and is_complete(numbers)

    def write_files(
        self, graphs: list[Graph], name: str
    ) -> dict[str, Iterable[str | bytes] | None]:
        if not graphs[-1].vertices:
            raise GraphcodeError("A TUDataset cannot end with a graph without vertices. Remove it.")
        sizes = np.array([graph.vertices for graph in graphs])
        firsts = (sizes.cumsum() - sizes + 1).tolist()
        _tell_of_names(graphs, firsts)
        arcs = list(map(_with_arcs, graphs))
        pairs = np.concatenate(
            [one.records + first for one, first in zip(arcs, firsts, strict=True)]
        )
        owners = np.arange(1, len(graphs) + 1).repeat(sizes)
        files: dict[str, Iterable[str | bytes] | None] = {
            name + _EDGES: formatted("%d, %d\n", pairs),
            name + _INDICATOR: formatted("%d\n", owners[:, None]),
        }
        tables = {
            "graph": [graph.graph_columns for graph in graphs],
            "node": [graph.vertex_columns for graph in graphs if graph.vertices],
            "edge": [graph.edge_columns for graph in arcs if len(graph.records)],
        }
        for owner, parts in tables.items():
            for kind, names in _names_by_kind(owner, parts).items():
                files[f"{name}_{owner}_{kind}s.txt"] = _table(parts, names) if names else None
        return files


def _companion(source: Source, suffix: str) -> Source | None:
    return (
        source.beside(source.name.removesuffix(_EDGES) + suffix)
        if source.name.endswith(_EDGES)
        else None
    )


def _owners(indicator: Source) -> NDArray[np.int64]:
    """The graph of each vertex, counted from 0."""
    meaning = f"a graph's number in {indicator.name}"
    text = indicator.text.rstrip()
    if not text:
        raise GraphcodeError(f"{indicator.name} is empty.")
    [numbers] = number_columns(text, [np.int64]) or [np.empty(0, np.int64)]
    if len(numbers) != text.count("\n") + 1 or numbers.min() < 0 or numbers.max() >= 10**18:
        found = [counts([content.strip()], line, meaning)[0] for line, _, content in lines(text)]
        numbers = np.array(found, np.int64)
    owners: NDArray[np.int64] = numbers - min(1, numbers.min())
    check_limit("graphs", int(owners.max()) + 1)
    if owners.max() >= 2 * len(owners):
        raise GraphcodeError(
            f"{indicator.name} skips most graph numbers. Number the graphs from 1."
        )
    return owners


def _pairs(text: str) -> NDArray[np.integer]:
    if (ends := number_columns(text, [np.int64, np.int64], ",")) is not None:
        return np.column_stack(ends)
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


def _columns(file: Source, name: str, length: int) -> dict[str, Column]:
    """The columns of one part, called `name` or numbered after it."""
    text = file.text.strip()
    width = text.partition("\n")[0].count(",") + 1
    check_limit("columns", width)
    found = number_columns(text, [np.int64] * width, ",") or number_columns(
        text, [float] * width, ","
    )
    if found is None:
        table = [line.split(",") for line in text.splitlines()]
        if any(len(row) != width for row in table):
            raise GraphcodeError(f"The rows of {file.name} differ in length. Complete them.")
        columns = [
            Column.from_texts([row[place].strip() for row in table]) for place in range(width)
        ]
    else:
        columns = list(map(Column.from_values, found))
    if len(columns[0]) != length:
        raise GraphcodeError(
            f"{file.name} has {len(columns[0]):,} rows and should have {length:,}. "
            "Check that it is whole, or leave attributes out of --keep."
        )
    return dict(zip(_numbered(name, width), columns, strict=True))


def _numbered(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}_{number}" for number in range(1, count + 1)]


def _split(whole: Graph, owners: NDArray[np.int64], of_graphs: _Columns) -> list[Graph]:
    def grouped(keys: NDArray[np.int64]) -> list[NDArray[np.intp]]:
        sizes = np.bincount(keys, minlength=owners.max() + 1)
        return np.split(np.argsort(keys, kind="stable"), sizes.cumsum()[:-1])

    def taken(columns: _Columns, rows: object) -> _Columns:
        return {name: column.take(rows) for name, column in columns.items()}

    records = whole.records
    groups = zip(grouped(owners), grouped(owners[records[:, 0]]), strict=True)
    return [
        Graph(
            len(members),
            np.searchsorted(members, records[edges]),
            names=members + 1,
            dropped=whole.lost,
            directed=whole.directed,
            repeats=whole.repeats,
            edge_columns=taken(whole.edge_columns, edges),
            vertex_columns=taken(whole.vertex_columns, members),
            graph_columns=taken(of_graphs, [number]),
        )
        for number, (members, edges) in enumerate(groups)
    ]


def _tell_of_names(graphs: list[Graph], firsts: list[int]) -> None:
    for graph, first in zip(graphs, firsts, strict=True):
        numbers = list(range(first, first + graph.vertices))
        if graph.names is not None and graph.vertex_names() != numbers:
            tell_left_out(["vertex names"], "a TUDataset numbers its vertices")
            return


def _with_arcs(graph: Graph) -> Graph:
    """The graph with each undirected edge once each way, in order."""
    if not graph.directed:
        records = graph.records
        proper = np.flatnonzero(np.not_equal(*records.T))
        graph = graph.with_rows(np.concatenate([np.arange(len(records)), proper]))
        graph = graph.replace(
            records=np.concatenate([records, records[proper, ::-1]]), directed=True
        )
    return graph.sorted()


def _names_by_kind(owner: str, parts: list[_Columns]) -> dict[str, list[str]]:
    """The columns that every graph has, by the file in which they go."""
    every = dict.fromkeys(chain.from_iterable(parts))
    shared = [name for name in every if all(name in columns for columns in parts)]
    tell_left_out([name for name in every if name not in shared], "only some graphs have them")
    names: dict[str, list[str]] = {kind: [] for kind in _KINDS}
    for name in shared:
        whole = all(columns[name].kind in ("integer", "boolean") for columns in parts)
        own = re.match(rf"{owner}_({'|'.join(_KINDS)})", name)
        is_label = own[1] == "label" if own else whole and not parts[0][name].is_weight
        names["label" if is_label else "attribute"].append(name)
    for kind, found in names.items():
        if found != _numbered(f"{owner}_{kind}", len(found)):
            notice(f"A TUDataset names no columns. Its {owner} {kind}s are: {listed(found)}.")
    return names


def _table(parts: Iterable[_Columns], names: list[str]) -> Iterator[str]:
    for columns in parts:
        numbers = filter(None, (columns[name].as_numbers() for name in names))
        fields = [field(column, ", " * bool(place)) for place, column in enumerate(numbers)]
        yield from formatted("{}\n", np.empty((len(columns[names[0]]), 0)), fields)


@hookimpl
def graphcode_format() -> Format:
    return TuDataset()
