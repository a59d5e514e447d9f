"""The Erdős–Rényi model."""

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.coders import ContextModel, Level


class Iid(ContextModel):
    """Every pair of vertices has the same chance of an edge."""

    name = "iid"
    contexts = 1
    reach = 0

    @staticmethod
    def mark_cells(level: Level) -> None:
        pass


@hookimpl
def graphcode_coder() -> Iid:
    return Iid()
