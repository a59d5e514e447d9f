import json
import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import rankdata

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices
from graphcode_core.graph import Graph
from graphcode_core.protocols.selection import Criterion, Estimator, Fit
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment.generators import draw, f1_score

CRITERIA = ["mdl", "average", "bic", "aic", "ebic", "cv", "stars"]
SAMPLES = draw("er", 14, 80, seed=1).samples
TABLES = {
    "continuous": SAMPLES,
    "wide": draw("cycle", 30, 20).samples,
    "ranks": rankdata(SAMPLES, axis=0),
    "rounded": SAMPLES.round(),
    "balanced coins": (np.median(SAMPLES, axis=0) < SAMPLES).astype(float),
    "mirrored rows": np.vstack([SAMPLES, -SAMPLES]),
    "outliers": np.sinh(2 * SAMPLES / SAMPLES.std(axis=0)),
}


@dataclass(frozen=True)
class Threshold(Estimator):
    name = "threshold"

    def fit(self, samples, penalty, start):
        return Fit(np.abs(samples.correlation) > penalty)


def selected_with_notices(samples, **options):
    with collect_notices() as notices:
        return select_graph(samples, **options), notices


@pytest.mark.parametrize(
    ("model", "rows", "least"),
    [("cycle", 200, 0.98), ("ar1", 50, 0.9), ("er", 200, 0.9), ("hub", 200, 0.5)],
)
def test_the_default_recovers_the_papers_models(model, rows, least):
    draws = [draw(model, 100, rows, seed) for seed in range(3)]
    assert (
        np.mean([f1_score(select_graph(each.samples).graph, each.graph) for each in draws]) > least
    )


def test_noise_gets_no_edges_unless_labels_are_free():
    tables = [draw("noise", 100, 200, seed).samples for seed in range(3)]
    assert sum(select_graph(table).chosen.edges for table in tables) <= 3
    assert sum(select_graph(table, graph_cost="structure").chosen.edges for table in tables) > 30


def test_a_chain_of_nearly_equal_columns_stays_a_chain():
    steps = draw("noise", 15, 200).samples * ([1] + [0.1] * 14)
    chain = Graph(15, [(column, column + 1) for column in range(14)])
    assert f1_score(select_graph(steps.cumsum(axis=1)).graph, chain) > 0.9


def test_a_few_outliers_do_not_leave_the_result_to_the_seed():
    samples, truth, _ = draw("cycle", 10, 600)
    samples[range(10), range(10)] = 25
    for seed in range(4):
        assert f1_score(select_graph(samples, seed=seed).graph, truth) > 0.8


@pytest.mark.parametrize(
    ("table", "criterion"),
    [(table, "mdl") for table in TABLES] + [("rounded", each) for each in CRITERIA[2:]],
)
def test_order_and_units_do_not_matter(table, criterion):
    samples, random = TABLES[table], np.random.default_rng(0)
    rows, columns = samples.shape
    expected = select_graph(samples, criterion=criterion)
    for _ in range(3):
        order = random.permutation(columns)
        scales = random.choice([-1, 1], columns) * 10 ** random.uniform(-6, 6, columns)
        moved = (samples[random.permutation(rows)] + random.uniform(-50, 50, columns)) * scales
        found = select_graph(moved[:, order], criterion=criterion)
        assert f1_score(Graph(columns, order[found.graph.edges]), expected.graph) == 1
        assert found.chosen.score == pytest.approx(expected.chosen.score, abs=1e-4)
        covariance = (expected.covariance * np.outer(scales, scales))[np.ix_(order, order)]
        np.testing.assert_allclose(found.covariance, covariance, rtol=1e-4)


def test_the_model_is_in_the_callers_units_and_near_the_truth():
    samples, truth, precision = draw("cycle", 8, 20_000)
    scales = np.arange(1.0, 9.0)
    found = select_graph(samples * scales + 100)
    assert f1_score(found.graph, truth) == 1
    np.testing.assert_allclose(found.precision * np.outer(scales, scales), precision, atol=0.04)
    np.testing.assert_allclose(found.precision @ found.covariance, np.eye(8), atol=1e-9)
    np.testing.assert_allclose(found.partial_correlations, 2 * np.eye(8) - precision, atol=0.03)


def test_the_options_repeat_the_run_after_a_trip_through_json():
    found = select_graph(SAMPLES, estimators=["stepwise", {"glasso": {"grid": [0.5, 0.3]}}], seed=7)
    assert (
        select_graph(SAMPLES, **json.loads(json.dumps(found.options))).candidates
        == found.candidates
    )
    assert found.chosen.score == min(each.score for each in found.candidates)


def test_two_paths_of_one_estimator_are_told_apart():
    pool = ["neighbourhood", {"neighbourhood": {"rule": "and"}}]
    labels = {each.estimator for each in select_graph(SAMPLES, estimators=pool).candidates}
    assert labels == {"neighbourhood", "neighbourhood(rule=and)"}


