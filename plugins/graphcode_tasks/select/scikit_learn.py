"""Model selection as a scikit-learn estimator."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from graphcode_core.graph import Graph
from graphcode_core.registry import PluginChoice
from graphcode_core.selection.driver import DEFAULT_CODER, GraphCost, select_graph
from graphcode_core.selection.samples import MIN_ROWS, Matrix


class GraphicalModelMDL(BaseEstimator):
    """A sparse Gaussian graphical model, chosen by minimum description length.

    Args:
        estimators: the plugins that propose graphs. By default the criterion's own choice.
        criterion: the plugin that scores them.
        coder: the graph coder that gives a graph's bits.
        graph_cost: whether a graph pays for its vertices' labels or only for its structure.
        seed: for the order in which rows are coded or resampled.

    Attributes:
        location_: the columns' means, shape (p,).
        covariance_, precision_: shape (p, p), in the units of the data. A constant column has
            zeros in both, and the scores leave it out.
        partial_correlations_: shape (p, p), zero off the graph and one on the diagonal.
        adjacency_: boolean, shape (p, p).
        graph_: a `Graph`, named after the columns of a data frame.
        candidates_, chosen_: every graph that was scored, and the winner.
        n_features_in_, feature_names_in_: as for any scikit-learn estimator.
    """

    def __init__(
        self,
        *,
        estimators: Sequence[PluginChoice] | None = None,
        criterion: PluginChoice = "mdl",
        coder: str = DEFAULT_CODER,
        graph_cost: GraphCost = "labelled",
        seed: int = 0,
    ) -> None:
        self.estimators = estimators
        self.criterion = criterion
        self.coder = coder
        self.graph_cost = graph_cost
        self.seed = seed

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Select the graph of samples of shape (N, p). `y` is ignored."""
        samples = validate_data(self, X, dtype=np.float64, ensure_min_samples=MIN_ROWS)
        found = select_graph(samples, **self.get_params(deep=False))
        names = getattr(self, "feature_names_in_", None)
        self.location_ = samples.mean(axis=0)
        self.covariance_, self.precision_ = found.covariance, found.precision
        self.partial_correlations_ = found.partial_correlations
        self.graph_ = Graph(found.graph.vertices, found.graph.edges, names=names)
        self.adjacency_ = found.graph.to_scipy().toarray().astype(bool)
        self.candidates_, self.chosen_ = found.candidates, found.chosen
        return self

    def mahalanobis(self, X: ArrayLike) -> Matrix:
        """Each row's squared Mahalanobis distance from the mean, shape (N,)."""
        check_is_fitted(self)
        centred = validate_data(self, X, dtype=np.float64, reset=False) - self.location_
        return np.einsum("ij,ij->i", centred @ self.precision_, centred)

    def score(self, X: ArrayLike, y: None = None) -> float:
        """The mean log-likelihood of a row, in nats. `y` is ignored."""
        distance = self.mahalanobis(X).mean()
        varying = self.precision_.diagonal() > 0
        _, log_determinant = np.linalg.slogdet(self.precision_[np.ix_(varying, varying)])
        return float(log_determinant - distance - varying.sum() * np.log(2 * np.pi)) / 2

    def to_networkx(self) -> Any:
        """A `networkx.Graph` whose edges have the attribute `partial_correlation`."""
        check_is_fitted(self)
        graph, names = self.graph_.to_networkx(), self.graph_.vertex_names()
        for (one, other), weight in zip(self.graph_.edges, self._weights(), strict=True):
            graph.edges[names[one], names[other]]["partial_correlation"] = weight
        return graph

    def to_igraph(self) -> Any:
        """An `igraph.Graph` whose edges have the attribute `partial_correlation`."""
        check_is_fitted(self)
        graph = self.graph_.to_igraph()
        graph.es["partial_correlation"] = self._weights()
        return graph

    def _weights(self) -> list[float]:
        return self.partial_correlations_[tuple(self.graph_.edges.T)].tolist()
