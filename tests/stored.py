"""What each file in tests/fixtures/v1 holds. Shared with the script that writes missing ones."""

from itertools import combinations, product
from pathlib import Path

from graphcode_core import Graph
from graphcode_core.testing.samples import draws, sample_graphs

FOLDER = Path(__file__).parent / "fixtures" / "v1"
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
