import csv
import json

import igraph
import networkx
import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr
from typer.testing import CliRunner

from graphcode_core import registry
from graphcode_core.cli import application
from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.feedback import collect_notices
from graphcode_core.protocols.reports import Report
from graphcode_tasks.select.task import select


def weights(study, group=None):
    edges = study.to_pandas(group).itertuples()
    return {"".join(sorted(edge[1:3])): edge.partial_correlation for edge in edges}


def test_a_chain_gets_its_edges_and_their_likeliest_weights(chain):
    frame = chain().assign(c=lambda rows: -rows["c"])
    # The precision of a tree is the sum over its edges less that over the shared vertices.
    covariance, precision = frame.cov().to_numpy(), np.zeros((5, 5))
    for first in range(4):
        pair = slice(first, first + 2)
        precision[pair, pair] += np.linalg.inv(covariance[pair, pair])
        precision[first, first] -= (first > 0) / covariance[first, first]
    roots = np.sqrt(np.diag(precision))
    expected = np.diag(-precision / np.outer(roots, roots), 1)
    assert list(np.sign(expected)) == [1, -1, -1, 1]
    assert weights(select(frame)) == pytest.approx(
        dict(zip(["ab", "bc", "cd", "de"], expected, strict=True)), abs=1e-3
    )


def test_order_and_units_change_nothing(two_groups):
    other = two_groups.sample(frac=1, random_state=0).iloc[:, ::-1]
    other = other.assign(a=other["a"] * 1e200, d=other["d"] / 1e3 + 5)
    first, second = (select(rows, group="arm", permutations=3) for rows in (two_groups, other))
    assert weights(second, "y") == pytest.approx(weights(first, "y"))
    # The coder breaks ties by vertex number, which moves a graph's length by a bit or two.
    shuffled = first.comparison.shuffled_bits_saved
    assert second.comparison.shuffled_bits_saved == pytest.approx(shuffled, abs=4)


def test_the_files_agree_and_repeat_the_run(two_groups, tmp_path):
    two_groups.assign(alone=np.sin(np.arange(450))).to_csv(tmp_path / "in.csv", index=False)
    out = tmp_path / "out"
    study = select(tmp_path / "in.csv", out, group="arm", bootstrap=3, seed=5, reports=[])
    assert sorted(study.files) == sorted(map(str, out.iterdir()))

    edges = pd.read_csv(out / "edges.csv")
    assert list(edges)[:4] == ["source", "target", "partial_correlation", "group"]
    pd.testing.assert_frame_equal(edges, study.to_pandas(), rtol=1e-5)
    for graph in (igraph.Graph.Read_GraphML(str(out / "graph.graphml")), study.to_igraph()):
        assert graph.vcount() == 6
        assert sorted(graph.es["weight"]) == pytest.approx(
            sorted(edges["partial_correlation"].abs()), rel=1e-5
        )
    assert set(study.to_networkx("x").edges) == {tuple(pair) for pair in ("ab", "bc", "cd", "de")}

    result = json.loads((out / "result.json").read_text())
    assert result == study.to_dict() and result["versions"]["numpy"] == np.__version__
    for network in result["networks"]:
        totals = [each["graph_bits"] + each["data_bits"] for each in network["candidates"]]
        assert network["chosen"]["score"] == pytest.approx(min(totals))
    assert select(result["source"], **result["options"]).to_dict() == result | {"files": []}


def test_probabilities_and_matrices_are_written(chain, tmp_path):
    frame = chain(200)
    frame["f"] = chain(200, "abcdef", weight=0)["f"] + 0.1 * chain(200, weight=0)["e"]
    study = select(frame, tmp_path, reports=[], fdr=0.01)
    edges, missed = (pd.read_csv(tmp_path / name) for name in ("edges.csv", "near_misses.csv"))
    weights, chances = (
        pd.read_csv(tmp_path / name, index_col=0) for name in ("weights.csv", "probabilities.csv")
    )
    assert len(edges) == 4 == np.count_nonzero(weights) / 2
    assert [missed.source[0], missed.target[0]] == ["e", "f"] and missed.partial_correlation[0] > 0
    for edge in edges.itertuples():
        assert weights.loc[edge.target, edge.source] == pytest.approx(edge.partial_correlation)
        assert chances.loc[edge.target, edge.source] == round(edge.probability, 4)
    assert networkx.read_graphml(tmp_path / "graph.graphml").edges["a", "b"]["probability"] > 0.99
    [network] = study.networks
    assert network.expected_influence == pytest.approx(weights.sum().to_dict())
    assert network.predictability["a"] == pytest.approx(frame["a"].corr(frame["b"]) ** 2, abs=1e-3)


def test_the_saved_options_for_the_table_repeat_the_run(chain, tmp_path):
    frame = chain(240, "abcdef", exact=False).assign(
        id=np.arange(240) // 24, arm=list("xy") * 120, size=["S", "M", "L"] * 80
    )
    frame.loc[::17, "b"] = -999
    frame.attrs["labels"] = ["a"]  # the user's own, in no form of ours
    options = {"within": "id", "adjust": "f", "series": np.True_, "group": "ar*", "fdr": 0.2}
    options |= {"missing_code": -999, "levels": "S<M<L", "steps": "common-factor"}
    study = select(frame, tmp_path, reports=[], **options)
    saved = json.loads((tmp_path / "result.json").read_text())["options"]
    assert select(frame, **saved).networks == study.networks
    assert "arm = x: " in str(study)


