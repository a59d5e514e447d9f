"""The commands that work on graphs."""

from pathlib import Path
from typing import Annotated

import typer

import graphcode_core as api
from graphcode_core.cli.common import AsJson, Force, plugin_choice, show
from graphcode_core.errors import GraphcodeError

_FORMAT = "NAME[:OPTION=VALUE]"
Source = Annotated[str, typer.Argument(metavar="IN", help="A graph file; - for standard input.")]
Sources = Annotated[list[str], typer.Argument(metavar="IN...", help="Graph files or collections.")]
Packed = Annotated[str, typer.Argument(metavar="IN.gcz", help="A compressed file.")]
ModelFile = Annotated[str | None, typer.Option(metavar="FILE", help="A model from `train`.")]
Encoding = Annotated[str | None, typer.Option(help="The input's text encoding, if not detected.")]
InputFormat = Annotated[
    str | None, typer.Option(metavar=_FORMAT, help="The input's format, if not detected.")
]


def compress(
    source: Source,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="OUT.gcz", help="By default IN.gcz; - for a pipe."),
    ] = None,
    coder: Annotated[
        str, typer.Option(help="auto, best, or a name such as degree+triangle.")
    ] = "auto",
    labels: Annotated[bool, typer.Option("--labels", help="Keep the vertex names.")] = False,
    drop_loops: Annotated[bool, typer.Option("--drop-loops", help="Drop self-loops.")] = False,
    model: ModelFile = None,
    verify: Annotated[bool, typer.Option("--verify", help="Decode and compare first.")] = False,
    format: InputFormat = None,
    encoding: Encoding = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Compress a graph, or a collection of graphs, to a .gcz file."""
    if output is None and source == "-":
        raise GraphcodeError("Standard input has no name. Name the file to write with -o.")
    result = api.compress(
        source,
        output or f"{Path(source)}.gcz",
        coder=coder,
        labels=labels,
        drop_loops=drop_loops,
        model=model,
        verify=verify,
        format=plugin_choice(format),
        encoding=encoding,
        force=force,
    )
    show(result, as_json, beside_data=output == "-")


def decompress(
    source: Packed,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="OUT", help="Such as graph.mtx; - for a pipe."),
    ],
    format: Annotated[
        str | None, typer.Option(metavar=_FORMAT, help="If the extension does not say.")
    ] = None,
    model: ModelFile = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Write out the graph in a .gcz file."""
    from graphcode_core.files.source import read_bytes

    packed = source if Path(source).is_file() else read_bytes(source)  # a pipe is read only once
    api.decompress(packed, output, model=model, format=plugin_choice(format), force=force)
    show(api.info(packed), as_json, beside_data=output == "-")


def info(source: Packed, as_json: AsJson = False) -> None:
    """Describe a .gcz file and check its checksum."""
    show(api.info(source), as_json)


def measure(
    sources: Sources,
    coder: Annotated[
        list[str] | None, typer.Option(help="A coder to measure; may be repeated. By default all.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="FILE", help="Rank graphs by how ill they fit this model.")
    ] = None,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the result as .svg, .png or .pdf.")
    ] = None,
    format: InputFormat = None,
    encoding: Encoding = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Show code lengths side by side, without compressing to a file."""
    result = api.measure(
        sources,
        coders=coder,
        model=model,
        plot=plot,
        format=plugin_choice(format),
        encoding=encoding,
        force=force,
    )
    show(result, as_json)


def train(
    sources: Sources,
    output: Annotated[str, typer.Option("--output", "-o", metavar="MODEL", help="The model file.")],
    coder: Annotated[str, typer.Option(help="The coder whose statistics to learn.")] = "mix",
    format: InputFormat = None,
    encoding: Encoding = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Learn a coder's statistics from example graphs."""
    model = api.train(
        sources, output, coder=coder, format=plugin_choice(format), encoding=encoding, force=force
    )
    show(model, as_json, beside_data=output == "-")


def tree(
    source: Source,
    coder: Annotated[str | None, typer.Option(help="Show this context model's contexts.")] = None,
    format: InputFormat = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Print the binary tree of a small graph, level by level."""
    result = api.build_tree(source, coder=coder, format=plugin_choice(format), encoding=encoding)
    show(result, as_json)
