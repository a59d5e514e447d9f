"""Sorting the variables into coloured sets: communities, or the user's own."""

import random
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import NamedTuple

import igraph
import numpy as np

from graphcode_core.protocols import counted, listed, notice
from graphcode_reports import canvas

Grouping = str | Mapping[str, Sequence[str]]
Weights = Mapping[tuple[int, int], float]

# Light enough for dark labels, and apart from the blue and red of the edges.
_PALETTE = (
    *("#f2b94b", "#6cc5a1", "#8fc3ee", "#e79ac4", "#b3a2e0", "#c9d96a"),
    *("#f29a76", "#5fc2cf", "#c7a17f", "#f5e37a", "#8a9fd1", "#b97fb5"),
)
_NO_COLOUR = "#d5d9e0"
_NAMED_MEMBERS, _LONGEST_TITLE = 3, 32
_RESOLUTION = 1.3  # at 1, modularity merges small scales that correlate
_RIDGE = 1e-9


class Colouring(NamedTuple):
    title: str  # what the colours stand for
    legend: dict[str, str]  # each set's colour, by its name
    sets: list[str]  # each vertex's set, or ""

    def colour(self, vertex: int) -> str:
        return self.legend.get(self.sets[vertex], _NO_COLOUR)


@contextmanager
def seeded() -> Iterator[None]:
    """Let igraph draw the same numbers every time."""
    igraph.set_random_number_generator(random.Random(0))
    try:
        yield
    finally:
        igraph.set_random_number_generator(random)


def communities(vertices: int, groups: Sequence[Weights]) -> list[int]:
    """Each vertex's community, from each group's partial correlations, by the Leiden method.

    An edge counts by the variance that its ends share in the fitted model. Its partial
    correlation would not do, being small just where many items measure one thing.
    """
    shared: dict[tuple[int, int], float] = defaultdict(float)
    for partials in groups:
        precision = np.eye(vertices)
        for (one, other), value in partials.items():
            precision[one, other] = precision[other, one] = -value
        covariance = np.linalg.inv(precision + _RIDGE * np.eye(vertices))
        for one, other in partials:
            variances = covariance[one, one] * covariance[other, other]
            shared[one, other] += float(covariance[one, other] ** 2 / abs(variances))
    graph = igraph.Graph(n=vertices, edges=list(shared))
    with seeded():
        found = graph.community_leiden(
            "modularity", list(shared.values()), _RESOLUTION, n_iterations=10
        )
    return list(found.membership)


def colouring(
    names: list[str], weights: Weights, membership: list[int], grouping: Grouping
) -> Colouring:
    if grouping == "community":
        title, sets = "Community", _community_names(names, weights, membership)
    else:
        title, sets = "Set", _own_sets(names, grouping)
    members = defaultdict(list)
    for vertex, name in enumerate(sets):
        members[name].append(vertex)
    members.pop("", None)
    largest = sorted(members, key=lambda name: -len(members[name]))[: len(_PALETTE)]
    shown = [name for name in members if name in largest]
    return Colouring(title, dict(zip(shown, _PALETTE, strict=False)), sets)


def _community_names(names: list[str], weights: Weights, membership: list[int]) -> list[str]:
    """A community is named for its most strongly linked members. A lone vertex is in none."""
    members = defaultdict(list)
    strengths = [0.0] * len(names)
    for (one, other), weight in weights.items():
        if membership[one] == membership[other]:
            strengths[one] += weight
            strengths[other] += weight
    for vertex in sorted(range(len(names)), key=lambda vertex: -strengths[vertex]):
        members[membership[vertex]].append(vertex)
    titles: dict[int, str] = {}
    for number, vertices in members.items():
        is_short = sum(len(names[vertex]) + 2 for vertex in vertices) <= _LONGEST_TITLE
        first = sorted(vertices if is_short else vertices[:_NAMED_MEMBERS])
        rest = f" +{len(vertices) - len(first)}" if len(vertices) > len(first) else ""
        title = ", ".join(canvas.shortened(names[vertex], 16) for vertex in first) + rest
        titles[number] = title + "′" * list(titles.values()).count(title)
    return [titles[number] if len(members[number]) > 1 else "" for number in membership]


def _own_sets(names: list[str], grouping: Grouping) -> list[str]:
    if grouping == "prefix":
        return [re.split(r"(?<=.)[\d _.-]", name)[0] for name in names]
    if isinstance(grouping, str):
        set_of = _sets_in_file(grouping)
    else:
        set_of = {
            name: title
            for title, patterns in reversed(list(grouping.items()))
            for name in names
            if any(name == each or fnmatchcase(name, each) for each in patterns)
        }
    if unknown := [name for name in names if not set_of.get(name)]:
        notice(f"No colour is given for {counted(len(unknown), 'variable')}: {listed(unknown)}.")
    return [set_of.get(name, "") for name in names]


def _sets_in_file(path: str) -> dict[str, str]:
    """The first two columns of a table, whose first row may or may not be a header."""
    from graphcode_tables.names import plain_text
    from graphcode_tables.reading import read_table

    cells = read_table(path, header=True).iloc[:, :2]
    rows = [cells.columns, *cells.to_numpy()]
    return {plain_text(row[0]): plain_text(row[-1]) for row in rows if len(row) > 1}
