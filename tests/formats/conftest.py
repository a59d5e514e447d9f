import pytest

from graphcode_core import read
from graphcode_core.feedback import collect_notices


@pytest.fixture
def notices():
    with collect_notices() as collected:
        yield collected


@pytest.fixture
def load(tmp_path, notices):
    """Save text or bytes under a name, and read the file."""

    def load(content, name="graph.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load