def test_the_quick_search_finds_what_trying_every_penalty_does():
    samples = draw("cycle", 30, 100).samples
    quick, full = (
        select_graph(samples, estimators=["glasso"], criterion={"mdl": options})
        for options in ({}, {"stride": 1, "patience": 30})
    )
    assert quick.chosen.score == full.chosen.score
    assert len(quick.candidates) < len(full.candidates) / 3


def test_the_search_goes_as_far_down_as_a_weak_edge_needs():
    samples = draw("noise", 4, 100_000).samples
    samples[:, 1] += samples[:, 0]
    samples[:, 3] += 0.025 * samples[:, 2]
    assert select_graph(samples, estimators=["glasso"]).graph.edges.tolist() == [[0, 1], [2, 3]]


def test_a_best_graph_at_the_end_of_a_given_grid_is_pointed_out():
    _, notices = selected_with_notices(SAMPLES, estimators=[{"glasso": {"grid": [0.99, 0.6]}}])
    assert "last penalty of 'glasso', 0.6" in notices[0]


def test_a_third_partys_estimator_works_with_every_criterion():
    samples = draw("noise", 6, 300).samples
    samples[:, 4] += samples[:, 1]
    for criterion in CRITERIA:
        found = select_graph(samples, estimators=[Threshold()], criterion=criterion)
        assert [1, 4] in found.graph.edges.tolist()


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        (lambda size: 1 / 0, "ZeroDivisionError"),
        (lambda size: np.eye(size), "not a Fit"),
        (lambda size: Fit(np.eye(size + 1)), "shape"),
        (lambda size: Fit(np.tri(size)), "not symmetric"),
        (lambda size: Fit(np.eye(size), np.full((size, size), np.nan)), "not finite"),
    ],
)
def test_a_broken_estimator_is_named_and_the_others_go_on(result, reason):
    class Broken(Estimator):
        name = "broken"

        def fit(self, samples, penalty, start):
            return result(samples.columns)

    found, [notice] = selected_with_notices(SAMPLES, estimators=[Broken(), "glasso"])
    assert found.chosen.estimator == "glasso"
    assert "'broken'" in notice and reason in notice
    with pytest.raises(GraphcodeError, match=f"'broken'.*{reason}"):
        select_graph(SAMPLES, estimators=[Broken()])


@pytest.mark.parametrize("bad", [math.nan, -math.inf])
def test_a_score_that_is_no_number_never_wins_and_the_path_goes_on(bad):
    class Nearest(Criterion):
        name = "nearest"

        def score(self, trial):
            return bad if trial.edges == 0 else abs(trial.edges - 10)

    found, [notice] = selected_with_notices(SAMPLES, estimators=[Threshold()], criterion=Nearest())
    assert abs(found.chosen.edges - 10) <= 1
    assert "'nearest'" in notice and str(bad) in notice


def test_a_constant_column_is_named_and_changes_nothing_else():
    found, notices = selected_with_notices(np.insert(SAMPLES, 14, 0.1, axis=1))
    assert notices == ["Constant columns get no edges: 14 (from 0)."]
    assert found.graph.edges.tolist() == select_graph(SAMPLES).graph.edges.tolist()
    assert not found.precision[14].any()


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    "samples",
    [SAMPLES[:, :1], SAMPLES[:2, :4], SAMPLES[:, [0, 0, 1, 2]], SAMPLES[:, :3] * 1e-140],
    ids=["one column", "two rows", "duplicate column", "tiny units"],
)
def test_degenerate_tables_get_a_finite_model(samples, criterion):
    found = select_graph(samples, criterion=criterion)
    assert np.isfinite(found.precision).all()
    assert np.linalg.eigvalsh(found.covariance).min() > 0


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        (np.ones(5), {}, r"shape \(5,\)"),
        (SAMPLES[:1], {}, "at least 2 rows"),
        ([[1, 2], [3, math.nan]], {}, "nan in row 1, column 1"),
        ([["a", "b"], ["c", "d"]], {}, "real numbers"),
        (SAMPLES * 1j, {}, "complex"),
        (np.ones((5, 3)), {}, "Every column is constant"),
        (SAMPLES, {"estimators": []}, "list of one or more"),
        (SAMPLES, {"estimators": "glasso"}, "list of one or more"),
        (SAMPLES, {"estimators": ["glaso"]}, "Did you mean 'glasso'"),
        (SAMPLES, {"coder": "triangel"}, "Did you mean 'triangle'"),
        (SAMPLES, {"graph_cost": "free"}, "'labelled' or 'structure'"),
        (SAMPLES, {"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_explained(samples, options, message):
    with pytest.raises(GraphcodeError, match=message):
        select_graph(samples, **options)
