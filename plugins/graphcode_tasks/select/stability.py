"""How far an edge can be trusted, from selections on random halves of the rows.

Drawing with replacement would repeat rows, and a predictive code takes a row that it has seen
for strong dependence. Halves repeat none. An estimate from half the rows also scatters about the
full one as much as that does about the truth, so their percentiles need no rescaling.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from graphcode_tables.scores import Samples
from graphcode_tasks.select.fitting import Method, Model, resampled_model, sum_up_notices

_STREAM = 1  # keeps these draws apart from the permutations of the same seed


def edge_stability(
    samples: Samples, model: Model, method: Method, draws: int, run: Callable[..., Iterator[Model]]
) -> dict[tuple[int, int], dict[str, float]]:
    """Each edge's `frequency`, and the `lower` and `upper` ends of its 95% interval."""
    sources, targets = model.correlations.nonzero()
    if not draws or not len(sources):
        return {}
    halves = list(run(partial(_half, samples, method), range(draws), label="Subsampling"))
    sum_up_notices(halves, "subsample")
    values = np.array([half.correlations[sources, targets] for half in halves])
    frequencies = (values != 0).mean(axis=0)
    # Weibull's positions give the wanted coverage from few draws; the default ones give less.
    lower, upper = np.quantile(values, [0.025, 0.975], axis=0, method="weibull")
    return {
        (int(sources[edge]), int(targets[edge])): {
            "frequency": float(frequencies[edge]),
            "lower": float(lower[edge]),
            "upper": float(upper[edge]),
        }
        for edge in range(len(sources))
    }


def _half(samples: Samples, method: Method, draw: int) -> Model:
    random = np.random.default_rng([method["seed"], _STREAM, draw])
    return resampled_model(random.permutation(samples)[: len(samples) // 2], method)
