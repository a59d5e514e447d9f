"""The default against R's ggmModSelect and BDgraph on eight kinds of graph, at p = 60.

It also shows how well the probabilities are calibrated, and what --fdr delivers. The peers take
about 13 minutes for 20 draws, so their graphs are kept in the cache folder.

    python benchmarks/selection_peers.py [--rows 100] [--damping 0.25] [--draws 20]
                                         [--rivals ggmModSelect BDgraph mdl] [--cache FOLDER]
"""

import argparse
import os
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np

from graphcode_core.feedback import collect_notices
from graphcode_core.selection.driver import select_graph
from graphcode_core.selection.probabilities import cut_for
from graphcode_tasks.experiment.generators import Draw, draw, f1_score, graph_of
from graphcode_tasks.experiment.shapes import SHAPES

COLUMNS = 60
BANDS = [0.2, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]
FDR = 0.1
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def in_r(method: str, samples: np.ndarray, table: Path) -> tuple[float, np.ndarray]:
    """A peer's CPU seconds and adjacency matrix. It is run only if `table` has no result yet."""
    result = Path(f"{table}.{method}")
    if not result.exists():
        np.savetxt(table, samples, delimiter=",")
        command = ["Rscript", Path(__file__).with_suffix(".R"), method, table]
        subprocess.run(command, check=True, env=os.environ | ONE_THREAD, stdout=subprocess.DEVNULL)
    numbers = np.loadtxt(result)
    return numbers[0], numbers[1:].reshape(samples.shape[1], -1) > 0


def rival_f1(rival: str, drawn: Draw, table: Path) -> float:
    if rival == "mdl":
        return f1_score(select_graph(drawn.samples, criterion="mdl").graph, drawn.graph)
    return f1_score(graph_of(in_r(rival, drawn.samples, table)[1]), drawn.graph)


def own_scores(drawn: Draw, probabilities: np.ndarray) -> list[float]:
    """F1 and precision of the default, and the share of false edges at the rate FDR."""
    likely, afforded = (probabilities > cut_for(probabilities, fdr) for fdr in (None, FDR))
    is_edge = drawn.precision != 0
    precision = is_edge[likely].mean() if likely.any() else 1.0
    false_share = 1 - is_edge[afforded].mean() if afforded.any() else 0.0
    return [f1_score(graph_of(likely), drawn.graph), precision, false_share]


def print_row(name: str, numbers: np.ndarray) -> None:
    print(f"| {name} | {' | '.join(f'{number:.3f}' for number in numbers)} |", flush=True)


def main(options: argparse.Namespace, cache: Path) -> None:
    titles = ["Graph", *options.rivals, "Default", "its precision", f"false at --fdr {FDR}"]
    print(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    above, means, pairs = np.triu_indices(COLUMNS, 1), [], []
    for shape in SHAPES:
        scores = []
        for seed in range(options.draws):
            drawn = draw(shape, COLUMNS, options.rows, seed, options.damping)
            table = cache / f"{seed:02}-{shape}-{options.rows}-{options.damping}.csv"
            probabilities = select_graph(drawn.samples).probabilities
            rivals = [rival_f1(rival, drawn, table) for rival in options.rivals]
            scores.append(rivals + own_scores(drawn, probabilities))
            pairs.append([probabilities[above], drawn.precision[above] != 0])
        means.append(np.mean(scores, axis=0))
        print_row(shape, means[-1])
    print_row("Mean", np.mean(means, axis=0))

    probabilities, is_edge = np.concatenate(pairs, axis=1)
    print(f"\n| Probability | Its mean | Share of true edges |\n{'|---' * 3}|")
    for low, high in pairwise(BANDS):
        band = (low < probabilities) & (probabilities <= high)
        print_row(f"{low} to {high}", np.mean([probabilities[band], is_edge[band]], axis=1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100)
    parser.add_argument("--damping", type=float, default=0.25)
    parser.add_argument("--draws", type=int, default=20)
    parser.add_argument("--rivals", nargs="*", default=["ggmModSelect", "BDgraph", "mdl"])
    parser.add_argument("--cache", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, collect_notices():
        folder = arguments.cache or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        main(arguments, folder)
