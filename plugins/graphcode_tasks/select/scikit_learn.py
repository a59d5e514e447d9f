"""Model selection as a scikit-learn estimator."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from graphcode_core.protocols import Graph
from graphcode_core.protocols.selector import GraphCost, select_graph
from graphcode_core.protocols.tasks import PluginChoice

Matrix = NDArray[np.float64]

_FEWEST_ROWS = 2


class GraphicalModelMDL(BaseEstimator):
    """A sparse Gaussian graphical model, from graphs weighed by their description length.

    Args:
        estimators: the plugins that propose graphs. By default the criterion's own choice.
        criterion: the plugin that judges them. By default "average", which gives probabilities,
            or "mdl" if estimators, a coder or a graph cost are named without `fdr`.
        coder: the graph coder that gives a graph's bits.
        graph_cost: whether a graph pays for its vertices' labels or only for its structure.
        fdr: take the most edges whose expected share of false ones is at most this, in place of
            those with a probability above one half.
        random_state: a whole number or a `RandomState`, for every random choice.
        seed: what stands in if `random_state` is None, so that a fit is always repeatable.

    Attributes:
        location_: the columns' means, shape (p,).
        covariance_, precision_: shape (p, p), in the units of the data. A constant column has
            zeros in both, and the scores leave it out.
        partial_correlations_: shape (p, p), zero off the graph and one on the diagonal.
        probabilities_: shape (p, p), that each pair is an edge; None if the criterion gives none.
        adjacency_: boolean, shape (p, p).
        graph_: a `Graph`, named after the columns of a data frame.
        candidates_, chosen_: every graph that was scored, and the winner.
        n_features_in_, feature_names_in_: as for any scikit-learn estimator.

    Examples:
        >>> import numpy as np
        >>> chain = np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1)
        >>> gc.GraphicalModelMDL(random_state=0).fit(chain).adjacency_.astype(int).tolist()
        [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    """

    def __init__(
        self,
        *,
        estimators: Sequence[PluginChoice] | None = None,
        criterion: PluginChoice | None = None,
        coder: str | None = None,
        graph_cost: GraphCost | None = None,
        fdr: float | None = None,
        random_state: int | np.random.RandomState | None = None,
        seed: int = 0,
    ) -> None:
        self.estimators = estimators
        self.criterion = criterion
        self.coder = coder
        self.graph_cost = graph_cost
        self.fdr = fdr
        self.random_state = random_state
        self.seed = seed

    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Select the graph of samples of shape (N, p). `y` is ignored."""
        samples = validate_data(self, X, dtype=np.float64, ensure_min_samples=_FEWEST_ROWS)
        found = select_graph(
            samples,
            estimators=self.estimators,
            criterion=self.criterion,
            coder=self.coder,
            graph_cost=self.graph_cost,
            fdr=self.fdr,
            seed=self._seed(),
        )
        names = getattr(self, "feature_names_in_", None)
        self.location_ = samples.mean(axis=0)
        self.covariance_, self.precision_ = found.covariance, found.precision
        self.partial_correlations_ = found.partial_correlations
        self.probabilities_ = found.probabilities
        self.graph_ = Graph(found.graph.vertices, found.graph.edges, names=names)
        self.adjacency_ = found.graph.to_scipy().toarray().astype(bool)
        self.candidates_, self.chosen_ = found.candidates, found.chosen
        return self

    def get_precision(self) -> Matrix:
        """`precision_`, as scikit-learn's covariance estimators give it."""
        check_is_fitted(self)
        return self.precision_

    def error_norm(
        self,
        comp_cov: ArrayLike,
        norm: Literal["frobenius", "spectral"] = "frobenius",
        scaling: bool = True,
        squared: bool = True,
    ) -> float:
        """The distance of `covariance_` from another, as `EmpiricalCovariance` measures it."""
        check_is_fitted(self)
        return float(EmpiricalCovariance.error_norm(self, comp_cov, norm, scaling, squared))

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
        """A `networkx.Graph` whose edges have a `partial_correlation` and any `probability`."""
        check_is_fitted(self)
        graph, names = self.graph_.to_networkx(), self.graph_.vertex_names()
        for attribute, values in self._edge_attributes().items():
            for (one, other), value in zip(self.graph_.edges, values, strict=True):
                graph.edges[names[one], names[other]][attribute] = value
        return graph

    def to_igraph(self) -> Any:
        """An `igraph.Graph` whose edges have a `partial_correlation` and any `probability`."""
        check_is_fitted(self)
        graph = self.graph_.to_igraph()
        for attribute, values in self._edge_attributes().items():
            graph.es[attribute] = values
        return graph

    def _edge_attributes(self) -> dict[str, list[float]]:
        matrices = {"partial_correlation": self.partial_correlations_}
        if self.probabilities_ is not None:
            matrices["probability"] = self.probabilities_
        ends = tuple(self.graph_.edges.T)
        return {attribute: matrix[ends].tolist() for attribute, matrix in matrices.items()}

    def _seed(self) -> int:
        if self.random_state is None:
            return self.seed
        if isinstance(self.random_state, Integral):
            return int(self.random_state)
        return int(check_random_state(self.random_state).randint(np.iinfo(np.int32).max))
