"""The selection driver, for tasks that select graphs or compare ways of doing so."""

from graphcode_core.coding.length import graph_bits
from graphcode_core.selection.driver import Selection, select_graph
from graphcode_core.selection.gaussian import likeliest
from graphcode_core.selection.method import GraphCost, Method
from graphcode_core.selection.samples import arrange
from graphcode_core.selection.search import Candidate

__all__ = [
    "Candidate",
    "GraphCost",
    "Method",
    "Selection",
    "arrange",
    "graph_bits",
    "likeliest",
    "select_graph",
]
