import warnings
from dataclasses import dataclass

from graphcode_core.protocols import hookimpl
from graphcode_core.protocols.selection import Estimator, Fit, Samples


@dataclass(frozen=True)
class SklearnGlasso(Estimator):
    """The graphical lasso as scikit-learn solves it, with no penalty on the diagonal.

    Options:
        tolerance: the duality gap at which to stop.
        max_iterations: a fit that needs more is reported and skipped.
    """

    name = "sklearn-glasso"

    tolerance: float = 1e-4
    max_iterations: int = 200

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        from sklearn.covariance import graphical_lasso
        from sklearn.exceptions import ConvergenceWarning

        if samples.columns == 1:
            return Fit(samples.correlation == 0, samples.correlation)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # of inner steps; see the count
            _, precision, iterations = graphical_lasso(
                samples.correlation.copy(),
                penalty,
                tol=self.tolerance,
                enet_tol=1e-8,  # with looser inner steps the gap never closes
                max_iter=self.max_iterations,
                return_n_iter=True,
            )
        if iterations >= self.max_iterations:
            raise ArithmeticError(f"scikit-learn did not converge in {iterations} iterations")
        return Fit(precision != 0, precision)


@hookimpl
def graphcode_estimator() -> Estimator:
    return SklearnGlasso()
