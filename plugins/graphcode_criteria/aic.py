from dataclasses import dataclass

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.selection import Criterion, Trial
from graphcode_criteria._likelihood import penalised_deviance


@dataclass(frozen=True)
class Aic(Criterion):
    """Akaike's criterion: the deviance plus 2 for each edge.

    Options:
        refit: judge each graph's likeliest precision, not the estimator's shrunken one.
    """

    name = "aic"

    refit: bool = False

    def score(self, trial: Trial) -> float:
        return penalised_deviance(trial, 2.0, self.refit)


@hookimpl
def graphcode_criterion() -> Criterion:
    return Aic()
