"""Placing labelled vertices so that neighbours are near and labels do not overlap."""

import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from graphcode_reports.html.colours import Weights, seeded

Points = NDArray[np.float64]

_ASPECT = 1.4
_SMALLEST_AREA = 480 * 340
_ROOM = 6.5  # the canvas has this many times the area of its labels
_MARGIN = 14
_EVENING_ROUNDS = 4
_COHESION = 10  # how much more an edge pulls inside a community than between two
_MOST_TRIALS, _TRIED_VERTICES = 8, 500
_CROWD = 150  # with so many vertices, room for the labels matters as much as true distances


def place(
    widths: Points, row: float, weights: Weights, membership: list[int]
) -> tuple[Points, Points]:
    """The centre of each box of the given width and height, and the canvas's size, in pixels."""
    linked = sorted({vertex for pair in weights for vertex in pair})
    crowding = len(linked) / (len(linked) + _CROWD)
    area = max(_SMALLEST_AREA, _ROOM * (1 - 0.7 * crowding) * row * widths.sum())
    size = np.sqrt([area * _ASPECT, area / _ASPECT])
    points = np.zeros((len(widths), 2))
    top = 0.0
    if linked:
        size[1] *= max(0.5, len(linked) / len(widths))
        rough = _spread(_forces(linked, weights, np.array(membership)), crowding) * size
        points[linked] = _separated(_evened(rough, size, crowding), widths[linked], row)
        top = points[linked, 1].max() + 1.5 * row
    _shelve(points, widths, np.setdiff1d(np.arange(len(widths)), linked), (size[0], row), top)
    points -= [(points[:, 0] - widths / 2).min(), points[:, 1].min() - row / 2]
    corner = np.array([(points[:, 0] + widths / 2).max(), points[:, 1].max() + row / 2])
    return points + _MARGIN, corner + 2 * _MARGIN


def _forces(vertices: list[int], weights: Weights, membership: NDArray[np.int_]) -> Points:
    """The best of a few Fruchterman-Reingold layouts: that with the shortest strong edges."""
    ends = np.searchsorted(vertices, list(weights))
    graph = igraph.Graph(n=len(vertices), edges=ends.tolist())
    is_between = np.ptp(membership[np.array(list(weights))], axis=1) > 0
    pulls = np.array(list(weights.values())) * np.where(is_between, 1, _COHESION)
    trials = np.clip(_TRIED_VERTICES // len(vertices), 1, _MOST_TRIALS)
    options = {"weights": (pulls / pulls.mean()).tolist(), "grid": len(vertices) > 1500}
    with seeded():
        layouts = [np.array(graph.layout_fruchterman_reingold(**options)) for _ in range(trials)]

    def tension(points: Points) -> float:
        lengths = np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)
        return float(pulls @ lengths / points.std(axis=0).mean())

    return min(layouts, key=tension)


def _spread(points: Points, crowding: float) -> Points:
    """The points in the unit square, long side first, with crowded parts given more room."""
    centred = points - points.mean(axis=0)
    turned = centred @ np.linalg.svd(centred, full_matrices=False).Vh.T
    even = turned.argsort(axis=0).argsort(axis=0) / (len(points) - 1)
    true = (turned - turned.min(axis=0)) / (np.ptp(turned, axis=0) + 1e-9)
    return true + (0.15 + 0.7 * crowding) * (even - true)


def _evened(points: Points, size: Points, crowding: float) -> Points:
    """A few rounds of Lloyd's relaxation, which fill the gaps and still leave clusters visible."""
    side = np.linspace(0, 1, int(8 * np.sqrt(len(points))))
    ground = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2) * size
    for _ in range(_EVENING_ROUNDS):
        _, owners = KDTree(points).query(ground)
        sums = points.copy()
        np.add.at(sums, owners, ground)
        middles = sums / (1 + np.bincount(owners, minlength=len(points)))[:, None]
        points = points + (0.05 + crowding**2) * (middles - points)
    return points


def _separated(points: Points, widths: Points, row: float) -> Points:
    """Push overlapping labels apart, each pair the shorter way."""
    for _ in range(500):
        near = KDTree(points / [widths.max(), row]).query_pairs(1, np.inf, output_type="ndarray")
        one, other = near.T
        apart = points[one] - points[other]
        needed = np.column_stack([(widths[one] + widths[other]) / 2, np.full(len(near), row)])
        overlap = (needed - abs(apart)).clip(0)
        clashing = overlap.all(axis=1, keepdims=True)
        if not clashing.any():
            break
        push = np.copysign(overlap / 2 + 1, apart) * np.eye(2)[overlap.argmin(axis=1)] * clashing
        np.add.at(points, one, push)
        np.add.at(points, other, -push)
    return points


def _shelve(
    points: Points,
    widths: Points,
    vertices: NDArray[np.int_],
    line: tuple[float, float],
    top: float,
) -> None:
    """Set the vertices without edges in rows, like words on a page."""
    left, (right, row) = 0.0, line
    for vertex in vertices:
        if left and left + widths[vertex] > right:
            left, top = 0.0, top + row + 4
        points[vertex] = left + widths[vertex] / 2, top
        left += widths[vertex] + 8
