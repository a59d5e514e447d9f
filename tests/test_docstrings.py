"""The examples in the public docstrings run, with `gc` and `Path` imported."""

import doctest
import inspect
from pathlib import Path

import pytest

import graphcode_core as gc
from graphcode_core.protocols import Record

MADE_BY_USERS = {"BlockFile", "Column", "Graph", "GraphicalModelMDL"}
FUNCTIONS = {name for name in gc.__all__ if inspect.isfunction(getattr(gc, name))}
TOO_SLOW = {"compile"}
DOCUMENTED = {name: getattr(gc, name) for name in sorted(MADE_BY_USERS | FUNCTIONS - TOO_SLOW)}


@pytest.mark.parametrize("value", [*DOCUMENTED.values(), Record], ids=[*DOCUMENTED, "Record"])
def test_its_example_runs(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = vars(inspect.getmodule(value)) | {"gc": gc, "Path": Path}
    examples = doctest.DocTestParser().get_doctest(value.__doc__, names, value.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed
