from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Estimator, Fit, Samples
from graphcode_estimators._glasso import graphical_lasso

_RELIEF = 3.0
_TOLERANCE = 1e-3  # only the graph and the next round's weights depend on it


@dataclass(frozen=True)
class AdaptiveGlasso(Estimator):
    """The graphical lasso, repeated with less penalty on the edges that the last round found.

    Strong edges are then hardly shrunk, so no false ones are needed to make up for them. Each
    round penalises a pair by λ / (1 + 3|ρ| / λ), where ρ is its last partial correlation.

    Options:
        rounds: how many reweighted rounds follow the plain one.
    """

    name = "adaptive-glasso"

    rounds: int = 2

    def __post_init__(self) -> None:
        if self.rounds < 1:
            raise GraphcodeError("The estimator 'adaptive-glasso' needs at least one round.")

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        partial = np.zeros_like(samples.correlation)
        states = []
        for state in start.state if start else [None] * (1 + self.rounds):
            penalties = penalty / (1 + _RELIEF / penalty * np.abs(partial))
            fit = graphical_lasso(samples.correlation, penalties, state, _TOLERANCE)
            assert fit.precision is not None
            roots = np.sqrt(np.diag(fit.precision))
            partial = fit.precision / np.outer(roots, roots)
            states.append(fit.state)
        return fit._replace(state=states)


@hookimpl
def graphcode_estimator() -> Estimator:
    return AdaptiveGlasso()
