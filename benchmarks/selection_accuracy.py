"""How well the default recovers the paper's models at p = 100, and what it finds in noise.

python benchmarks/selection_accuracy.py [--draws 50] [--models cycle ar1 er hub noise] [--jobs 1]
                                        [--criterion NAME]
"""

import argparse
from functools import partial

import numpy as np

from graphcode_core.parallel import parallel_map
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment.generators import draw, f1_score


def recover(criterion: str | None, model: str, rows: int, seed: int) -> tuple[float, float, float]:
    samples, truth, _ = draw(model, 100, rows, seed)
    found = select_graph(samples, criterion=criterion).graph
    f1 = f1_score(found, truth)
    correct = round(f1 * (len(found.edges) + len(truth.edges)) / 2)
    return f1, correct, len(found.edges) - correct


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=50)
    parser.add_argument("--models", nargs="+", default=["cycle", "ar1", "er", "hub", "noise"])
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--criterion")
    options = parser.parse_args()
    print(f"| Model | N | F1 | standard error | true edges found | false edges |\n{'|---' * 6}|")
    for rows in (200, 50):
        for model in options.models:
            work = partial(recover, options.criterion, model, rows)
            scores = np.array(list(parallel_map(work, range(options.draws), jobs=options.jobs)))
            f1, correct, false = scores.mean(axis=0)
            error = scores[:, 0].std() / np.sqrt(options.draws)
            print(f"| {model} | {rows} | {f1:.3f} | {error:.3f} | {correct:.1f} | {false:.2f} |")


if __name__ == "__main__":
    main()
