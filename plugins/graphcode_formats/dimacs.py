"""The DIMACS formats for colouring, cliques, flows and shortest paths, and that of PACE."""

from array import array
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, hookimpl, notice
from graphcode_core.protocols.formats import Format, Source, build_graph
from graphcode_formats._attributes import Attributes
from graphcode_formats._checks import check_count, counts, excerpt
from graphcode_formats._rows import is_count, lines
from graphcode_formats._writing import (
    field,
    formatted,
    is_complete,
    mode_sizes,
    tell_left_out,
    weights_of,
)

_OF_VERTICES = {"n": ("value",), "v": ("x", "y", "z")}  # by the letter that starts the line
_OF_FLOWS = ("low", "capacity", "cost")  # on the arcs of a problem "min"
_FLOW_PROBLEMS = ("max", "min", "asn")


class _Problem(NamedTuple):
    kind: str
    vertices: int
    edges: int
    first_mode: int | None = None


class Dimacs(Format):
    """DIMACS: a line "p edge n m", then a line "e u v" for each edge."""

    name = "dimacs"
    extensions = (".dimacs", ".col", ".clq", ".gr")
    signature = r"(?:\s*+[c#%].*+)*+\s*+p[ \t]+(?!cnf)[a-zA-Z]+[ \t]+[0-9]+[ \t]+[0-9]+\s"
    holds = ("isolated vertices", "loops", "directions", "repeats", "weights")
    first_number = 1

    def read(self, source: Source) -> Graph:
        table = ((line, content.split()) for line, _, content in lines(source.text))
        table = ((line, fields) for line, fields in table if fields and fields[0][0] not in "c#%")
        reader = _Reader(_problem(*next(table, (1, [""]))), source.keep)
        for line, fields in table:
            reader.take(line, fields)
        return reader.graph()

    def can_hold(self, graph: Graph, extension: str) -> Iterable[str]:
        if extension in (".col", ".clq"):
            return {*self.holds, "vertex attributes"} - {"directions"}
        if extension == ".gr":
            plain = not (graph.directed or graph.edge_columns) and mode_sizes(graph) is not None
            return (*self.holds, *["modes"] * plain)
        flows = all(name in graph.edge_columns for name in _OF_FLOWS)
        return (*self.holds, "vertex attributes", "graph attributes", *["edge attributes"] * flows)

    def can_hold_column(self, owner: str, name: str, column: Column, extension: str) -> bool:
        if owner == "graph":
            return name == "problem" and column.texts()[0] in _FLOW_PROBLEMS
        if owner == "vertex":
            ends = column.kind == "text" and set(column.tolist()) <= {"s", "t", None}
            return name == "value" and (column.is_numeric or ends)
        return is_complete(column) and (column.is_weight or name in _OF_FLOWS)

    def write(self, graph: Graph, extension: str) -> Iterator[str]:
        records, weights = graph.records + 1, weights_of(graph)
        values = [graph.edge_columns[name] for name in _OF_FLOWS if name in graph.edge_columns]
        values = values or ([] if weights is None else [weights])
        written = _OF_FLOWS if len(values) > 1 else [graph.weight_name]
        tell_left_out(
            [name for name in graph.edge_columns if name not in written], "an arc has no room"
        )
        kind, edge = ("sp", "a %d %d{}\n") if graph.directed else ("edge", "e %d %d{}\n")
        size = f"{graph.vertices}"
        if extension == ".gr" and not (graph.directed or values):
            sizes = mode_sizes(graph)
            kind, edge = "ocr" if sizes else "tw", "%d %d\n"
            size = " ".join(map(str, sizes)) if sizes else size
        elif extension == ".gr" and not graph.directed:
            notice("A weighted .gr file holds only arcs, so each edge was written both ways.")
            both = np.concatenate(
                [np.arange(len(records)), np.flatnonzero(np.not_equal(*records.T))]
            )
            records = np.concatenate([records, records[both[len(records) :], ::-1]])
            kind, edge, values = "sp", "a %d %d{}\n", [column.take(both) for column in values]
        elif graph.directed and not values:
            edge = "a %d %d 1\n"
        if "problem" in graph.graph_columns:
            [kind] = graph.graph_columns["problem"].tolist()
        yield f"p {kind} {size} {len(records)}\n"
        for column in graph.vertex_columns.values():
            rows = np.flatnonzero(~column.missing)
            yield from formatted("n %d{}\n", rows[:, None] + 1, [field(column.take(rows))])
        yield from formatted(edge, records, list(map(field, values)))


