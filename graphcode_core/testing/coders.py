"""The checks of a coder."""

from dataclasses import replace
from functools import partial

from graphcode_core.coding.channel import counter
from graphcode_core.coding.composition import Composition, compose, compositions
from graphcode_core.coding.container import unpack
from graphcode_core.coding.encoding import encode
from graphcode_core.coding.entries import blaming
from graphcode_core.coding.length import structure_bits
from graphcode_core.graph import Graph
from graphcode_core.graph.sources import as_list, load
from graphcode_core.protocols.coders import ContextModel, WholeCoder, Wrapper
from graphcode_core.testing.base import STORED, Checks, Material, require
from graphcode_core.testing.coding import Coding, PlainRun, built_in, decodes_stored, partner_model
from graphcode_core.testing.samples import rich_graphs, sample_graphs

_HUB = 1100  # a degree beyond the round sizes that an array might be given


def coder_checks(plugin: ContextModel | Wrapper | WholeCoder, material: Material) -> Checks:
    """The checks that apply to a coder, by title."""
    if isinstance(plugin, ContextModel):
        coder = Composition(None, plugin)
    else:
        coder = Composition(plugin, partner_model() if isinstance(plugin, Wrapper) else None)
    samples = sample_graphs()
    examples = [graph for path in material.examples for graph in as_list(load(path))]
    coding = Coding(
        plugin, coder, (), [Graph(each.vertices, each.edges) for each in samples + examples]
    )
    plain = PlainRun(coding, _batches(coding))
    early, checks = plain.checks(), Checks()
    if isinstance(plugin, ContextModel):
        early["contexts in range, one for each cell"] = plain.marks_validly
        checks["same bytes as plain Python"] = partial(_compiles_faithfully, coding)
    checks["round trips"] = coding.round_trips
    checks["same bytes every time"] = coding.repeats
    checks["length as measured"] = partial(_measures_truly, coding)
    checks["round trips when trained"] = coding.trains
    if isinstance(plugin, WholeCoder):
        checks["ties as promised"] = partial(_ties_hold, coding)
        checks["survives damaged data"] = partial(
            coding.rejects_junk, lambda file, junk: replace(file, payload=junk)
        )
    for other in compositions():
        if plugin.name in other.name.split("+") and other.name != coder.name:
            plugins = [plugin if each.name == plugin.name else each for each in other.plugins]
            composed = replace(coding, coder=compose(plugins))
            checks[f"round trips as {other.name}"] = composed.round_trips
    labelled = Coding(plugin, coder, built_in("section"), samples)
    name = stored_name(plugin.name, plugin.version)
    checks[STORED] = partial(decodes_stored, labelled, material, name, samples)
    return early | plain.guarded(checks)


def stored_name(name: str, version: int) -> str:
    """The name of a coder's stored file."""
    return f"{name}-v{version}.gcz"


def _batches(coding: Coding) -> list[list[Graph]]:
    """The graphs, and then a hub unless the compiled plugin checks its indices anyway."""
    small = [Graph(graph.vertices, graph.edges) for graph in rich_graphs()[:3]]
    graphs = small + sorted(coding.graphs, key=_sameness)
    star = Graph(_HUB + 1, [(leaf, _HUB) for leaf in range(_HUB)])
    return [graphs] if isinstance(coding.plugin, ContextModel) else [graphs, [star]]


def _sameness(graph: Graph) -> float:
    """Edges per distinct degree: what a graph costs, over the variety that it brings."""
    return len(graph.edges) / max(len(set(graph.degrees())), 1)


def _compiles_faithfully(coding: Coding) -> None:
    model = coding.plugin

    class Plain(ContextModel):
        name, contexts, compiled = model.name, model.contexts, False
        mark_cells = staticmethod(model.mark_cells)

    coders = coding.coder, Composition(None, Plain())
    payloads = {unpack(encode(coding.graphs, coder).data).payload for coder in coders}
    require(
        len(payloads) == 1, "it marks other contexts as plain Python. Look for overflow or chance."
    )


def _measures_truly(coding: Coding) -> None:
    for graph in coding.graphs:
        written = 8 * len(unpack(coding.pack(graph)).payload)
        measured = structure_bits([graph], coding.coder)
        require(
            abs(written - measured) <= 64 + measured / 1000,
            f"it wrote {written} bits for a graph, but measures {measured:.0f}.",
        )


def _ties_hold(coding: Coding) -> None:
    for graph in coding.graphs:
        with blaming("coder", coding.coder.name):
            order, ties = coding.coder.start().encode(counter(), graph)
        require(
            all(
                1 <= tie <= len(order) - place and order[place] == order[place : place + tie].min()
                for place, tie in enumerate(ties)
            ),
            "order[v] must be the least of order[v : v + ties[v]]. Ties of 1 are always right.",
        )
