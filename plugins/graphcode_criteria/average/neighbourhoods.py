"""A changing graph, with the regression of every vertex on its neighbours kept up to date."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import compiled

Matrix = NDArray[np.float64]

_FACTOR_NUMBERS = 2_000_000  # in all factors together, which bounds the time of a sweep too
_ALWAYS_AFFORDABLE = 40
_ROWS_A_NEIGHBOUR = 1.5
_SPARE_ROWS = 3


class Neighbourhoods(NamedTuple):
    """Each vertex is regressed on its neighbours, unless it is crowded.

    A crowded vertex has more of them than there is room for. They would leave too little of it
    to say anything about further pairs, or take too long.
    """

    moments: Matrix  # the correlations, positive definite and with a constant diagonal
    joined: NDArray[np.bool_]
    degrees: NDArray[np.int64]
    members: NDArray[np.int32]  # row v starts with the neighbours of v
    factors: Matrix  # the Cholesky factor of each vertex's neighbours, its rows end to end
    loadings: Matrix  # the vertex itself in the basis of its factor
    coefficients: Matrix
    residuals: Matrix  # the variance that each vertex has left
    projected: Matrix  # the column last given to `project`, in that vertex's basis


def empty_neighbourhoods(moments: Matrix, freedom: float) -> Neighbourhoods:
    size = len(moments)
    affordable = max(math.isqrt(2 * _FACTOR_NUMBERS // size), _ALWAYS_AFFORDABLE)
    room = max(min(size - 1, int((freedom - _SPARE_ROWS) / _ROWS_A_NEIGHBOUR), affordable), 0)
    return Neighbourhoods(
        moments,
        np.zeros((size, size), bool),
        np.zeros(size, np.int64),
        np.zeros((size, size), np.int32),
        np.zeros((size, _row_start(room))),
        np.zeros((size, room)),
        np.zeros((size, room)),
        moments.diagonal().copy(),
        np.zeros(room),
    )


@compiled(inline=True)
def is_crowded(graph: Neighbourhoods, vertex: int) -> bool:
    return graph.degrees[vertex] > len(graph.projected)


@compiled(inline=True)
def project(graph: Neighbourhoods, vertex: int, column: int, count: int) -> tuple[float, float]:
    """A column's variance and its covariance with a vertex, given its first `count` neighbours."""
    moments, projected = graph.moments, graph.projected
    variance, covariance = moments[0, 0], moments[column, vertex]
    for place in range(count):
        start = _row_start(place)
        value = moments[column, graph.members[vertex, place]]
        for earlier in range(place):
            value -= graph.factors[vertex, start + earlier] * projected[earlier]
        projected[place] = value = value / graph.factors[vertex, start + place]
        variance -= value * value
        covariance -= value * graph.loadings[vertex, place]
    return variance, covariance


@compiled
def join(graph: Neighbourhoods, one: int, other: int) -> None:
    for vertex, neighbour in ((one, other), (other, one)):
        place = graph.degrees[vertex]
        graph.joined[vertex, neighbour] = True
        graph.members[vertex, place] = neighbour
        graph.degrees[vertex] += 1
        if not is_crowded(graph, vertex):
            _extend_factor(graph, vertex, place)
            _solve(graph, vertex, place + 1)


@compiled
def part(graph: Neighbourhoods, one: int, other: int) -> None:
    for vertex, neighbour in ((one, other), (other, one)):
        place, degree = 0, graph.degrees[vertex]
        while graph.members[vertex, place] != neighbour:
            place += 1
        for later in range(place + 1, degree):
            graph.members[vertex, later - 1] = graph.members[vertex, later]
        was_crowded = is_crowded(graph, vertex)
        graph.joined[vertex, neighbour] = False
        graph.degrees[vertex] -= 1
        if is_crowded(graph, vertex):
            continue
        if was_crowded:
            for member in range(degree - 1):
                _extend_factor(graph, vertex, member)
        else:
            _shrink_factor(graph, vertex, place, degree)
        _solve(graph, vertex, degree - 1)


@compiled(inline=True)
def _row_start(place: int) -> int:
    return place * (place + 1) >> 1


@compiled
def _extend_factor(graph: Neighbourhoods, vertex: int, place: int) -> None:
    variance, covariance = project(graph, vertex, graph.members[vertex, place], place)
    start, deviation = _row_start(place), math.sqrt(variance)
    for earlier in range(place):
        graph.factors[vertex, start + earlier] = graph.projected[earlier]
    graph.factors[vertex, start + place] = deviation
    graph.loadings[vertex, place] = covariance / deviation


@compiled
def _shrink_factor(graph: Neighbourhoods, vertex: int, place: int, count: int) -> None:
    """Delete a row, and rotate the later ones back into a triangle (Givens)."""
    factors, loadings = graph.factors, graph.loadings
    for column in range(place, count - 1):
        source, target = _row_start(column + 1), _row_start(column)
        left, right = factors[vertex, source + column], factors[vertex, source + column + 1]
        length = math.sqrt(left * left + right * right)
        cosine, sine = left / length, right / length
        for row in range(column + 1, count):
            entry = _row_start(row) + column
            left, right = factors[vertex, entry], factors[vertex, entry + 1]
            factors[vertex, entry] = cosine * left + sine * right
            factors[vertex, entry + 1] = cosine * right - sine * left
        left, right = loadings[vertex, column], loadings[vertex, column + 1]
        loadings[vertex, column] = cosine * left + sine * right
        loadings[vertex, column + 1] = cosine * right - sine * left
        for entry in range(column + 1):
            factors[vertex, target + entry] = factors[vertex, source + entry]


@compiled
def _solve(graph: Neighbourhoods, vertex: int, count: int) -> None:
    coefficients, residual = graph.coefficients, graph.moments[0, 0]
    for place in range(count):
        coefficients[vertex, place] = loading = graph.loadings[vertex, place]
        residual -= loading * loading
    graph.residuals[vertex] = residual
    for place in range(count - 1, -1, -1):
        start = _row_start(place)
        value = coefficients[vertex, place] / graph.factors[vertex, start + place]
        coefficients[vertex, place] = value
        for earlier in range(place):
            coefficients[vertex, earlier] -= value * graph.factors[vertex, start + earlier]
