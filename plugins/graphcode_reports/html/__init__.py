"""The report of `graphcode select`: one page that works offline, and its figures."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.reports import Report


@dataclass(frozen=True)
class HtmlReport(Report):
    """A self-contained page with the network, its edges and its variables; figures to print.

    Attributes:
        colours: what colours the variables: "community", the "prefix" of their names, a file
            with a variable and its set in each row, or the names or patterns of each set.
    """

    name = "html"
    files = (
        "report.html",
        *("network.svg", "network.png", "network.pdf"),
        *("centrality.svg", "centrality.png"),
        *("paths.svg", "paths.png"),
    )
    colours: str | dict[str, list[str]] = "community"

    def __post_init__(self) -> None:
        is_path = isinstance(self.colours, str) and self.colours not in ("community", "prefix")
        if is_path and not Path(str(self.colours)).is_file():
            raise GraphcodeError(
                f"There is no file {self.colours}. The report's colours are 'community', 'prefix' "
                "or a file with a variable and its set in each row."
            )

    def render(self, result: Mapping[str, Any], path: Path) -> dict[str, bytes]:
        from graphcode_reports import canvas
        from graphcode_reports.html import charts, network, network_figure, page

        drawing = network.drawing_of(result, self.colours)
        with canvas.styled():
            figures = {
                "network": network_figure.figure(drawing),
                "centrality": charts.centrality(result, drawing),
                "paths": charts.choice(result),
            }
            files = {
                file.name: canvas.saved(figures[file.stem], file.suffix[1:])
                for file in map(Path, self.files[1:])
            }
            pictures = {name: files[f"{name}.svg"] for name in ("centrality", "paths")}
            if result["comparison"] and result["comparison"]["permutations"]:
                pictures["test"] = canvas.saved(charts.permutations(result["comparison"]), "svg")
        return {Path(path).name: page.render(result, drawing, pictures).encode(), **files}


@hookimpl
def graphcode_report() -> Report:
    return HtmlReport()
