import os
import subprocess
import sys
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


@pytest.fixture
def graphcode(tmp_path):
    """Runs the real command in an empty folder, and checks how it ended."""

    def run(*arguments, status=0, stdin=None, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "graphcode_core", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
            input=stdin,
            capture_output=True,
            text=not isinstance(stdin, bytes),
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in str(done.stderr)
        return done

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("GRAPHCODE_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"No test may skip here: {report.longrepr}"
    return report
