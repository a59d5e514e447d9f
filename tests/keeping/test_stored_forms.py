"""The forms of the sections' streams that the files in fixtures/v2 lack must decode for ever.

To write missing files: python tests/keeping/test_stored_forms.py
"""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from uuid import UUID

import numpy as np
import pandas as pd
import pytest

from graphcode_core import Column, Graph, compress, decompress, train
from graphcode_core.coding.channel import code_uniform, decoder, encoder, finish
from graphcode_core.graph.sources import as_list
from graphcode_core.testing.samples import draws
from graphcode_sections.names.permutation import decode_labels
from graphcode_sections.names.texts import name_order

FOLDER = Path(__file__).parents[1] / "fixtures" / "sections"
MODEL = FOLDER / "calls.gcm"
FLOATS = [0.0, -0.0, np.nan, -np.nan, np.inf, 5e-324, 1e22, 3e5, 1.5e-21, 0.1 + 0.2, 2.0**-40]
DECIMALS = ["1.10", "1.1", "-0", "0", "1E+3", "NaN", "-Infinity", "3.14159265358979323846264"]
MIXED = [
    *(1, True, "1", None, 10**30, np.inf, [2.5], (3, "b"), {"a": Decimal("1.10")}, {1: b"\xff"}),
    *({2, "x"}, frozenset([1j]), date(2001, 2, 3), datetime(2001, 2, 3, 4), timedelta(1, 2, 3)),
    *(np.array([[1, 2]], np.int16), time(1, 2, 3, 4), UUID(int=5), np.datetime64("2001-02", "M")),
    *(np.timedelta64(3, "ms"), pd.NA, pd.NaT, pd.Timedelta(7), pd.Timestamp(7, tz="UTC")),
]


def replies(count, vertices=40, skipped=0):
    """Pairs of which most answer the one before."""
    chance, pairs = draws(), [(0, 1)]
    while len(pairs) < skipped + count:
        fresh = next(chance) % vertices, next(chance) % vertices
        pairs.append(pairs[-1][::-1] if next(chance) % 4 else fresh)
    return pairs[skipped:]


def cycled(kind, values, count=60):
    return Column(kind, [values[row * 7 % len(values)] for row in range(count)])


def oddities():
    columns = {
        "float": cycled("float", FLOATS),
        "decimal": cycled("decimal", [Decimal(text) for text in DECIMALS]),
        "mixed": cycled("mixed", MIXED),
        "extreme": cycled("integer", [-(2**63), 2**63 - 1, 0]),
        "numbered": cycled("text", [f"id{number**2:03}" for number in range(45)]),
        "text": cycled("text", ["", "a\nb", "\0", "\udcff", "漢字"]),
        "absent": Column("boolean", [False] * 60, [True] * 60),
        "time": Column("integer", np.arange(60) ** 2, dtype="datetime64[s]"),
    }
    return Graph(60, replies(30), vertex_columns=columns, graph_columns={"n": [MIXED[:3]]})


def echoes():
    """Python 3.11 takes the last letter for unprintable, and 3.12 does not."""
    names = [(row, "é\U0001e4d0"[:row]) for row in range(3)] + [0.5, 7, "x"]
    labels = ["(0, '')", r"(1, '\xe9')", r"(2, '\xe9\U0001e4d0')", "0.5", "other", "x"]
    return [
        Graph(6, [(0, 1)], names=names, vertex_columns={"label": labels}),
        Graph(4, [(0, 1)], names=[3, 5, 8, 2**40], vertex_columns={"id": [3, 5, None, 2**40]}),
    ]


