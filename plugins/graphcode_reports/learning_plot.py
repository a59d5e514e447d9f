"""The picture of a `learning-experiment` recipe."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.reports import Report
from graphcode_reports import canvas

_FAMILIES = {
    "erdos-renyi": "Erdős–Rényi",
    "barabasi-albert": "Barabási–Albert",
    "watts-strogatz": "Watts–Strogatz",
}
_AXES = {"size": ("vertices", "vertices (mean degree n/50)"), "degree": ("degree", "mean degree")}


class LearningPlot(Report):
    """Learned code lengths over size and over mean degree, relative to the first coder."""

    name = "learning-plot"
    task = "learning-experiment"

    def render(self, result: Mapping[str, Any], path: Path) -> dict[str, bytes]:
        panels: dict[tuple[str, str], list[Any]] = {}
        for point in result["points"]:
            panels.setdefault((point["family"], point["sweep"]), []).append(point)
        columns = len({sweep for _, sweep in panels})
        rows = len(panels) // columns
        with canvas.styled():
            figure = canvas.new_figure(4.6 * max(columns, 2), 2.7 * rows + 0.6)
            for place, ((family, sweep), points) in enumerate(panels.items(), 1):
                axes = figure.add_subplot(rows, columns, place)
                _draw(axes, family, sweep, points)
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
            return {path.name: canvas.saved(figure, path.suffix.removeprefix("."))}


def _draw(axes: Any, family: str, sweep: str, points: list[Any]) -> None:
    key, label = _AXES[sweep]
    coders = list(points[0]["bits"])
    models = list(dict.fromkeys(coder.rpartition("+")[2] for coder in coders))
    for coder in coders:
        outer, _, model = coder.rpartition("+")
        axes.plot(
            [point[key] for point in points],
            [point["bits"][coder] / point["bits"][coders[0]] for point in points],
            "o-" if outer else "o--",
            color=canvas.SERIES[models.index(model) % len(canvas.SERIES)],
            markersize=3,
            label=coder,
        )
    axes.grid(axis="y")
    axes.set(title=_FAMILIES[family], xlabel=label, ylabel=f"length relative to {coders[0]}")


@hookimpl
def graphcode_report() -> Report:
    return LearningPlot()