class _Reader:
    def __init__(self, problem: _Problem, keep: frozenset[str]) -> None:
        self.problem = problem
        self.keep = keep
        self.ends = array("q")
        self.directed = False
        self.placed = 0  # the vertices so far in the ordering that some PACE files begin with
        self.dropped: set[str] = set()
        self.of_edges = Attributes(keep, self.dropped, typed=False)
        self.of_vertices = Attributes(keep, self.dropped, typed=False)

    def take(self, line: int, fields: list[str]) -> None:
        letter, *rest = fields
        if letter in ("n", "v", "d", "x"):
            self._describe(rest, _OF_VERTICES.get(letter, ()))
        elif self.problem.kind == "ocr" and not rest:
            self.placed += 1
            self._describe([letter, str(self.placed)], ("position",))
        else:
            self.directed |= letter == "a"
            values, row = rest if letter in ("e", "a") else fields, len(self.ends) // 2
            self.ends.extend(counts(values[:2], line, "the two ends of an edge", needed=2))
            for place, text in enumerate(values[2:]):
                name = _edge_column(place, len(values) - 2)
                self.of_edges.put(row, name, text, weight=True)

    def graph(self) -> Graph:
        kind, vertices, declared, first_mode = self.problem
        pairs = np.array(self.ends, np.int64).reshape(-1, 2)
        if declared == 2 * len(pairs) and _is_lower_triangle(pairs, vertices):
            notice(
                f"The file declares {declared} edges, which counts each of its {len(pairs)} twice."
            )
        else:
            check_count("edges", declared, len(pairs))
        is_flow = kind in _FLOW_PROBLEMS and "attributes" in self.keep
        return build_graph(
            pairs,
            range(1, vertices + 1),
            directed=self.directed,
            dropped=sorted(self.dropped),
            keep=self.keep,
            modes=None if first_mode is None else np.arange(vertices) >= first_mode,
            edge_columns=self.of_edges.columns(len(pairs)),
            vertex_columns=self.of_vertices.columns(vertices),
            graph_columns={"problem": Column("text", [kind])} if is_flow else None,
        )

    def _describe(self, fields: list[str], names: tuple[str, ...]) -> None:
        """Take a vertex's number and then its values. Other lines hold parameters."""
        number = int(fields[0]) if fields and is_count(fields[0]) else 0
        if not 1 <= number <= self.problem.vertices or len(fields) - 1 > len(names):
            self.dropped.add("parameters" if "attributes" in self.keep else "attributes")
            return
        for name, text in zip(names, fields[1:] or ["1"], strict=False):
            self.of_vertices.put(number - 1, name, text)


def _edge_column(place: int, count: int) -> str:
    if count == len(_OF_FLOWS):
        return _OF_FLOWS[place]
    return f"weight_{place + 1}" if place else "weight"


def _problem(line: int, fields: list[str]) -> _Problem:
    if fields[0] != "p" or len(fields) < 3:
        raise GraphcodeError(
            f"Line {line} should be 'p edge VERTICES EDGES', not {excerpt(fields)}."
        )
    if fields[1] == "ocr":
        first, second, edges = counts(fields[2:5], line, "the sizes of two sides and edges", 3)
        problem = _Problem("ocr", first + second, edges, first)
    else:
        vertices, edges = counts(fields[:4][-2:], line, "the numbers of vertices and edges")
        problem = _Problem(fields[1], vertices, edges)
    check_limit("vertices", problem.vertices)
    return problem


def _is_lower_triangle(pairs: NDArray[np.int64], vertices: int) -> bool:
    """Whether the edges run in order to the last vertex, as those of a cut file would not."""
    rows, columns = pairs.T
    ordered = (rows > columns).all() and (np.diff(rows) >= 0).all()
    return bool(ordered and len(rows) > vertices and rows[-1] == vertices)


@hookimpl
def graphcode_format() -> Format:
    return Dimacs()
