"""What the kit puts before plugins."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np
from numpy.typing import NDArray

from graphcode_core.graph import Graph


def sample_graphs() -> list[Graph]:
    """Degenerate, regular, random, clustered and hub-ridden graphs.

    Stored files hold them, so they never change.
    """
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


def rich_graphs() -> list[Graph]:
    """Graphs with names, directions, repeats, modes and columns of each kind, the least first."""
    chance = draws()
    pairs = [(next(chance) % 12, next(chance) % 12) for _ in range(30)]
    ratings = [(next(chance) % 6, 6 + next(chance) % 5) for _ in range(16)]
    numbers = [number % 1000 for number in islice(chance, len(pairs))]
    columns: dict[str, list[object]] = {
        "time": [1_500_000_000 + 60 * row + number for row, number in enumerate(numbers)],
        "share": [number / 7 for number in numbers],
        "kind": [("friend", "colleague", None, "naïve")[number % 4] for number in numbers],
    }
    return [
        Graph(0),
        Graph(3, [(0, 1), (1, 1)], names=["a", "b", "c"], edge_columns={"weight": [2, 1]}),
        Graph(12, pairs, names=[7 * vertex * vertex + 1 for vertex in range(12)], directed=True),
        Graph(12, pairs, repeats=True, edge_columns={"weight": [n / 100 for n in numbers]}),
        Graph(
            11,
            ratings,
            names=[*range(6), *range(5)],
            modes=[vertex >= 6 for vertex in range(11)],
            edge_columns={"weight": [1 + number % 5 for number in numbers[: len(ratings)]]},
        ),
        Graph(
            13,
            pairs,
            names=[f"{'Zoë' if vertex % 3 else 'node'}_{vertex}" for vertex in range(13)],
            directed=True,
            repeats=True,
            edge_columns=columns,
            vertex_columns={"age": numbers[:13], "member": [n % 2 == 0 for n in numbers[:13]]},
            graph_columns={"title": ["A sample"]},
        ),
    ]


def tiny_graph() -> Graph:
    """A little of everything, so that even plain Python gets through all sections and back."""
    return Graph(
        4,
        [(0, 2), (0, 2), (3, 0), (1, 3)],
        names=list("abcd"),
        directed=True,
        repeats=True,
        modes=[False, False, True, True],
        edge_columns={"weight": [0.5, 2.0, 0.5, 1.0], "kind": ["x", "y", None, "x"]},
        vertex_columns={"age": [7, 3, 9, 3]},
        graph_columns={"n": [1]},
    )


def sample_files() -> dict[str, bytes]:
    """Originals, for a section that keeps their bytes."""
    return {"g": b"1 \xe9\r\n"}


def chain(rows: int = 400, columns: int = 8) -> NDArray[np.float64]:
    """A table in which each column is the one before plus noise."""
    table = np.random.default_rng(0).normal(size=(rows, columns))
    for column in range(1, columns):
        table[:, column] += 0.6 * table[:, column - 1]
    return table


def draws() -> Iterator[int]:
    """Park and Miller's generator: no library promises its stream for ever."""
    state = 1
    while True:
        state = state * 48271 % (2**31 - 1)
        yield state
