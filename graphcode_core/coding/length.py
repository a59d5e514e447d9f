"""Ideal code lengths, with no file written."""

import math
from collections.abc import Sequence

import numpy as np

from graphcode_core.coding.channel import counted_bits, counter
from graphcode_core.coding.composition import CoderChoice, Composition, compose
from graphcode_core.coding.entries import blaming
from graphcode_core.coding.model_file import Model, learned_by_coder
from graphcode_core.graph import Graph
from graphcode_core.protocols.coders import WholeCoder


def structure_bits(
    graphs: Sequence[Graph], coder: Composition, model: Model | None = None
) -> float:
    """The bits that a coder spends on graphs, one after another, given their sizes."""
    channel = counter()
    with blaming("coder", coder.name):
        session = coder.start(learned_by_coder(model))
        for graph in graphs:
            session.encode(channel, graph)
    return counted_bits(channel)


def graph_bits(graph: Graph, coder: CoderChoice, labelled: bool) -> float:
    """The length of a code for a graph on a known number of vertices.

    If `labelled`, it also tells which vertex is which. Of the n! ways, the tree leaves only
    those in which each pivot is the lowest of its cell.
    """
    composition, channel = compose(coder), counter()
    with blaming("coder", composition.name):
        ties = composition.start().encode(channel, graph).ties
    bits = counted_bits(channel)
    if isinstance(composition.outer, WholeCoder):
        bits += 2 * math.log2(len(graph.edges) + 1) + 1  # it may rely on the number of edges
    if labelled:
        bits += math.lgamma(graph.vertices + 1) / math.log(2) - float(np.log2(ties).sum())
    return bits
