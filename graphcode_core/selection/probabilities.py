"""From a criterion's probabilities to a graph."""

import numpy as np

from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.protocols.selection import Criterion, Estimator, Fit, Trial
from graphcode_core.selection.samples import Matrix, Samples

_EVEN_ODDS = 0.5
_ROUNDING = 1e-9


class NoEdges(Estimator):
    """What a criterion starts from if it has no estimators."""

    name = "none"

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        return Fit(np.zeros((samples.columns, samples.columns), bool))


def probabilities_of(criterion: Criterion, trial: Trial) -> Matrix:
    """The criterion's probabilities, checked, with zeros on the diagonal."""
    size = trial.samples.columns
    try:
        given = np.array(criterion.probabilities(trial), np.float64)
        if given.shape != (size, size):
            raise ValueError(f"their shape is {given.shape} for {size} columns")
        np.fill_diagonal(given, 0.0)
        if not ((given >= 0) & (given <= 1)).all():
            raise ValueError("some are not between 0 and 1")
        if np.abs(given - given.T).max() > _ROUNDING:
            raise ValueError("they are not symmetric")
    except (GraphcodeError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(
            f"The criterion '{criterion.name}' failed to give probabilities "
            f"({type(error).__name__}: {error})."
        ) from error
    return np.maximum(given, given.T)


def cut_for(probabilities: Matrix, fdr: float | None) -> float:
    """The probability that an edge must exceed.

    With `fdr` it is that of the likeliest pair that cannot be afforded, so that pairs of equal
    probability stay together.
    """
    if fdr is None:
        return _EVEN_ODDS
    falling = np.sort(probabilities[np.triu(probabilities > 0)])[::-1]
    false_shares = np.cumsum(1 - falling) / np.arange(1, len(falling) + 1)
    return float(falling[false_shares > fdr].max(initial=0.0))
