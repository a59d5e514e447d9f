"""Size, time and memory of one compressor on one graph. Whatever is written is read back."""

import gzip
import logging
import lzma
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import networkx
import numpy as np
import zstandard

import graphcode_core as gc

GENERAL = {
    "gzip -9": (partial(gzip.compress, compresslevel=9), gzip.decompress),
    "zstd -19": (partial(zstandard.compress, level=19), zstandard.decompress),
    "xz -9": (partial(lzma.compress, preset=9), lzma.decompress),
}


class Run(NamedTuple):
    """Times are in seconds. `peak` is the process's memory, `added` what the run made it grow."""

    bits: int
    encode: float
    decode: float
    peak: int
    added: int


def warm_up(coders: list[str]) -> None:
    """Compile or load the kernels once, for every later run to inherit."""
    logging.getLogger("graphcode").setLevel(logging.ERROR)
    for coder in set(coders) - set(GENERAL):
        gc.decompress(gc.compress(networkx.karate_club_graph(), coder=coder).data)


def in_child(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function in a fork, whose peak of memory starts afresh."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *arguments).result()


def run(graph: gc.Graph, coder: str) -> Run:
    """Measure a coder of graphcode, or one of `GENERAL` on the sorted edge list."""
    return _run_general(graph, coder) if coder in GENERAL else _run_ours(graph, coder)


def _run_general(graph: gc.Graph, coder: str) -> Run:
    chunks = np.array_split(graph.edges, len(graph.edges) // 10_000 + 1)
    text = b"".join(b"%d %d\n" * len(chunk) % tuple(chunk.ravel().tolist()) for chunk in chunks)
    compress, decompress = GENERAL[coder]
    before = peak_memory()
    data, encode = timed(compress, text)
    restored, decode = timed(decompress, data)
    assert restored == text
    return Run(8 * len(data), encode, decode, peak_memory(), peak_memory() - before)


def _run_ours(graph: gc.Graph, coder: str) -> Run:
    warm_up([coder])  # a fork's first touch of each inherited page is slow
    before = peak_memory()
    packed, encode = timed(partial(gc.compress, coder=coder, drop_loops=True), graph)
    restored, decode = timed(gc.decompress, packed.data)
    peak = peak_memory()
    assert restored.vertices == graph.vertices
    assert np.array_equal(gc.Graph(graph.vertices, packed.order[restored.edges]).edges, graph.edges)
    return Run(8 * len(packed.data), encode, decode, peak, peak - before)


def timed(function: Callable[[Any], Any], argument: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return function(argument), time.perf_counter() - start


def peak_memory() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def print_table(title: str, heading: list[str], rows: list[list[str]]) -> None:
    """Print a table in Markdown."""
    print(f"\n### {title}\n")
    for cells in [heading, ["---"] + ["---:"] * (len(heading) - 1), *rows]:
        print(f"| {' | '.join(cells)} |", flush=True)
