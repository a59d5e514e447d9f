from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Estimator, Fit, Samples
from graphcode_estimators._glasso import graphical_lasso


@dataclass(frozen=True)
class Glasso(Estimator):
    """The graphical lasso: the likeliest precision matrix under a penalty on its absolute values.

    Options:
        penalise_diagonal: whether the penalty covers the diagonal too.
        grid: the penalties to try, in place of those taken from the data.
        step: try the multiples of this up to 1, in place of those taken from the data.
        tolerance: stop when a sweep moves no entry of the covariance by more.
    """

    name = "glasso"

    penalise_diagonal: bool = True
    grid: tuple[float, ...] | None = None
    step: float | None = None
    tolerance: float = 1e-4

    def __post_init__(self) -> None:
        if self.grid is not None and self.step is not None:
            raise GraphcodeError("The estimator 'glasso' takes a grid or a step, not both.")
        if self.grid is not None and not (self.grid and all(value > 0 for value in self.grid)):
            raise GraphcodeError("The estimator 'glasso' needs a grid of positive penalties.")
        if self.step is not None and not 1e-4 <= self.step <= 1:
            raise GraphcodeError("The estimator 'glasso' needs a step from 0.0001 to 1.")
        if not self.tolerance > 0:
            raise GraphcodeError("The estimator 'glasso' needs a positive tolerance.")

    def penalties(self, samples: Samples) -> Sequence[float]:
        if self.step is not None:
            return [round(count * self.step, 12) for count in range(int(1 / self.step), 0, -1)]
        return sorted(self.grid, reverse=True) if self.grid else super().penalties(samples)

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        penalties = np.full_like(samples.correlation, penalty)
        if not self.penalise_diagonal:
            np.fill_diagonal(penalties, 0.0)
        state = start.state if start else None
        return graphical_lasso(samples.correlation, penalties, state, self.tolerance)


@hookimpl
def graphcode_estimator() -> Estimator:
    return Glasso()
