"""Learning the statistics of a coder and its sections from example graphs."""

from typing import Annotated, Any

from graphcode_core.protocols import GraphcodeError
from graphcode_core.protocols.engine import CoderChoice, Model, compose, learn, load
from graphcode_core.protocols.tasks import FilePath, Option, check_output, inheriting, write_bytes
from graphcode_tasks.compression.choice import as_list
from graphcode_tasks.compression.keeping import to_keep
from graphcode_tasks.compression.options import Encoding, Format, Keep


def train(
    source: Any,
    output: Annotated[
        FilePath | None, Option(metavar="MODEL", path="output file", required=True)
    ] = None,
    *,
    coder: Annotated[CoderChoice, Option(metavar="NAME", check=compose)] = "mix",
    keep: Keep = (),
    format: Format = None,
    encoding: Encoding = None,
    force: bool = False,
) -> Model:
    """Learn from graphs, so that similar ones compress better.

    Args:
        source: graphs or collections, as for compress.
        output: the model file to write.
        coder: the one coder to train, such as degree+triangle.
        keep: what else to learn, in the words of compress.
        format: of the inputs, if it is not detected.
        encoding: of the inputs' text, if it is not detected.
        force: overwrite the output.

    Examples:
        >>> rings = [[(v, (v + 1) % size) for v in range(size)] for size in range(20, 30)]
        >>> model = gc.train(rings[1:], coder="degree+iid")
        >>> gc.decompress(gc.compress(rings[0], model=model).data, model=model)
        <Graph: 20 vertices, 20 edges, 0 loops>
    """
    check_output(output, force, source)
    if coder in ("auto", "best"):
        raise GraphcodeError(f"A model belongs to one coder. Name one in place of '{coder}'.")
    composition, keeping = compose(coder), to_keep(keep)
    loaded = as_list(load(source, format, encoding, keeping.words))
    graphs = [graph.keeping(keeping.words) for graph in loaded if graph.vertices]
    if not graphs:
        raise GraphcodeError("There is nothing to train on: no graph has a vertex.")
    keeps_more = keeping.words or keeping.names_sections
    model = learn(graphs, composition, keeping.sections if keeps_more else ())
    if output is not None:
        with inheriting(source):
            write_bytes(output, model.data, force)
    return model
