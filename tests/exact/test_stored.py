"""Stored exact files must give their originals for ever.

To write missing ones: PYTHONPATH=tests python tests/exact/test_stored.py
"""

import random
from pathlib import Path

import pytest

from graphcode_core.protocols.engine import decode
from graphcode_core.protocols.tasks import unpack
from graphcode_tasks.compression.choice import Packer
from graphcode_tasks.compression.exact import pack_exact
from texts import ROWS, TEXTS

FOLDER = Path(__file__).parents[1] / "fixtures" / "exact"


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()


def shuffled(rows):
    chance = random.Random(0).random
    return sorted(rows, key=lambda row: chance())


def spelled(weight):
    small = f"{weight / 1e6:.6g}".replace("e-0", "e-").removeprefix("0")
    return f"{weight:+.2E}", f"{weight + 1 / 3:.17g}", f"{weight * 2:.4f}".replace(".", ","), small


HUB = [(0, target % 150, 1.0) for target in range(300)]
ORIGINALS = {
    "shuffled": {"g.txt": lines(shuffled(ROWS + HUB))},
    "nearly-sorted": {"": lines(ROWS[:200] + ROWS[210:] + ROWS[200:210])},
    "ties": {
        "log": lines(
            sorted(shuffled((int(row[2]) // 20, *row[:2]) for row in ROWS), key=lambda row: row[0])
        )
    },
    "styles": {"g.txt": lines((one, other, *spelled(weight % 3)) for one, other, weight in ROWS)},
    "folder": {
        "./G_A.txt": lines((f"{one},", other) for one, other, _ in ROWS),
        "./G_edge_labels.txt": lines([other % 3] for _, other, _ in ROWS),
        "./G_graph_indicator.txt": lines([vertex // 30 + 1] for vertex in range(60)),
        "./empty/": b"",
    },
    "prose": {"notes": b"It is no graph at all."},
    "lzma": {"zeros": bytes(200_000)},
    **{
        name: {name: TEXTS[name]}
        for name in ("graph.graphml", "metis.graph", "utf-16.tsv", "left.txt")
    },
}


@pytest.mark.parametrize("name", ORIGINALS)
def test_a_stored_file_gives_its_originals(name):
    [part] = decode(unpack((FOLDER / f"{name}.gcz").read_bytes()))
    assert part.files == ORIGINALS[name]
    assert bool(part.known.vertices) == (name not in ("prose", "lzma"))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, files in ORIGINALS.items():
        if not (FOLDER / f"{name}.gcz").exists():
            (FOLDER / f"{name}.gcz").write_bytes(pack_exact(files, Packer("auto")))
