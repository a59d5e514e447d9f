"""What simple graphs of a million vertices cost each coder, beside a random one of that size.

python benchmarks/shapes.py
"""

import numpy as np
from timing import in_child, print_table, run, warm_up

import graphcode_core as gc

VERTICES = 1_000_000
CODERS = ["mix", "iid", "triangle", "four-motif", "degree+common-neighbours"]


def shapes() -> dict[str, gc.Graph]:
    numbers = np.arange(VERTICES)
    spokes = [np.column_stack([np.full(VERTICES - 2, hub), numbers[2:]]) for hub in (0, 1)]
    edges = {
        "Random": np.random.default_rng(0).integers(VERTICES, size=(VERTICES, 2)),
        "Star": np.concatenate([[(0, 1)], spokes[0]]),
        "K(2, n)": np.concatenate(spokes),
        "Path": np.column_stack([numbers[:-1], numbers[1:]]),
        "No edges": [],
    }
    return {name: gc.Graph(VERTICES, pairs) for name, pairs in edges.items()}


def cell(graph: gc.Graph, coder: str) -> str:
    result = in_child(run, graph, coder)
    return f"{result.bits // 8:,} / {result.encode:.2f} / {result.decode:.2f}"


def main() -> None:
    warm_up(CODERS)
    rows = [[name, *(cell(graph, coder) for coder in CODERS)] for name, graph in shapes().items()]
    print_table("Bytes / seconds to encode / seconds to decode", ["Graph", *CODERS], rows)


if __name__ == "__main__":
    main()
