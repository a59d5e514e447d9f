from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import GraphcodeError, hookimpl, notice, progress
from graphcode_core.protocols.selection import Criterion, Trial
from graphcode_criteria.average.chain import ROUND, Chain
from graphcode_criteria.average.evidence import sampling_of

_CHAINS = 3
_TRACE_OF_A_ROW = 0.01  # of independent columns, so that every regression exists
_LEAST_RIDGE = 1e-7
_MOST_DOUBLINGS = 3
_MOST_WORK = 4e9  # multiplications, some seconds' worth, after which the run is not lengthened
_FEW_EDGES = 10.0


@dataclass(frozen=True)
class Average(Criterion):
    """A probability for every edge, by averaging over graphs with motif statistics from the table.

    It needs no estimator. If some are named, it starts from their shortest graph.

    Options:
        sweeps: how many each of three chains averages at least. It doubles up to three times
            while they disagree.
        tolerance: the standard errors of all probabilities may add up to this share of the edges.
    """

    name = "average"
    estimators = ()
    stride = 4
    patience = 2

    sweeps: int = 48
    tolerance: float = 0.15

    def __post_init__(self) -> None:
        if self.sweeps < 1 or not self.tolerance > 0:
            raise GraphcodeError("The criterion 'average' needs sweeps and a tolerance above 0.")

    def score(self, trial: Trial) -> float:
        return trial.graph_bits() + trial.data_bits()

    def probabilities(self, trial: Trial) -> NDArray[np.float64]:
        samples = trial.samples
        ridge = max(_TRACE_OF_A_ROW / samples.rows, _LEAST_RIDGE)
        moments = samples.correlation + ridge * np.eye(samples.columns)
        sampling, chains = sampling_of(samples), []
        rounds = -(-self.sweeps // ROUND)
        with progress("Averaging over graphs", _CHAINS) as report:
            for random in np.random.default_rng(trial.seed).spawn(_CHAINS):
                chains.append(Chain(moments, sampling, trial.fit.adjacency, random))
                chains[-1].run(rounds)
                report(len(chains))
            self._settle(chains, rounds)
        upper = np.zeros_like(moments)
        upper[~np.tri(samples.columns, dtype=bool)] = _of_all(chains).mean(axis=0)
        return np.clip(upper + upper.T, 0, 1)

    def _settle(self, chains: list[Chain], rounds: int) -> None:
        """Run the chains longer while they disagree, and say so if that is not enough."""
        most_rounds = rounds << _MOST_DOUBLINGS
        while (error := _relative_error(chains)) > self.tolerance:
            if rounds == most_rounds or sum(chain.work for chain in chains) > _MOST_WORK:
                notice(
                    f"The sampling has not settled after {rounds * ROUND:,} sweeps: the "
                    f"probabilities are uncertain by {error:.0%} of the edges. Very different "
                    "graphs fit about as well, as when columns are nearly collinear. "
                    f"--criterion average:sweeps={4 * rounds * ROUND} runs longer."
                )
                return
            for chain in chains:
                chain.run(rounds)
            rounds *= 2


def _of_all(chains: list[Chain]) -> NDArray[np.float32]:
    return np.array([chain.probabilities for chain in chains])


def _relative_error(chains: list[Chain]) -> float:
    """The standard errors of all the probabilities, over the expected number of edges."""
    each = _of_all(chains)
    errors = each.std(axis=0, ddof=1).sum() / np.sqrt(len(chains))
    return float(errors / max(each.sum() / len(chains), _FEW_EDGES))


@hookimpl
def graphcode_criterion() -> Criterion:
    return Average()
