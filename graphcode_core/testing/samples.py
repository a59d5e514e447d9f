"""The graphs that the kit codes. Stored files hold them, so they never change."""

from collections.abc import Iterator
from itertools import combinations

from graphcode_core.graph import Graph


def sample_graphs() -> list[Graph]:
    """Degenerate, regular, random, clustered and hub-ridden graphs."""
    chance = draws()
    pairs = list(combinations(range(40), 2))
    teams = [[next(chance) % 90 for _ in range(2 + team % 5)] for team in range(45)]
    grown = [(0, 1)]
    for vertex in range(2, 120):
        grown += [(grown[next(chance) % len(grown)][next(chance) % 2], vertex) for _ in range(2)]
    return [
        Graph(0),
        Graph(1),
        Graph(5),
        Graph(2, [(0, 1), (1, 1)]),
        Graph(9, list(combinations(range(9), 2))),
        Graph(20, [(0, leaf) for leaf in range(1, 20)]),
        Graph(14, [(hub, leaf) for hub in range(3) for leaf in range(3, 14)]),
        Graph(36, [(v, v + 6) for v in range(30)] + [(v, v + 1) for v in range(36) if v % 6 < 5]),
        Graph(40, [pair for pair in pairs if next(chance) % 10 == 0]),
        Graph(40, [pair for pair in pairs if next(chance) % 3 > 0]),
        Graph(90, [pair for team in teams for pair in combinations(team, 2)]),
        Graph(120, grown),
    ]


def draws() -> Iterator[int]:
    """Park and Miller's generator: no library promises its stream for ever."""
    state = 1
    while True:
        state = state * 48271 % (2**31 - 1)
        yield state
