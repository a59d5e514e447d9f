"""How far an edge can be trusted, from selections on random halves of the rows.

Drawing with replacement would repeat rows, and a predictive code takes a row that it has seen
for strong dependence. Halves repeat none. An estimate from half the rows also scatters about the
full one as much as that does about the truth, so their percentiles need no rescaling.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from graphcode_core.protocols import notice
from graphcode_tables.prepared import Prepared
from graphcode_tasks.select.fitting import Model, Options, resampled_model, sum_up_notices

_STREAM = 1  # keeps these draws apart from the permutations of the same seed
_FEWEST_SUBJECTS = 6


def edge_stability(
    table: Prepared,
    group: str | None,
    model: Model,
    options: Options,
    draws: int,
    run: Callable[..., Iterator[Model]],
) -> dict[tuple[int, int], dict[str, float]]:
    """Each edge's `frequency`, and the `lower` and `upper` ends of its 95% interval."""
    sources, targets = model.correlations.nonzero()
    if not draws or not len(sources):
        return {}
    by_subject = len(np.unique(table.subjects.get(group, []))) >= _FEWEST_SUBJECTS
    if table.subjects and not by_subject:
        notice("The subjects are too few to halve, so the intervals hold for these subjects only.")
    half = partial(_half, table, group, by_subject, options)
    halves = list(run(half, range(draws), label="Subsampling"))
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


def _half(
    table: Prepared, group: str | None, by_subject: bool, options: Options, draw: int
) -> Model:
    random, rows = np.random.default_rng([options["seed"], _STREAM, draw]), table.groups[group]
    if by_subject:
        subjects = random.permutation(np.unique(table.subjects[group]))
        half = rows[np.isin(table.subjects[group], subjects[: len(subjects) // 2])]
    else:
        half = random.permutation(rows)[: len(rows) // 2]
    return resampled_model(table.complete(half), options)
