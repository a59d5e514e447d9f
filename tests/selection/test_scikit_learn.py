import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal
from sklearn.covariance import EmpiricalCovariance
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

from graphcode_tasks.experiment.generators import draw
from graphcode_tasks.select.scikit_learn import GraphicalModelMDL

FRAME = pd.DataFrame(draw("ar1", 4, 20_000).samples * [1, 2, 3, 4] + 5, columns=list("abcd"))


def test_it_passes_scikit_learns_checks():
    check_estimator(GraphicalModelMDL(), on_skip=None)


def test_the_score_is_the_mean_log_likelihood():
    model = GraphicalModelMDL().fit(FRAME[:400])
    expected = multivariate_normal(FRAME[:400].mean(), model.covariance_).logpdf(FRAME[400:]).mean()
    assert model.score(FRAME[400:]) == pytest.approx(expected)
    padded = FRAME.assign(constant=1.0)
    assert GraphicalModelMDL().fit(padded[:400]).score(padded[400:]) == pytest.approx(expected)


def test_exports_keep_names_and_signed_weights():
    model = GraphicalModelMDL().fit(FRAME)
    assert model.feature_names_in_.tolist() == list("abcd")
    assert (model.adjacency_ == np.eye(4, k=1) + np.eye(4, k=-1)).all()
    weights = {edge[:2]: edge[2] for edge in model.to_networkx().edges(data="partial_correlation")}
    assert weights == pytest.approx(
        dict.fromkeys([("a", "b"), ("b", "c"), ("c", "d")], -0.45), abs=0.1
    )
    assert weights == {
        (edge.source_vertex["name"], edge.target_vertex["name"]): edge["partial_correlation"]
        for edge in model.to_igraph().es
    }


def test_it_stands_in_for_a_covariance_estimator():
    model, peer = GraphicalModelMDL().fit(FRAME), EmpiricalCovariance().fit(FRAME)
    np.testing.assert_allclose(model.get_precision(), peer.get_precision(), atol=0.01)
    assert model.error_norm(np.eye(4)) == pytest.approx(peer.error_norm(np.eye(4)), rel=0.01)
    assert model.to_networkx().edges["a", "b"]["probability"] == model.probabilities_[0, 1] > 0.99


def test_the_random_state_is_a_number_or_a_generator():
    def probabilities(**options):
        return GraphicalModelMDL(**options).fit(FRAME[:30]).probabilities_.tolist()

    assert probabilities(random_state=3) == probabilities(seed=3) != probabilities()
    first, second = (probabilities(random_state=np.random.RandomState(1)) for _ in range(2))
    assert first == second != probabilities()


def test_a_grid_search_can_tune_it():
    pools = [[{"glasso": {"grid": [1.0]}}], ["stepwise"]]
    search = GridSearchCV(GraphicalModelMDL(), {"estimators": pools}, cv=2).fit(FRAME)
    assert search.best_params_ == {"estimators": ["stepwise"]}
