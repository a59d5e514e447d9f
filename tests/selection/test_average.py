import json
from itertools import combinations

import numpy as np
import pytest

from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.feedback import collect_notices
from graphcode_core.protocols.selection import Criterion, Samples
from graphcode_core.selection.driver import select_graph
from graphcode_core.selection.probabilities import cut_for
from graphcode_criteria.average import neighbourhoods
from graphcode_criteria.average.evidence import evidence_for, sampling_of
from graphcode_tasks.experiment.generators import draw, f1_score, sampled, weighted
from graphcode_tasks.experiment.shapes import SHAPES

SAMPLES = draw("random", 14, 80, damping=0.25).samples


def with_edges(samples, edges, freedom=None):
    graph = neighbourhoods.empty_neighbourhoods(samples.correlation, freedom or samples.rows - 1)
    for one, other in edges:
        neighbourhoods.join(graph, one, other)
    return graph


def test_the_regressions_follow_any_joins_and_partings():
    samples, random = Samples(SAMPLES[:, :9]), np.random.default_rng(0)
    graph, crowded = with_edges(samples, [], freedom=10), 0  # room for four neighbours
    for _ in range(200):
        one, other = random.choice(9, 2, replace=False)
        change = neighbourhoods.part if graph.joined[one, other] else neighbourhoods.join
        change(graph, one, other)
        members = graph.members[one, : graph.degrees[one]]
        assert sorted(members) == np.flatnonzero(graph.joined[one]).tolist()
        if neighbourhoods.is_crowded(graph, one):
            crowded += 1
        elif len(members):
            expected, [errors], *_ = np.linalg.lstsq(
                samples.values[:, members], samples.values[:, one]
            )
            np.testing.assert_allclose(graph.coefficients[one, : len(members)], expected)
            assert graph.residuals[one] == pytest.approx(errors / samples.rows)
    assert 20 < crowded < 180


@pytest.mark.parametrize("pair", [(0, 2), (1, 4), (2, 7)])
def test_a_pair_that_is_no_edge_gets_a_standard_normal_z(pair):
    chain, scores = [(vertex, vertex + 1) for vertex in range(8)], []
    for seed in range(500):
        samples = Samples(draw("ar1", 9, 30, seed).samples)
        scores.append(evidence_for(with_edges(samples, chain), sampling_of(samples), *pair).z)
    assert np.mean(scores) == pytest.approx(0, abs=0.15)
    assert np.std(scores) == pytest.approx(1, abs=0.1)


def test_eight_kinds_of_graph_are_recovered_with_honest_probabilities():
    scores, pairs, afforded = [], [], []
    for shape in SHAPES:
        for seed in range(2):
            samples, truth, precision = draw(shape, 60, 100, seed, damping=0.25)
            found = select_graph(samples)
            scores.append(f1_score(found.graph, truth))
            pairs.append([found.probabilities.ravel(), precision.ravel() != 0])
            afforded += list(precision[found.probabilities > cut_for(found.probabilities, 0.1)])
    probabilities, is_edge = np.concatenate(pairs, axis=1)
    assert np.mean(scores) > 0.74
    assert np.mean(np.equal(afforded, 0)) < 0.12
    for low, high in [(0.5, 0.8), (0.8, 1.0)]:
        band = (low < probabilities) & (probabilities <= high)
        assert is_edge[band].mean() == pytest.approx(probabilities[band].mean(), abs=0.08)


