"""The speed of model selection beside R's huge and qgraph, and its growth with p and N.

Everything runs warm on one thread. An R method that passes the limit is stopped, and its time
given as a lower bound. Needs Rscript with huge and qgraph, and GRAPHCODE_DATA for the S&P 500.

    python benchmarks/selection_speed.py [--limit 90] [--only peers|growth] [--small]
"""

import argparse
import os
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from graphcode_core import registry
from graphcode_core.protocols.selection import Samples
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment.generators import draw, f1_score

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
TOLERANCES = [1e-3, 5e-4, 2e-4, 1e-4, 5e-5, 2e-5, 1e-5, 1e-6, 1e-7]
GROWTH = [(30, 200), (100, 200), (300, 600), (1000, 2000), (100, 10_000), (100, 100_000)]


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def in_r(method: str, table: Path, repeats: int, limit: float) -> list[float] | None:
    """What the R script prints, or None if its work passed the limit."""
    command = ["Rscript", Path(__file__).with_suffix(".R"), method, table, str(repeats)]
    environment = os.environ | ONE_THREAD
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        process.stdout.readline()  # loading is over
        try:
            if process.wait(limit * repeats):
                raise SystemExit(f"R failed at '{method}'.")
        except subprocess.TimeoutExpired:
            process.kill()
            return None
        return [float(word) for word in process.stdout.read().split()]


def glasso_path(samples: Samples, tolerance: float) -> dict[float, np.ndarray]:
    """The precision at each of huge's 20 penalties."""
    glasso, fit, path = (
        registry.resolve("estimator", {"glasso": {"tolerance": tolerance}}),
        None,
        {},
    )
    for penalty in np.abs(np.triu(samples.correlation, 1)).max() * np.logspace(0, -1, 20):
        fit = glasso.fit(samples, penalty, fit)
        path[penalty] = fit.precision
    return path


def optimality_error(samples: Samples, tolerance: float) -> float:
    worst = 0.0
    for penalty, precision in glasso_path(samples, tolerance).items():
        gradient = np.linalg.inv(precision) - samples.correlation
        active = np.abs(gradient - penalty * np.sign(precision))
        worst = max(worst, np.where(precision != 0, active, np.abs(gradient) - penalty).max())
    return worst


def report(table: str, contest: str, ours: float, theirs: list[float] | None, limit: float) -> None:
    seconds, (over, under) = (theirs[0], ("", "")) if theirs else (limit, ("> ", "< "))
    cells = [table, contest, f"{ours:.3g}", f"{over}{seconds:.3g}", f"{under}{ours / seconds:.3f}"]
    print(f"| {' | '.join(cells)} |", flush=True)


def against_peers(name: str, values: np.ndarray, repeats: int, limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "table.csv")
        np.savetxt(table, values, delimiter=",")
        path = in_r("path", table, repeats, limit)
        stars, ebic = (in_r(method, table, 1, limit) for method in ("stars", "ebic"))
    samples, allowed = Samples(values), path[1] if path else 1e-4
    for tolerance in TOLERANCES:  # the loosest that is as accurate as huge
        if (error := optimality_error(samples, tolerance)) <= allowed:
            break
    ours = least_seconds(partial(glasso_path, samples, tolerance), repeats)
    report(name, f"glasso path (error {error:.1e}) / huge's ({allowed:.1e})", ours, path, limit)
    ours = least_seconds(partial(select_graph, values), repeats)
    report(name, "default / huge's StARS", ours, stars, limit)
    report(name, "default / qgraph's EBICglasso", ours, ebic, limit)


def growth(columns: int, rows: int) -> None:
    samples, truth, _ = draw("er", columns, rows)
    seconds = least_seconds(partial(select_graph, samples), 1)
    tracemalloc.start()
    f1 = f1_score(select_graph(samples).graph, truth)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"| {columns:,} | {rows:,} | {seconds:.3g} | {megabytes:.0f} | {f1:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=90, help="seconds for one R method")
    parser.add_argument("--only", choices=["peers", "growth"])
    parser.add_argument("--small", action="store_true", help="only check that everything runs")
    options = parser.parse_args()
    for model in ("cycle", "hub"):  # compile or load every kernel
        select_graph(draw(model, 20, 100).samples)

    if options.only != "growth":
        print(f"| Table | Ours / R's | Ours, s | R's, s | Ratio |\n{'|---' * 5}|")
        columns = 20 if options.small else 100
        for model in ("er",) if options.small else ("er", "hub"):
            values = draw(model, columns, 200).samples
            against_peers(f"{model}, 200 × {columns}", values, 5, options.limit / 3)
        if "GRAPHCODE_DATA" in os.environ and not options.small:
            stocks = Path(os.environ["GRAPHCODE_DATA"], "tables", "sp500_log_returns.csv")
            values = np.loadtxt(stocks, delimiter=",", skiprows=1)
            against_peers("S&P 500, 1,257 × 452", values, 1, options.limit)
    if options.only != "peers":
        print(f"\n| p | N | Seconds | Peak MB allocated | F1 on ER |\n{'|---' * 5}|")
        for size in GROWTH[:1] if options.small else GROWTH:
            growth(*size)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
