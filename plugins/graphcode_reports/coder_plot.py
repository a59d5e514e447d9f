"""The picture of `graphcode measure --plot`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.reports import Report
from graphcode_reports import canvas

_FORMATS = ("png", "svg", "pdf")
_MOST_PANELS = 12


class CoderPlot(Report):
    """Bars of each coder's code length, as PNG, SVG or PDF."""

    name = "coder-plot"
    task = "measure"

    def render(self, result: Mapping[str, Any], path: Path) -> dict[str, bytes]:
        path = Path(path)
        file_format = path.suffix.lower().removeprefix(".")
        if file_format not in _FORMATS:
            raise GraphcodeError(f"Cannot draw {path.name}. End the name in .png, .svg or .pdf.")
        graphs = result["graphs"]
        with canvas.styled():
            figure = _figure(graphs if len(graphs) <= _MOST_PANELS else [_total(graphs)])
            return {path.name: canvas.saved(figure, file_format)}


def _total(graphs: list[dict[str, Any]]) -> dict[str, Any]:
    coders = [name for name in graphs[0]["bits"] if all(name in each["bits"] for each in graphs)]
    return {
        "name": f"{len(graphs):,} graphs together",
        "vertices": sum(graph["vertices"] for graph in graphs),
        "edges": sum(graph["edges"] for graph in graphs),
        "bits": {coder: sum(graph["bits"][coder] for graph in graphs) for coder in coders},
    }


def _figure(graphs: list[dict[str, Any]]) -> Any:
    columns = 1 if len(graphs) == 1 else 2
    rows = -(-len(graphs) // columns)
    bars = max(len(graph["bits"]) for graph in graphs)
    figure = canvas.new_figure(6.4 * columns, (1 + 0.26 * bars) * rows)
    for place, graph in enumerate(graphs, 1):
        _draw_bars(figure.add_subplot(rows, columns, place), graph)
    return figure


def _draw_bars(axes: Any, graph: dict[str, Any]) -> None:
    bits = graph["bits"]
    shortest = min(bits.values())
    colours = [canvas.POSITIVE if length == shortest else "#b4bfce" for length in bits.values()]
    bars = axes.barh(list(bits), [length / (graph["edges"] or 1) for length in bits.values()])
    for bar, colour in zip(bars, colours, strict=True):
        bar.set_color(colour)
    axes.bar_label(bars, [f"{length:,.0f} bits" for length in bits.values()], padding=4)
    axes.margins(x=0.25)
    axes.invert_yaxis()
    axes.tick_params("y", length=0, labelcolor=canvas.INK)
    axes.grid(axis="x")
    axes.set_xlabel("bits per edge" if graph["edges"] else "bits")
    name = canvas.shortened(str(graph["name"]), 28)
    axes.set_title(f"{name}: {graph['vertices']:,} vertices, {graph['edges']:,} edges")


@hookimpl
def graphcode_report() -> Report:
    return CoderPlot()
