"""The charts of the variables, of the choice of a graph and of the permutation test."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from graphcode_reports import canvas
from graphcode_reports.html.network import Drawing, group_name

Candidate = Mapping[str, Any]

_MOST_VARIABLES = 40
_RING = {"marker": "o", "markersize": 11, "fillstyle": "none", "linestyle": "", "color": canvas.INK}


class _Chart(NamedTuple):
    title: str
    value: Callable[[Candidate], float]
    near_zero: bool = False  # whether the scale stretches the lowest values


def centrality(result: Mapping[str, Any], drawing: Drawing) -> Any:
    """The strength, expected influence and predictability of the strongest variables."""
    panels = drawing.panels
    order = by_strength(drawing)[:_MOST_VARIABLES]
    measures = {
        "Strength": [panel.strengths for panel in panels],
        "Expected influence": [panel.influences for panel in panels],
        "Predictability (R²)": [panel.predictabilities for panel in panels],
    }
    figure = canvas.new_figure(9, 1.1 + 0.17 * len(order))
    grid = figure.subplots(1, len(measures), sharey=True)
    for axes, (title, groups) in zip(grid, measures.items(), strict=True):
        axes.axvline(0, color=canvas.MUTED, linewidth=0.8)
        for at, values in enumerate(groups):
            own = [drawing.vertices[vertex].colour for vertex in order]
            colours = canvas.SERIES[at % len(canvas.SERIES)] if len(groups) > 1 else own
            points = np.take(values, order), range(len(order))
            axes.scatter(*points, 34, colours, edgecolors=canvas.RING, linewidths=0.5, zorder=3)
        axes.set(title=title, ylim=(len(order) - 0.3, -0.7))
        axes.tick_params(axis="y", length=0, labelcolor=canvas.INK)
        axes.grid()
    grid[0].set_yticks(range(len(order)), [drawing.vertices[vertex].label for vertex in order])
    if len(panels) > 1:
        names = [canvas.shortened(group_name(result, n) or "", 30) for n in result["networks"]]
        figure.legend(grid[0].collections, names, loc="outside upper center", ncols=4)
    return figure


def by_strength(drawing: Drawing) -> list[int]:
    """The vertices, the strongest first."""
    strengths = np.sum([panel.strengths for panel in drawing.panels], axis=0)
    return np.argsort(-strengths, kind="stable").tolist()


def is_averaged(result: Mapping[str, Any]) -> bool:
    """Whether the edges come from probabilities, and not from one winning candidate."""
    return result["networks"][0]["expected_false_edges"] is not None


def choice(result: Mapping[str, Any]) -> Any:
    """How each group's graph was chosen."""
    return _probabilities(result) if is_averaged(result) else _paths(result)


def _probabilities(result: Mapping[str, Any]) -> Any:
    networks = result["networks"]
    columns = min(len(networks), 3)
    rows = -(-len(networks) // columns)
    figure = canvas.new_figure(max(7, 4 * columns), 0.4 + 2.8 * rows)
    for at, network in enumerate(networks):
        axes = figure.add_subplot(rows, columns, at + 1, ylim=(0, 1.04))
        for key, fill in (("edges", "full"), ("near_misses", "none")):
            sizes = [abs(edge["partial_correlation"]) for edge in network[key]]
            chances = [edge["probability"] for edge in network[key]]
            axes.plot(
                sizes, chances, "o", color=canvas.RING, markersize=4, fillstyle=fill, alpha=0.7
            )
        axes.set(xlabel="size of the partial correlation", ylabel="probability", xlim=(0, None))
        axes.set_title(canvas.shortened(group_name(result, network) or "", 40))
        axes.grid()
    figure.legend(axes.lines, ["edge", "near miss"], loc="outside upper center", ncols=2)
    return figure


def _paths(result: Mapping[str, Any]) -> Any:
    """For each group a row of charts against the number of edges, with a line per estimator."""
    networks = result["networks"]
    names = dict.fromkeys(each["estimator"] for net in networks for each in net["candidates"])
    colours = {name: canvas.SERIES[at % len(canvas.SERIES)] for at, name in enumerate(names)}
    figure = canvas.new_figure(12, 0.4 + 2.8 * len(networks))
    for row, network in enumerate(networks):
        charts = _charts(network)
        for column, chart in enumerate(charts):
            axes = figure.add_subplot(len(networks), len(charts), row * len(charts) + column + 1)
            _draw_paths(axes, network, chart, colours)
            name = group_name(result, network)
            axes.set_title(chart.title + (f": {canvas.shortened(name, 26)}" if name else ""))
    keys = [Line2D([], [], color=colour, marker=".") for colour in colours.values()]
    keys.append(Line2D([], [], **_RING))  # type: ignore[arg-type]
    figure.legend(keys, [*colours, "chosen"], loc="outside upper center", ncols=len(keys))
    return figure


def _charts(network: Mapping[str, Any]) -> list[_Chart]:
    best = network["chosen"]["score"]
    lengths = [
        _Chart(title, lambda each, key=key: each[key])  # type: ignore[misc]
        for title, key in (("Graph bits", "graph_bits"), ("Data bits", "data_bits"))
        if all(each[key] is not None for each in network["candidates"])
    ]
    if len(lengths) < 2:
        return [*lengths, _Chart("Score", lambda each: each["score"])]
    return [*lengths, _Chart("Total bits above the best", lambda each: each["score"] - best, True)]


def _draw_paths(
    axes: Any, network: Mapping[str, Any], chart: _Chart, colours: dict[str, str]
) -> None:
    for estimator, colour in colours.items():
        path = [each for each in network["candidates"] if each["estimator"] == estimator]
        edges, values = [each["edges"] for each in path], list(map(chart.value, path))
        axes.plot(edges, values, color=colour, marker=".", markersize=4, linewidth=1.1)
    axes.plot(network["chosen"]["edges"], chart.value(network["chosen"]), **_RING, clip_on=False)
    if chart.near_zero:
        axes.set_yscale("symlog", linthresh=10)
        axes.set_ylim(bottom=-2)
    axes.set_xlabel("edges")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(canvas.thousands)
    axes.grid()


def permutations(comparison: Mapping[str, Any]) -> Any:
    """Where the observed saving lies among those of the shuffled groups."""
    figure = canvas.new_figure(5, 3)
    axes = figure.add_subplot(xlabel="bits saved by separate models", ylabel="shuffles")
    axes.hist(comparison["shuffled_bits_saved"], "sqrt", color="#98a5b8", label="shuffled groups")
    axes.axvline(comparison["bits_saved"], color=canvas.NEGATIVE, linewidth=2, label="true groups")
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(canvas.thousands)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    figure.legend(loc="outside upper center", ncols=2)
    return figure
