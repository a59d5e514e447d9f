from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from graphcode_core.coding.length import graph_bits
from graphcode_core.graph import Graph
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table
from graphcode_tasks.select import groups
from graphcode_tasks.select.task import select

QUICK = {"estimators": ["stepwise"]}


def test_a_moved_edge_is_found_and_significant(two_groups):
    study = select(two_groups, group="arm", permutations=19, **QUICK)
    comparison = study.comparison
    assert sorted(comparison.shared_edges) == [("a", "b"), ("b", "c"), ("d", "e")]
    assert comparison.only_edges == {"x": [("c", "d")], "y": [("c", "e")]}
    assert comparison.bits_saved > 0 and comparison.p_value == 1 / 20
    edges = study.to_pandas().set_index(["source", "target"])["p_value"]
    assert set(edges[edges <= 0.05].index) == {("c", "d"), ("c", "e")}
    assert any("by chance alone" in message for message in study.notices)


def test_size_means_and_variances_are_no_difference(chain):
    draw, p_values = partial(chain, weight=0.3, exact=False), []
    for seed in range(6):
        small = 3 * draw(40, seed=seed + 100) + 10
        frame = pd.concat([draw(400, seed=seed).assign(g="a"), small.assign(g="b")])
        comparison = select(frame, group="g", permutations=9, seed=seed, **QUICK).comparison
        as_large = sum(bits >= comparison.bits_saved for bits in comparison.shuffled_bits_saved)
        assert comparison.p_value == (as_large + 1) / 10
        assert comparison.shuffled_edges["a"] > comparison.shuffled_edges["b"]
        assert comparison.bits_saved < 0
        p_values.append(comparison.p_value)
    assert 0.3 < np.mean(p_values) < 0.8


def test_a_shuffle_is_scored_exactly_as_true_groups_are(two_groups):
    frame = two_groups[["a", "b", "arm"]]
    [shuffled] = select(frame, group="arm", permutations=1, **QUICK).comparison.shuffled_bits_saved
    table = Pipeline(group="arm").prepare(read_table(frame))
    pooled = groups.pooled([table.complete(rows) for rows in table.groups.values()]).values
    dealt = pd.DataFrame(np.random.default_rng([0, groups._STREAM, 0]).permutation(pooled))
    again = select(dealt.assign(arm=frame["arm"].to_numpy()), group="arm", **QUICK)
    assert shuffled == pytest.approx(again.comparison.bits_saved)


def test_the_bits_are_those_of_a_two_part_code(two_groups):
    frame = two_groups[["a", "b", "arm"]]
    study = select(frame, group="arm", **QUICK)
    expected = 0
    for _, rows in frame.groupby("arm")[["a", "b"]]:
        density = multivariate_normal(cov=rows.corr()).logpdf(
            (rows - rows.mean()) / rows.std(ddof=0)
        )
        expected += graph_bits(Graph(2, [(0, 1)]), study.options["coder"], True)
        expected += np.log2(len(rows)) / 2 - density.sum() / np.log(2)
    assert study.comparison.separate_bits == pytest.approx(expected, abs=0.1)


def test_a_shuffle_keeps_a_subjects_rows_together_and_pairs_paired():
    subjects = np.repeat([0, 1, 2, 3, 0, 1, 4, 5], 2)
    labels, random = np.repeat([0, 1], 8), np.random.default_rng(0)
    deals = np.array([groups._shuffled_labels(subjects, labels, random) for _ in range(400)])
    assert (deals[:, ::2] == deals[:, 1::2]).all()
    blocks = deals[:, ::2]
    assert (blocks[:, :2] != blocks[:, 4:6]).all() and (blocks.sum(axis=1) == 4).all()
    assert len(np.unique(blocks, axis=0)) == 2 * 2 * 6


def test_halves_take_whole_subjects():
    # Each subject has a slope of its own, so the mean slope is far less sure than 800 rows suggest.
    random, subjects = np.random.default_rng(0), np.repeat(np.arange(16), 50)
    cause, noise = random.normal(size=(2, 800))
    effect = np.linspace(-0.4, 1.6, 16)[subjects] * cause + noise
    frame = pd.DataFrame({"who": [f"s{each}" for each in subjects], "a": cause, "b": effect})
    by_subject, by_row = (
        select(frame, bootstrap=40, **options, **QUICK).networks[0].edges[0]
        for options in ({"within": "who"}, {"exclude": "who"})
    )
    assert by_subject.upper - by_subject.lower > 1.8 * (by_row.upper - by_row.lower)


def test_three_groups(two_groups, chain):
    frame = pd.concat([two_groups, chain(seed=2).assign(arm="z")])
    edges = select(frame, group="arm", **QUICK).to_pandas()
    found = dict(zip(edges["source"] + edges["target"], edges["found_in"], strict=True))
    assert found == {"ab": "all", "bc": "all", "de": "all", "cd": "some", "ce": "one"}


def test_the_interval_is_as_wide_as_fishers(chain):
    frame = chain(400, "ab")
    [edge] = select(frame, bootstrap=200, **QUICK).networks[0].edges
    centre = np.arctanh(frame["a"].corr(frame["b"]))
    expected = np.tanh(centre + np.array([-1.96, 1.96]) / np.sqrt(397))
    assert [edge.lower, edge.upper] == pytest.approx(expected, abs=0.02)
    assert edge.frequency == 1


def test_a_weak_edge_is_less_frequent(chain):
    noise = chain(400, "abcd", weight=0)
    frame = noise.assign(b=noise["b"] + noise["a"], d=noise["d"] + 0.2 * noise["a"])
    strong, *_, weak = select(frame, bootstrap=30, **QUICK).networks[0].edges
    assert (weak.source, weak.target, weak.lower) == ("a", "d", 0)
    assert 0 < weak.frequency < strong.frequency == 1


def test_a_column_that_turns_constant_does_not_stop_the_run(two_groups):
    frame = two_groups.assign(rare=np.isin(np.arange(450), [0, 449]) * 1.0)
    study = select(frame, group="arm", permutations=9, bootstrap=6, **QUICK)
    assert any("subsamples" in each and "turned constant" in each for each in study.notices)
    assert study.comparison.exceedances == 0


@pytest.mark.parametrize(
    ("name", "group", "count"),
    [
        ("ecg_arrhythmia_amplitudes", "group", 2),
        ("bfi", "gender", 2),
        ("sachs_with_condition", "condition", 9),
    ],
)
def test_real_groups(data, name, group, count):
    study = select(data / "tables" / f"{name}.csv", group=group)
    assert len(study.networks) == count and study.comparison.shared_edges
