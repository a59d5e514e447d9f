"""The Gaussian likelihood, which the classical criteria share."""

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols.selection import Trial


def deviance(precision: NDArray[np.float64], moments: NDArray[np.float64], rows: float) -> float:
    """Minus twice the log-likelihood of rows with these second moments, less its constant."""
    log_determinant = 2 * np.log(np.diag(np.linalg.cholesky(precision))).sum()
    return float(rows * (np.vdot(precision, moments) - log_determinant))


def penalised_deviance(trial: Trial, per_edge: float, refit: bool) -> float:
    samples = trial.samples
    fitted = deviance(trial.precision(refit), samples.correlation, samples.effective_rows)
    return fitted + per_edge * trial.edges
