"""Sizes of labelled files, of collections and of learned codes. Every file is decoded.

GRAPHCODE_DATA=FOLDER python benchmarks/storage.py [labels] [collections] [learned]
"""

import csv
import logging
import lzma
import math
import os
import sys
from pathlib import Path
from statistics import geometric_mean

import networkx
import numpy as np

import graphcode_core as gc
from graphcode_core.coding.container import unpack

DATA = Path(os.environ["GRAPHCODE_DATA"])
MODELS = ["iid", "triangle", "common-neighbours", "four-motif"]
CODERS = [*MODELS, *(f"degree+{model}" for model in MODELS), "mix"]


def heading(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def row(*cells: object) -> None:
    print(
        f"| {' | '.join(f'{cell:,}' if isinstance(cell, int) else str(cell) for cell in cells)} |"
    )


def labels() -> None:
    heading("Graph", "With labels, bytes", "`xz -9`, bytes", "Ratio", "Labels / log₂ n!")
    ratios = []
    with (DATA / "graphs" / "MANIFEST.tsv").open() as manifest:
        names = [entry["file"] for entry in csv.DictReader(manifest, delimiter="\t")]
    for name in names:
        graph = gc.read(DATA / "graphs" / name)
        pairs = np.array(graph.vertex_names())[graph.pairs()]
        text = "".join(f"{one} {other}\n" for one, other in sorted(pairs.tolist()))
        peer = len(lzma.compress(text.encode(), preset=9))
        size = gc.compress(graph, labels=True, verify=True).bytes
        share = (
            8 * (size - gc.compress(graph).bytes) * math.log(2) / math.lgamma(graph.vertices + 1)
        )
        ratios.append(size / peer)
        row(name.partition(".")[0], size, peer, f"{ratios[-1]:.2f}", f"{share:.2f}")
    row("Geometric mean", "", "", f"{geometric_mean(ratios):.2f}", "")


def collections() -> None:
    heading("Collection", "Graphs", "Edges", "One file", "A file each", "`xz -9` of sparse6")
    for name in "MUTAG", "IMDB-BINARY":
        graphs = gc.read(DATA / "collections" / f"{name}.zip")
        together = gc.compress(graphs, verify=True)
        apart = sum(gc.compress(graph, verify=True).bytes for graph in graphs)
        lines = [networkx.to_sparse6_bytes(each.to_networkx(), header=False) for each in graphs]
        peer = len(lzma.compress(b"".join(lines), preset=9))
        row(name, len(graphs), together.edges, together.bytes, apart, peer)


def learned() -> None:
    heading("Coder", "Universal, bytes", "Learned, bytes", "Saved")
    graphs = gc.read(DATA / "collections" / "MUTAG.zip")
    for coder in CODERS:
        universal, trained = (
            sum(
                len(unpack(gc.compress(graph, coder=coder, model=model, verify=True).data).payload)
                for graph in graphs[1::2]
            )
            for model in (None, gc.train(graphs[::2], coder=coder))
        )
        row(f"`{coder}`", universal, trained, f"{1 - trained / universal:.0%}")


if __name__ == "__main__":
    logging.getLogger("graphcode").setLevel(logging.ERROR)
    for part in labels, collections, learned:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
