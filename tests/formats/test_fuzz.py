"""Damaged files give a graph or a `GraphcodeError`. GRAPHCODE_FUZZ_ROUNDS makes the run longer."""

import io
import os
import random
import zipfile
from contextlib import suppress

import pytest

from graphcode_core import Graph, GraphcodeError, write
from graphcode_core.limits import LIMITS

ROUNDS = int(os.environ.get("GRAPHCODE_FUZZ_ROUNDS", 100))
GRAPH = Graph(
    6,
    [(0, 1), (1, 2), (2, 0), (3, 4), (4, 4)],
    names=["a", "b c", "é", "7", "#e", "f"],
    directed=True,
    edge_columns={"weight": [1, 2, 3, 4, 5], "relation": ["x", "y", None, "x", "y"]},
    vertex_columns={"x": [0.5] * 6, "y": [1.5] * 6, "nested": [{"a": [1, 2]}] * 6},
)
WRITTEN = ["txt", "csv", "mtx", "net", "gml", "graphml", "gexf", "graph", "col", "g6", "s6", "npz"]
WRITTEN += ["npy", "paj", "gr"]
TYPED = {
    "counted.txt": "4 3\n1 2 0.5\n2 3 0.5\n3 4 1\n",
    "out.konect": "% bip weighted\n% 3 2 2\n1 1 5\n1 2 5\n2 2 1\n",
    "titled.csv": 'Title\n,from,to,note\n0,1,2,"x"\n1,2,3,y\n',
    "short.tsv": "3\t2\n1\t2\n2\t3\n",
    "named.csv": ",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n",
    "bare.adjmat": "0 1 0\n1 0 1\n0 1 0\n",
    "dense.mtx": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "wide.mtx": "%MatrixMarket matrix coordinate real general\n% 2 3 2\n1 3 1\n2 1 0\n",
    "mixed.net": '*Vertices 3 1\n1 "a"\n2 b\n*Matrix\n0 1\n*Arcslist\n1 2 3\n*Vector v\n1\n',
    "weighted.graph": "3 2 11 1\n5 2 7\n5 1 7 3 8\n5 2 8\n",
    "a.adjlist": "a: b, c\nb: c\nd:\n",
    "a.sif": "a\tpp\tb\tc\nd\n",
    "a.d6": "&DI?AO?\n",
    "T_A.txt": "1, 2\n2, 1\n3, 3\n",
}
TOKENS = [
    *(bytes([byte]) for byte in b"\n\r\t ,;|\"'#%*[]{}<>&:~-.0129e\0\xff"),
    *[b"99999999", b"9223372036854775807", b"9" * 5000, b"1e999", b"nan", "²٣\u2028".encode()],
]


def mutated(data, generator):
    for _ in range(generator.randint(1, 4)):
        start = generator.randint(0, len(data))
        stop = start + generator.choice([0, 0, 1, 1, 2, 8, len(data)])
        copied = data[generator.randint(0, len(data)) :][: generator.randint(1, 30)]
        inserted = generator.choice(
            [b"", copied, generator.randbytes(1), *generator.sample(TOKENS, 4)]
        )
        data = data[:start] + inserted + data[stop:]
    return data


def with_a_mutated_member(data, generator):
    """Damage under a valid checksum."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(content, "w") as new:
        victim = generator.choice(old.namelist())
        for name in old.namelist():
            member = bytearray(old.read(name))
            if name == victim:
                member[-generator.randint(1, min(len(member), 140))] = generator.randrange(256)
            new.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize(
    "name", [*(f"a.{extension}" for extension in [*WRITTEN, "txt.gz"]), *TYPED]
)
def test_damage_raises_only_clear_errors(load, notices, tmp_path, monkeypatch, name):
    monkeypatch.setitem(LIMITS, "vertices", 100_000)
    (tmp_path / "T_graph_indicator.txt").write_text("1\n1\n2\n")
    if name in TYPED:
        data = TYPED[name].encode()
    else:
        write(GRAPH, tmp_path / name)
        data = (tmp_path / name).read_bytes()
    assert load(data, name)
    generator = random.Random(name)
    for attempt in range(ROUNDS):
        damage = with_a_mutated_member if name == "a.npz" and attempt % 2 else mutated
        keep = [None, "all", "weights"][attempt % 3]
        notices.clear()
        with suppress(GraphcodeError):
            load(damage(data, generator), name if attempt % 4 else "unnamed", keep=keep)
