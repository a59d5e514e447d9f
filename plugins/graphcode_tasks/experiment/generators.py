"""Gaussian models with known graphs, for judging how well a method recovers them."""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Graph, GraphcodeError, suggest
from graphcode_tasks.experiment.shapes import SHAPES, Joined, Shape

Matrix = NDArray[np.float64]
Model = Literal["cycle", "ar1", "er", "hub", "noise", Shape]

_CHAIN_WEIGHT = 0.45  # at 0.5 the precision is all but singular
_LEAST_EIGENVALUE = 0.05
_LEAST_COLUMNS = 3
_NEGATIVE_SHARE = 0.7
_SHAPED_EIGENVALUE = 0.2


class Draw(NamedTuple):
    samples: Matrix  # shape (rows, columns)
    graph: Graph
    precision: Matrix


def draw(model: Model, columns: int, rows: int, seed: int = 0, damping: float = 0.5) -> Draw:
    """A model of the named family, and samples from it. Each size has its own random stream.

    `damping` is that of `weighted`. The paper's models have weights of their own.
    """
    if model not in get_args(Model):
        raise GraphcodeError(f"There is no model '{model}'. {suggest(model, get_args(Model))}")
    if columns < _LEAST_COLUMNS or rows < 1 or seed < 0:
        raise GraphcodeError(
            f"A draw needs {_LEAST_COLUMNS} columns or more, a row, and a seed from 0 up."
        )
    random = np.random.default_rng([seed, columns, rows, *model.encode()])
    if model in SHAPES:
        return sampled(weighted(SHAPES[model](columns, random), damping, random), rows, random)
    return sampled(_PAPER_MODELS[model](columns, random), rows, random)


def sampled(precision: Matrix, rows: int, random: np.random.Generator) -> Draw:
    noise = random.standard_normal((len(precision), rows))
    samples = np.linalg.solve(np.linalg.cholesky(precision).T, noise).T
    return Draw(samples, graph_of(precision != 0), precision)


def graph_of(adjacency: Joined) -> Graph:
    return Graph(len(adjacency), np.argwhere(np.triu(adjacency, 1)))


def f1_score(found: Graph, truth: Graph) -> float:
    """The harmonic mean of the precision and recall of the edges; 1 if both graphs are empty."""
    both = np.concatenate([found.edges, truth.edges]).astype(np.int64)
    shared = len(both) - len(np.unique(both @ (truth.vertices, 1)))
    return 2 * shared / len(both) if len(both) else 1.0


def _noise(size: int, random: np.random.Generator) -> Matrix:
    return np.eye(size)


def _ar1(size: int, random: np.random.Generator) -> Matrix:
    return np.eye(size) + _CHAIN_WEIGHT * (np.eye(size, k=1) + np.eye(size, k=-1))


def _cycle(size: int, random: np.random.Generator) -> Matrix:
    precision = _ar1(size, random)
    precision[0, -1] = precision[-1, 0] = _CHAIN_WEIGHT
    return precision


def _er(size: int, random: np.random.Generator) -> Matrix:
    """Each pair is an edge with probability 2 / p, and weighs from 0.4 to 0.8."""
    present = random.random((size, size)) < 2 / size
    upper = np.triu(present * random.uniform(0.4, 0.8, (size, size)), 1)
    return _definite(upper + upper.T)


def _hub(size: int, random: np.random.Generator) -> Matrix:
    """Each pair is an edge with probability 0.01, or 0.7 at either of two hubs.

    A weight is the mean of two, each from 0.25 to 0.75 with either sign, so half nearly cancel.
    """
    chances = np.full((size, size), 0.01)
    hubs = random.choice(size, 2, replace=False)
    chances[hubs, :] = chances[:, hubs] = 0.7
    upper = np.triu(random.random((size, size)) < chances, 1)
    weights = random.uniform(0.25, 0.75, (size, size)) * random.choice([-1, 1], (size, size))
    return _definite((upper | upper.T) * (weights + weights.T) / 2)


def weighted(joined: Joined, damping: float, random: np.random.Generator) -> Matrix:
    """A precision matrix for any graph, with the vertices shuffled.

    An edge weighs from 0.5 to 1, over the product of its ends' degrees to the power `damping`.
    """
    order = random.permutation(len(joined))
    adjacency = ((joined | joined.T) & ~np.eye(len(joined), dtype=bool))[np.ix_(order, order)]
    signs = np.where(random.random(adjacency.shape) < _NEGATIVE_SHARE, -1, 1)
    roots = np.maximum(adjacency.sum(axis=1), 1) ** damping
    upper = np.triu(adjacency * signs * random.uniform(0.5, 1, adjacency.shape), 1)
    return _definite((upper + upper.T) / np.outer(roots, roots), _SHAPED_EIGENVALUE)


def _definite(weights: Matrix, least_eigenvalue: float = _LEAST_EIGENVALUE) -> Matrix:
    shift = least_eigenvalue - np.linalg.eigvalsh(weights)[0]
    return weights + shift * np.eye(len(weights))


_PAPER_MODELS: dict[str, Callable[[int, np.random.Generator], Matrix]] = {
    "cycle": _cycle,
    "ar1": _ar1,
    "er": _er,
    "hub": _hub,
    "noise": _noise,
}
