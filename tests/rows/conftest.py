import numpy as np
import pytest

from graphcode_tasks.streaming import compress, decompress
from graphcode_tasks.streaming.importing import text


@pytest.fixture
def streaming(monkeypatch):
    """Streams even small files, in many parts."""
    monkeypatch.setattr(compress, "_FEWEST_STREAMED", 0)
    monkeypatch.setattr(decompress, "_FEWEST_STREAMED", 0)
    monkeypatch.setattr(text, "_CHUNK", 30_000)


@pytest.fixture(scope="session")
def arcs():
    """Unsorted arcs for three blocks, with loops, repeats, mutual pairs and a row of two blocks."""
    random = np.random.default_rng(1)
    sources = random.integers(0, 9000, 9000)
    near = np.column_stack([sources, (sources + random.geometric(0.2, 9000) - 3) % 9000])
    hub = np.column_stack([np.full(8500, 4000), random.permutation(9000)[:8500]])
    return random.permutation(np.concatenate([near, hub, near[:500], near[500:1000, ::-1]]))


@pytest.fixture
def saved(tmp_path):
    """Writes rows as a text file."""

    def save(rows, name="edges.txt", separator=" ", top=""):
        rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        lines = "".join(separator.join(map(str, row)) + "\n" for row in rows)
        path.write_bytes((top + lines).encode())
        return path

    return save
