"""What `select` makes of tables with gaps, skew, levels, time, subjects and totals.

    python benchmarks/messy_tables.py [--draws N] [accuracy] [false-edges] [notices]

accuracy     mean F1 on the eight test models, each table spoilt in one way
false-edges  mean false edges where there are none to find, or only those of a chain
notices      the share of clean Gaussian tables that draw any notice about the table
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.stats import norm
from timing import print_table

import graphcode_core as gc
from graphcode_core.protocols import collect_notices
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table
from graphcode_tasks.experiment.generators import draw, f1_score
from graphcode_tasks.experiment.shapes import SHAPES

COLUMNS, ROWS = 40, 400
SKEWED_CUTS = norm.ppf([0.35, 0.65, 0.85, 0.95])
Treatment = tuple[Callable[[np.ndarray, Generator], Any], dict[str, Any]]


def with_gaps(values: np.ndarray, random: Generator) -> np.ndarray:
    return np.where(random.random(values.shape) < 0.1, np.nan, values)


def with_outliers(values: np.ndarray, random: Generator) -> np.ndarray:
    return np.where(random.random(values.shape) < 0.01, 15 * values, values)


def as_levels(values: np.ndarray, random: Generator) -> np.ndarray:
    return 1 + np.digitize(values, SKEWED_CUTS)


def as_series(values: np.ndarray, random: Generator, memory: float = 0.8) -> np.ndarray:
    return lfilter([1], [1, -memory], values, axis=0)


def with_subjects(values: np.ndarray, random: Generator) -> pd.DataFrame:
    subjects = np.arange(len(values)) // 20
    levels = random.normal(size=(subjects[-1] + 1, values.shape[1]))
    return pd.DataFrame(values + levels[subjects]).rename(columns="x{}".format).assign(id=subjects)


def as_counts(values: np.ndarray, random: Generator, usual: float = 100) -> np.ndarray:
    depths = random.lognormal(0, 0.8, (len(values), 1))
    return random.poisson(usual * depths * random.lognormal(0, 1, values.shape[1]) * np.exp(values))


def as_shares(values: np.ndarray, random: Generator) -> np.ndarray:
    amounts = np.exp(values / 2 + random.normal(0, 0.5, values.shape[1]))
    return (100 * amounts / amounts.sum(axis=1, keepdims=True)).round(2)


def with_factor(values: np.ndarray, random: Generator) -> np.ndarray:
    return values + random.normal(size=(len(values), 1)) * random.uniform(0.6, 1.2, values.shape[1])


LOG_RATIO = {"transform": "log-ratio"}
TREATMENTS: dict[str, Treatment] = {
    "clean": (lambda values, _: values, {}),
    "10% of cells missing": (with_gaps, {}),
    "log-normal": (lambda values, _: np.exp(values), {}),
    "1% of cells times 15": (with_outliers, {}),
    "five skewed levels": (as_levels, {}),
    "AR(1) at 0.8": (as_series, {"series": True}),
    "random walks": (partial(as_series, memory=1.0), {"series": True}),
    "subjects of 20 rows": (with_subjects, {"within": "id"}),
    "counts of uneven depth": (as_counts, LOG_RATIO),
    "sparse counts": (partial(as_counts, usual=0.5), LOG_RATIO),
    "shares": (as_shares, LOG_RATIO),
    "one hidden factor": (with_factor, {"steps": ["common-factor"]}),
}


def selected(table: Any, options: dict[str, Any]) -> gc.Graph:
    with collect_notices():
        study = gc.select(table, **options)
    number = {name: int(name[1:]) - name.startswith("V") for name in study.variables}
    pairs = [(number[edge.source], number[edge.target]) for edge in study.networks[0].edges]
    return gc.Graph(max(COLUMNS, len(number)), pairs)


def accuracy(draws: int) -> list[list[str]]:
    rows = [["Table", "F1", "Less the clean table's"]]
    means = []
    for name, (spoil, options) in TREATMENTS.items():
        scores = []
        for shape, seed in product(SHAPES, range(draws)):
            values, truth, _ = draw(shape, COLUMNS, ROWS, seed, damping=arguments.damping)
            table = spoil(values / values.std(axis=0), np.random.default_rng(seed))
            scores.append(f1_score(selected(table, options), truth))
        means.append(np.mean(scores))
        rows.append([name, f"{means[-1]:.3f}", f"{means[-1] - means[0]:+.3f}"])
    return rows


def false_edges(draws: int) -> list[list[str]]:
    rows, seeds = [["Table", "False edges", "Missed edges"]], range(4 * draws)
    for name, (spoil, options) in TREATMENTS.items():
        randoms = map(np.random.default_rng, seeds)
        tables = (spoil(random.normal(size=(600, 20)), random) for random in randoms)
        found = [len(selected(table, options).edges) for table in tables]
        rows.append([f"independent, {name}", f"{np.mean(found):.2f}", ""])
    for correlation, size in product((0.7, 0.9), (300, 2000)):
        false, missed = [], []
        for random in map(np.random.default_rng, seeds):
            chain = as_series(random.normal(size=(60, size)), random, correlation)[-20:].T
            gaps = np.ptp(selected(as_levels(chain / chain.std(), random), {}).edges, axis=1)
            false.append((gaps > 1).sum())
            missed.append(19 - (gaps == 1).sum())
        name = f"chain of 20 five-level items, r = {correlation}, {size} rows"
        rows.append([name, f"{np.mean(false):.2f}", f"{np.mean(missed):.2f}"])
    return rows


def notices(draws: int) -> list[list[str]]:
    rows = [["Clean tables", "With a notice"]]
    for columns, size in ((10, 50), (10, 1000), (40, 400), (100, 50)):
        noticed = []
        for model, seed in product([*SHAPES, "cycle", "er", "hub", "noise"], range(4 * draws)):
            with collect_notices() as said:
                Pipeline().prepare(read_table(draw(model, columns, size, seed).samples))
            noticed.append(bool(said))
        rows.append([f"{size} rows of {columns}", f"{np.mean(noticed):.1%}"])
    return rows


if __name__ == "__main__":
    parts = {"accuracy": accuracy, "false-edges": false_edges, "notices": notices}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--damping", type=float, default=0.5, help="as in the test models")
    arguments = parser.parse_args()
    for part in arguments.parts:
        heading, *rows = parts[part](arguments.draws)
        print_table(part.replace("-", " ").capitalize(), heading, rows)
