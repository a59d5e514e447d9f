"""Held-out log-likelihood and edges on real tables, beside GraphicalLassoCV and the EBIC.

Each method fits four fifths of the rows and is scored on the rest. A cell gives the mean and the
median of the rows' log-likelihoods in nats, and the edges. The EBIC's graph is refitted as ours is.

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
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table

TABLES = [
    "sachs_with_condition",
    "bfi",
    "ecg_arrhythmia_amplitudes",
    "gene_expression",
    "ecg_arrhythmia",
    "sp500_log_returns",
]
MANY_COLUMNS = 100  # beyond this, the other methods get a smaller search so that they end


def split(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Training and held-out rows, both scaled as the training rows need."""
    with collect_notices():
        table = Pipeline(missing="drop", transform="none").prepare(read_table(path))
    samples = table.groups[None]
    training, held_out = train_test_split(samples, test_size=0.2, random_state=0)
    varying = np.ptp(training, axis=0) > 0
    training, held_out = training[:, varying], held_out[:, varying]
    mean, deviation = training.mean(axis=0), training.std(axis=0)
    return (training - mean) / deviation, (held_out - mean) / deviation


def methods(columns: int) -> dict:
    as_in_qgraph, smaller = {"penalise_diagonal": False}, {}
    if columns > MANY_COLUMNS:
        as_in_qgraph["grid"] = np.geomspace(1, 0.05, 30).tolist()
        smaller = {"cv": 3, "n_refinements": 2, "max_iter": 20}
    return {
        "default": GraphicalModelMDL(),
        "EBIC": GraphicalModelMDL(estimators=[{"glasso": as_in_qgraph}], criterion="ebic"),
        "GraphicalLassoCV": GraphicalLassoCV(**smaller),
    }


def likelihoods(precision: np.ndarray, rows: np.ndarray) -> str:
    distances = np.einsum("ij,ij->i", rows @ precision, rows)
    nats = (np.linalg.slogdet(precision / (2 * np.pi))[1] - distances) / 2
    return f"{nats.mean():.1f} / {np.median(nats):.1f}"


def outcome(model, training: np.ndarray, held_out: np.ndarray) -> str:
    try:
        with warnings.catch_warnings(action="ignore"), collect_notices():
            model.fit(training)
    except FloatingPointError:
        return "fails"
    edges = np.count_nonzero(np.triu(model.precision_, 1))
    return f"{likelihoods(model.precision_, held_out)} ({edges:,})"


def main() -> None:
    if "GRAPHCODE_DATA" not in os.environ:
        sys.exit("Set GRAPHCODE_DATA to the folder that holds tables/.")
    print(f"| Table | N | p | no edges | {' | '.join(methods(0))} |\n{'|---' * 7}|")
    for name in sys.argv[1:] or TABLES:
        training, held_out = split(Path(os.environ["GRAPHCODE_DATA"], "tables", f"{name}.csv"))
        rows, columns = training.shape
        independent = likelihoods(np.eye(columns), held_out)
        print(f"| {name} | {rows:,} | {columns} | {independent} |", end="", flush=True)
        for model in methods(columns).values():
            print(f" {outcome(model, training, held_out)} |", end="", flush=True)
        print()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
