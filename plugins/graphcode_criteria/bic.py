import math
from dataclasses import dataclass

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.selection import Criterion, Trial
from graphcode_criteria._likelihood import penalised_deviance


@dataclass(frozen=True)
class Bic(Criterion):
    """The Bayesian information criterion: the deviance plus ln N for each edge.

    Options:
        refit: judge each graph's likeliest precision, not the estimator's shrunken one.
    """

    name = "bic"

    refit: bool = False

    def score(self, trial: Trial) -> float:
        return penalised_deviance(trial, math.log(trial.samples.rows), self.refit)


@hookimpl
def graphcode_criterion() -> Criterion:
    return Bic()
