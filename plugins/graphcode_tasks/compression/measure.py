"""Code lengths side by side, and learned against universal."""

import csv
import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from graphcode_core.protocols import Graph, GraphcodeError, Plugin, progress
from graphcode_core.protocols.engine import (
    CoderChoice,
    Composition,
    Model,
    compose,
    load,
    load_model,
    structure_bits,
)
from graphcode_core.protocols.tasks import (
    FilePath,
    Jobs,
    Option,
    Scheduler,
    check_output,
    parallel_map,
    resolve,
    write_bytes,
)
from graphcode_tasks._layout import aligned
from graphcode_tasks.compression.choice import as_list, try_affordable
from graphcode_tasks.compression.options import Encoding, Format, ModelFile


@dataclass(frozen=True)
class GraphLengths:
    """Ideal lengths of one input's structure, by coder, without header, loops or labels.

    With a model, `bits` has "learned" and "universal", and `score` is the first over the
    second: below 1 for a graph like those trained on, and higher the less it is.
    """

    name: str
    vertices: int
    edges: int
    bits: dict[str, float]
    score: float | None = None


@dataclass(frozen=True)
class Measurement:
    """The result of `measure`, in the order of the input."""

    graphs: list[GraphLengths]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        if any(graph.score is not None for graph in self.graphs):
            return _ranking(self.graphs)
        return _comparison(*self.graphs) if len(self.graphs) == 1 else _overview(self.graphs)


def measure(
    source: Any,
    *,
    coders: Annotated[
        Sequence[CoderChoice] | None, Option("--coder", metavar="NAME", check=compose)
    ] = None,
    model: ModelFile = None,
    output: Annotated[FilePath | None, Option(metavar="FILE", path="output file")] = None,
    plot: Annotated[FilePath | None, Option(metavar="FILE", path="output file")] = None,
    format: Format = None,
    encoding: Encoding = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: bool = False,
) -> Measurement:
    """The bits that coders need for a graph's structure. No compressed file is written.

    Args:
        source: graphs or collections, as for compress. Each file is measured by itself.
        coders: those to measure; by default all that best would try.
        model: score each graph, those of a collection too, by learned against universal length.
        output: a CSV file for the table, with a row for each graph and a column for each coder.
        plot: an .svg, .png or .pdf file to draw the result in.
        format: of the inputs, if it is not detected.
        encoding: of the inputs' text, if it is not detected.
        jobs: how many files to measure at once; -1 is one per core.
        scheduler: the address of a Dask scheduler to do the work on.
        force: overwrite the table and the plot.

    Examples:
        >>> [novel] = gc.measure("networkx:les_miserables", coders=["iid", "triangle"]).graphs
        >>> novel.bits["triangle"] < novel.bits["iid"]
        True
    """
    for path in output, plot:
        check_output(path, force, source, model)
    if coders and model is not None:
        raise GraphcodeError("A model decides the coder. Leave out --coder.")
    choices = [coders] if isinstance(coders, str | Mapping | Plugin) else coders or ()
    trained = None if model is None else load_model(model)
    many = isinstance(source, list | tuple) and source and all(map(_is_path, source))
    work = partial(_lengths, list(map(compose, choices)), trained, format, encoding)
    found = parallel_map(work, source if many else [source], jobs=jobs, scheduler=scheduler)
    result = Measurement([row for rows in found for row in rows])
    if output is not None:
        write_bytes(output, _spreadsheet(result.graphs), force)
    if plot is not None:
        for name, content in (
            resolve("report", "coder-plot").render(result.to_dict(), Path(plot)).items()
        ):
            write_bytes(Path(plot).with_name(name), content, force)
    return result


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _lengths(
    coders: list[Composition], model: Model | None, format: Format, encoding: Encoding, source: Any
) -> list[GraphLengths]:
    name, loaded = str(source) if _is_path(source) else "graph", load(source, format, encoding)
    if model is not None:
        return _scored(name, loaded, model)
    graphs = as_list(loaded)
    length = partial(structure_bits, graphs)
    bits = {coder.title: length(coder) for coder in coders} or try_affordable(graphs, length)
    vertices = sum(graph.vertices for graph in graphs)
    return [GraphLengths(name, vertices, sum(len(graph.edges) for graph in graphs), bits)]


def _scored(name: str, loaded: Graph | list[Graph], model: Model) -> list[GraphLengths]:
    coder, graphs, rows = compose(model), as_list(loaded), []
    with progress("Scoring", len(graphs)) as report:
        for index, graph in enumerate(graphs):
            learned = structure_bits([graph], coder, model)
            universal = structure_bits([graph], coder)
            rows.append(
                GraphLengths(
                    f"{name}[{index}]" if isinstance(loaded, list) else name,
                    graph.vertices,
                    len(graph.edges),
                    {"learned": learned, "universal": universal},
                    learned / universal if universal else 1.0,
                )
            )
            report(index + 1)
    return rows


def _comparison(graph: GraphLengths) -> str:
    rows = [
        (coder, f"{bits:,.0f}", f"{bits / graph.edges:.3f}" if graph.edges else "")
        for coder, bits in sorted(graph.bits.items(), key=lambda entry: entry[1])
    ]
    title = f"{graph.name}: {graph.vertices:,} vertices, {graph.edges:,} edges"
    return f"{title}\n{aligned([('coder', 'bits', 'per edge'), *rows])}"


def _coders(graphs: list[GraphLengths]) -> list[str]:
    return list(dict.fromkeys(coder for graph in graphs for coder in graph.bits))


def _overview(graphs: list[GraphLengths]) -> str:
    def cell(graph: GraphLengths, coder: str) -> str:
        return (
            f"{graph.bits[coder] / graph.edges:.3f}" if coder in graph.bits and graph.edges else ""
        )

    coders = _coders(graphs)
    rows = [
        (
            graph.name,
            f"{graph.vertices:,}",
            f"{graph.edges:,}",
            *(cell(graph, each) for each in coders),
        )
        for graph in graphs
    ]
    return aligned([("bits per edge", "vertices", "edges", *coders), *rows])


def _spreadsheet(graphs: list[GraphLengths]) -> bytes:
    text, scores = io.StringIO(), ["score"] * any(graph.score is not None for graph in graphs)
    columns = ["graph", "vertices", "edges", *_coders(graphs), *scores]
    table = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    for graph in graphs:
        # A leading ' stops a spreadsheet from running a file's name as a formula.
        name = "'" * graph.name.startswith(tuple("=+-@")) + graph.name
        table.writerow(graph.bits | vars(graph) | {"graph": name})
    return text.getvalue().encode(errors="backslashreplace")


def _ranking(graphs: list[GraphLengths]) -> str:
    rows = [
        (
            graph.name,
            f"{graph.vertices:,}",
            f"{graph.edges:,}",
            *(f"{bits:,.1f}" for bits in graph.bits.values()),
            f"{graph.score:.3f}",
        )
        for graph in sorted(graphs, key=lambda graph: -(graph.score or 0.0))
    ]
    return aligned([("graph", "vertices", "edges", "learned", "universal", "score"), *rows])
