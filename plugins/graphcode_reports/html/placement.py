"""Placing labelled vertices so that neighbours are near and labels do not overlap."""

import random

import igraph
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

Points = NDArray[np.float64]

ROW = 30  # the height of a dot with its label, in pixels
_ASPECT = 1.45
_SMALLEST_AREA = 440 * 300
_ROOM = 3.4  # the canvas has this many times the area of its labels
_MARGIN = 14
_EVENING_ROUNDS = 4


def place(widths: Points, weights: dict[tuple[int, int], float]) -> tuple[Points, Points]:
    """The centre of each label of the given width, and the size of the canvas, in pixels."""
    linked = sorted({vertex for pair in weights for vertex in pair})
    area = max(_SMALLEST_AREA, _ROOM * ROW * widths.sum())
    size = np.sqrt([area * _ASPECT, area / _ASPECT])
    points = np.zeros((len(widths), 2))
    top = 0.0
    if linked:
        size[1] *= max(0.5, len(linked) / len(widths))
        rough = _spread(_forces(linked, weights))
        points[linked] = _separated(_evened(rough * size, size), widths[linked])
        top = points[linked, 1].max() + 1.5 * ROW
    _shelve(points, widths, np.setdiff1d(np.arange(len(widths)), linked), top, size[0])
    points -= [(points[:, 0] - widths / 2).min(), points[:, 1].min() - ROW / 2]
    corner = np.array([(points[:, 0] + widths / 2).max(), points[:, 1].max() + ROW / 2])
    return points + _MARGIN, corner + 2 * _MARGIN


def _forces(vertices: list[int], weights: dict[tuple[int, int], float]) -> Points:
    graph = igraph.Graph(n=len(vertices), edges=np.searchsorted(vertices, list(weights)).tolist())
    strengths = np.array(list(weights.values())) + 1e-6
    igraph.set_random_number_generator(random.Random(0))
    try:
        layout = graph.layout_fruchterman_reingold(
            weights=(strengths / strengths.mean()).tolist(), grid=len(vertices) > 1500
        )
    finally:
        igraph.set_random_number_generator(random)
    return np.array(layout.coords)


def _spread(points: Points) -> Points:
    """The points in the unit square, long side first, with crowded parts given more room."""
    centred = points - points.mean(axis=0)
    turned = centred @ np.linalg.svd(centred, full_matrices=False).Vh.T
    even = turned.argsort(axis=0).argsort(axis=0) / (len(points) - 1)
    true = (turned - turned.min(axis=0)) / (np.ptp(turned, axis=0) + 1e-9)
    return 0.7 * even + 0.3 * true


def _evened(points: Points, size: Points) -> Points:
    """A few rounds of Lloyd's relaxation, which fill the gaps and still leave clusters visible."""
    side = np.linspace(0, 1, int(8 * np.sqrt(len(points))))
    ground = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2) * size
    for _ in range(_EVENING_ROUNDS):
        _, owners = KDTree(points).query(ground)
        sums = points.copy()
        np.add.at(sums, owners, ground)
        points = sums / (1 + np.bincount(owners, minlength=len(points)))[:, None]
    return points


def _separated(points: Points, widths: Points) -> Points:
    """Push overlapping labels apart, each pair the shorter way."""
    for _ in range(500):
        near = KDTree(points / [widths.max(), ROW]).query_pairs(1, np.inf, output_type="ndarray")
        one, other = near.T
        apart = points[one] - points[other]
        needed = np.column_stack([(widths[one] + widths[other]) / 2, np.full(len(near), ROW)])
        overlap = (needed - abs(apart)).clip(0)
        clashing = overlap.all(axis=1, keepdims=True)
        if not clashing.any():
            break
        push = np.copysign(overlap / 2 + 1, apart) * np.eye(2)[overlap.argmin(axis=1)] * clashing
        np.add.at(points, one, push)
        np.add.at(points, other, -push)
    return points


def _shelve(
    points: Points, widths: Points, vertices: NDArray[np.int_], top: float, right: float
) -> None:
    """Set the vertices without edges in rows, like words on a page."""
    left = 0.0
    for vertex in vertices:
        if left and left + widths[vertex] > right:
            left, top = 0.0, top + ROW + 4
        points[vertex] = left + widths[vertex] / 2, top
        left += widths[vertex] + 8
