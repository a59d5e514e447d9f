"""The estimates behind missing cells and coarse levels, against independent references."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from graphcode_core.feedback import collect_notices
from graphcode_tables import scores
from graphcode_tables.latent import gaps
from graphcode_tables.latent.forest import forest_correlation
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table

CUTS = [-0.4, 0.4, 1.0, 1.6]


def markov(size, link):
    return link ** abs(np.subtract.outer(range(size), range(size)))


def normal(correlation, rows, seed=0):
    random = np.random.default_rng(seed)
    return random.multivariate_normal(np.zeros(len(correlation)), correlation, rows), random


def completed(values, **options):
    with collect_notices():
        table = Pipeline(**options).prepare(read_table(values))
    rows, pair_rows = table.complete(table.groups[None])
    return np.corrcoef(rows.T), pair_rows


def test_em_reaches_the_closed_form_for_a_monotone_pattern():
    values, _ = normal(markov(2, 0.7), 2000)
    seen = values[:, 0] < 0.5  # missing at random, but not completely
    slope, _ = np.polyfit(*values[seen].T, 1)
    explained = slope**2 * values[:, 0].var()
    left = (values[seen, 1] - slope * values[seen, 0]).var()
    values[~seen, 1] = np.nan
    found = gaps.fill(scores.standardised(values))
    assert found.correlation[0, 1] == pytest.approx(
        (explained / (explained + left)) ** 0.5, abs=2e-3
    )


def test_a_pair_counts_the_rows_that_bear_on_it():
    values, _ = normal(np.eye(4), 600)
    values[:300, 0] = values[300:, 1] = np.nan
    _, pair_rows = completed(values)
    assert pair_rows[0, 1] == pytest.approx(0, abs=1)
    assert [pair_rows[0, 2], pair_rows[2, 3]] == pytest.approx([300, 600], rel=0.03)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda values, random: np.where(random.random(values.shape) < 0.25, np.nan, values),
        lambda values, random: np.digitize(values, CUTS),
        lambda values, random: np.maximum(values, 0),
    ],
    ids=["gaps", "levels", "zeros"],
)
def test_absent_edges_scatter_as_their_rows_say(spoil):
    deviates = []
    for seed in range(12):
        correlation, pair_rows = completed(spoil(*normal(markov(8, 0.7), 1000, seed)))
        partial = scores.unit_diagonal(np.linalg.inv(correlation))
        deviates.append((partial * np.sqrt(pair_rows))[np.triu_indices(8, 2)])
    assert abs(np.mean(deviates)) < 0.2 and 0.8 < np.std(deviates) < 1.3


@pytest.mark.parametrize("option", ["adjust", "within"])
def test_levels_are_still_allowed_for_after_adjusting(option):
    values, random = normal(markov(6, 0.85), 3000)
    sites = np.arange(3000) // 50
    values += 0.7 * random.normal(size=(60, 6))[sites]
    frame = pd.DataFrame(np.digitize(values, CUTS), columns=list("abcdef")).assign(id=sites)

    def false_evidence(transform):
        correlation, pair_rows = completed(frame, transform=transform, **{option: ["id"]})
        partial = scores.unit_diagonal(np.linalg.inv(correlation))
        return abs(np.diag(partial * np.sqrt(pair_rows), 2).mean())

    assert false_evidence("auto") < false_evidence("rank") / 2


def test_two_binary_items_get_their_tetrachoric_correlation():
    items = normal(markov(2, 0.6), 4000)[0] > [0.5, -0.3]
    cuts = stats.norm.ppf(1 - items.mean(axis=0))

    def excess(link):
        both = stats.multivariate_normal(cov=markov(2, link)).cdf(-cuts)
        return both - items.all(axis=1).mean()

    assert completed(1.0 * items)[0][0, 1] == pytest.approx(
        optimize.brentq(excess, 0, 0.9), abs=2e-3
    )


def test_a_two_valued_cause_is_taken_as_seen_and_a_two_valued_symptom_is_not():
    noise, random = normal(np.eye(5), 3000)
    hidden = random.normal(size=(3000, 1))
    for cause in (hidden, np.sign(hidden)):
        correlation, _ = completed(np.hstack([0.7 * cause + noise, hidden > 0]))
        partial = scores.unit_diagonal(np.linalg.inv(correlation))
        assert abs(partial[np.triu_indices(5, 1)].mean()) < 0.02


def test_columns_that_no_normal_variables_could_give_keep_their_evidence():
    random = np.random.default_rng(0)
    kinds = np.eye(8)[random.integers(8, size=3000), :5]  # no two are ever both 1
    _, pair_rows = completed(kinds * random.integers(1, 3, kinds.shape))
    assert pair_rows.min() > 2000


def test_more_columns_than_rows_with_gaps():
    values, random = normal(markov(80, 0.9), 40)
    full = np.corrcoef(values.T)
    correlation, _ = completed(np.where(random.random(values.shape) < 0.15, np.nan, values))
    assert np.diag(correlation, 1).mean() == pytest.approx(np.diag(full, 1).mean(), abs=0.03)


def test_the_forest_of_a_chain_is_the_chain():
    order = np.random.default_rng(0).permutation(9)
    chain = markov(9, -0.6)[np.ix_(order, order)]
    assert forest_correlation(chain, 1000) == pytest.approx(chain)
    assert forest_correlation(markov(9, 0.05), 100) == pytest.approx(np.eye(9))


def test_latent_scores_are_the_means_of_their_slices():
    column = np.array([7, 7, 7, np.nan, 9.0])[:, None]
    cut = stats.norm.ppf(0.75)
    low, high = stats.truncnorm(-np.inf, cut).mean(), stats.truncnorm(cut, np.inf).mean()
    expected = [low, low, low, np.nan, high]
    assert scores.latent_scores(column).ravel() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("rows", [20, 300])
def test_the_abnormality_of_normal_columns_is_a_z_value(rows):
    found = scores.abnormality(np.random.default_rng(0).normal(size=(rows, 2000)))
    assert [found.mean(), found.std()] == pytest.approx([0, 1], abs=0.1)
