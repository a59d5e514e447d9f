import json
from pathlib import Path

import numpy as np
import pytest
import yaml

from graphcode_core.errors import GraphcodeError
from graphcode_core.graph import Graph
from graphcode_core.selection.driver import select_graph
from graphcode_tasks.experiment import task as module
from graphcode_tasks.experiment.comparison import compare
from graphcode_tasks.experiment.generators import draw, f1_score
from graphcode_tasks.experiment.task import experiment

RECIPES = Path(__file__).parents[2] / "examples" / "recipes"
SMALL = {"models": ["cycle", "er"], "sizes": [(12, 40)], "coders": ["iid"]}


@pytest.mark.parametrize(
    ("model", "edges"),
    {
        **{"cycle": 100, "ar1": 99, "er": 99, "hub": 185, "noise": 0, "tree": 99, "grid": 180},
        **{"scale-free": 196, "small-world": 200, "stars": 90, "cliques": 200, "clusters": 158},
        "random": 200,
    }.items(),
)
def test_models_have_the_expected_number_of_edges(model, edges):
    counts = [len(draw(model, 100, 1, seed).graph.edges) for seed in range(20)]
    assert np.mean(counts) == pytest.approx(edges, rel=0.06)


@pytest.mark.parametrize("model", ["cycle", "er", "hub"])
def test_samples_follow_their_model(model):
    samples, graph, precision = draw(model, 8, 100_000)
    np.testing.assert_allclose(np.linalg.inv(np.cov(samples.T)), precision, atol=0.03)
    assert graph.edges.tolist() == np.argwhere(np.triu(precision, 1)).tolist()


def test_f1_by_hand():
    truth = Graph(4, [(0, 1), (1, 2), (2, 3)])
    assert f1_score(Graph(4, [(1, 0), (0, 3)]), truth) == pytest.approx(2 / 5)
    assert f1_score(Graph(4), truth) == 0
    assert f1_score(Graph(4), Graph(4)) == 1


def test_shared_work_gives_what_separate_runs_of_the_shipped_recipe_do():
    recipe = yaml.safe_load((RECIPES / "paper-procedure.yaml").read_text())
    paper = {key: recipe[key] for key in ("estimators", "criterion", "graph_cost")}
    drawn = draw("er", 30, 60)
    scores = compare(drawn, ["iid", "degree+triangle"])
    runs = {coder: paper | {"coder": coder} for coder in ("iid", "degree+triangle")}
    runs |= {criterion: paper | {"criterion": criterion} for criterion in ("bic", "ebic", "cv")}
    for name, options in runs.items():
        assert scores[name] == f1_score(select_graph(drawn.samples, **options).graph, drawn.graph)
        assert scores[name] <= scores["optimum"]


def test_an_interrupted_run_resumes_to_the_same_table(tmp_path, monkeypatch):
    whole = experiment(tmp_path, draws=2, **SMALL)
    assert (tmp_path / "table.md").read_text() == f"{whole}\n"
    assert json.loads(json.dumps(whole.to_dict()))["settings"][1]["model"] == "er"

    log, redone = tmp_path / "draws.jsonl", []
    log.write_bytes(log.read_bytes()[:-30])
    monkeypatch.setattr(module, "draw", lambda *case: redone.append(case) or draw(*case))
    assert experiment(tmp_path, draws=2, **SMALL) == whole
    assert redone == [("er", 12, 40, 1)]
    assert experiment(tmp_path, draws=2, force=True, **SMALL) == whole
    assert len(redone) == 5
    with pytest.raises(GraphcodeError, match="--jobs"):
        experiment(tmp_path, draws=2, force=True, jobs=0, **SMALL)
    assert len(log.read_text().splitlines()) == 4


def test_two_processes_give_the_same_table(tmp_path):
    serial = experiment(tmp_path / "one", draws=1, **SMALL)
    assert experiment(tmp_path / "two", draws=1, jobs=2, **SMALL) == serial


@pytest.mark.parametrize(
    ("name", "message"), [("table.md", "already exists"), ("draws.jsonl", "Cannot resume")]
)
def test_other_peoples_files_are_left_alone(tmp_path, name, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(GraphcodeError, match=message):
        experiment(tmp_path, draws=1, **SMALL)
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    ("options", "message"),
    [({"draws": 0}, "one draw"), ({"models": ["hubs"]}, "'hub'"), ({"sizes": [(2, 9)]}, "3 col")],
)
def test_bad_settings_are_explained(tmp_path, options, message):
    with pytest.raises(GraphcodeError, match=message):
        experiment(tmp_path, **SMALL | options)
