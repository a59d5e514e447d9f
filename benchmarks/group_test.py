"""The level and the power of the permutation test of `select --group`.

Each run draws a random sparse Gaussian model. For the level, both groups come from it. For the
power, a fifth of its edges are moved to other pairs for the smaller group.

    python benchmarks/group_test.py [--runs 100] [--columns 20] [--permutations 19] [--jobs 1]
                                    [--estimator NAME]...
"""

import argparse
import sys
from functools import partial

import numpy as np
import pandas as pd

from graphcode_core.feedback import collect_notices
from graphcode_core.parallel import parallel_map
from graphcode_tasks.experiment.generators import draw
from graphcode_tasks.select.task import select

SIZES = {"large": 500, "small": 100}
LEVEL = 0.05
MOST_FALSE, FEWEST_TRUE = 0.10, 0.80
LEAST_EIGENVALUE = 0.05


def precisions(columns: int, rewired: float, run: int) -> list[np.ndarray]:
    """An Erdős–Rényi precision matrix, and a copy that differs only in the moved edges."""
    random = np.random.default_rng([run, 0])
    pairs = np.triu_indices(columns, 1)
    weights = draw("er", columns, 1, run).precision[pairs]
    present, absent = np.flatnonzero(weights), np.flatnonzero(weights == 0)
    count = round(rewired * len(present))
    old, new = (random.choice(places, count, replace=False) for places in (present, absent))
    moved = weights.copy()
    moved[new], moved[old] = weights[old], 0

    matrices = np.zeros((2, columns, columns))
    matrices[:, *pairs] = weights, moved
    matrices += matrices.transpose(0, 2, 1)
    shift = LEAST_EIGENVALUE - np.linalg.eigvalsh(matrices).min()
    return list(matrices + shift * np.eye(columns))


def one_run(options: argparse.Namespace, rewired: float, run: int) -> dict[str, float]:
    columns, permutations = options.columns, options.permutations
    random = np.random.default_rng([run, 1])
    groups = [
        pd.DataFrame(random.multivariate_normal(np.zeros(columns), np.linalg.inv(precision), rows))
        for precision, rows in zip(precisions(columns, rewired, run), SIZES.values(), strict=True)
    ]
    table = pd.concat(groups).assign(group=np.repeat(list(SIZES), list(SIZES.values())))
    # A longer test starts with the same shuffles, so a short one can already rule out rejection.
    for count in [permutations] if rewired else [permutations // 5, permutations]:
        with collect_notices():
            study = select(
                table, group="group", estimators=options.estimator, permutations=count, seed=run
            )
        p_value = (study.comparison.exceedances + 1) / (permutations + 1)
        if p_value > LEVEL:
            break
    large, small = study.networks
    return {
        "rejected": p_value <= LEVEL,
        "bits saved": study.comparison.bits_saved,
        "edges at 500": len(large.edges),
        "edges at 100": len(small.edges),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    for option, default in {"runs": 100, "columns": 20, "permutations": 19, "jobs": 1}.items():
        parser.add_argument(f"--{option}", type=int, default=default)
    parser.add_argument("--estimator", action="append", help="select by mdl from these paths")
    options = parser.parse_args()

    shares = []
    for case, rewired in (("one model", 0.0), ("a fifth rewired", 0.2)):
        work = partial(one_run, options, rewired)
        runs = pd.DataFrame(parallel_map(work, range(options.runs), jobs=options.jobs, label=case))
        rejected = runs.pop("rejected")
        means = ", ".join(f"{name} {mean:.1f}" for name, mean in runs.mean().items())
        print(f"{case}: rejected {rejected.sum()} of {len(runs)}; mean {means}", flush=True)
        shares.append(rejected.mean())
    return 0 if shares[0] <= MOST_FALSE and shares[1] >= FEWEST_TRUE else 1


if __name__ == "__main__":
    sys.exit(main())
