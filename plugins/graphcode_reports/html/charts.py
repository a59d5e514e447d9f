"""The charts of the candidates' paths and of the permutation test."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from graphcode_reports import canvas

Candidate = Mapping[str, Any]

_RING = {"marker": "o", "markersize": 11, "fillstyle": "none", "linestyle": "", "color": canvas.INK}


class _Chart(NamedTuple):
    title: str
    value: Callable[[Candidate], float]
    near_zero: bool = False  # whether the scale stretches the lowest values


def paths(result: Mapping[str, Any]) -> Any:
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
    group = "" if network["group"] is None else f": {canvas.shortened(network['group'], 22)}"
    axes.set(title=chart.title + group, xlabel="edges")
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
