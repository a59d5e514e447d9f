"""Held-out log-likelihood and edges on real tables, beside GraphicalLassoCV and the EBIC.

Each method fits four fifths of the rows and is scored on the rest, in nats a row.

    GRAPHCODE_DATA=FOLDER python benchmarks/selection_tables.py [TABLE]...
"""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
from sklearn.covariance import GraphicalLassoCV
from sklearn.model_selection import train_test_split
from threadpoolctl import threadpool_limits

from graphcode_core import GraphicalModelMDL
from graphcode_core.feedback import collect_notices
from graphcode_core.tables.cleaning import clean_table
from graphcode_core.tables.reading import read_table

TABLES = [
    "sachs_with_condition",
    "bfi",
    "ecg_arrhythmia_amplitudes",
    "gene_expression",
    "ecg_arrhythmia",
    "sp500_log_returns",
]
MANY_COLUMNS = 100  # beyond this, GraphicalLassoCV gets a smaller search so that it ends


def split(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Training and held-out rows, both scaled as the training rows need."""
    with collect_notices():
        samples = clean_table(read_table(path)).pooled()
    training, held_out = train_test_split(samples, test_size=0.2, random_state=0)
    varying = np.ptp(training, axis=0) > 0
    training, held_out = training[:, varying], held_out[:, varying]
    mean, deviation = training.mean(axis=0), training.std(axis=0)
    return (training - mean) / deviation, (held_out - mean) / deviation


def methods(columns: int) -> dict:
    smaller = {"cv": 3, "n_refinements": 2, "max_iter": 20} if columns > MANY_COLUMNS else {}
    as_in_qgraph = [{"glasso": {"penalise_diagonal": False}}]
    return {
        "default": GraphicalModelMDL(),
        "EBIC": GraphicalModelMDL(estimators=as_in_qgraph, criterion="ebic"),
        "GraphicalLassoCV": GraphicalLassoCV(**smaller),
    }


def outcome(model, training: np.ndarray, held_out: np.ndarray) -> str:
    try:
        with warnings.catch_warnings(action="ignore"), collect_notices():
            model.fit(training)
    except FloatingPointError:
        return "fails"
    return f"{model.score(held_out):.2f} ({np.count_nonzero(np.triu(model.precision_, 1)):,})"


def main() -> None:
    if "GRAPHCODE_DATA" not in os.environ:
        sys.exit("Set GRAPHCODE_DATA to the folder that holds tables/.")
    print(f"| Table | N | p | no edges | {' | '.join(methods(0))} |\n{'|---' * 7}|")
    for name in sys.argv[1:] or TABLES:
        training, held_out = split(Path(os.environ["GRAPHCODE_DATA"], "tables", f"{name}.csv"))
        rows, columns = training.shape
        independent = -(np.square(held_out) + np.log(2 * np.pi)).sum(axis=1).mean() / 2
        print(f"| {name} | {rows:,} | {columns} | {independent:.2f} |", end="", flush=True)
        for model in methods(columns).values():
            print(f" {outcome(model, training, held_out)} |", end="", flush=True)
        print()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
