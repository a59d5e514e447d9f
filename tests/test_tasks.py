"""A task's command, recipe keys and Python function all come from its one declaration."""

import json
import pickle
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Literal

import pytest
from typer.testing import CliRunner

import graphcode_core as gc
from graphcode_core import batch
from graphcode_core.cli import application
from graphcode_core.protocols.tasks import Option, Task

ROOT = Path(__file__).parents[1]


@dataclass
class Echo:
    source: str
    options: list

    def to_dict(self):
        return asdict(self)


def echo(
    source: str,
    *,
    times: int = 1,
    tone: Literal["soft", "loud"] = "soft",
    words: Annotated[Sequence[str], Option("--word", "--no-word")] = ("hello",),
    size: tuple[int, float] = (0, 0.0),
    polite: bool = True,
) -> Echo:
    """Say it back.

    Args:
        source: what to say.
        times: how often,
            at the most.
    """
    if times < 0:
        raise gc.GraphcodeError(
            "Give --times 2, --tone loud or --no-polite, and --word as in '--word' or "
            "`graphcode echo --times`."
        )
    return Echo(source, [times, tone, list(words), list(size), polite])


class EchoTask(Task):
    """Say it back."""

    name, function = "echo-it", staticmethod(echo)


@pytest.fixture
def command():
    gc.register(EchoTask())
    yield lambda line: CliRunner().invoke(application(["echo-it"]), ["echo-it", *line.split()])
    vars(gc).pop("echo_it", None)


def test_the_three_forms_agree(command, tmp_path):
    expected = [3, "loud", ["a", "b"], [1, 2.5], False]
    ran = command("x --times 3 --tone loud --word a --word b --size 1,2.5 --no-polite --json")
    assert json.loads(ran.stdout) == {"source": "x", "options": expected}
    options = dict(zip(["times", "tone", "words", "size", "polite"], expected, strict=True))
    assert gc.echo_it("x", **options).options == expected
    recipe = {"task": "echo-it", "inputs": "recipe.yaml", **options}
    (tmp_path / "recipe.yaml").write_text(json.dumps(recipe))
    assert gc.run(tmp_path / "recipe.yaml").outcomes[0].result.options == expected


def test_defaults_and_help_come_from_the_function(command):
    assert json.loads(command("x --json").stdout)["options"] == echo("x").options
    assert json.loads(command("x --no-word --json").stdout)["options"][2] == []
    assert "How often, at the most." in command("--help").stdout


def test_a_command_takes_several_inputs(command):
    outcomes = json.loads(command("x y --json").stdout)["outcomes"]
    assert [outcome["result"]["source"] for outcome in outcomes] == ["x", "y"]


def test_an_option_counts_even_at_its_default(monkeypatch):
    asked = []
    monkeypatch.setattr(batch, "parallel_map", lambda *_, jobs, **__: asked.append(jobs) or [])
    for options in [], ["--jobs", "-1"]:
        CliRunner().invoke(application(["compress"]), ["compress", "a.txt", "b.txt", *options])
    assert asked == [1, -1]


def test_an_error_in_python_names_keywords(command):
    with pytest.raises(gc.GraphcodeError) as caught:
        gc.echo_it("x", times=-1)
    assert str(caught.value) == (
        "Give times=2, tone='loud' or polite=False, and `words` as in '--word' or "
        "`graphcode echo --times`."
    )
    assert "--tone loud" in str(command("x --times -1").exception)


def test_functions_can_be_sent_to_other_processes():
    assert pickle.loads(pickle.dumps(gc.compress)) is gc.compress


def test_editors_see_every_public_name():
    stub = {}
    exec((ROOT / "graphcode_core" / "__init__.pyi").read_text(), stub)
    assert set(stub["__all__"]) == set(gc.__all__) <= set(dir(gc))
    for name in gc.__all__:
        assert getattr(getattr(gc, name), "__wrapped__", getattr(gc, name)) is stub[name]


def test_a_type_checker_catches_misspellings(tmp_path):
    program = "import graphcode_core as gc\ngc.compres(1)\ngc.compress(1, lables=2)\ngc.info('a')"
    (tmp_path / "user.py").write_text(program)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "user.py"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    errors = [line for line in done.stdout.splitlines() if "user.py" in line and "error" in line]
    assert len(errors) == 2 and '"compres"' in errors[0] and '"lables"' in errors[1], done
