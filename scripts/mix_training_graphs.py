"""Generated graphs of many kinds, from which `mix` gets its starting weights.

Each family takes a random generator and a rough number of vertices, and gives pairs.
"""

import random
from collections.abc import Iterator
from itertools import combinations

import igraph
import networkx
import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay, KDTree

from graphcode_core.graph import Graph


def spread(rng: Generator, low: float, high: float) -> float:
    """A number that is uniform on a logarithmic scale."""
    return low * (high / low) ** rng.random()


def popularity(rng: Generator, vertices: int) -> np.ndarray:
    """Heavy-tailed weights that add up to one."""
    weights = rng.pareto(rng.uniform(1.0, 3.0), vertices) + spread(rng, 0.1, 1)
    return weights / weights.sum()


def uniform(rng: Generator, vertices: int) -> np.ndarray:
    return rng.integers(vertices, size=(int(vertices * spread(rng, 0.6, 6)), 2))


def attachment(rng: Generator, vertices: int) -> np.ndarray:
    links = rng.geometric(rng.uniform(0.25, 0.8), vertices).tolist()
    graph = igraph.Graph.Barabasi(vertices, links, power=rng.uniform(0.8, 1.3))
    return np.array(graph.get_edgelist())


def small_world(rng: Generator, vertices: int) -> np.ndarray:
    graph = igraph.Graph.Watts_Strogatz(1, vertices, rng.integers(2, 6), spread(rng, 0.01, 0.3))
    return np.array(graph.get_edgelist())


def forest_fire(rng: Generator, vertices: int) -> np.ndarray:
    graph = igraph.Graph.Forest_Fire(vertices, rng.uniform(0.2, 0.38), rng.uniform(0.4, 0.9))
    return np.array(graph.get_edgelist())


def duplication(rng: Generator, vertices: int) -> np.ndarray:
    """Each new vertex copies some edges of an old one, as proteins and web pages do."""
    keep, join = rng.uniform(0.25, 0.6), rng.uniform(0, 0.7) ** 2
    neighbours, pairs = [[1], [0]], [(0, 1)]
    for new in range(2, vertices):
        old = int(rng.integers(new))
        copied = [other for other in neighbours[old][:60] if rng.random() < keep]
        if not copied or rng.random() < join:
            copied.append(old)
        neighbours.append(copied)
        for other in copied:
            neighbours[other].append(new)
            pairs.append((other, new))
    return np.array(pairs)


def teams(rng: Generator, vertices: int) -> list[list[int]]:
    """Groups that mix newcomers, old hands and those that they have worked with."""
    newcomers, loyalty, size = rng.uniform(0.25, 0.6), rng.uniform(0.6, 0.95), rng.uniform(2, 3.2)
    past: list[list[list[int]]] = []
    made, seats = [], []
    while len(past) < vertices:
        team: list[int] = []
        veterans: list[int] = []
        for _ in range(min(1 + rng.zipf(size) + rng.poisson(0.6), 25)):
            if not seats or rng.random() < newcomers:
                team.append(len(past))
                past.append([])
                continue
            familiar = veterans and rng.random() < loyalty
            pool = random.choice(past[random.choice(veterans)]) if familiar else seats
            veterans.append(random.choice(pool))
            team.append(veterans[-1])
        for member in team:
            past[member].append(team)
        made.append(team)
        seats += team
    return made


def collaboration(rng: Generator, vertices: int) -> np.ndarray:
    return np.array([pair for team in teams(rng, vertices) for pair in combinations(team, 2)])


def affiliation(rng: Generator, vertices: int) -> np.ndarray:
    made = teams(rng, vertices)
    return np.array([(one, len(made) + other) for one, team in enumerate(made) for other in team])


def hidden_geometry(rng: Generator, vertices: int) -> np.ndarray:
    """Popular vertices reach further across a hidden space, as in the internet."""
    vertices = min(vertices, 1500)
    places, weights = rng.random((vertices, rng.integers(1, 4))), popularity(rng, vertices)
    one, other = np.triu_indices(vertices, 1)
    volume = (2 * np.abs(places[one] - places[other]).max(axis=1)) ** places.shape[1]
    luck = rng.random(len(one)) ** rng.uniform(0.2, 0.9)
    distance = volume * luck / (weights[one] * weights[other])
    edges = min(int(vertices * spread(rng, 1.5, 12)), len(one) // 3)
    closest = np.argpartition(distance, edges)[:edges]
    return np.column_stack([one[closest], other[closest]])


def communities(rng: Generator, vertices: int) -> np.ndarray:
    """Overlapping communities of unequal size and density, among vertices of unequal degree."""
    weights, density, parts = popularity(rng, vertices), spread(rng, 0.7, 5), []
    for _ in range(vertices // 12 + 1):
        members = rng.integers(vertices, size=min(int(6 * (1 + rng.pareto(1.2))), vertices))
        chances = weights[members] / weights[members].sum()
        edges = int(len(members) * density * spread(rng, 0.4, 2.5))
        parts.append(rng.choice(members, (edges, 2), p=chances))
    return np.concatenate(parts)


def mesh(rng: Generator, vertices: int) -> np.ndarray:
    """A triangulation, whole or thinned like a road map, of scattered or regular points."""
    side = int(vertices**0.5) + 1
    points = np.indices((side, side)).reshape(2, -1).T.astype(float)
    points += rng.normal(0, spread(rng, 0.05, 2), points.shape)
    triangles = Delaunay(points).simplices
    pairs = np.concatenate([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]])
    pairs = np.unique(np.sort(pairs), axis=0)
    if rng.random() < 0.3:
        return pairs
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    ends = KDTree(points).query(points[pairs].mean(axis=1))[0]
    pairs = pairs[(ends > 0.499 * lengths) & (rng.random(len(pairs)) < rng.uniform(0.55, 1))]
    bent = rng.random(len(pairs)) < rng.uniform(-0.3, 0.6)
    bends = len(points) + np.arange(bent.sum())
    halves = [np.column_stack([side, bends]) for side in pairs[bent].T]
    return np.concatenate([pairs[~bent], *halves])


FAMILIES = (
    *(uniform, attachment, small_world, forest_fire, duplication, affiliation),
    *2 * (collaboration, hidden_geometry, communities, mesh),
)


def training_graphs(count: int, seed: int) -> Iterator[Graph]:
    """Graphs of 15 to 3,000 vertices. Some overlay two families, and some have stray edges."""
    rng = np.random.default_rng(seed)
    random.seed(seed)  # igraph draws from it too
    shipped = (networkx.les_miserables_graph(), networkx.davis_southern_women_graph())
    for graph in shipped:
        yield Graph(len(graph), list(networkx.convert_node_labels_to_integers(graph).edges))
    for _ in range(count - len(shipped)):
        size = int(spread(rng, 15, 200) if rng.random() < 0.3 else spread(rng, 200, 3000))
        pairs = random.choice(FAMILIES)(rng, size)
        if rng.random() < 0.3:
            pairs = np.concatenate([pairs, random.choice(FAMILIES)(rng, max(size // 2, 15))])
        if rng.random() < 0.3:
            stray = rng.choice(pairs.ravel(), (int(len(pairs) * spread(rng, 0.01, 0.2)), 2))
            pairs = np.concatenate([pairs, stray])
        used, pairs = np.unique(pairs, return_inverse=True)
        isolated = int(rng.integers(len(used) // 4 + 1)) if rng.random() < 0.2 else 0
        yield Graph(len(used) + isolated, rng.permutation(len(used))[pairs.reshape(-1, 2)])
