from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.selection import Estimator, Fit, Samples


@dataclass(frozen=True)
class Ridge(Estimator):
    """Joins the columns whose shrunken partial correlation exceeds the penalty."""

    name = "ridge"

    shrinkage: float = 0.1

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        strengths = self._strengths(samples) if start is None else start.state
        return Fit(strengths > penalty, state=strengths)

    def _strengths(self, samples: Samples) -> np.ndarray:
        precision = np.linalg.inv(samples.correlation + self.shrinkage * np.eye(samples.columns))
        scales = np.sqrt(np.diag(precision))
        return abs(precision + precision.T) / (2 * np.outer(scales, scales))


@hookimpl
def graphcode_estimator() -> Estimator:
    return Ridge()
