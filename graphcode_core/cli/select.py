"""`graphcode select`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from graphcode_core.cli.common import AsJson, Force, Jobs, Scheduler, plugin_choice, show

_METHOD, _CHECKS, _TABLE, _FILE = "Method", "Groups and stability", "Table", "File"


def _option(panel: str, text: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


def select(
    table: Annotated[
        str,
        typer.Argument(help="A CSV, TSV, xlsx or .npy file; - for standard input; sklearn:NAME."),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Folder for the edges and the report."),
    ] = None,
    estimator: Annotated[
        list[str] | None,
        _option(_METHOD, "What proposes graphs; repeat to pool several.", metavar="NAME"),
    ] = None,
    criterion: Annotated[str, _option(_METHOD, "What chooses among them.", metavar="NAME")] = "mdl",
    coder: Annotated[
        str | None, _option(_METHOD, "What gives a graph's bits.", metavar="NAME")
    ] = None,
    graph_cost: Annotated[
        Literal["labelled", "structure"], _option(_METHOD, "What a graph pays for.")
    ] = "labelled",
    seed: Annotated[int, _option(_METHOD, "For the coding order and all draws.")] = 0,
    group: Annotated[
        str | None, _option(_CHECKS, "Select a graph per group, and compare.", metavar="COLUMN")
    ] = None,
    permutations: Annotated[
        int, _option(_CHECKS, "Test whether the groups differ, with K shuffles.", metavar="K")
    ] = 0,
    bootstrap: Annotated[
        int, _option(_CHECKS, "Edge frequencies and intervals from K half-samples.", metavar="K")
    ] = 0,
    column: Annotated[
        list[str] | None, _option(_TABLE, "Use only these; repeat, or use *.", metavar="NAME")
    ] = None,
    exclude: Annotated[
        list[str] | None, _option(_TABLE, "Leave these out; repeat, or use *.", metavar="NAME")
    ] = None,
    missing: Annotated[
        Literal["drop", "mean"], _option(_TABLE, "Drop incomplete rows, or fill in the mean.")
    ] = "drop",
    transform: Annotated[
        Literal["none", "rank"], _option(_TABLE, "With rank, use each column's normal scores.")
    ] = "none",
    screen: Annotated[bool, _option(_TABLE, "Keep only near-normal columns.", "--screen")] = False,
    header: Annotated[
        bool | None, _option(_FILE, "Whether the first row holds names.", "--header/--no-header")
    ] = None,
    decimal: Annotated[
        str | None, _option(_FILE, "The decimal mark, a point or a comma.", metavar="MARK")
    ] = None,
    encoding: Annotated[str | None, _option(_FILE, "The text encoding.", metavar="NAME")] = None,
    sheet: Annotated[str | None, _option(_FILE, "The sheet of a workbook.", metavar="NAME")] = None,
    report: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Report plugins to use instead of html."),
    ] = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.")] = False,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find which variables of a table depend on each other directly."""
    from graphcode_tasks.select import task as api

    result = api.select(
        table,
        output,
        estimators=list(map(plugin_choice, estimator)) if estimator else None,
        criterion=plugin_choice(criterion),
        coder=coder or api.DEFAULT_CODER,
        graph_cost=graph_cost,
        group=group,
        permutations=permutations,
        bootstrap=bootstrap,
        columns=column or (),
        exclude=exclude or (),
        missing=missing,
        transform=transform,
        screen=screen,
        header=header,
        decimal=decimal,  # type: ignore[arg-type]
        encoding=encoding,
        sheet=sheet,
        reports=() if no_report else list(map(plugin_choice, report or ["html"])),
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
    )
    show(result, as_json)
