"""What each file in tests/fixtures/v1 and v2 holds. Shared with the script that writes them."""

from decimal import Decimal
from itertools import combinations, product
from pathlib import Path

from graphcode_core import Column, Graph
from graphcode_core.testing.samples import draws, sample_graphs

FOLDER = Path(__file__).parent / "fixtures" / "v1"
FOLDER_2 = FOLDER.with_name("v2")
MODELS = ["iid", "triangle", "common-neighbours", "four-motif"]
CODERS = ["mix", *map("".join, product(["", "degree+", "mix+"], MODELS))]
TRAINED = ["degree+triangle", "mix", "mix+triangle"]


def large_graph():
    """Teams, copied neighbourhoods, a mesh and hubs: enough to show any change in arithmetic."""
    chance, edges = draws(), [(0, 1)]
    for vertex in range(2, 6000):
        team = [edges[next(chance) % len(edges)][0], *range(max(vertex - vertex % 5, 1), vertex)]
        edges += combinations([*team, vertex], 2)
        edges += [(hub, vertex) for hub in range(3) if next(chance) % (3 + 4 * hub) == 0]
        edges += [(edges[next(chance) % len(edges)][1], vertex)]
    edges += [(vertex, vertex + step) for vertex in range(5990, 6950) for step in (1, 31, 32)]
    return Graph(7000, edges)


def long_graph(vertices):
    """A band with a few flaws and hubs. It packs small, however many edges it has."""
    chance = draws()
    band = [(v, v + step) for step in (1, 2, 3, 17, 18) for v in range(vertices - step)]
    edges = [edge for edge in band if next(chance) % 300]
    edges += [(next(chance) % 5, next(chance) % vertices) for _ in range(400)]
    return Graph(vertices, edges)


def files():
    """By file name: the graph or graphs, and the options that they were compressed with."""
    teams = sample_graphs()[10]

    def called(names):
        return Graph(90, teams.pairs(), names=names), {"labels": True}

    return {
        **{coder: (teams, {"coder": coder}) for coder in CODERS},
        **{f"learned-{coder}": (teams, {"model": FOLDER / f"{coder}.gcm"}) for coder in TRAINED},
        "loops": (Graph(6, [(0, 0), (0, 1), (1, 2), (4, 4)]), {}),
        "labels-from-one": called(range(1, 91)),
        "labels-with-gaps": called([vertex**3 - 50 for vertex in range(90)]),
        "labels-text": called([f"ü #{vertex * 7 % 90}" for vertex in range(90)]),
        "collection": (sample_graphs(), {}),
        "large-mix": (large_graph(), {"coder": "mix", "labels": True}),
        "mix-less-effort": (long_graph(30_000), {"coder": "mix", "labels": True}),
        "mix-least-effort": (long_graph(62_000), {"coder": "mix", "labels": True}),
        "large-mix+four-motif": (large_graph(), {"coder": "mix+four-motif"}),
        "large-degree": (large_graph(), {"coder": "degree+common-neighbours"}),
    }


def messages(count):
    """A log of replies among a few hundred people, with a column of every kind."""
    chance, pairs, times = draws(), [(0, 1)], [1_700_000_000]
    for _ in range(count - 1):
        last, other = pairs[-1 - next(chance) % min(len(pairs), 4)], next(chance) % 300
        pairs.append(last[::-1] if next(chance) % 3 else (last[0], other))
        times.append(times[-1] + 20 * (next(chance) % 50))

    def column(value):
        return [None if next(chance) % 30 == 0 else value(next(chance)) for _ in range(count)]

    return Graph(
        300,
        pairs,
        names=[f"user {vertex * 7 % 300} ü" for vertex in range(300)],
        directed=True,
        repeats=True,
        edge_columns={
            "weight": column(lambda draw: (draw % 400 - 100) / 8),
            "time": times,
            "team": [f"team {source % 9}" for source, _ in pairs],
            "noise": column(lambda draw: draw / 2**31),
            "price": column(lambda draw: Decimal(draw % 50) / 10),
            "read": column(lambda draw: draw % 5 > 0),
            "tags": Column.from_values(column(lambda draw: [draw % 3, "x"] if draw % 2 else 1.5)),
        },
        vertex_columns={"age": [18 + vertex % 50 for vertex in range(300)]},
        graph_columns={"title": ["messages"]},
    )


def ratings(step):
    """A small directed graph with weights. Two steps give similar ones."""
    arcs = [(vertex, (vertex * 3 + step + turn) % 31) for vertex in range(31) for turn in (0, 7)]
    return Graph(31, arcs, directed=True, edge_columns={"weight": [end % 5 for _, end in arcs]})


def files_2():
    """As `files`, for format version 2. All that each graph holds is kept."""
    large, chance, everything = large_graph(), draws(), {"keep": "all"}
    arcs = [pair[:: 1 if next(chance) % 8 else -1] for pair in large.edges.tolist()]
    crawl = Graph(7000, [*arcs, *(arc[::-1] for arc in arcs[::3])], directed=True)
    log = messages(9000)
    timed = log.replace(vertex_columns={}, graph_columns={})
    timed = timed.replace(edge_columns={"time": log.edge_columns["time"]})
    rated = [(user, 40 + next(chance) % 25) for user in range(40) for _ in range(5)]
    molecules = [
        graph.replace(
            vertex_columns={"atom": graph.degrees() % 4}, graph_columns={"class": [place % 2]}
        )
        for place, graph in enumerate(sample_graphs()[1:])
    ]
    return {
        "directions": (crawl, everything),
        "log": (messages(1500), everything),
        "two-modes": (Graph(65, rated, modes=[False] * 40 + [True] * 25), everything),
        "collection": (molecules, {"keep": "attributes"}),
        "learned": (ratings(2), everything | {"model": FOLDER_2 / "ratings.gcm"}),
        "blocks": (crawl.replace(names=range(5, 21005, 3)), everything | {"coder": "rows"}),
        "blocks-with-columns": (timed, everything | {"coder": "rows"}),
        "blocks-at-both-ends": (large, everything | {"coder": "rows:both_ends=true"}),
    }
