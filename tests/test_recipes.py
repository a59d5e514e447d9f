import json

import networkx as nx
import pandas as pd
import pytest

from graphcode_core import GraphcodeError, info, read, run

START = "task: compress\ninputs: in/*.txt\noutput: out/{stem}.gcz\n"


@pytest.fixture
def recipe(tmp_path):
    folder = tmp_path / "odd [name]"
    (folder / "in").mkdir(parents=True)
    for size in 4, 5, 6:
        nx.write_edgelist(nx.cycle_graph(size), folder / "in" / f"ring{size}.txt", data=False)

    def write(text, encoding="utf-8"):
        (folder / "recipe.yaml").write_text(text, encoding)
        return folder / "recipe.yaml"

    return write


def test_globs_and_outputs_are_relative_to_the_recipe(recipe):
    path = recipe(START + "coder: degree+triangle\nformat: {edge-list: {header: false}}")
    assert [outcome.result.edges for outcome in run(path).outcomes] == [4, 5, 6]
    assert info(path.parent / "out" / "ring5.gcz").coder == "degree+triangle"
    run(recipe("task: decompress\ninputs: [out/*.gcz]\noutput: back/{stem}.mtx"))
    assert len(read(path.parent / "back" / "ring6.mtx").edges) == 6


def test_measuring_many_graphs_gives_one_table_and_one_plot(recipe):
    path = recipe("task: measure\ninputs: in/*.txt\ncoders: iid\noutput: all.csv\nplot: all.svg")
    [outcome] = run(path).outcomes
    table = pd.read_csv(path.parent / "all.csv")
    assert list(table.edges) == [4, 5, 6] and len(str(outcome.result).splitlines()) == 4
    assert list(table.iid) == pytest.approx([row.bits["iid"] for row in outcome.result.graphs])
    assert (path.parent / "all.svg").read_text().count("vertices") == 3
    assert len(run(recipe("task: measure\ninputs: in/*.txt\ncoders: iid")).outcomes) == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_recipes_as_windows_saves_them(recipe, encoding):
    text = (
        "# Des données élémentaires\r\n\r\ntask: measure\r\ninputs: in/ring4.txt\r\ncoders: iid\r\n"
    )
    assert run(recipe(text, encoding)).outcomes[0].result.graphs[0].edges == 4


def test_a_recipe_pasted_from_a_web_page(recipe):
    text = "task:\xa0measure\ninputs:\n\xa0\xa0-\xa0in/ring4.txt\ncoders:\xa0iid\n"
    assert run(recipe(text)).outcomes[0].result.graphs[0].edges == 4


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_file_is_reported_and_the_rest_complete(recipe, graphcode, jobs):
    path = recipe(START)
    (path.parent / "in" / "ring5.txt").write_text("%%MatrixMarket matrix coordinate\n3 3 9\n1 2\n")
    done = graphcode("run", path, "--json", "--jobs", jobs, status=1)
    assert [bool(each["error"]) for each in json.loads(done.stdout)["outcomes"]] == [0, 1, 0]
    assert "1 of 3 inputs failed" in done.stderr
    assert sorted(each.stem for each in (path.parent / "out").iterdir()) == ["ring4", "ring6"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("task: compres", "line 1: task: .*Did you mean 'compress'"),
        ("task: MEASURE", "Did you mean 'measure'"),
        ("inputs: a", "task: It is missing"),
        (START + "lables: true", "line 4: lables: .*Did you mean 'labels'"),
        (START + "labels: perhaps", "line 4: labels: 'perhaps' will not do"),
        (START + "\ncoder: degree+triangel", "line 5: coder: .*Did you mean 'triangle'"),
        (START + "coder: iid\ncoder: mix", "line 5: coder: It is given twice"),
        (START + "jobs: 0", "line 4: jobs"),
        (START + "model: absent.gcm", "line 4: model: .*absent.gcm"),
        (START + "format:\n  edge-list:\n    heder: no", "line 6: format: .*Did you mean 'header'"),
        (START.replace("{stem}", "one"), "line 3: output: .*{stem}"),
        ("task: train\ninputs: in/*.txt", "needs the key `output`"),
        (
            "task: info\ninputs:\n- in/*.txt\n- in/*.gcz",
            r"line 4: inputs: No file matches 'in/\*.gcz'",
        ),
        ("task: select\ninputs: sklearn:wine\ngraph_cost: labeled", "line 3: .*mean 'labelled'"),
        (
            "task: select\ninputs: sklearn:wine\nestimators:\n- glasso\n- step",
            "line 5: .*'stepwise'",
        ),
        ("task: [compress", "line 1: This is not valid YAML"),
        ("task: !!python/object/apply:os.getcwd []", "line 1: This is not valid YAML"),
        ("a: &a [1]\nb: *a", "line 2: Write out the alias"),
        ("- task", "key: value"),
    ],
)
def test_the_whole_recipe_is_checked_before_any_work(recipe, text, message):
    path = recipe(text)
    with pytest.raises(GraphcodeError, match=message):
        run(path)
    assert not (path.parent / "out").exists()


def test_an_existing_output_stops_the_batch_before_it_starts(recipe):
    path = recipe(START)
    (path.parent / "out").mkdir()
    (path.parent / "out" / "ring6.gcz").write_text("old")
    with pytest.raises(GraphcodeError, match=r"line 3: output: .*force=True"):
        run(path)
    assert len(list((path.parent / "out").iterdir())) == 1
    assert not run(path, force=True).failures
