import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.selection import predictive
from graphcode_core.selection.completion import complete, decompose
from graphcode_core.selection.predictive import PredictiveCode, data_bits, prior_variances
from graphcode_core.selection.samples import Samples
from graphcode_tasks.experiment.generators import draw

CHORDAL = {
    "empty": nx.empty_graph(12),
    "complete": nx.complete_graph(12),
    "tree": nx.random_labeled_tree(12, seed=1),
    "band": nx.power(nx.path_graph(12), 3),
}
GRAPHS = CHORDAL | {
    "cycle": nx.cycle_graph(12),
    "grid": nx.grid_2d_graph(3, 4),
    "two cores with tails": nx.Graph(
        [*nx.cycle_graph(4).edges, *nx.cycle_graph(range(4, 9)).edges, (0, 9), (1, 9), (10, 11)]
    ),
    "dense": nx.gnp_random_graph(12, 0.6, seed=2),
}


def adjacency_of(name):
    return nx.to_numpy_array(GRAPHS[name], dtype=bool)


def likeliest_covariance(moments, adjacency):
    """The completion as a general optimiser finds it: the one of greatest determinant."""
    free = np.triu(~adjacency, 1)

    def filled(values):
        change = np.zeros_like(moments)
        change[free] = values
        return moments + change + change.T

    def objective(values):
        eigenvalues = np.linalg.eigvalsh(filled(values))
        if eigenvalues[0] <= 0:
            return 1e9, np.zeros_like(values)
        return -np.log(eigenvalues).sum(), -2 * np.linalg.inv(filled(values))[free]

    if not free.any():
        return moments
    return filled(minimize(objective, np.zeros(free.sum()), jac=True, tol=1e-8).x)


def literal_bits(values, adjacency, ends, pseudo_rows):
    size = values.shape[1]
    nats = multivariate_normal(np.zeros(size)).logpdf(values[: ends[0]]).sum()
    for seen, end in pairwise(ends):
        moments = (values[:seen].T @ values[:seen] + np.diag(pseudo_rows)) / (seen + pseudo_rows[0])
        model = multivariate_normal(cov=likeliest_covariance(moments, adjacency))
        nats += model.logpdf(values[seen:end]).sum()
    return -nats / math.log(2)


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("rows", [5, 100])
def test_the_completion_meets_both_of_dempsters_conditions(name, rows):
    moments = Samples(draw("hub", 12, rows).samples).correlation + 0.05 * np.eye(12)
    kept = adjacency_of(name) | np.eye(12, dtype=bool)
    precision = complete(moments, adjacency_of(name))
    assert np.linalg.eigvalsh(precision).min() > 0
    assert (precision[~kept] == 0).all()
    np.testing.assert_allclose(np.linalg.inv(precision)[kept], moments[kept], atol=1e-6)


@pytest.mark.parametrize("name", GRAPHS)
def test_exactly_the_chordal_graphs_need_no_iteration(name):
    assert (decompose(adjacency_of(name))[1] == []) == nx.is_chordal(GRAPHS[name])


@pytest.mark.parametrize("name", GRAPHS)
def test_the_predictive_length_is_that_of_its_definition(name):
    samples = Samples(draw("er", 12, 30, seed=3).samples + draw("noise", 12, 30).samples)
    ends = [2, 3, 4, 5, 7, 9, 12, 15, 19, 24, 30]
    expected = literal_bits(samples.values, adjacency_of(name), ends, np.full(12, 4.0))
    found = PredictiveCode(samples).bits(adjacency_of(name))
    assert found == pytest.approx(expected, abs=1e-3 if name in CHORDAL else 0.1)


def test_the_papers_schedule_codes_a_quarter_of_p_rows_first_and_then_equal_blocks():
    samples = Samples(draw("noise", 12, 43).samples)
    expected = literal_bits(samples.values, adjacency_of("cycle"), range(3, 44, 4), np.ones(12))
    found = PredictiveCode(samples, pseudo_rows=1, blocks=10).bits(adjacency_of("cycle"))
    assert found == pytest.approx(expected, abs=0.1)


def test_a_large_core_gets_the_same_length_block_by_block(monkeypatch):
    samples = Samples(draw("cycle", 12, 60).samples)
    at_once = PredictiveCode(samples).bits(adjacency_of("grid"))
    monkeypatch.setattr(predictive, "_LARGE_CORE", 1)
    assert PredictiveCode(samples).bits(adjacency_of("grid")) == pytest.approx(at_once, rel=1e-12)


def test_only_columns_that_another_all_but_fixes_get_a_smaller_prior():
    values = draw("noise", 5, 300).samples
    values[:, 1] = values[:, 0] + 0.01 * values[:, 1]
    values[0, 3:] = 1000  # one shared outlier is no such tie
    variances = prior_variances(Samples(values))
    assert variances[:2].max() < 0.01
    assert variances[2:].tolist() == [1, 1, 1]


def test_data_bits_prefer_the_true_graph_and_check_its_size():
    samples, truth, _ = draw("cycle", 10, 300)
    others = [Graph(10), Graph(10, truth.edges[1:]), Graph(10, list(nx.complete_graph(10).edges))]
    assert data_bits(samples, truth) < min(data_bits(samples, other) for other in others)
    with pytest.raises(GraphcodeError, match="9 vertices for 10 columns"):
        data_bits(samples, Graph(9))
