"""Compressing graphs to `.gcz` files, and back."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from graphcode_core import registry
from graphcode_core.coding.composition import Composition, compose, recorded
from graphcode_core.coding.container import Container, unpack
from graphcode_core.coding.model_file import Model, load_model
from graphcode_core.coding.payload import decode_payload, encode_payload
from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError
from graphcode_core.feedback import notice
from graphcode_core.files.graphs import write, writer_for
from graphcode_core.files.output import FilePath, check_output, write_bytes
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list, load
from graphcode_core.protocols.tasks import Option, read_bytes
from graphcode_core.registry import PluginChoice
from graphcode_sections.names.texts import sorted_by_name
from graphcode_tasks.compression import choice
from graphcode_tasks.compression.info import FileInfo, describe, info, opened


@dataclass(frozen=True, eq=False)
class Compressed(FileInfo):
    """The result of `compress`.

    Attributes:
        data: the bytes of the file.
        order: the input vertex that `decompress` calls 0, 1, 2 and so on; for a collection,
            a list with one such array per graph.
        dropped: what the input had that the file does not keep.
    """

    data: Any = field(repr=False)
    order: Any = field(repr=False)
    dropped: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"dropped": list(self.dropped)}


@dataclass(frozen=True)
class _Packed:
    data: bytes
    orders: list[np.ndarray]

    def __len__(self) -> int:
        return len(self.data)


def compress(
    source: Any,
    output: Annotated[
        FilePath | None,
        Option(
            metavar="OUT.gcz", path="output file", default_from=lambda source: f"{Path(source)}.gcz"
        ),
    ] = None,
    *,
    coder: Annotated[
        str, Option(check=lambda name: name in ("auto", "best") or compose(name))
    ] = "auto",
    labels: bool = False,
    drop_loops: bool = False,
    model: Annotated[
        Model | FilePath | None, Option(metavar="FILE", path="input", check=load_model)
    ] = None,
    verify: bool = False,
    format: Annotated[PluginChoice | None, Option(kind="format")] = None,
    encoding: str | None = None,
    force: bool = False,
) -> Compressed:
    """Compress a graph, or a list of graphs into one collection.

    Args:
        source: a path, a `Graph`, a NetworkX or igraph graph, a square matrix, edges of shape
            (m, 2) whose entries are vertex names, or a list of any of these.
        output: the file to write, if any; "-" is standard output.
        coder: "auto", "best", or a name such as "degree+triangle".
        labels: keep the vertex names as well as the structure.
        drop_loops: leave out self-loops.
        model: a trained model or its file. It also decides the coder.
        verify: decode and compare before returning. A third party's coder always is.
        format, encoding: of an input file, where they cannot be told from it.
        force: overwrite `output`.
    """
    check_output(output, force, source, model)
    trained = None if model is None else load_model(model)
    named = _named_coder(coder, trained)
    loaded = load(source, format, encoding)
    graphs, dropped = as_list(loaded), _dropped(as_list(loaded), labels, drop_loops)
    if drop_loops:
        graphs = [_without_loops(graph) for graph in graphs]
    by_name = [sorted_by_name(graph) for graph in graphs] if labels else []
    graphs = [graph for graph, _ in by_name] or graphs
    header = _header(graphs, isinstance(loaded, list), labels, trained)

    def attempt(composition: Composition) -> _Packed:
        return _pack(graphs, header, composition, trained)

    if named is not None:
        packed = attempt(named)
    elif coder == "best":
        packed = min(choice.try_affordable(graphs, attempt).values(), key=len)
    else:
        packed = attempt(choice.default_coder())
        rivals = choice.simple_rivals(graphs, len(unpack(packed.data).payload))
        packed = min([packed, *map(attempt, rivals)], key=len)
    if verify:
        _verify(packed, graphs, trained)
    if output is not None:
        write_bytes(output, packed.data, force)
    _tell_dropped(dropped)
    orders = [order for _, order in by_name] or packed.orders
    return Compressed(
        **vars(describe(unpack(packed.data), len(packed))),
        data=packed.data,
        order=orders if isinstance(loaded, list) else orders[0],
        dropped=dropped,
    )


def decompress(
    source: bytes | FilePath,
    output: Annotated[FilePath | None, Option(path="output file", required=True)] = None,
    *,
    model: Annotated[
        Model | FilePath | None, Option(metavar="FILE", path="input", check=load_model)
    ] = None,
    format: PluginChoice | None = None,
    force: bool = False,
) -> Graph | list[Graph]:
    """The graph in a `.gcz` file or its bytes, or the list of graphs in a collection.

    Args:
        output: a file to write them to as well; "-" is standard output.
        model: the trained model, or its file, if one was used to compress.
        format: of `output`, if its extension does not say.
        force: overwrite `output`.
    """
    check_output(output, force, source, model)
    if output is not None:
        writer_for(output, format)
    trained = None if model is None else load_model(model)
    with opened(source) as (container, _):
        graphs = _unpack(container, trained)
    result = graphs[0] if container.graphs is None else graphs
    if output is not None:
        write(result, output, format=format, force=force)
    return result


def restore(source: str, **options: Any) -> FileInfo:
    packed = source if Path(source).is_file() else read_bytes(source)  # a pipe is read only once
    decompress(packed, **options)
    return info(packed)


def _named_coder(coder: str, trained: Model | None) -> Composition | None:
    if trained is None:
        return None if coder in ("auto", "best") else compose(coder)
    if coder not in ("auto", "best", trained.coder):
        raise GraphcodeError(
            f"The model is for the coder '{trained.coder}', not '{coder}'. Leave out --coder."
        )
    return recorded(trained._coder)


def _without_loops(graph: Graph) -> Graph:
    return Graph(graph.vertices, graph.edges, names=graph.names) if len(graph.loops) else graph


def _header(
    graphs: list[Graph], collection: bool, labels: bool, trained: Model | None
) -> Container:
    header = Container(
        coder=(),
        vertices=sum(graph.vertices for graph in graphs),
        edges=sum(len(graph.edges) for graph in graphs),
        loops=sum(len(graph.loops) for graph in graphs),
        labels=labels,
        graphs=len(graphs) if collection else None,
        model=None if trained is None else bytes.fromhex(trained.hash),
        payload=b"",
    )
    header.check_limits()
    return header


def _pack(
    graphs: list[Graph], header: Container, coder: Composition, trained: Model | None
) -> _Packed:
    statistics = None if trained is None else trained._statistics
    payload, orders = encode_payload(graphs, header, coder, statistics)
    packed = _Packed(replace(header, coder=coder.parts, payload=payload).pack(), orders)
    if any(part.package != registry.DISTRIBUTION for part in coder.parts):
        _verify(packed, graphs, trained)
    return packed


def _unpack(container: Container, trained: Model | None) -> list[Graph]:
    coder = recorded(container.coder)
    if container.model is None:
        return decode_payload(container, coder, None)
    needed = f"The file needs the trained model {container.model.hex()} of the coder '{coder.name}'"
    if trained is None:
        raise GraphcodeError(f"{needed}. Give its file with --model.")
    if trained.hash != container.model.hex():
        raise GraphcodeError(
            f"{needed}, but {trained._path or 'the one given'} is the model {trained.hash} of "
            f"'{trained.coder}'. Give the model that was used to compress."
        )
    return decode_payload(container, coder, trained._statistics)


def _verify(packed: _Packed, graphs: list[Graph], trained: Model | None) -> None:
    container = unpack(packed.data)
    try:
        decoded = _unpack(container, trained)
    except DamagedFileError:
        decoded = None
    orders = [None] * len(graphs) if container.labels else packed.orders
    if decoded is None or not all(map(_same, graphs, decoded, orders)):
        raise PluginError(
            f"The coder '{describe(container, 0).coder}' does not decode what it encoded, "
            "so no file was written with it. `graphcode check` can tell more."
        )


def _same(graph: Graph, decoded: Graph, order: np.ndarray | None) -> bool:
    """Whether the edges agree under `order`, or else the edges and names as they are."""
    if graph.vertices != decoded.vertices:
        return False
    if order is not None:
        decoded = Graph(decoded.vertices, order[decoded.pairs()])
    elif graph.vertex_names() != decoded.vertex_names():
        return False
    return np.array_equal(graph.pairs(), decoded.pairs())


def _dropped(graphs: list[Graph], labels: bool, drop_loops: bool) -> tuple[str, ...]:
    dropped = [] if labels or not any(graph.vertices for graph in graphs) else ["names"]
    dropped += [what for graph in graphs for what in graph.dropped]
    dropped += ["loops"] if drop_loops and any(len(graph.loops) for graph in graphs) else []
    return tuple(dict.fromkeys(dropped))


def _tell_dropped(dropped: tuple[str, ...]) -> None:
    if dropped:
        names = "vertex names (--labels keeps them)"
        notice(f"Not kept: {', '.join(names if what == 'names' else what for what in dropped)}.")
