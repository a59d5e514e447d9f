"""Stored exact files must give their originals for ever.

To write missing ones: PYTHONPATH=tests python tests/exact/test_stored.py
"""

import random
import struct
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


def printed(value):
    """In the forms and with the quirks that `spelled` lacks."""
    single = struct.unpack("f", struct.pack("f", value / 7))[0]
    return (
        f"{value % 9 + 1:.1f}E{7 + int(value) % 4}" if value % 1 < 0.5 else f"{value % 9 + 1:.1f}",
        f"{int(value):04}",
        f"0.0000000{int(value)}1",
        repr(single),
        f"{value % 4:.3f}".removesuffix(".000"),
        f"{value % 4 + value // 999:.4f}".replace("0.0000", "0"),
        f"{value % 1 - 0.5:.3f}".replace("0.", "."),
    )


def by(key):
    return {"g.txt": lines(sorted(FEW, key=key))}


FEW = [(one, other, weight - 250) for one, other, weight in ROWS[:90]]
TOWNS = [f"{'Zoë' if vertex % 3 else 'town'}{vertex * 7 % 61}" for vertex in range(61)]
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
    "more-styles": {"g.txt": lines((*row[:2], *printed(row[2])) for row in ROWS[:90])},
    "by-text": by(lambda row: (str(row[1]), str(row[0]))),
    "by-higher-end": by(lambda row: (-max(row[:2]), min(row[:2]), row[0])),
    "by-weight": by(lambda row: -row[2]),
    "by-target-down": {"": lines(sorted(shuffled(FEW), key=lambda row: -row[1]))},
    "many-columns": {
        "": lines((*row[:2], *(row[2] * step + 1e4 for step in range(2, 10))) for row in ROWS)
    },
    "named": {"": lines((TOWNS[one], TOWNS[other]) for one, other, _ in ROWS)},
    "declared": {
        "g.gml": lines(("node [ id", f'"{town}"', "]") for town in TOWNS)
        + lines(("edge [ source", f'"{TOWNS[a]}" target "{TOWNS[b]}"', "]") for a, b, _ in FEW)
    },
    "counted": {"": lines((*row[:2], number) for number, row in enumerate(FEW, 1000))},
    "no-edges": {"": lines([row[2]] for row in ROWS)},
    "wide": {
        f"./{encoding}": ("\ufeff" + lines(ROWS[:rows]).decode()).encode(encoding)
        for encoding, rows in [("utf-32-le", 1), ("utf-32-be", 2), ("utf-16-le", 90)]
    },
    "prose": {"notes": b"It is no graph at all."},
    "lzma": {"zeros": bytes(200_000)},
    **{
        name: {name: TEXTS[name]}
        for name in ("graph.graphml", "metis.graph", "utf-16.tsv", "left.txt", "right.txt")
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
