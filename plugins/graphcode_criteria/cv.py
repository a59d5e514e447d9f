from dataclasses import dataclass

import numpy as np

from graphcode_core.protocols import GraphcodeError, hookimpl
from graphcode_core.protocols.selection import Criterion, Trial
from graphcode_criteria._likelihood import deviance


@dataclass(frozen=True)
class CrossValidation(Criterion):
    """Cross-validation: the deviance of each fold under a fit to the other folds.

    Options:
        folds: how many. With fewer rows than this, each row is a fold.
        patience: how far past its best a path is searched.
    """

    name = "cv"
    stride = 4

    folds: int = 5
    patience: int = 2

    def __post_init__(self) -> None:
        if self.folds < 2 or self.patience < 1:
            raise GraphcodeError(
                "The criterion 'cv' needs 2 folds or more, and patience from 1 up."
            )

    def score(self, trial: Trial) -> float:
        values, total = trial.samples.values, 0.0
        fold_of = np.arange(len(values)) % self.folds
        for fold in range(min(self.folds, len(values))):
            training = values[fold_of != fold]
            scales = np.where(np.ptp(training, axis=0) > 0, training.std(axis=0), 1.0)
            held_out = (values[fold_of == fold] - training.mean(axis=0)) / scales
            precision, rows = trial.on_rows(fold_of != fold).precision(), len(held_out)
            total += deviance(precision, held_out.T @ held_out / rows, rows)
            total += 2 * rows * np.log(scales).sum()
        return total


@hookimpl
def graphcode_criterion() -> Criterion:
    return CrossValidation()
