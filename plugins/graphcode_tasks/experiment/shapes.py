"""Eight kinds of graph beyond the paper's. Each gives an edge in either or both directions."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Shape = Literal[
    "tree", "scale-free", "small-world", "grid", "stars", "cliques", "clusters", "random"
]
Joined = NDArray[np.bool_]

_REWIRED = 0.1
_GRID_WIDTH = 10
_STAR_SIZE = 10


def _attachment(size: int, random: Generator, edges: int) -> Joined:
    """Each new vertex joins `edges` earlier ones, chosen in proportion to their degrees."""
    joined = np.zeros((size, size), bool)
    joined[edges, :edges] = True
    degrees = joined.sum(axis=0) + joined.sum(axis=1)
    for vertex in range(edges + 1, size):
        targets = random.choice(size, edges, replace=False, p=degrees / degrees.sum())
        joined[vertex, targets] = True
        degrees[targets] += 1
        degrees[vertex] = edges
    return joined


def _small_world(size: int, random: Generator) -> Joined:
    """A ring of degree 4, in which a tenth of the edges have one end moved anywhere."""
    joined = np.zeros((size, size), bool)
    for reach in (1, 2):
        joined |= np.roll(np.eye(size, dtype=bool), reach, axis=1)
    for vertex, other in np.argwhere(joined):
        free = np.setdiff1d(np.flatnonzero(~joined[vertex] & ~joined[:, vertex]), vertex)
        if random.random() < _REWIRED and len(free):
            joined[vertex, [other, random.choice(free)]] = False, True
    return joined


def _grid(size: int, random: Generator) -> Joined:
    row, column = np.divmod(np.arange(size), _GRID_WIDTH)
    return abs(row[:, None] - row) + abs(column[:, None] - column) == 1


def _stars(size: int, random: Generator) -> Joined:
    vertices = np.arange(size)
    return (vertices - vertices % _STAR_SIZE)[:, None] == vertices


def _blocks(size: int, random: Generator, members: int, share: float) -> Joined:
    block = np.arange(size) // members
    return np.triu((block[:, None] == block) & (random.random((size, size)) < share))


def _random(size: int, random: Generator) -> Joined:
    """Twice as many edges as vertices, placed uniformly."""
    joined = np.zeros((size, size), bool)
    ones, others = np.triu_indices(size, 1)
    chosen = random.permutation(len(ones))[: 2 * size]
    joined[ones[chosen], others[chosen]] = True
    return joined


SHAPES: dict[str, Callable[[int, Generator], Joined]] = {
    "tree": partial(_attachment, edges=1),
    "scale-free": partial(_attachment, edges=2),
    "small-world": _small_world,
    "grid": _grid,
    "stars": _stars,
    "cliques": partial(_blocks, members=5, share=1.0),
    "clusters": partial(_blocks, members=10, share=0.35),
    "random": _random,
}
