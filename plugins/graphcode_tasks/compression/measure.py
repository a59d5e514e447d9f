"""Code lengths side by side, and learned against universal."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from graphcode_core import registry
from graphcode_core.coding.composition import compose, recorded
from graphcode_core.coding.length import structure_bits
from graphcode_core.coding.model_file import Model, load_model
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import progress
from graphcode_core.files.output import FilePath, check_output, write_bytes
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list, is_path, load
from graphcode_core.protocols.tasks import Option
from graphcode_core.registry import PluginChoice
from graphcode_core.wording import aligned
from graphcode_tasks.compression.choice import try_affordable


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
        return "\n\n".join(map(_comparison, self.graphs))


def measure(
    source: Any,
    *,
    coders: Annotated[Sequence[str] | None, Option("--coder", check=compose)] = None,
    model: Annotated[
        Model | FilePath | None, Option(metavar="FILE", path="input", check=load_model)
    ] = None,
    plot: Annotated[FilePath | None, Option(metavar="FILE", path="output file")] = None,
    format: Annotated[PluginChoice | None, Option(kind="format")] = None,
    encoding: str | None = None,
    force: bool = False,
) -> Measurement:
    """The bits that coders need for a graph's structure. No compressed file is written.

    Args:
        source: as for `compress`, but each file of a list is measured by itself.
        coders: their names; by default all that `best` would try.
        model: score each graph, those of a collection too, by learned against universal length.
        plot: an .svg, .png or .pdf file to draw the result in.
        format, encoding: of the input files, where they cannot be told from them.
        force: overwrite `plot`.
    """
    check_output(plot, force, source, model)
    if coders and model is not None:
        raise GraphcodeError("A model decides the coder. Leave out --coder.")
    named = [compose(name) for name in ([coders] if isinstance(coders, str) else coders or ())]
    trained = None if model is None else load_model(model)
    many = isinstance(source, list | tuple) and source and all(map(is_path, source))
    rows = []
    for item in source if many else [source]:
        name, loaded = str(item) if is_path(item) else "graph", load(item, format, encoding)
        if trained is not None:
            rows += _scored(name, loaded, trained)
            continue
        graphs = as_list(loaded)
        length = partial(structure_bits, graphs)
        bits = {coder.name: length(coder) for coder in named} or try_affordable(graphs, length)
        vertices = sum(graph.vertices for graph in graphs)
        rows.append(GraphLengths(name, vertices, sum(len(graph.edges) for graph in graphs), bits))
    result = Measurement(rows)
    if plot is not None:
        drawn = registry.get("report", "coder-plot").render(result.to_dict(), Path(plot))
        for file_name, content in drawn.items():
            write_bytes(Path(plot).with_name(file_name), content, force)
    return result


def _scored(name: str, loaded: Graph | list[Graph], model: Model) -> list[GraphLengths]:
    coder, graphs, rows = recorded(model._coder), as_list(loaded), []
    with progress("Scoring", len(graphs)) as report:
        for index, graph in enumerate(graphs):
            learned = structure_bits([graph], coder, model._statistics)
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
