"""Tables as R, pandas, survey forms and laboratories hand them over."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from graphcode_core.feedback import collect_notices
from graphcode_tables.columns import numeric_columns
from graphcode_tables.pipeline import Pipeline
from graphcode_tables.reading import read_table
from graphcode_tables.words import coded
from graphcode_tasks.select.task import select


def prepare(source, **options):
    with collect_notices() as notices:
        return Pipeline(**options).prepare(read_table(source)), " ".join(notices)


@pytest.mark.parametrize("names", [["a", "b", "c"], ["400.5", "402.5", "404.5"]])
def test_a_header_survives_beside_row_numbers(chain, tmp_path, names):
    frame = chain(names=names)
    if names[0] == "a":
        frame = frame.map(lambda value: "often" if value > 0 else "never")
    frame.to_csv(tmp_path / "in.csv")
    table, _ = prepare(tmp_path / "in.csv")
    assert list(table.variables) == names and table.rows_read == len(frame)


@pytest.mark.parametrize("heading", ["a,b,c", "a, b, c"])
def test_a_blank_after_each_comma_is_no_separator(tmp_path, heading):
    (tmp_path / "in.csv").write_text(f"{heading}\n3, 19, 24\n4, 23, 35\n")
    assert list(read_table(tmp_path / "in.csv")) == ["a", "b", "c"]


def test_a_last_row_of_groups_is_no_footnote(two_groups, tmp_path):
    two_groups.reset_index(drop=True).T.to_csv(tmp_path / "in.csv")
    table, _ = prepare(tmp_path / "in.csv", transpose=True, group="arm")
    assert {group: len(rows) for group, rows in table.groups.items()} == {"x": 300, "y": 150}


def test_summaries_at_the_foot_are_no_samples(chain, tmp_path):
    frame = chain()
    pd.concat([frame, frame.describe()]).to_csv(tmp_path / "in.csv")
    table, said = prepare(tmp_path / "in.csv")
    assert len(table.groups[None]) == 300 and "count, mean, std" in said
    people = frame.set_axis([*map("p{}".format, range(298)), "Min", "Max"]).reset_index()
    assert len(prepare(people)[0].groups[None]) == 300


def test_numbered_genes_are_names_and_no_sample(chain):
    turned = chain().T.add_prefix("s").set_axis([71, 672, 19, 38, 52]).reset_index(names="gene")
    table, _ = prepare(turned, transpose=True)
    assert table.variables == ("71", "672", "19", "38", "52") and table.rows_read == 300


def test_an_index_names_the_variables_of_a_transposed_frame(chain, tmp_path):
    turned = chain().T.rename(columns="s{}".format)
    turned.to_parquet(tmp_path / "in.parquet")
    for source in (turned, tmp_path / "in.parquet"):
        assert select(source, transpose=True).variables == list("abcde")


def test_a_level_of_the_index_is_a_column_only_if_it_is_named(two_groups):
    frame = two_groups.rename_axis("visit").set_index("arm", append=True)
    study = select(frame, group="arm")
    assert study.variables == list("abcde") and not study.set_aside
    assert [network.rows for network in study.networks] == [300, 150]


def test_an_arrow_table_keeps_its_names(chain):
    assert list(read_table(pa.Table.from_pandas(chain()))) == list("abcde")


@pytest.mark.parametrize(
    "words",
    [
        ["Under 18", "18-24", "25 to 64", "65 or older"],
        ["Less than $9,000", "$9,000 - $19,999", "$20,000+"],
        ["<1l", "1-1.5l", "1.5-2l", ">2l"],
        ["(-Inf,2]", "(2,10]", "(10,100]"],
        ["0", "1", "2-5", "more than 5"],
    ],
)
def test_ranges_are_ordered(words):
    assert coded(pd.Series(words[::-1]), [], guess=True).order == "<".join(words)


@pytest.mark.parametrize(
    "words",
    [
        ["1-2 years", "3-4 weeks", "5-6 days"],
        ["a1-3", "a2-4", "a3-5"],
        ["2020-01", "2020-02", "2020-03"],
        ["site 1", "site 2", "site 3"],
    ],
)
def test_words_that_only_look_like_ranges_are_not(words):
    assert coded(pd.Series(words), [], guess=True) is None


def test_a_cell_beyond_a_limit_counts_as_the_limit(chain):
    cells = pd.DataFrame({"crp": ["<0,5", "1,25", "≥ 90", "<LOD", "3,5"]})
    with collect_notices() as notices:
        numbers, _ = numeric_columns(cells, None)
    np.testing.assert_array_equal(numbers.crp, [0.5, 1.25, 90, np.nan, 3.5])
    assert "as that limit: crp (2)" in notices[-1]
    frame = chain()
    frame["a"] = frame.a.astype(object).mask(frame.a < -1, "<-1")
    assert len(prepare(frame, missing="drop")[0].groups[None]) == 300
    literal, _ = prepare(frame, missing="drop", transform="none")
    assert len(literal.groups[None]) == (frame.a != "<-1").sum()


def test_labelled_codes(chain, tmp_path):
    turn = np.arange(300)
    frame = chain().assign(region=turn % 3, pain=np.where(turn % 7, turn % 4, 9))
    labels = {
        "region": dict(enumerate(["north", "west", "south"])),
        "pain": dict(enumerate(["none", "mild", "moderate", "severe"])) | {9: "Refused"},
    }
    frame.to_stata(tmp_path / "in.dta", write_index=False, value_labels=labels)
    _, said = prepare(tmp_path / "in.dta", missing_code=["refused"])
    assert "categories of region are taken in the order of their codes" in said
    assert "Took refused as missing in 43 cells" in said
    assert "their codes" not in prepare(tmp_path / "in.dta", adjust=["region"])[1]
