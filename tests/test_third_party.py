"""The example package and a scaffolded one, installed beside the core as a stranger would."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import networkx as nx
import pytest

from graphcode_core import GraphcodeError, PluginError, decompress, new_plugin, read

EXAMPLE = Path(__file__).parents[1] / "examples" / "graphcode-squares"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("outside")


@pytest.fixture(scope="module")
def python(folder):
    """Runs a module in a scratch environment that has our packages and the two new ones."""
    venv.create(folder / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder / "env"})
    ours = f"import site; site.addsitedir({sysconfig.get_path('purelib')!r})"
    Path(paths["purelib"], "ours.pth").write_text(ours)
    executable = Path(paths["scripts"], Path(sys.executable).name)

    def run(*arguments):
        command = [executable, "-m", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    shutil.copytree(EXAMPLE, folder / "example")
    new_plugin("my-motif", folder / "fresh")
    run("pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "./example", "./fresh")
    return run


@pytest.fixture(scope="module")
def command(python):
    return lambda line: json.loads(python("graphcode_core", *line.split(), "--json"))


def test_its_plugins_are_listed(command):
    rows = command("plugins")["plugins"]
    own = {(row["kind"], row["name"]) for row in rows if row["package"] == "graphcode-squares"}
    assert own == {("coder", "squares"), ("estimator", "ridge")}
    assert not any(row["problem"] for row in rows)


def test_its_coder_runs_from_a_recipe_and_decodes_only_where_installed(command, folder):
    (folder / "recipe.yaml").write_text(
        "task: compress\ninputs: networkx:karate_club\noutput: a.gcz\ncoder: degree+squares"
    )
    assert command("run recipe.yaml")["outcomes"][0]["result"]["coder"] == "degree+squares"
    command("decompress a.gcz -o a.mtx")
    assert nx.is_isomorphic(read(folder / "a.mtx").to_networkx(), nx.karate_club_graph())
    with pytest.raises(PluginError, match=r"'squares'.*Install graphcode-squares"):
        decompress(folder / "a.gcz")


def test_its_coder_can_be_trained(command):
    command("train networkx:davis_southern_women --coder squares -o m.gcm")
    assert command("measure networkx:davis_southern_women --model m.gcm")["graphs"][0]["score"] < 1


def test_its_coder_takes_part_in_best(command):
    # `measure` tries the same coders as `best`, and shows them.
    bits = command("measure networkx:davis_southern_women")["graphs"][0]["bits"]
    assert {"squares", "degree+squares", "mix+squares"} <= set(bits)
    assert command("compress networkx:davis_southern_women -o b.gcz --coder best")["edges"] == 89


def test_its_plugins_serve_model_selection(command, folder):
    command("select sklearn:wine --estimator ridge --coder degree+squares -o wine")
    result = (folder / "wine" / "result.json").read_text()
    assert '"ridge"' in result and '"degree+squares"' in result
    assert len((folder / "wine" / "edges.csv").read_text().splitlines()) > 5


@pytest.mark.parametrize("package", ["example", "fresh"])
def test_its_own_tests_pass(python, package):
    assert " passed" in python("pytest", "-q", "-p", "no:cacheprovider", package)


@pytest.mark.parametrize("name", ["My Motif", "triangle", "best", "core", "../up"])
def test_a_scaffold_refuses_a_bad_name(name, tmp_path):
    with pytest.raises(GraphcodeError, match=r"taken|cannot name"):
        new_plugin(name, tmp_path)
