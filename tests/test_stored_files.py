"""Files and recipes of released versions must open for ever."""

import shutil

import pytest

import stored
from graphcode_core import decompress, info, run
from graphcode_core.coding import container
from graphcode_core.graph.sources import as_list
from graphs import named

FILES = stored.files()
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
