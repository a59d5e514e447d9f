from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table


def clean(frame, **options):
    with collect_notices() as notices:
        pipeline = Pipeline(**{"missing": "drop", "transform": "none"} | options)
        return pipeline.prepare(read_table(frame)), " ".join(notices)


def correlations(table, group=None):
    return np.corrcoef(table.groups[group].T)


def test_columns_that_are_no_measurements_are_named(chain):
    frame = chain(100)
    extra = frame.assign(
        who="x",
        day=pd.Timestamp(0),
        line=np.random.default_rng(0).permutation(100),
        patient_id=np.arange(100) // 4 * 7,
        nothing=np.nan,
        fixed=0.1,
        inches=frame["a"] / -2.54,
        total=(frame["a"] + frame["b"] + frame["c"]).round(6),
    )
    table, said = clean(extra)
    assert table.set_aside == {
        "who": "not numbers",
        "day": "not numbers",
        "nothing": "empty",
        "line": "id",
        "patient_id": "id",
        "fixed": "constant",
        "inches": "duplicate of a",
        "total": "linear combination of a, b, c",
    }
    assert all(name in said for name in table.set_aside)
    assert correlations(table) == pytest.approx(frame.corr().to_numpy())
    assert clean(extra.iloc[::-1, ::-1])[0].set_aside == table.set_aside


def test_a_clean_table_draws_no_notice_and_is_not_changed(chain):
    frame = chain().rename(columns={"a": "lipid", "b": "acid"})
    before = frame.copy()
    assert clean(frame)[1] == ""
    pd.testing.assert_frame_equal(frame, before)


def test_ranks_are_not_ids_and_wide_tables_are_not_collinear(chain):
    assert clean(chain().rank())[0].set_aside == {}
    assert clean(np.random.default_rng(0).normal(size=(20, 50)))[0].set_aside == {}


def test_columns_can_be_chosen(chain):
    frame = chain(names=["x1", "x2", "x*", "y"]).assign(id=range(300))
    assert clean(frame, columns=["id", "x?"], exclude=["x*"])[0].variables == ("x1", "x2", "id")
    with pytest.raises(GraphcodeError, match=r"no column 'yy'\. Did you mean 'y'"):
        clean(frame, exclude=["yy"])


def test_a_mostly_empty_column_does_not_cost_the_rows(chain):
    frame = chain(100)
    frame.loc[:79, "b"] = frame.loc[90:94, "d"] = np.nan
    table, said = clean(frame)
    assert table.set_aside == {"b": "80% missing"}
    assert "95 of 100 rows are complete" in said and "d (5)" in said
    assert correlations(table) == pytest.approx(frame.drop(columns="b").dropna().corr().to_numpy())


def test_filling_in_means(chain):
    frame = chain(100)
    frame.loc[:9, "d"] = np.nan
    table, said = clean(frame, missing="mean")
    assert "Filled 10 missing cells" in said
    assert correlations(table) == pytest.approx(frame.fillna(frame.mean()).corr().to_numpy())


def test_normal_scores(chain):
    skewed = np.exp(chain().round(1))
    assert "--transform auto" in clean(skewed)[1]
    table, said = clean(skewed.assign(log_a=np.log(skewed["a"])), transform="rank")
    expected = (skewed.rank() / 301).map(NormalDist().inv_cdf)
    assert correlations(table) == pytest.approx(expected.corr().to_numpy())
    assert table.set_aside == {"log_a": "duplicate of a"} and "Far from normal" not in said


def test_screening_keeps_the_near_normal_columns(chain):
    frame = chain().assign(d=lambda f: np.exp(f["d"]), e=lambda f: 1.0 * (f["e"] > 0))
    assert clean(frame, screen=True)[0].variables == ("a", "b", "c")


def test_copied_rows_draw_a_notice(chain):
    assert "50 of 100 rows repeat" in clean(pd.concat([chain(50)] * 2))[1]


def test_groups(chain):
    frame = chain(100).assign(day=[10.0] * 50 + [2.0] * 45 + [3.0] * 3 + [np.nan] * 2)
    frame.loc[:49, "e"] = 1
    table, said = clean(frame, group="day")
    assert [(name, len(rows)) for name, rows in table.groups.items()] == [("2", 45), ("10", 50)]
    assert table.set_aside == {"e": "constant in group 10"}
    assert "3 (3 rows)" in said and "2 rows without a value of day" in said
    assert correlations(table, "10") == pytest.approx(frame.iloc[:50, :4].corr().to_numpy())


@pytest.mark.parametrize(
    ("spoil", "options", "words"),
    [
        (lambda frame: frame.corr().reset_index(), {}, "5 x 5 correlation matrix"),
        (lambda frame: frame.corr().where(np.tri(5, dtype=bool)), {}, "correlation matrix"),
        (lambda frame: frame.cov().to_numpy(), {}, "covariance"),
        (lambda frame: frame[:4], {}, "4 usable rows"),
        (lambda frame: frame[:0], {}, "at least 2 columns"),
        (lambda frame: frame[["a"]].assign(b="x"), {}, r"has 1\. Set aside: b \(not numbers"),
        (lambda frame: frame.mask(np.tile(np.eye(5, dtype=bool), (60, 1))), {}, "--missing em"),
        (lambda frame: frame, {"group": "a"}, "Choose another --group"),
        (lambda frame: frame.assign(g="x"), {"group": "g"}, r"has x \(300 rows\)"),
        (lambda frame: frame, {"group": "zz"}, "no column 'zz'. It has a, b"),
    ],
)
def test_tables_that_cannot_be_modelled(chain, spoil, options, words):
    with pytest.raises(GraphcodeError, match=words):
        clean(spoil(chain()), **options)


@pytest.mark.parametrize(
    ("name", "group", "sizes", "columns"),
    [
        ("bfi", "gender", [735, 1501], 27),
        ("ecg_arrhythmia", None, [420], 252),
        ("ecg_arrhythmia_amplitudes", "group", [207, 245], 48),
        ("gene_expression", None, [60], 100),
        ("sachs_with_condition", None, [7466], 11),
        ("sp500_log_returns", None, [1257], 452),
    ],
)
def test_real_tables_agree_with_pandas(data, name, group, sizes, columns):
    path = data / "tables" / f"{name}.csv"
    table, _ = clean(path, group=group)
    assert [rows.shape for rows in table.groups.values()] == [(size, columns) for size in sizes]
    frame = pd.read_csv(path).dropna(subset=list(table.variables))
    first = next(iter(table.groups))
    rows = frame[frame[group].astype(str) == first] if group else frame
    assert np.allclose(correlations(table, first), np.corrcoef(rows[list(table.variables)].T))
