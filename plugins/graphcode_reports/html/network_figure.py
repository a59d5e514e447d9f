"""The network as a figure to print."""

from typing import Any

import numpy as np
from matplotlib.collections import PatchCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Wedge
from matplotlib.path import Path

from graphcode_reports import canvas
from graphcode_reports.html.network import FONT, Drawing, Panel, link_width, text_width

_PIXELS_PER_INCH = 96
_POINTS = 72 / _PIXELS_PER_INCH
_TITLE = 34
_KEY_HEIGHT, _KEY_MARK = 21, 60


def figure(drawing: Drawing) -> Any:
    """The panels in a grid, beside a legend."""
    count, keys = len(drawing.panels), _keys(drawing)
    columns = int(np.ceil(np.sqrt(count)))
    cell = np.array([max(drawing.width, 420), drawing.height + _TITLE])
    legend = _KEY_MARK + max(text_width(key.get_label()) for key in keys)
    size = cell * [columns, -(-count // columns)] + [legend, 0]
    size[1] = max(size[1], _KEY_HEIGHT * (len(keys) + 1))
    whole = canvas.new_figure(size[0] / _PIXELS_PER_INCH, size[1] / _PIXELS_PER_INCH, layout=None)
    axes = whole.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(size[1], 0))
    axes.axis("off")
    for at, panel in enumerate(drawing.panels):
        corner = cell * [at % columns, at // columns]
        axes.text(*(corner + np.array([14, 24])), panel.title, size=11, weight="bold")
        corner = corner + np.array([(cell[0] - drawing.width) / 2, _TITLE])
        _draw_links(axes, panel, corner)
        _draw_vertices(axes, drawing, panel, corner)
    whole.legend(keys, [key.get_label() for key in keys], loc="center right", labelspacing=0.75)
    return whole


def _keys(drawing: Drawing) -> list[Any]:
    dot: dict[str, Any] = {"marker": "o", "markersize": 10, "linestyle": ""}
    keys = [
        Line2D([], [], color=colour, label=canvas.shortened(name, 44), **dot)
        for name, colour in drawing.colouring.legend.items()
    ]
    ring: dict[str, Any] = {"fillstyle": "none", "markeredgewidth": 2, "color": canvas.RING}
    keys.append(Line2D([], [], label="ring: predictability", **dot, **ring))
    size = np.floor(drawing.largest * 10) / 10
    width = link_width(size / drawing.largest) * _POINTS
    for sign, colour in (("+", canvas.POSITIVE), ("−", canvas.NEGATIVE)):
        keys.append(
            Line2D([], [], color=colour, linewidth=width, label=f"partial r = {sign}{size}")
        )
    if len(drawing.panels) > 1:
        keys.append(Line2D([], [], color=canvas.MUTED, linestyle="--", label="not in every group"))
    return keys


def _draw_links(axes: Any, panel: Panel, corner: Any) -> None:
    if not (links := panel.links):
        return
    curves = PathCollection(
        [Path(link.curve + corner, [Path.MOVETO, Path.CURVE3, Path.CURVE3]) for link in links],
        facecolors="none",
        edgecolors=[(canvas.sign_colour(link.value), link.opacity) for link in links],
        linewidths=[link.width * _POINTS for link in links],
        linestyles=[(0, (4, 2)) if link.differs else "solid" for link in links],
    )
    axes.add_collection(curves, autolim=False)


def _draw_vertices(axes: Any, drawing: Drawing, panel: Panel, corner: Any) -> None:
    marks, shapes = drawing.marks, []
    paper = {"boxstyle": "round,pad=0.08", "color": "white", "alpha": 0.75, "linewidth": 0}
    for vertex, share in zip(drawing.vertices, panel.predictabilities, strict=True):
        x, y = corner + np.array([vertex.x, vertex.y])
        shapes += [
            Circle((x, y), marks.radius, facecolor=canvas.TRACK),
            Wedge((x, y), marks.radius, -90, 360 * share - 90, facecolor=canvas.RING),
            Circle((x, y), marks.radius - marks.ring, facecolor=vertex.colour),
        ]
        box = None if marks.has_room else paper
        axes.text(x, y + marks.drop, vertex.label, size=FONT * _POINTS, ha="center", bbox=box)
    axes.add_collection(PatchCollection(shapes, match_original=True, zorder=2), autolim=False)
