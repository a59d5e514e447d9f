import math
from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Criterion, Trial


@dataclass(frozen=True)
class Stars(Criterion):
    """StARS: the densest graph that is stable under subsampling (Liu, Roeder and Wasserman 2010).

    The score is minus the number of edges, until the first penalty that is too unstable.

    Options:
        threshold: the most instability allowed. It is the chance that two subsamples disagree
            about a pair of columns, averaged over the pairs.
        subsamples: how many, each of 10 √N rows or four fifths of them, whichever is fewer.
    """

    name = "stars"
    stride = 4
    patience = 1

    threshold: float = 0.05
    subsamples: int = 20

    def __post_init__(self) -> None:
        if not 0 < self.threshold < 0.5 or self.subsamples < 2:
            raise GraphcodeError(
                "The criterion 'stars' needs a threshold between 0 and 0.5, "
                "and at least 2 subsamples."
            )

    def score(self, trial: Trial) -> float:
        if trial.edges == 0:
            return 0.0  # so that there is an answer when no edge is stable
        rows, columns = trial.samples.rows, trial.samples.columns
        size = int(min(10 * math.sqrt(rows), 0.8 * rows))
        random = np.random.default_rng(trial.seed)  # the same subsamples at every penalty
        counts = np.zeros((columns, columns))
        for _ in range(self.subsamples):
            counts += trial.on_rows(random.permutation(rows)[:size]).fit.adjacency
        shares = counts / self.subsamples
        instability = (2 * shares * (1 - shares)).sum() / max(columns * (columns - 1), 1)
        return -trial.edges if instability <= self.threshold else math.inf


@hookimpl
def graphcode_criterion() -> Criterion:
    return Stars()
