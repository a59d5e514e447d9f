"""The default's time beside BDgraph's and the shortest-graph search's, and its growth with p.

Everything runs warm on one thread. The search is stopped once it has taken `--patience` times as
long as the default. Needs Rscript with BDgraph, and GRAPHCODE_DATA for Caravan.

    python benchmarks/selection_scale.py [--only peer search growth] [--patience 5] [--small]
                                         [--python OTHER_RELEASES_INTERPRETER]
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from selection_peers import COLUMNS, ONE_THREAD, in_r
from threadpoolctl import threadpool_limits

import graphcode_core as gc
from graphcode_core.feedback import collect_notices
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment.generators import draw, f1_score
from graphcode_tasks.experiment.shapes import SHAPES

GROWTH = [(100, 150), (500, 150), (1000, 150), (2000, 150), (5000, 150)]
SEARCH = """
import sys, graphcode_core as gc
gc.select("sklearn:wine", criterion="mdl")
print(flush=True)
gc.select(sys.argv[1], criterion="mdl")
"""


def against_bdgraph(folder: Path, small: bool) -> None:
    ours = theirs = 0.0
    shapes = list(SHAPES)[:1] if small else SHAPES
    for shape in shapes:
        samples = draw(shape, COLUMNS, 100, damping=0.25).samples
        started = time.process_time()
        select_graph(samples)
        ours += (time.process_time() - started) / len(shapes)
        theirs += in_r("BDgraph", samples, folder / f"{shape}.csv")[0] / len(shapes)
    print(
        f"100 × {COLUMNS}: default {ours:.3f} s, BDgraph {theirs:.2f} s, {theirs / ours:.1f} times"
    )


def against_search(name: str, table: Path, python: str, patience: float) -> None:
    started = time.perf_counter()
    gc.select(table)
    ours = time.perf_counter() - started
    command, environment = [python, "-P", "-c", SEARCH, table], os.environ | ONE_THREAD
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        process.stdout.readline()  # loading is over
        started = time.perf_counter()
        try:
            outcome = "failed after" if process.wait(patience * ours) else "took"
        except subprocess.TimeoutExpired:
            process.kill()
            outcome = "was stopped after"
        theirs = time.perf_counter() - started
    print(f"{name}: default {ours:.1f} s, mdl {outcome} {theirs:.1f} s", flush=True)


def growth(columns: int, rows: int) -> None:
    samples, truth, _ = draw("small-world", columns, rows, damping=0.25)
    started = time.perf_counter()
    f1 = f1_score(select_graph(samples).graph, truth)
    seconds = time.perf_counter() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"| {columns:,} | {rows} | {seconds:.3g} | {megabytes:,.0f} | {f1:.2f} |", flush=True)


def main(options: argparse.Namespace, folder: Path) -> None:
    gc.select(draw("cycle", 20, 100).samples)  # compile or load every kernel
    if "peer" in options.only:
        against_bdgraph(folder, options.small)
    if "search" in options.only:
        columns, wide = 50 if options.small else 2000, folder / "wide.npy"
        np.save(wide, draw("er", columns, 150).samples)
        against_search(f"150 × {columns:,}", wide, options.python, options.patience)
        if "GRAPHCODE_DATA" in os.environ and not options.small:
            caravan = Path(os.environ["GRAPHCODE_DATA"], "messy-tables", "Caravan.csv.xz")
            against_search("Caravan", caravan, options.python, options.patience)
    if "growth" in options.only:
        print(f"\n| p | N | Seconds | Peak MB | F1 |\n{'|---' * 5}|")
        for size in GROWTH[:1] if options.small else GROWTH:
            growth(*size)


if __name__ == "__main__":
    parts = ["peer", "search", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--patience", type=float, default=5)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--small", action="store_true", help="only check that everything runs")
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch, collect_notices():
        main(parser.parse_args(), Path(scratch))
