from dataclasses import dataclass

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Criterion, Trial


@dataclass(frozen=True)
class Mdl(Criterion):
    """Minimum description length: the bits of the graph plus those of the data given the graph.

    Options:
        pseudo_rows: how many rows of independent columns every fit starts from.
        blocks: None to refit whenever the rows seen have grown by a quarter. With a number, the
            first p / 4 rows are coded as independent and the rest in that many equal blocks.
        stride, patience: how closely and how far the paths are searched.
    """

    name = "mdl"
    estimators = (
        "stepwise",
        {"stepwise": {"attachment": 1.5}},  # proposes hubs, which a coder of degrees can reward
        "neighbourhood",
        "adaptive-glasso",
        "glasso",
    )

    pseudo_rows: float = 4.0
    blocks: int | None = None
    stride: int = 4
    patience: int = 2

    def __post_init__(self) -> None:
        if not self.pseudo_rows >= 0:
            raise GraphcodeError("The criterion 'mdl' needs pseudo_rows of 0 or more.")
        if min(self.stride, self.patience, 1 if self.blocks is None else self.blocks) < 1:
            raise GraphcodeError("The criterion 'mdl' needs blocks, stride and patience from 1 up.")

    def score(self, trial: Trial) -> float:
        return trial.graph_bits() + trial.data_bits(self.pseudo_rows, self.blocks)


@hookimpl
def graphcode_criterion() -> Criterion:
    return Mdl()
