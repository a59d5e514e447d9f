import os
from pathlib import Path

import pytest

from graphcode_core import registry


@pytest.fixture(scope="session")
def data():
    """The folder of real graphs and tables, which is not part of the project."""
    folder = os.environ.get("GRAPHCODE_DATA")
    if not folder:
        pytest.skip("GRAPHCODE_DATA does not name the folder of real data")
    assert Path(folder).is_dir(), f"GRAPHCODE_DATA names {folder}, which is not a folder"
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def forget_registered_plugins(monkeypatch):
    monkeypatch.setattr(registry, "_registered", dict(registry._registered))
