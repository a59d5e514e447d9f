"""The report of `graphcode select`: one page that works offline, and its figures."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.reports import Report


class HtmlReport(Report):
    """A self-contained page with the network, the paths and the edges; figures as SVG and PNG."""

    name = "html"
    files = ("report.html", "network.svg", "network.png", "paths.svg", "paths.png")

    def render(self, result: Mapping[str, Any], path: Path) -> dict[str, bytes]:
        from graphcode_reports import canvas
        from graphcode_reports.html import charts, network, page

        drawing = network.drawing_of(result)
        with canvas.styled():
            figures = {"network": network.figure(drawing), "paths": charts.paths(result)}
            files = {
                f"{name}.{file_format}": canvas.saved(figure, file_format)
                for name, figure in figures.items()
                for file_format in ("svg", "png")
            }
            pictures = {"paths": files["paths.svg"]}
            if result["comparison"] and result["comparison"]["permutations"]:
                pictures["test"] = canvas.saved(charts.permutations(result["comparison"]), "svg")
        return {Path(path).name: page.render(result, drawing, pictures).encode(), **files}


@hookimpl
def graphcode_report() -> Report:
    return HtmlReport()
