"""Time `read` against `pandas.read_csv` on large numeric edge lists.

Our time includes detecting the format, numbering the ids and building the graph.
Usage: python benchmarks/reading.py [--edges N] [--repeats N]
"""

import argparse
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas
from numpy.typing import NDArray

from graphcode_core import read

SEPARATORS = {"tab": "\t", "comma": ","}
MOST = 3.0  # the ratio beyond which the script fails


def random_edges(count: int) -> dict[str, NDArray[np.int64]]:
    """The same edges under several kinds of id, and a sparse graph whose ids seldom recur."""
    random = np.random.default_rng(0)
    vertices = max(count // 10, 2)
    dense = random.integers(vertices, size=(count, 2))
    sparse = random.integers(5 * vertices, size=(count, 2))
    return {
        "consecutive, sorted": dense[np.lexsort(dense.T[::-1])],
        "consecutive": dense,
        "scattered": random.choice(400_000_000, vertices, replace=False)[dense],
        "18 digits": random.choice(10**18, vertices, replace=False)[dense],
        "scattered, sparse": random.choice(400_000_000, 5 * vertices, replace=False)[sparse],
    }


def best_seconds(path: Path, separator: str, repeats: int) -> list[float]:
    """Ours and pandas', taken in turns so that both meet the same load."""
    readers = [partial(read, path), partial(pandas.read_csv, path, sep=separator, header=None)]
    rounds = [[timeit.timeit(reader, number=1) for reader in readers] for _ in range(repeats)]
    return np.min(rounds, axis=0).tolist()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", type=int, default=5_000_000)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    print("| Ids | Separator | read (s) | read_csv (s) | Ratio |\n|---|---|---:|---:|---:|")
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.txt"
        for ids, edges in random_edges(arguments.edges).items():
            text = "%d %d\n" * len(edges) % tuple(edges.ravel().tolist())
            for name, separator in SEPARATORS.items():
                path.write_text(text.replace(" ", separator))
                ours, theirs = best_seconds(path, separator, arguments.repeats)
                worst = max(worst, ours / theirs)
                print(f"| {ids} | {name} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.2f} |")
    return int(worst > MOST)


if __name__ == "__main__":
    sys.exit(main())