def independent(kind, seed, rows=200, columns=20):
    random = np.random.default_rng(seed)
    if kind == "rare":
        return 1.0 * (random.random((rows, columns)) < 0.01)
    values = random.standard_t(2 if kind == "heavy" else 1000, (rows, columns))
    if kind == "coded":
        values[random.integers(rows // 2, size=columns), range(columns)] = -999
    return values


@pytest.mark.parametrize("kind", ["normal", "heavy", "rare", "coded"])
def test_independent_columns_seldom_get_an_edge(kind):
    with collect_notices():
        counts = [select_graph(independent(kind, seed)).chosen.edges for seed in range(12)]
    assert np.mean(counts) < 0.5


@pytest.mark.parametrize("kind", ["rare", "coded"])
def test_the_outlier_guard_invents_no_edges(kind):
    with collect_notices():
        assert select_graph(independent(kind, 0, 1000, 10), criterion="mdl").chosen.edges <= 1


def test_a_lone_edge_among_independent_columns_is_found():
    samples = independent("normal", 0)
    samples[:, 7] += 0.4 * samples[:, 3]
    assert select_graph(samples).probabilities[3, 7] > 0.99


def test_narrow_tables_do_not_snap_to_the_complete_graph():
    for seed in range(8):
        random = np.random.default_rng(seed)
        joined = np.zeros((8, 8), bool)
        joined[*random.permutation(list(combinations(range(8), 2)))[:14].T] = True
        samples = sampled(weighted(joined, 0.25, random), 200, random).samples
        assert 10 <= select_graph(samples).chosen.edges <= 19


def test_order_and_units_do_not_move_a_probability():
    random = np.random.default_rng(0)
    order = random.permutation(14)
    moved = (random.permutation(SAMPLES) + 50) * 10 ** random.uniform(-6, 6, 14)
    expected = select_graph(SAMPLES).probabilities[np.ix_(order, order)]
    np.testing.assert_allclose(select_graph(moved[:, order]).probabilities, expected, atol=1e-5)


def test_the_options_repeat_the_run_and_the_seed_matters_little():
    found = select_graph(SAMPLES, seed=3, fdr=0.2)
    again = select_graph(SAMPLES, **json.loads(json.dumps(found.options)))
    assert (again.probabilities == found.probabilities).all() and again.chosen == found.chosen
    assert 0 < np.abs(select_graph(SAMPLES).probabilities - found.probabilities).mean() < 0.03


def test_a_pair_without_rows_has_no_evidence():
    samples, pair_rows = draw("ar1", 10, 300).samples, np.full((10, 10), 300.0)
    pair_rows[4, 5] = pair_rows[5, 4] = 0
    probabilities = np.diag(select_graph(samples, pair_rows=pair_rows).probabilities, 1)
    assert probabilities[4] < 0.9 < np.delete(probabilities, 4).min()


def test_sampling_that_does_not_settle_runs_longer_and_says_so():
    with collect_notices() as notices:
        select_graph(SAMPLES)
        assert not notices
        select_graph(SAMPLES, criterion={"average": {"sweeps": 16, "tolerance": 1e-6}})
    assert "not settled after 128 sweeps" in notices[0]


def test_nearly_collinear_columns_get_a_band_and_a_finite_model():
    random, waves = np.random.default_rng(0), np.linspace(0, 1, 25)
    peaks = np.exp(-(((waves - np.linspace(0, 1, 8)[:, None]) / 0.3) ** 2))
    spectra = random.normal(size=(200, 8)) @ peaks + 1e-5 * random.normal(size=(200, 25))
    with collect_notices():
        found = select_graph(spectra)
        assert np.linalg.eigvalsh(found.precision).min() > 0
    assert np.count_nonzero(np.diff(found.graph.edges) == 1) >= 20


@pytest.mark.parametrize(
    ("options", "criterion"),
    [
        ({}, "average"),
        ({"estimators": ["stepwise"]}, "mdl"),
        ({"coder": "degree+triangle"}, "mdl"),
        ({"graph_cost": "labelled"}, "mdl"),
        ({"estimators": ["stepwise"], "fdr": 0.1}, "average"),
    ],
)
def test_naming_a_part_of_the_search_asks_for_the_search(options, criterion):
    found = select_graph(SAMPLES[:, :5], **options)
    assert list(found.options["criterion"]) == [criterion]
    assert found.chosen in found.candidates and found.chosen.edges == len(found.graph.edges)
    assert found.chosen.score == found.chosen.graph_bits + found.chosen.data_bits


class Given(Criterion):
    """A third party's: a probability for each rank of correlation."""

    name = "given"
    estimators = ()

    def __init__(self, *falling):
        self.falling = falling

    def score(self, trial):
        return 0.0

    def probabilities(self, trial):
        upper, above = np.zeros((4, 4)), np.triu_indices(4, 1)
        upper[above] = np.take(
            self.falling, (-trial.samples.correlation[above]).argsort().argsort()
        )
        return upper + upper.T


@pytest.mark.parametrize(("fdr", "edges"), [(None, 4), (0.04, 1), (0.1, 2), (0.17, 2), (0.4, 5)])
def test_a_third_partys_probabilities_are_cut_with_ties_together(fdr, edges):
    found = select_graph(SAMPLES[:, :4], criterion=Given(1, 0.9, 0.6, 0.6, 0.5, 0), fdr=fdr)
    assert found.chosen.edges == edges and found.chosen.estimator == "given"
    correlations = np.corrcoef(SAMPLES[:, :4].T) - np.eye(4)
    assert found.probabilities.flat[correlations.argmax()] == 1


def test_bad_probabilities_and_rates_are_explained():
    with pytest.raises(PluginError, match=r"'given'.*between 0 and 1"):
        select_graph(SAMPLES[:, :4], criterion=Given(2, 0, 0, 0, 0, 0))
    with pytest.raises(GraphcodeError, match="'ebic' gives none"):
        select_graph(SAMPLES, criterion="ebic", fdr=0.1)
    with pytest.raises(GraphcodeError, match="between 0 and 1"):
        select_graph(SAMPLES, fdr=10)
