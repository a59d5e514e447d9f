"""Learning a coder's statistics from example graphs."""

from typing import Annotated, Any

import numpy as np

from graphcode_core.coding.channel import counter
from graphcode_core.coding.composition import compose
from graphcode_core.coding.model_file import Model
from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import progress
from graphcode_core.files.output import FilePath, check_output, write_bytes
from graphcode_core.graph.sources import as_list, load
from graphcode_core.protocols.tasks import Option
from graphcode_core.registry import PluginChoice


def train(
    source: Any,
    output: Annotated[
        FilePath | None, Option(metavar="MODEL", path="output file", required=True)
    ] = None,
    *,
    coder: Annotated[str, Option(check=compose)] = "mix",
    format: Annotated[PluginChoice | None, Option(kind="format")] = None,
    encoding: str | None = None,
    force: bool = False,
) -> Model:
    """Learn a coder's statistics from graphs, so that similar ones compress better.

    Args:
        source: a list of graphs or of their files, or one file, as for `compress`.
        output: the model file to write, if any.
        coder: the name of one coder, such as "degree+triangle".
        format, encoding: of the input files, where they cannot be told from them.
        force: overwrite `output`.
    """
    check_output(output, force, source)
    if coder in ("auto", "best"):
        raise GraphcodeError(f"A model belongs to one coder. Name one in place of '{coder}'.")
    composition = compose(coder)
    graphs = [graph for graph in as_list(load(source, format, encoding)) if graph.vertices]
    if not graphs:
        raise GraphcodeError("There is nothing to train on: no graph has a vertex.")
    with composition.blaming(), progress("Training", len(graphs)) as report:
        session = composition.start()
        for done, graph in enumerate(graphs, 1):
            session.encode(counter(), graph)
            report(done)
        statistics = {name: np.array(array) for name, array in session.statistics().items()}
    if not statistics:
        raise GraphcodeError(f"The coder '{composition.name}' has no statistics to learn.")
    model = Model(len(graphs), composition.parts, statistics)
    if output is not None:
        write_bytes(output, model.data, force)
    return model
