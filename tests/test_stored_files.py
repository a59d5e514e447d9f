"""Files and recipes of released versions must open for ever."""

import json
import shutil

import pytest

import stored
from graphcode_core import decompress, info, run, select
from graphcode_core.coding import container
from graphcode_core.graph.sources import as_list
from graphs import named

FILES, FILES_2 = stored.files(), stored.files_2()
TASKS = sorted(path.stem for path in (stored.FOLDER / "recipes").glob("*.yaml"))


def canonical(graph):
    """Equal for isomorphic graphs, and only for them."""
    graph = graph.to_igraph()
    renumbered = graph.permute_vertices(graph.canonical_permutation())
    return graph.vcount(), sorted(renumbered.get_edgelist())


@pytest.mark.parametrize("name", FILES)
def test_a_stored_file_decodes(name):
    source, options = FILES[name]
    decoded = decompress(stored.FOLDER / f"{name}.gcz", model=options.get("model"))
    form = named if options.get("labels") else canonical
    assert list(map(form, as_list(decoded))) == list(map(form, as_list(source)))


def by_name(graph):
    """Every record with its values, in a form that ignores the numbering of the vertices."""
    graph = graph.to_networkx()
    ends = tuple if graph.is_directed() else sorted
    edges = [repr((ends(edge[:2]), edge[2])) for edge in graph.edges(data=True)]
    return type(graph), graph.graph, dict(graph.nodes(data=True)), sorted(edges)


def by_values(graph):
    """The structure, the graph's values, and the vertices' values by degree."""
    atoms = graph.vertex_columns["atom"].tolist()
    return canonical(graph), graph.graph_columns, sorted(zip(graph.degrees(), atoms, strict=True))


@pytest.mark.parametrize("name", FILES_2)
def test_a_stored_file_of_version_2_decodes(name):
    source, options = FILES_2[name]
    decoded = decompress(stored.FOLDER_2 / f"{name}.gcz", model=options.get("model"))
    form = by_name if options["keep"] == "all" else by_values
    assert list(map(form, as_list(decoded))) == list(map(form, as_list(source)))


@pytest.mark.parametrize("name", ["wine", "iris-groups"])
def test_the_options_of_a_stored_result_repeat_its_selection(name):
    earlier = json.loads((stored.FOLDER / "results" / f"{name}.json").read_text())
    again = select(earlier["source"], **earlier["options"]).to_dict()
    for before, after in zip(earlier["networks"], again["networks"], strict=True):
        weights = [
            {
                (edge["source"], edge["target"]): edge["partial_correlation"]
                for edge in each["edges"]
            }
            for each in (before, after)
        ]
        assert weights[0] and weights[1] == pytest.approx(weights[0], abs=1e-6)


def test_every_built_in_coder_has_a_stored_file():
    coders = {"+".join(entry.name for entry in parts) for parts in container._CODERS.values()}
    assert {info(stored.FOLDER / f"{name}.gcz").coder for name in stored.CODERS} == coders - {
        "degree"
    }


@pytest.mark.parametrize("task", TASKS)
def test_a_stored_recipe_runs(task, tmp_path):
    shutil.copytree(stored.FOLDER, tmp_path / "v1")
    result = run(tmp_path / "v1" / "recipes" / f"{task}.yaml")
    assert result.task == task and str(result) and result.to_dict() and not result.failures
