"""The checks of a coder plugin."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from graphcode_core import registry
from graphcode_core.coding.composition import Composition, compose, compositions
from graphcode_core.coding.container import unpack
from graphcode_core.coding.encoding import encode
from graphcode_core.coding.length import structure_bits
from graphcode_core.coding.model_file import Model
from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.feedback import collect_notices
from graphcode_core.files.output import FilePath
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list
from graphcode_core.protocols.coders import ContextModel, Wrapper
from graphcode_core.testing.samples import sample_graphs
from graphcode_core.tree import build_tree
from graphcode_tasks.compression.compress import compress
from graphcode_tasks.compression.decompress import decompress
from graphcode_tasks.compression.train import train


def coder_checks(
    name: str, fixtures: FilePath | None, store: bool
) -> dict[str, Callable[[], None]]:
    """The checks that apply to a coder, by title."""
    plugin = registry.get("coder", name)
    coder = f"{name}+common-neighbours" if isinstance(plugin, Wrapper) else name
    checks: dict[str, Callable[[], None]] = {}
    if isinstance(plugin, ContextModel):
        checks["contexts in range, one for each cell"] = partial(_marks_validly, name)
        checks["same bytes as plain Python"] = partial(_compiles_faithfully, plugin)
    checks["round trips"] = partial(_round_trips, coder)
    checks["same bytes every time"] = partial(_repeats, coder)
    checks["length as measured"] = partial(_measures_truly, coder)
    checks["round trips when trained"] = partial(_trains, coder)
    for composition in compositions():
        if plugin in composition.plugins and composition.name != coder:
            checks[f"round trips as {composition.name}"] = partial(_round_trips, composition.name)
    folder = None if fixtures is None else Path(fixtures)
    checks["stored file"] = partial(_decodes_stored, coder, folder, store)
    return checks


def stored_name(name: str, version: int) -> str:
    """The name of a coder's stored file."""
    return f"{name}-v{version}.gcz"


def _compressed(source: Graph | list[Graph], coder: str, model: Model | None = None) -> bytes:
    with collect_notices():
        return compress(source, coder=coder, model=model, verify=True).data


def _marks_validly(name: str) -> None:
    for graph in sample_graphs():
        build_tree(graph, coder=name)


def _compiles_faithfully(model: ContextModel) -> None:
    class Plain(ContextModel):
        name, contexts, compiled = model.name, model.contexts, False
        mark_cells = staticmethod(model.mark_cells)

    header = unpack(_compressed(sample_graphs(), model.name))
    plain = [Graph(graph.vertices, graph.edges) for graph in sample_graphs()]
    payload = unpack(encode(plain, Composition(None, Plain())).data).payload
    if payload != header.payload:
        raise PluginError("it marks other contexts as plain Python. Look for overflow or chance.")


def _round_trips(coder: str, model: Model | None = None) -> None:
    for graph in sample_graphs():
        _compressed(graph, coder, model)
    _compressed(sample_graphs(), coder, model)


def _repeats(coder: str) -> None:
    graphs = sample_graphs()
    forward = [_compressed(graph, coder) for graph in graphs]
    if forward[::-1] != [_compressed(graph, coder) for graph in graphs[::-1]]:
        raise PluginError("the same graph gave other bytes. It must keep no state of its own.")


def _measures_truly(coder: str) -> None:
    for graph in sample_graphs():
        written = 8 * len(unpack(_compressed(Graph(graph.vertices, graph.edges), coder)).payload)
        measured = structure_bits([graph], compose(coder))
        if abs(written - measured) > 64 + measured / 1000:
            raise PluginError(f"it wrote {written} bits for a graph, but measures {measured:.0f}.")


def _trains(coder: str) -> None:
    with compose(coder).blaming():
        session = compose(coder).start()
    if session.statistics():
        _round_trips(coder, train(sample_graphs()[:9], coder=coder))


def _decodes_stored(coder: str, folder: Path | None, store: bool) -> None:
    name, version, *_ = compose(coder).entries[0]
    remedy = f"graphcode check {name} --fixtures {folder or 'DIR'} --store"
    if folder is None:
        raise PluginError(f"set `fixtures` to a folder, and fill it: {remedy}")
    path = folder / stored_name(name, version)
    if not path.exists() and not store:
        raise PluginError(f"{path} is missing. Write it: {remedy}")
    if not path.exists():
        with collect_notices():
            compress(sample_graphs(), path, coder=coder, labels=True, verify=True)
    try:
        decoded = as_list(decompress(path))
    except GraphcodeError:
        decoded = []
    expected = sample_graphs()
    if len(decoded) != len(expected) or not all(
        one.vertices == other.vertices and np.array_equal(one.pairs(), other.pairs())
        for one, other in zip(decoded, expected, strict=True)
    ):
        raise PluginError(
            f"{path} no longer decodes to its graphs. If this version is released, undo the "
            f"change; if not, delete the file and write it anew: {remedy}"
        )