def test_probabilities_of_an_earlier_run_are_pointed_out(chain, tmp_path):
    select(chain(), tmp_path, reports=[])
    with collect_notices() as notices:
        select(chain(), tmp_path, reports=[], criterion="bic", force=True)
    assert "earlier run: probabilities.csv, near_misses.csv" in notices[-1]


def test_too_few_halves_are_pointed_out(chain):
    assert "too narrow" in select(chain(), bootstrap=2).notices[-1]


def test_an_interval_is_that_of_scipy(chain):
    frame = chain(100, "ab")
    [edge] = select(frame).networks[0].edges
    expected = pearsonr(frame["a"], frame["b"]).confidence_interval()
    assert edge.interval == pytest.approx(expected, abs=1e-3)


def test_names_stay_text(chain, tmp_path):
    names = ["=1+1", "@cmd", '<a href="x">&', "a,b\x07\nc", "-5"]
    select(chain(names=names), tmp_path, reports=[])
    with (tmp_path / "edges.csv").open(encoding="utf-8") as stream:
        written = {row[end] for row in csv.DictReader(stream) for end in ("source", "target")}
    assert written == {"'=1+1", "'@cmd", '<a href="x">&', "a,b c", "-5"}
    assert list(networkx.read_graphml(tmp_path / "graph.graphml")) == [*names[:3], "a,b c", "-5"]


def test_an_empty_result_is_explained(chain, tmp_path):
    frame = chain(weight=0.02)
    study = select(frame, tmp_path, bootstrap=2)
    strongest = frame.corr().where(~np.eye(5, dtype=bool)).abs().max(axis=None)
    assert "No edge was selected" in study.notices[0] and f"{strongest:.2f}" in study.notices[0]
    assert len(pd.read_csv(tmp_path / "edges.csv")) == study.to_igraph().ecount() == 0


def test_overwriting_is_refused_before_the_table_is_read(chain, tmp_path):
    (tmp_path / "paths.png").write_text("mine")
    with pytest.raises(GraphcodeError, match=r"paths\.png already exists"):
        select("no such table.csv", tmp_path)
    with pytest.raises(GraphcodeError, match="is a file"):
        select("no such table.csv", tmp_path / "paths.png" / "out")
    select(chain(), tmp_path, force=True, criterion="bic")
    assert (tmp_path / "paths.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"permutations": 9}, "--group"),
        ({"bootstrap": -1}, "--bootstrap"),
        ({"transform": "log"}, "'none' or 'rank'"),
        ({"jobs": 0}, "--jobs"),
        ({"reports": ["coder-plot"]}, "is for measure"),
        ({"estimators": ["glaso"]}, "Did you mean 'glasso'"),
    ],
)
def test_bad_options(chain, options, words):
    with pytest.raises(GraphcodeError, match=words):
        select(chain(), **options)


class Count(Report):
    name = "count"
    files = ("count.txt",)

    def render(self, result, path):
        return {path.name: b"%d" % (12 // len(result["networks"][0]["edges"]))}


def test_another_report_and_its_failure(chain, tmp_path):
    registry.register(Count())
    select(chain(), tmp_path / "good", reports=["count"])
    assert (tmp_path / "good" / "count.txt").read_text() == "3"
    with pytest.raises(PluginError, match=r"'count' failed \(ZeroDivisionError"):
        select(chain(weight=0), tmp_path / "bad", reports=["count"])
    assert (tmp_path / "bad" / "result.json").exists()


def test_the_command(two_groups, tmp_path):
    app = application(["select"])
    text = two_groups.to_csv(index=False, sep=";", decimal=",")
    arguments = [
        "select",
        "-",
        "--group",
        "arm",
        "--exclude",
        "a",
        "--estimator",
        "glasso",
        "--no-report",
    ]
    ran = CliRunner().invoke(app, [*arguments, "-o", str(tmp_path), "--json"], input=text)
    result = json.loads(ran.stdout)
    assert result["variables"] == list("bcde") and len(result["files"]) == 4
    assert {each["estimator"] for each in result["networks"][0]["candidates"]} == {"glasso"}
    assert "x: 300 rows, " in CliRunner().invoke(app, arguments, input=text).stdout


def test_a_complete_graph_is_explained():
    random = np.random.default_rng(0)
    one_cause = random.normal(size=(3000, 1)) + random.normal(size=(3000, 6))
    study = select(one_cause)
    assert len(study.networks[0].edges) == 15
    assert any("Every pair is joined" in message for message in study.notices)


def test_the_path_goes_on_while_denser_graphs_pay():
    study = select("sklearn:breast_cancer", estimators=["stepwise"], transform="rank")
    penalties = [candidate.penalty for candidate in study.networks[0].candidates]
    assert min(penalties) < min(2, study.networks[0].chosen.penalty)
