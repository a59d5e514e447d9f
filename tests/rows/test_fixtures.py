"""Block files that were stored once must open for ever. Together they reach all of the layout.

`python tests/rows/test_fixtures.py` writes those that are missing.
"""

from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest

import graphcode_core as gc
from graphcode_tasks.streaming import compress
from graphcode_tasks.streaming.blocks.layout import Archive

FOLDER = Path(__file__).parents[1] / "fixtures" / "blocks"
MOST = 4_000_000_000

ROWS = np.arange(9000)
ARCS = np.column_stack([ROWS // 9, (ROWS // 27 * 31 + ROWS % 9 * ROWS % 7) % 1000])
WEIGHED = {"weight": ROWS % 4 / 2, "kind": [["a", "b", None][n % 3] for n in range(9000)]}
TRIANGLE = [[0, 1], [0, 2], [1, 2]]
KINDS = {
    "count": gc.Column("integer", [-(2**63), 0, 7], [False, True, False], is_weight=True),
    "ratio": gc.Column("float", [-0.0, np.inf, np.nan], dtype="float32"),
    "price": gc.Column("decimal", [Decimal("1.50"), Decimal("-1E+30"), Decimal("0.1")]),
    "known": gc.Column("boolean", [True, False, False], [False, False, True]),
    "note": gc.Column("text", ["", "é\n", "NA"]),
    "any": gc.Column("mixed", [[1, "a"], {"b": None}, 2.5]),
    "time": gc.Column("integer", [0, 10**12, 5], dtype="datetime64[ms]"),
}

GRAPHS = {
    "arcs": gc.Graph(1000, ARCS, names=ROWS[:1000] ** 2, directed=True, repeats=True),
    "columns": gc.Graph(
        1000, ARCS, names=[f"v{n:03}" for n in range(1000)], repeats=True, edge_columns=WEIGHED
    ),
    "unnamed": gc.Graph(5000, ARCS * 5),
    "both-ends": gc.Graph(1000, ARCS, names=ROWS[:1000] - 7),
    "digits": gc.Graph(
        4200, ARCS[::90] * 4, names=["00"[: n < 1] or str(n + 9) for n in range(4200)]
    ),
    "wide-ids": gc.Graph(4200, TRIANGLE, names=[-(2**63), *range(0, 12594, 3), 2**63 - 1]),
    "kinds": gc.Graph(
        3, TRIANGLE, names=["", "a b", "é"], edge_columns=KINDS, end_columns={"to": 1, "from": 2}
    ),
    "empty": gc.Graph(0),
}
TEXTS = {
    "exact": b"weight,from,to\r\n0.50,1,2\r\n1,2,5",
    "exact-blocks": (  # whose second block has its cells as text, and the first as numbers
        "\ufeff# é\nsource\ttarget\tweight\n"
        + "".join(
            f"v{n // 90:02}\tv{n % 90:02}\t{n % 3}.5{'0' * (n > 8500)}\n" for n in range(9000)
        )
    ).encode(),
}
WIDEST = [[1, 2], [1, MOST], [MOST, 1], [MOST, MOST]]


def stored(name):
    return FOLDER / f"{name}-v1.gcz"


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_come_back_and_can_be_looked_into(name):
    graph, file = GRAPHS[name], gc.BlockFile(stored(name))
    assert gc.decompress(stored(name)).same_as(graph)
    figures = gc.info(stored(name))
    assert (figures.vertices, figures.loops) == (graph.vertices, len(graph.loops))
    expected = graph.to_networkx()
    for vertex in list(expected)[::-97]:
        assert set(file.neighbours(vertex).tolist()) == set(expected[vertex])


@pytest.mark.parametrize("name", TEXTS)
def test_texts_come_back(name, tmp_path):
    gc.decompress(stored(name), tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == TEXTS[name]


def test_the_most_vertices_come_back():
    [batch] = gc.BlockFile(stored("widest")).edges()
    assert np.column_stack(batch[:2]).tolist() == WIDEST


def test_every_field_of_the_header_varies():
    headers = [Archive(path).header for path in FOLDER.iterdir()]
    for field in vars(headers[0]):
        assert {bool(getattr(header, field)) for header in headers} == {False, True}, field
    assert {header.names for header in headers} == {"", "range", "integer", "text", "digits"}
    assert {header.names for header in headers if header.name_blocks > 1} == {"integer", "digits"}


def _made(name, folder):
    if name in GRAPHS:
        coder = "rows:both_ends=true" if name == "both-ends" else "rows"
        keep = "" if GRAPHS[name].names is None else "all"
        return gc.compress(GRAPHS[name], coder=coder, keep=keep).data
    if name in TEXTS:
        (path := folder / ("e.csv" if name == "exact" else "e.tsv")).write_bytes(TEXTS[name])
        return gc.compress(path, coder="rows", exact=True).data
    rows = "".join(f"{source} {target}\n" for source, target in WIDEST)
    (folder / "out.konect").write_text(f"% asym unweighted\n% 4 {MOST} {MOST}\n{rows}")
    return gc.compress(folder / "out.konect", coder="rows", keep="all").data


if __name__ == "__main__":
    compress._FEWEST_STREAMED = 0
    for name in *GRAPHS, *TEXTS, "widest":
        if not stored(name).exists():
            with TemporaryDirectory() as folder:
                stored(name).write_bytes(_made(name, Path(folder)))
