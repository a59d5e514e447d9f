import subprocess
import sys

import numpy as np
import pytest
from sklearn.covariance import graphical_lasso
from sklearn.datasets import load_breast_cancer
from sklearn.linear_model import Lasso

from graphcode_core import registry
from graphcode_core.errors import GraphcodeError
from graphcode_core.protocols.selection import Samples
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment.generators import draw, f1_score

ESTIMATORS = ["glasso", "sklearn-glasso", "adaptive-glasso", "neighbourhood", "stepwise"]
TABLES = {
    "tall": draw("er", 30, 100).samples,
    "wide": draw("hub", 40, 15).samples,
    "collinear": load_breast_cancer().data,
}


def estimator(name, **options):
    return registry.resolve("estimator", {name: options})


def violation(precision, correlation, penalties):
    """How far a precision is from the graphical lasso's optimality conditions."""
    gradient = np.linalg.inv(precision) - correlation
    active = np.abs(gradient - penalties * np.sign(precision))
    return np.where(precision != 0, active, np.abs(gradient) - penalties).max()


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("diagonal", [True, False])
def test_glasso_meets_the_optimality_conditions_down_the_path_and_back(table, diagonal):
    samples, fit = Samples(TABLES[table]), None
    glasso = estimator("glasso", penalise_diagonal=diagonal, tolerance=1e-7)
    for penalty in [1.5, 0.6, 0.3, 0.1, 0.03, 0.4]:
        fit = glasso.fit(samples, penalty, fit)
        penalties = penalty * (1 - (not diagonal) * np.eye(samples.columns))
        assert np.linalg.eigvalsh(fit.precision).min() > 0
        assert violation(fit.precision, samples.correlation, penalties) < 1e-5


@pytest.mark.parametrize("name", ["glasso", "sklearn-glasso"])
@pytest.mark.parametrize("penalty", [0.4, 0.15])
def test_glasso_agrees_with_scikit_learn(name, penalty):
    samples = Samples(TABLES["tall"])
    _, expected = graphical_lasso(samples.correlation.copy(), penalty, tol=1e-9, enet_tol=1e-12)
    options = {"penalise_diagonal": False} if name == "glasso" else {}
    fit = estimator(name, **options).fit(samples, penalty, None)
    np.testing.assert_allclose(fit.precision, expected, atol=2e-3)
    assert (fit.adjacency == (expected != 0)).all()


def test_adaptive_glasso_solves_the_reweighted_problem():
    samples, penalty = Samples(TABLES["tall"]), 0.25
    first = estimator("glasso").fit(samples, penalty, None).precision
    partial = first / np.sqrt(np.outer(first.diagonal(), first.diagonal()))
    second = estimator("adaptive-glasso", rounds=1).fit(samples, penalty, None).precision
    penalties = penalty / (1 + 3 * np.abs(partial) / penalty)
    assert violation(second, samples.correlation, penalties) < 5e-3


@pytest.mark.parametrize(("rule", "combine"), [("or", np.logical_or), ("and", np.logical_and)])
def test_neighbourhoods_are_those_of_scikit_learns_lasso(rule, combine):
    samples = Samples(draw("er", 70, 100).samples)
    chosen = np.zeros((70, 70), bool)
    for column, others in enumerate(~np.eye(70, dtype=bool)):
        lasso = Lasso(0.2, tol=1e-10).fit(samples.values[:, others], samples.values[:, column])
        chosen[column, others] = lasso.coef_ != 0
    fit = estimator("neighbourhood", rule=rule).fit(samples, 0.2, None)
    assert (fit.adjacency == combine(chosen, chosen.T)).all()


def test_stepwise_stops_where_no_single_change_pays():
    samples, penalty = Samples(draw("er", 15, 200).samples), 6.0
    adjacency = estimator("stepwise").fit(samples, penalty, None).adjacency
    moments = samples.correlation + np.eye(15) / 200

    def regression(vertex, other):
        """The gain from `other`, and a weight that falls with the number of other neighbours."""
        rest = [each for each in np.flatnonzero(adjacency[vertex]) if each != other]
        without, including = (
            np.linalg.inv(moments[np.ix_(block, block)])[0, 0]
            for block in ([vertex, *rest], [vertex, other, *rest])
        )
        return 200 * np.log(including / without), 1 / (1 + len(rest))

    assert adjacency.sum() > 20
    for one, other in zip(*np.triu_indices(15, 1), strict=True):
        gains, weights = zip(regression(one, other), regression(other, one), strict=True)
        assert (np.average(gains, weights=weights) > penalty) == adjacency[one, other]


def test_attachment_finds_more_of_a_hub():
    samples, truth, _ = draw("hub", 60, 100)
    plain, attached = (
        f1_score(
            select_graph(samples, estimators=[{"stepwise": {"attachment": power}}]).graph, truth
        )
        for power in (0, 1.5)
    )
    assert attached > plain + 0.05


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_path_starts_empty_falls_and_leaves_its_start_unchanged(name):
    samples, plugin = Samples(TABLES["tall"]), estimator(name)
    penalties = plugin.penalties(samples)
    assert (np.diff(penalties) < 0).all()
    assert not np.triu(plugin.fit(samples, penalties[0], None).adjacency, 1).any()
    start = plugin.fit(samples, penalties[15], None)
    once, again = (plugin.fit(samples, penalties[30], start) for _ in range(2))
    assert once.adjacency.sum() > start.adjacency.sum()
    np.testing.assert_equal(once.state, again.state)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_each_estimator_alone_recovers_a_cycle(name):
    samples, truth, _ = draw("cycle", 12, 1000)
    assert f1_score(select_graph(samples, estimators=[name]).graph, truth) == 1


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("glasso", {"grid": []}),
        ("glasso", {"grid": [0.1, 0]}),
        ("glasso", {"grid": [0.1], "step": 0.1}),
        ("glasso", {"step": 0}),
        ("glasso", {"tolerance": 0}),
        ("adaptive-glasso", {"rounds": 0}),
        ("neighbourhood", {"rule": "xor"}),
        ("stepwise", {"attachment": -1}),
    ],
)
def test_bad_options_are_refused_by_name(name, options):
    with pytest.raises(GraphcodeError, match=name):
        estimator(name, **options)


def test_loading_the_plugins_imports_nothing_heavy():
    script = """
import sys
from graphcode_core import registry
plugins = [*registry.installed("estimator"), *registry.installed("criterion")]
print(len(plugins) >= 11, {"numba", "sklearn", "scipy"} & set(sys.modules))
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == "True set()"
