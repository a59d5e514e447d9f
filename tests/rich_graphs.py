"""Seeded random graphs with every kind of column, and their contents as plain Python values."""

import struct
from collections import Counter
from decimal import Decimal

import numpy as np

from graphcode_core import Column, Graph

ODD_FLOATS = [0.0, -0.0, np.nan, -np.nan, np.inf, -np.inf, 5e-324, 1.7976931348623157e308, 1e22]
PAYLOAD_NAN = struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_DEAD_BEEF))[0]
TEXTS = ["", "a", "a\nb", "naïve", "\0", "\udcff", "漢字", "=1+1", "007", "x" * 70]
MIXED = [1, 1.0, True, "1", None, [1, [2.5]], (3, "b"), {"key": Decimal("1.10")}, 10**30]
DECIMALS = ["1.10", "1.1", "-0", "0", "1E+3", "NaN", "-Infinity", "3.14159265358979323846264"]


def picks(random, choices, count):
    return [choices[index] for index in random.integers(len(choices), size=count)]


def random_columns(random, count):
    """A column for each kind and form, of which about half have missing values."""
    normal = random.normal(size=count)
    contents = {
        "small": ("integer", random.integers(-2, 3, count)),
        "extreme": ("integer", picks(random, [-(2**63), 2**63 - 1, 0, -1, 2**40], count)),
        "multiples": ("integer", 1_700_000_003 + 20 * random.integers(500, size=count)),
        "constant": ("integer", np.full(count, 7)),
        "doubles": ("float", normal * 10.0 ** random.integers(-30, 30, count)),
        "singles": ("float", normal.astype(np.float32)),
        "prices": ("float", normal.round(2)),
        "mirrored": ("float", np.resize(np.column_stack([normal, -normal]).ravel(), count)),
        "odd": ("float", picks(random, [*ODD_FLOATS, PAYLOAD_NAN], count)),
        "decimal": ("decimal", [Decimal(text) for text in picks(random, DECIMALS, count)]),
        "flag": ("boolean", normal > 1),
        "text": ("text", picks(random, TEXTS, count)),
        "numbered": ("text", [f"id{number:03}" for number in random.integers(2000, size=count)]),
        "mixed": ("mixed", picks(random, MIXED, count)),
    }
    return {
        name: Column(kind, values, random.random(count) < random.choice([0, 0, 0.2, 0.2, 1]))
        for name, (kind, values) in contents.items()
    }


def some(random, columns, most):
    return {name: columns[name] for name in random.permutation(list(columns))[:most].tolist()}


def random_graph(seed, vertices=25, records=90, most_columns=14):
    random = np.random.default_rng(seed)
    pairs = (vertices * random.random((records, 2)) ** 2).astype(int)
    edge_columns = some(random, random_columns(random, records), most_columns)
    edge_columns["weight"] = Column("float", random.integers(1, 9, records) / 4)
    for name, ends in zip(["source's", "target's"], pairs.T, strict=True):
        edge_columns[name] = Column("text", [f"class {end % 7}" for end in ends])
    names = [f"{'vertex' if number % 3 else 'Zoë'} {number}" for number in range(vertices)]
    vertex_columns = some(random, random_columns(random, vertices), most_columns)
    vertex_columns["label"] = Column("text", ["other", *names[1:]][:vertices])
    return Graph(
        vertices,
        pairs,
        names=names,
        directed=seed % 4 != 3,
        repeats=True,
        modes=random.random(vertices) < 0.5 if seed % 2 else None,
        edge_columns=edge_columns,
        vertex_columns=vertex_columns,
        graph_columns=some(random, random_columns(random, 1), most_columns),
    )


def conversations(seed, vertices, records):
    """A log of messages, most of which answer the one before."""
    random = np.random.default_rng(seed)
    pairs = [(0, 1)]
    while len(pairs) < records:
        fresh = (vertices * random.random(2) ** 4).astype(int).tolist()
        pairs.append(pairs[-1][::-1] if random.random() < 0.7 else fresh)
    times = np.cumsum(random.choice([0, 1, 5, 600], records))
    columns = {"time": times, "length": random.integers(3, size=records)}
    return Graph(vertices, pairs, directed=True, repeats=True, edge_columns=columns)


def contacts(seed, vertices, ticks):
    """A log of who is near whom, in which a contact lasts for several ticks."""
    random, near, rows = np.random.default_rng(seed), [], []
    for tick in range(ticks):
        near = [pair for pair in near if random.random() < 0.8]
        near += (vertices * random.random((3, 2)) ** 3).astype(int).tolist()
        rows += [(*pair, 20 * tick) for pair in near]
    table = np.array(rows)
    return Graph(vertices, table[:, :2], repeats=True, edge_columns={"time": table[:, 2]})


def cells(columns, count):
    """For each row, its values by name in a form that tells apart all that differs in a bit."""
    absent, rows = object(), [[] for _ in range(count)]
    for name, column in sorted(columns.items()):
        for row, value in zip(rows, column.tolist(absent), strict=True):
            spelled = struct.pack("<d", value) if type(value) is float else repr(value)
            row.append((name, column.kind, None if value is absent else spelled))
    return list(map(tuple, rows))


def contents(graph, identities=None):
    """All that a graph holds, with its vertices known by their names or by `identities`."""
    identities = graph.vertex_names() if identities is None else list(identities)
    ends = [[identities[end] for end in pair] for pair in graph.records.tolist()]
    ends = list(map(tuple if graph.directed else frozenset, ends))
    modes = [None] * graph.vertices if graph.modes is None else graph.modes.tolist()
    vertices = zip(identities, modes, cells(graph.vertex_columns, graph.vertices), strict=True)
    return {
        "flags": (graph.directed, graph.repeats, graph.weight_name),
        "order of columns": [*graph.edge_columns, *graph.vertex_columns, *graph.graph_columns],
        "records": Counter(zip(ends, cells(graph.edge_columns, len(ends)), strict=True)),
        "vertices": Counter(vertices),
        "graph": cells(graph.graph_columns, 1),
    }
