"""Which coders `auto`, `best` and the experiments try."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from graphcode_core.coding.composition import Composition, compose, installed
from graphcode_core.errors import PluginError
from graphcode_core.feedback import notice
from graphcode_core.graph import Graph

Result = TypeVar("Result")

_PAPER_MODELS = ("iid", "triangle", "common-neighbours", "four-motif")
PAPER_CODERS = (*_PAPER_MODELS, *(f"degree+{model}" for model in _PAPER_MODELS))

_TINY = 50  # edges up to which any context model may beat `mix` by a byte

# A coder is skipped if it would walk more paths than both of these: in all, and per edge.
_MANY_PATHS = 2e9
_MANY_PATHS_PER_EDGE = 1000


def try_affordable(
    graphs: Sequence[Graph], attempt: Callable[[Composition], Result]
) -> dict[str, Result]:
    """Try every installed coder, but for those that fail or would take far too long."""
    size = sum(graph.vertices + len(graph.edges) for graph in graphs)
    allowed = max(_MANY_PATHS, _MANY_PATHS_PER_EDGE * size)
    coders = installed()
    reaches = {coder.name: coder.model.reach if coder.model else 0 for coder in coders}
    paths = {reach: sum(_paths(graph, reach) for graph in graphs) for reach in {*reaches.values()}}
    for reach in sorted(reach for reach in paths if paths[reach] > allowed):
        skipped = ", ".join(name for name in reaches if reaches[name] == reach)
        notice(
            f"Skipped {skipped}: about {paths[reach] / size:,.0f} steps per edge. "
            "Name one with --coder to run it anyway."
        )
    results = {}
    for coder in coders:
        if paths[reaches[coder.name]] <= allowed:
            try:
                results[coder.name] = attempt(coder)
            except PluginError as error:
                notice(f"{error} It is left out.")
    if not results:
        raise PluginError("No installed coder works. Run `graphcode plugins` to see why.")
    return results


def _paths(graph: Graph, length: int) -> float:
    """About how many paths of this length a context model walks."""
    if length < 2:
        return 0.0
    first, second = graph.edges.T
    walks = graph.degrees().astype(float)
    for _ in range(length - 1):
        walks = np.bincount(first, walks[second], len(walks)) + np.bincount(
            second, walks[first], len(walks)
        )
    # A path counts from its earlier end only, and only if its inner vertices are coded first.
    return float(walks.sum()) / 2**length


def default_coder() -> Composition:
    """The coder that `auto` starts with."""
    return compose("mix")


def simple_rivals(graphs: Sequence[Graph], payload_bytes: int) -> list[Composition]:
    """The simple coders that might still beat a payload of the default coder."""
    if 0 < sum(len(graph.edges) for graph in graphs) <= _TINY:
        return list(map(compose, _PAPER_MODELS))
    least = sum(_random_graph_bits(graph) for graph in graphs)
    return [compose("iid")] if 8 * (payload_bytes + 2) > least else []


def _random_graph_bits(graph: Graph) -> float:
    """log2 C(pairs, m) - log2 n!, which `iid` cannot go below on one graph."""
    pairs, edges = math.comb(graph.vertices, 2), len(graph.edges)
    divisors = (edges, pairs - edges, graph.vertices)
    nats = math.lgamma(pairs + 1) - sum(math.lgamma(count + 1) for count in divisors)
    return nats / math.log(2)
