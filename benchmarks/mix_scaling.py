"""How the time and memory of `mix` grow with the edges, and what hubs do to them.

    python benchmarks/mix_scaling.py [--edges 1000000] [--growth 10]

Memory is the peak of the whole process: Python, the kernels and the graph included.
"""

import argparse
import random

import igraph
import numpy as np
from timing import in_child, print_table, run, warm_up

import graphcode_core as gc


def attachment(edges: int) -> gc.Graph:
    """Preferential attachment, with five edges to each new vertex."""
    random.seed(0)
    graph = igraph.Graph.Barabasi(edges // 5, 5)
    return gc.Graph(graph.vcount(), np.array(graph.get_edgelist()))


def hubs(edges: int) -> gc.Graph:
    """A random graph of mean degree 4, and three hubs that are joined to everything."""
    vertices = edges // 5
    sparse = np.random.default_rng(0).integers(vertices, size=(2 * vertices, 2))
    spokes = np.indices((3, vertices)).reshape(2, -1).T
    return gc.Graph(vertices, np.concatenate([sparse, spokes]))


def measure(title: str, graph: gc.Graph, with_xz: bool) -> list[str]:
    edges, ours = len(graph.edges), in_child(run, graph, "mix")
    times = [ours.encode, ours.decode, in_child(run, graph, "xz -9").encode if with_xz else None]
    microseconds = [f"{1e6 * seconds / edges:.2f}" if seconds else "" for seconds in times]
    return [title, f"{edges:,}", f"{ours.bits / edges:.2f}", *microseconds, str(ours.peak // edges)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--edges", type=int, default=1_000_000)
    parser.add_argument("--growth", type=int, default=10, help="of the largest graph over --edges")
    options = parser.parse_args()
    warm_up(["mix"])
    cases = [
        ("Hubs", hubs, options.edges, True),
        ("Preferential attachment", attachment, options.edges, True),
        ("Preferential attachment", attachment, options.edges * options.growth, False),
    ]
    rows = [measure(title, in_child(make, edges), with_xz) for title, make, edges, with_xz in cases]
    heading = ["Graph", "Edges", "Bits", "Encode, µs", "Decode, µs", "xz -9, µs", "Peak bytes"]
    print_table("`mix` per edge", heading, rows)


if __name__ == "__main__":
    main()