def calls(skipped):
    """A log with functions of its ends, mirrored floats and repeated names."""
    pairs, names = replies(300, 120, skipped), [f"n{vertex}" for vertex in range(120)]
    columns = {
        "time": [20 * row + row % 3 for row in range(300)],
        "from": [source % 7 for source, _ in pairs],
        "to": [target % 7 for _, target in pairs],
        "flow": [(-1) ** (row // 50) * (1 + (row + skipped) % 50) / 4 for row in range(300)],
    }
    return Graph(
        120,
        pairs,
        names=names,
        directed=True,
        repeats=True,
        edge_columns=columns,
        vertex_columns={"label": ["other", *names[1:]]},
    )


def dated():
    """An undirected log whose clock is text."""
    days = [f"day {row // 3:02} at noon" for row in range(297)]
    return Graph(200, replies(297, 200), repeats=True, edge_columns={"day": days})


def table():
    pairs = replies(40, 9)
    columns = {
        "networkx_key": [pairs[:row].count(pair) for row, pair in enumerate(pairs)],
        "kind": [row % 4 for row in range(40)],
        "cost": Column("float", [row % 4 / 2 for row in range(40)], None, "float32", True),
    }
    ends = {"from": 2, "to": 0}
    return Graph(9, pairs, directed=True, repeats=True, edge_columns=columns, end_columns=ends)


def unlike():
    """A collection whose graphs differ in all."""
    return [
        Graph(3, [(0, 1), (1, 2)], directed=True, edge_columns={"a": [1, 2], "b": [3, 3]}),
        Graph(2, [(0, 1)] * 3, repeats=True, edge_columns={"b": [1, 2, 2], "a": list("xyz")}),
        Graph(2, [(0, 1)], modes=[True, False], edge_columns={"b": [4]}, graph_columns={"c": [1]}),
        Graph(2, edge_columns={"a": Column("float", [])}),
        Graph(30, names=[vertex * 7 % 30 for vertex in range(30)]),
    ]


def lengthy():
    """Habits that grow old, and tables of the largest size."""
    path = [(vertex, vertex + 1)[:: 1 if vertex % 3001 else -1] for vertex in range(12_000)]
    rows = np.arange(180_000)
    rare = np.where(rows % 83 == 0, rows, 0)
    heavy = np.column_stack([rows % 7, rows % 11])
    return [
        Graph(12_001, path, directed=True),
        Graph(11, heavy, repeats=True, edge_columns={"weight": rare}),
    ]


SOURCES = {
    **{make.__name__: make for make in (oddities, echoes, dated, table, unlike, lengthy)},
    "calls": lambda: calls(0),
    "learned": lambda: calls(0),
    "learned-from-others": lambda: calls(7).replace(vertex_columns={"label": ["new"] * 120}),
    "long-names": lambda: Graph(3, [(0, 1)], names=[letter * 1_500_000 for letter in "abc"]),
}


def model_of(name):
    return MODEL if name.startswith("learned") else None


@pytest.mark.parametrize("name", SOURCES)
def test_a_stored_form_decodes(name):
    decoded = decompress(FOLDER / f"{name}.gcz", model=model_of(name))
    for back, source in zip(as_list(decoded), as_list(SOURCES[name]()), strict=True):
        named = source.replace(names=source.vertex_names())
        assert back.replace(names=back.vertex_names()).same_as(named.renumbered(name_order(named)))


def test_the_plain_permutation_is_uniform_ranks_in_the_order_of_the_search():
    """The encoder hardly ever picks it, so its stream is written out here."""
    channel = encoder(64)
    for value, choices in [(0, 3), (2, 4), (0, 3), (1, 2), (0, 1)]:
        code_uniform(channel, value, choices)
    path = Graph(4, [(0, 2), (2, 1), (1, 3)])
    assert decode_labels(decoder(finish(channel)), path, np.ones(4)).tolist() == [2, 3, 0, 1]


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    if not MODEL.exists():
        train([calls(0)], MODEL, keep="all", coder="iid")
    for name, make in SOURCES.items():
        if not (path := FOLDER / f"{name}.gcz").exists():
            coder = "mix" if name == "lengthy" else "iid"
            compress(make(), path, keep="all", coder=coder, model=model_of(name), verify=True)
