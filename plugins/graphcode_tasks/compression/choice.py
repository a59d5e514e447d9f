"""Which coders `auto`, `best` and the experiments try."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

import numpy as np

from graphcode_core.protocols import Graph, GraphcodeError, PluginError, notice
from graphcode_core.protocols.engine import (
    CoderChoice,
    Composition,
    Model,
    Packed,
    compose,
    compositions,
    encode,
)
from graphcode_core.protocols.sections import Section
from graphcode_core.protocols.tasks import unpack

Result = TypeVar("Result")

_PAPER_MODELS = ("iid", "triangle", "common-neighbours", "four-motif")
PAPER_CODERS = (*_PAPER_MODELS, *(f"degree+{model}" for model in _PAPER_MODELS))

_MOST_IDLE = 1000  # vertices beyond four an edge, above which rivals only cost time
_TINY = 50  # edges up to which any context model may beat `mix` by a byte

# A coder is skipped if it would walk more paths than both of these: in all, and per edge.
_MANY_PATHS = 2e9
_MANY_PATHS_PER_EDGE = 1000


def as_list(source: Graph | list[Graph]) -> list[Graph]:
    """The graphs of a collection, or the one graph."""
    return source if isinstance(source, list) else [source]


class Packer(NamedTuple):
    """Compresses with the coder that the user named, or with the best of those that it tries."""

    coder: Composition | Literal["auto", "best"]
    model: Model | None = None
    verify: bool = False

    @property
    def name(self) -> str:
        return self.coder.name if isinstance(self.coder, Composition) else self.coder

    def pack(
        self,
        source: Graph | list[Graph],
        sections: Sequence[Section],
        files: Mapping[str, bytes] | None = None,
    ) -> Packed:
        """The shortest file found."""

        def attempt(coder: Composition) -> Packed:
            return encode(
                source, coder, sections, model=self.model, files=files, verify=self.verify
            )

        if isinstance(self.coder, Composition):
            return attempt(self.coder)
        if self.coder == "best":
            attempts = list(try_affordable(as_list(source), attempt).values())
        else:
            attempts = [attempt(compose("mix"))]
            structure_bytes = len(unpack(attempts[0].data).payload)
            attempts += map(attempt, _simple_rivals(as_list(source), structure_bytes))
        return min(attempts, key=lambda packed: len(packed.data))


def named_coder(
    choice: CoderChoice, model: Model | None = None
) -> Composition | Literal["auto", "best"]:
    """The coder that the user or their model names, or how to choose one."""
    if choice in ("auto", "best"):
        return compose(model) if model else "auto" if choice == "auto" else "best"
    coder = compose(choice)
    if model and coder.name != compose(model).name:
        raise GraphcodeError(
            f"The model is for the coder '{model.coder}', not '{coder.name}'. Leave out --coder."
        )
    return compose(model) if model else coder


def try_affordable(
    graphs: Sequence[Graph], attempt: Callable[[Composition], Result]
) -> dict[str, Result]:
    """Try every installed coder, but for those that fail or would take far too long."""
    size = sum(graph.vertices + len(graph.edges) for graph in graphs)
    allowed = max(_MANY_PATHS, _MANY_PATHS_PER_EDGE * size)
    coders = compositions()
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


def _simple_rivals(graphs: Sequence[Graph], payload_bytes: int) -> list[Composition]:
    """The simple coders that might still beat a payload of the default coder."""
    edges = sum(len(graph.edges) for graph in graphs)
    if sum(graph.vertices for graph in graphs) > _MOST_IDLE + 4 * edges:
        return []
    if 0 < edges <= _TINY:
        return list(map(compose, _PAPER_MODELS))
    least = sum(_random_graph_bits(graph) for graph in graphs)
    return [compose("iid")] if 8 * (payload_bytes + 2) > least else []


def _random_graph_bits(graph: Graph) -> float:
    """log2 C(pairs, m) - log2 n!, which `iid` cannot go below on one graph."""
    pairs, edges = math.comb(graph.vertices, 2), len(graph.edges)
    divisors = (edges, pairs - edges, graph.vertices)
    nats = math.lgamma(pairs + 1) - sum(math.lgamma(count + 1) for count in divisors)
    return nats / math.log(2)
