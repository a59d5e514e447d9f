"""The network as shapes in pixels, which both the page and the figure draw."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from graphcode_core.protocols import counted
from graphcode_reports import canvas
from graphcode_reports.html.colours import Colouring, Grouping, colouring, communities
from graphcode_reports.html.placement import place

FONT = 12
_LONGEST_LABEL = 26
_BEND = 0.07  # a slight curve keeps an edge off the vertices in line with its ends
_FEW_VERTICES = 80
_RING = 0.2  # of a vertex's radius


class Marks(NamedTuple):
    """The size of every vertex, whose label is inside it if all labels fit."""

    radius: float
    drop: float  # from the centre to the label's baseline

    @property
    def ring(self) -> float:
        return round(max(2, _RING * self.radius), 1)

    @property
    def has_room(self) -> bool:
        return self.drop < self.radius

    @property
    def height(self) -> float:
        return self.radius + max(self.radius, self.drop + FONT / 3) + 4


class Vertex(NamedTuple):
    name: str
    label: str
    colour: str
    x: float
    y: float


class Link(NamedTuple):
    ends: tuple[int, int]
    curve: list[list[float]]  # start, control point, end
    value: float
    probability: float | None
    width: float
    opacity: float
    differs: bool  # some group lacks it


class Panel(NamedTuple):
    title: str
    links: list[Link]  # the weakest first, so that the strongest lie on top
    degrees: list[int]
    strengths: list[float]
    influences: list[float]
    predictabilities: list[float]


class Drawing(NamedTuple):
    width: float
    height: float
    marks: Marks
    colouring: Colouring
    vertices: list[Vertex]
    panels: list[Panel]  # one per group, all with the same layout and scales
    largest: float  # the partial correlation of the widest link


def drawing_of(result: Mapping[str, Any], grouping: Grouping = "community") -> Drawing:
    """Lay out the union of the groups' networks."""
    names, networks = result["variables"], result["networks"]
    number = {name: vertex for vertex, name in enumerate(names)}
    edges = [{(number[e["source"]], number[e["target"]]): e for e in n["edges"]} for n in networks]
    partials = [{pair: e["partial_correlation"] for pair, e in each.items()} for each in edges]
    sizes = [{pair: abs(value) for pair, value in each.items()} for each in partials]
    groups_with = Counter(pair for group in edges for pair in group)
    weights = {pair: sum(group.get(pair, 0) for group in sizes) + 1e-6 for pair in groups_with}
    membership = communities(len(names), partials)
    colours = colouring(names, weights, membership, grouping)

    labels = [canvas.shortened(name, _LONGEST_LABEL) for name in names]
    widths = np.array([text_width(label) for label in labels])
    marks = _marks(widths)
    boxes = np.maximum(widths + 8, 2 * marks.radius + 4)
    centres, (width, height) = place(boxes, marks.height, weights, membership)
    dots = centres - [0, marks.height / 2 - marks.radius - 2]
    largest = max([0.1, *(size for group in sizes for size in group.values())])
    panels = [
        Panel(
            title=_title(result, network),
            links=[
                _link(pair, group[pair], dots, largest, groups_with[pair] < len(networks))
                for pair in sorted(size, key=size.__getitem__)
            ],
            degrees=_sums(dict.fromkeys(group, 1), len(names)).astype(int).tolist(),
            strengths=_sums(size, len(names)).tolist(),
            influences=[network["expected_influence"].get(name, 0.0) for name in names],
            predictabilities=[network["predictability"].get(name, 0.0) for name in names],
        )
        for network, group, size in zip(networks, edges, sizes, strict=True)
    ]
    fills = map(colours.colour, range(len(names)))
    vertices = list(map(Vertex, names, labels, fills, *dots.round(1).T.tolist()))
    return Drawing(round(width), round(height), marks, colours, vertices, panels, largest)


def group_name(result: Mapping[str, Any], network: Mapping[str, Any]) -> str | None:
    """Such as "sex = female", or None without groups."""
    return (
        None if network["group"] is None else f"{result['options']['group']} = {network['group']}"
    )


def text_width(label: str) -> float:
    """A generous guess, since the reader's font is not known."""
    ems = (
        1 if unicodedata.east_asian_width(letter) in "WF" else 0.74 if letter.isupper() else 0.6
        for letter in label
    )
    return FONT * sum(ems)


def link_width(share: float) -> float:
    """The width of a link with this share of the largest partial correlation."""
    return round(0.4 + 5.6 * share, 1)


def _marks(widths: Any) -> Marks:
    if len(widths) > _FEW_VERTICES:
        return Marks(6, 6 + FONT)
    if widths.max() <= 2.5 * FONT:
        return Marks(max(17, round(widths.max() / 2 + 6)), FONT / 3)
    return Marks(11, 11 + FONT)


def _sums(values: Mapping[tuple[int, int], float], vertices: int) -> Any:
    sums = np.zeros(vertices)
    for pair, value in values.items():
        sums[list(pair)] += value
    return sums


def _title(result: Mapping[str, Any], network: Mapping[str, Any]) -> str:
    size = f"{network['rows']:,} rows, {counted(len(network['edges']), 'edge')}"
    name = group_name(result, network)
    return size if name is None else f"{canvas.shortened(name, 40)}: {size}"


def _link(
    pair: tuple[int, int], edge: Mapping[str, Any], dots: Any, largest: float, differs: bool
) -> Link:
    start, end = dots[list(pair)]
    control = (start + end) / 2 + _BEND * (end - start)[::-1] * [1, -1]
    curve = np.round([start, control, end], 1).tolist()
    value = edge["partial_correlation"]
    share = abs(value) / largest
    opacity = round(min(0.1 + 2.6 * share**1.5, 0.9), 2)
    return Link(pair, curve, value, edge.get("probability"), link_width(share), opacity, differs)
