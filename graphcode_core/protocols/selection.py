"""What estimator and criterion plugins may use."""

from graphcode_core.selection.kinds import Criterion, Estimator, Fit, Trial
from graphcode_core.selection.samples import Samples

__all__ = ["Criterion", "Estimator", "Fit", "Samples", "Trial"]
