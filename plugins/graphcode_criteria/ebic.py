import math
from dataclasses import dataclass

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Criterion, Trial
from graphcode_criteria._likelihood import penalised_deviance


@dataclass(frozen=True)
class Ebic(Criterion):
    """The extended BIC: the deviance plus ln N + 4γ ln p for each edge (Foygel and Drton 2010).

    Options:
        gamma: γ. At 0 this is the BIC.
        refit: judge each graph's likeliest precision, not the estimator's shrunken one.
    """

    name = "ebic"

    gamma: float = 0.5
    refit: bool = False

    def __post_init__(self) -> None:
        if not self.gamma >= 0:
            raise GraphcodeError("The criterion 'ebic' needs a gamma of 0 or more.")

    def score(self, trial: Trial) -> float:
        per_edge = math.log(trial.samples.rows) + 4 * self.gamma * math.log(trial.samples.columns)
        return penalised_deviance(trial, per_edge, self.refit)


@hookimpl
def graphcode_criterion() -> Criterion:
    return Ebic()
