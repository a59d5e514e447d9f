"""The network as shapes in pixels, which both the page and the figure draw."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from graphcode_reports import canvas
from graphcode_reports.html.placement import place

FONT = 12
_LONGEST_LABEL = 26
_BEND = 0.07  # a slight curve keeps an edge off the vertices in line with its ends
_PIXELS_PER_INCH = 96
_TITLE, _LEGEND = 34, 34


class Vertex(NamedTuple):
    name: str
    label: str
    x: float
    y: float


class Link(NamedTuple):
    ends: tuple[int, int]
    curve: list[list[float]]  # start, control point, end
    value: float
    width: float
    opacity: float
    differs: bool  # some group lacks it


class Panel(NamedTuple):
    title: str
    links: list[Link]  # the weakest first, so that the strongest lie on top
    strengths: list[float]
    degrees: list[int]
    radii: list[float]


class Drawing(NamedTuple):
    width: float
    height: float
    vertices: list[Vertex]
    panels: list[Panel]  # one per group, all with the same layout and scales


def drawing_of(result: Mapping[str, Any]) -> Drawing:
    """Lay out the union of the groups' networks."""
    names, networks = result["variables"], result["networks"]
    number = {name: vertex for vertex, name in enumerate(names)}
    values = [
        {(number[e["source"]], number[e["target"]]): e["partial_correlation"] for e in n["edges"]}
        for n in networks
    ]
    groups_with = Counter(pair for group in values for pair in group)
    weights = {pair: sum(abs(group.get(pair, 0)) for group in values) for pair in groups_with}
    labels = [canvas.shortened(name, _LONGEST_LABEL) for name in names]
    centres, (width, height) = place(np.array([_width(label) for label in labels]), weights)
    dots = centres - [0, FONT / 2]
    largest = max([0.1, *(abs(value) for group in values for value in group.values())])
    strengths = [_sums(group, len(names)) for group in values]
    panels = [
        Panel(
            _title(network),
            [
                _link(pair, value, dots, largest, groups_with[pair] < len(networks))
                for pair, value in sorted(group.items(), key=lambda item: abs(item[1]))
            ],
            strength.tolist(),
            _sums(dict.fromkeys(group, 1), len(names)).astype(int).tolist(),
            (2.5 + 3.5 * strength / (np.max(strengths) or 1)).round(1).tolist(),
        )
        for network, group, strength in zip(networks, values, strengths, strict=True)
    ]
    vertices = list(map(Vertex, names, labels, *dots.round(1).T.tolist()))
    return Drawing(round(width), round(height), vertices, panels)


def _width(label: str) -> float:
    """A generous guess, since the reader's font is not known."""
    ems = (
        1 if unicodedata.east_asian_width(letter) in "WF" else 0.74 if letter.isupper() else 0.6
        for letter in label
    )
    return FONT * sum(ems) + 8


def _sums(values: Mapping[tuple[int, int], float], vertices: int) -> Any:
    sums = np.zeros(vertices)
    for pair, value in values.items():
        sums[list(pair)] += abs(value)
    return sums


def _title(network: Mapping[str, Any]) -> str:
    edges = len(network["edges"])
    size = f"{network['rows']:,} rows, {edges:,} edge{'' if edges == 1 else 's'}"
    return size if network["group"] is None else f"{canvas.shortened(network['group'], 30)}: {size}"


def _link(pair: tuple[int, int], value: float, dots: Any, largest: float, differs: bool) -> Link:
    start, end = dots[list(pair)]
    control = (start + end) / 2 + _BEND * (end - start)[::-1] * [1, -1]
    curve = np.round([start, control, end], 1).tolist()
    share = abs(value) / largest
    return Link(
        pair, curve, value, round(0.5 + 4.5 * share, 1), round(0.25 + 0.65 * share, 2), differs
    )


def figure(drawing: Drawing) -> Any:
    """The panels in a grid, above a legend."""
    count = len(drawing.panels)
    columns = int(np.ceil(np.sqrt(count)))
    rows = -(-count // columns)
    cell = np.array([max(drawing.width, 420), drawing.height + _TITLE])
    size = cell * [columns, rows] + [0, _LEGEND]
    whole = canvas.new_figure(size[0] / _PIXELS_PER_INCH, size[1] / _PIXELS_PER_INCH, layout=None)
    axes = whole.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(size[1], 0))
    axes.axis("off")
    for at, panel in enumerate(drawing.panels):
        corner = cell * [at % columns, at // columns]
        axes.text(*(corner + np.array([14, 24])), panel.title, size=11, weight="bold")
        _draw(axes, drawing, panel, corner + np.array([(cell[0] - drawing.width) / 2, _TITLE]))
    keys = [
        Line2D([], [], color=canvas.POSITIVE, linewidth=2.5, label="positive"),
        Line2D([], [], color=canvas.NEGATIVE, linewidth=2.5, label="negative"),
        Line2D([], [], color=canvas.MUTED, linestyle="--", label="not in every group"),
    ]
    whole.legend(handles=keys if count > 1 else keys[:2], loc="lower center", ncols=3)
    return whole


def _draw(axes: Any, drawing: Drawing, panel: Panel, corner: Any) -> None:
    points = 72 / _PIXELS_PER_INCH
    links, steps = panel.links, [Path.MOVETO, Path.CURVE3, Path.CURVE3]
    if links:
        curves = PathCollection(
            [Path(link.curve + corner, steps) for link in links],
            facecolors="none",
            edgecolors=[(colour(link.value), link.opacity) for link in links],
            linewidths=[link.width * points for link in links],
            linestyles=[(0, (4, 2)) if link.differs else "solid" for link in links],
        )
        axes.add_collection(curves, autolim=False)
    dots = np.array([(vertex.x, vertex.y) for vertex in drawing.vertices]) + corner
    areas = (2 * points * np.array(panel.radii)) ** 2
    axes.scatter(*dots.T, areas, canvas.INK, edgecolors="white", linewidths=0.6, zorder=3)
    paper = {"boxstyle": "round,pad=0.08", "color": "white", "alpha": 0.75, "linewidth": 0}
    for vertex, (x, y) in zip(drawing.vertices, dots, strict=True):
        axes.text(x, y + FONT + 5, vertex.label, size=FONT * points, ha="center", bbox=paper)


def colour(value: float) -> str:
    """The colour of a partial correlation's sign."""
    return canvas.NEGATIVE if value < 0 else canvas.POSITIVE
