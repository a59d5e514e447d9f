from dataclasses import dataclass
from typing import Literal

import numpy as np

from graphcode_core.protocols import hookimpl, kernel
from graphcode_core.protocols.selection import Estimator, Fit, Samples
from graphcode_estimators._lasso import Matrix, new_workspace, solve

_TOLERANCE = 1e-5
_VERTICES_PER_CALL = 64  # so that Ctrl-C works


@dataclass(frozen=True)
class Neighbourhood(Estimator):
    """A lasso regression of each column on all others (Meinshausen and Bühlmann 2006).

    Options:
        rule: an edge needs either of its ends to choose the other ("or"), or both ("and").
    """

    name = "neighbourhood"

    rule: Literal["or", "and"] = "or"

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        coefficients = start.state.copy() if start else np.zeros_like(samples.correlation)
        for first in range(0, samples.columns, _VERTICES_PER_CALL):
            _regress(samples.correlation, penalty, first, coefficients)
        chosen = coefficients != 0
        return Fit(
            chosen | chosen.T if self.rule == "or" else chosen & chosen.T, None, coefficients
        )


@kernel(allocates=True)
def _regress(correlation: Matrix, penalty: float, first: int, coefficients: Matrix) -> None:
    size = len(correlation)
    work, penalties = new_workspace(size), np.full(size, penalty)
    for vertex in range(first, min(first + _VERTICES_PER_CALL, size)):
        target, row = correlation[vertex], coefficients[vertex]
        solve(correlation, target, penalties, vertex, row, _TOLERANCE, work)


@hookimpl
def graphcode_estimator() -> Estimator:
    return Neighbourhood()
