from pathlib import Path

import numpy as np
import pytest
from scipy.stats import multivariate_normal
from sklearn.covariance import graphical_lasso

from graphcode_core.coding.length import graph_bits
from graphcode_core.errors import GraphcodeError
from graphcode_core.selection.driver import select_graph
from graphcode_core.selection.predictive import data_bits
from graphcode_core.selection.samples import arrange
from graphcode_tasks.experiment.generators import draw

FIXTURES = Path(__file__).parent / "fixtures"
SAMPLES = np.loadtxt(FIXTURES / "samples.csv", delimiter=",")
# The last row is left out: at the largest correlation, rounding decides if its edge is in.
QGRAPH = np.genfromtxt(FIXTURES / "qgraph.csv", delimiter=",", names=True)[:-1][::-1]


def glasso(grid):
    return [{"glasso": {"grid": list(grid), "penalise_diagonal": False, "tolerance": 1e-8}}]


def scikit_learn_precision(values, penalty):
    return graphical_lasso(np.corrcoef(values.T), penalty, tol=1e-8, enet_tol=1e-12)[1]


@pytest.mark.parametrize("criterion", ["bic", "ebic"])
def test_bic_and_ebic_agree_with_qgraph(criterion):
    found = select_graph(SAMPLES, estimators=glasso(QGRAPH["penalty"]), criterion=criterion)
    assert [each.edges for each in found.candidates] == QGRAPH["edges"].tolist()
    scores = [each.score for each in found.candidates]
    np.testing.assert_allclose(scores, QGRAPH[criterion], atol=1e-3)
    assert found.chosen.penalty == QGRAPH["penalty"][QGRAPH[criterion].argmin()]


def test_aic_charges_two_an_edge_where_qgraphs_bic_charges_log_n():
    found = select_graph(SAMPLES, estimators=glasso(QGRAPH["penalty"]), criterion="aic")
    expected = QGRAPH["bic"] + (2 - np.log(len(SAMPLES))) * QGRAPH["edges"]
    np.testing.assert_allclose([each.score for each in found.candidates], expected, atol=1e-3)


def test_a_refit_of_the_complete_graph_is_the_sample_correlation():
    found = select_graph(SAMPLES, estimators=glasso([1e-6]), criterion={"aic": {"refit": True}})
    deviance = 150 * (np.linalg.slogdet(np.corrcoef(SAMPLES.T))[1] + 12)
    assert found.chosen.score == pytest.approx(deviance + 2 * 66)


def test_cv_is_the_deviance_of_held_out_folds():
    values, expected = arrange(SAMPLES, seed=0).samples.values, 0.0
    for fold in range(3):
        training, held_out = np.delete(values, np.s_[fold::3], axis=0), values[fold::3]
        units = np.outer(training.std(axis=0), training.std(axis=0))
        covariance = np.linalg.inv(scikit_learn_precision(training, 0.1)) * units
        expected -= (
            2 * multivariate_normal(training.mean(axis=0), covariance).logpdf(held_out).sum()
        )
    found = select_graph(SAMPLES, estimators=glasso([0.1]), criterion={"cv": {"folds": 3}})
    assert found.chosen.score == pytest.approx(expected - values.size * np.log(2 * np.pi))


def test_stars_takes_the_last_penalty_before_the_first_unstable_one():
    values, random = arrange(SAMPLES, seed=0).samples.values, np.random.default_rng(0)
    subsamples = [values[random.permutation(150)[:120]] for _ in range(6)]

    def instability(penalty):
        shares = np.mean(
            [scikit_learn_precision(each, penalty) != 0 for each in subsamples], axis=0
        )
        return (2 * shares * (1 - shares))[np.triu_indices(12, 1)].mean()

    grid = [0.3, 0.26, 0.22, 0.18, 0.14, 0.1, 0.06]
    first_unstable = next(step for step, each in enumerate(grid) if instability(each) > 0.05)
    found = select_graph(SAMPLES, estimators=glasso(grid), criterion={"stars": {"subsamples": 6}})
    assert found.chosen.penalty == grid[first_unstable - 1]


@pytest.mark.parametrize("cost", ["labelled", "structure"])
def test_mdl_adds_the_bits_of_the_graph_and_of_the_data(cost):
    samples = draw("er", 15, 200).samples
    samples = samples[:, arrange(samples, seed=0).columns]  # since code lengths depend on the order
    found = select_graph(samples, coder="triangle", graph_cost=cost, seed=4)
    assert found.chosen.graph_bits == graph_bits(found.graph, "triangle", cost == "labelled")
    assert found.chosen.data_bits == pytest.approx(data_bits(samples, found.graph, seed=4))
    assert all(each.score == each.graph_bits + each.data_bits for each in found.candidates)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("mdl", {"pseudo_rows": -1}),
        ("mdl", {"blocks": 0}),
        ("mdl", {"stride": 0}),
        ("ebic", {"gamma": -1}),
        ("cv", {"folds": 1}),
        ("stars", {"threshold": 0.5}),
    ],
)
def test_bad_options_are_refused_by_name(name, options):
    with pytest.raises(GraphcodeError, match=name):
        select_graph(SAMPLES, criterion={name: options})
