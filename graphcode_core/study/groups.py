"""Comparing groups: a model each against one for all, and a permutation test of that.

Each shuffle deals the rows into groups of the true sizes and repeats the whole selection. So
whatever size alone does to a graph, it does to the shuffled groups too.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from graphcode_core.feedback import notice
from graphcode_core.graph import Graph
from graphcode_core.study.fitting import (
    Method,
    Model,
    fitted_model,
    resampled_model,
    sum_up_notices,
)
from graphcode_core.study.result import LEVEL, Comparison, Pair
from graphcode_core.tables.cleaning import Table
from graphcode_core.tables.scores import Samples

EdgeFacts = dict[tuple[int, int], dict[str, Any]]

_STREAM = 2  # keeps these draws apart from the subsamples of the same seed
_TIE = 1e-9
_UNEQUAL = 1.1


def compare(
    table: Table,
    models: list[Model],
    shared: Model,
    method: Method,
    permutations: int,
    run: Callable[..., Iterator[list[Model]]],
) -> tuple[Comparison, EdgeFacts]:
    """The comparison of the groups' `models`, and each edge's `found_in` and `p_value`."""
    groups = list(map(str, table.groups))
    sizes = [len(samples) for samples in table.groups.values()]
    _caution(sizes, permutations)
    pooled = table.pooled()
    shared_bits = min(shared.bits, _bits_of_union(pooled, models, method))
    shuffle = partial(_shuffled, pooled, sizes, method)
    shuffles = list(run(shuffle, range(permutations), label="Permuting")) if permutations else []
    sum_up_notices([model for each in shuffles for model in each], "shuffled group")

    # Every shuffle is set against the same shared model, which so cannot move the p-value.
    saved, *shuffled_saved = (shared_bits - _bits(each) for each in [models, *shuffles])
    exceedances = _exceedances(saved, shuffled_saved)
    facts = _edge_facts(models, shuffles)

    def named(model: Model, found_in: str) -> list[Pair]:
        pairs = (pair for pair in _pairs(model) if facts[pair]["found_in"] == found_in)
        return [(table.variables[one], table.variables[other]) for one, other in pairs]

    comparison = Comparison(
        shared_bits=shared_bits,
        separate_bits=_bits(models),
        bits_saved=saved,
        shared_edges=named(models[0], "all"),
        only_edges={
            group: named(model, "one") for group, model in zip(groups, models, strict=True)
        },
        permutations=permutations,
        exceedances=exceedances,
        p_value=(exceedances + 1) / (permutations + 1) if permutations else None,
        shuffled_bits_saved=shuffled_saved,
        shuffled_edges={
            group: float(np.mean([each[at].correlations.nnz for each in shuffles]))
            for at, group in enumerate(groups)
            if shuffles
        },
    )
    return comparison, facts


def _caution(sizes: list[int], permutations: int) -> None:
    if max(sizes) > _UNEQUAL * min(sizes):
        test = "The test allows for that" if permutations else "--permutations allows for that"
        notice(
            f"The groups differ in size ({min(sizes):,} to {max(sizes):,} rows), and a larger "
            f"group shows more edges by chance alone. {test}; a count of edges does not."
        )
    if permutations and 1 / (permutations + 1) > LEVEL:
        notice(f"So few permutations cannot give a p-value of {LEVEL}. Use 19 or, better, 199.")


def _bits_of_union(pooled: Samples, models: list[Model], method: Method) -> float:
    """An edge that the groups found and the search on all rows missed must not pass for a gain."""
    union = Graph(pooled.shape[1], [pair for model in models for pair in _pairs(model)])
    return fitted_model(pooled, union, method).bits


def _shuffled(pooled: Samples, sizes: list[int], method: Method, draw: int) -> list[Model]:
    rows = np.random.default_rng([method["seed"], _STREAM, draw]).permutation(pooled)
    return [resampled_model(part, method) for part in np.split(rows, np.cumsum(sizes)[:-1])]


def _bits(models: list[Model]) -> float:
    return sum(model.bits for model in models)


def _exceedances(observed: float, shuffled: list[float]) -> int:
    return sum(bool(value >= observed - _TIE) for value in shuffled)


def _pairs(model: Model) -> list[tuple[int, int]]:
    return [(one, other) for one, other in np.transpose(model.correlations.nonzero()).tolist()]


def _edge_facts(models: list[Model], shuffles: list[list[Model]]) -> EdgeFacts:
    counts = Counter(pair for model in models for pair in _pairs(model))
    words = {1: "one", len(models): "all"}
    facts: EdgeFacts = {pair: {"found_in": words.get(n, "some")} for pair, n in counts.items()}
    if shuffles:
        # Judging each pair by the widest gap of any pair adjusts for them all (Westfall and Young).
        gaps, widest = _gaps(models).todok(), [_gaps(each).max() for each in shuffles]
        for pair, fact in facts.items():
            fact["p_value"] = (_exceedances(gaps[pair], widest) + 1) / (len(shuffles) + 1)
    return facts


def _gaps(models: list[Model]) -> csr_array:
    """Each pair's highest partial correlation among the groups less its lowest."""
    matrices = [model.correlations for model in models]
    return reduce(csr_array.maximum, matrices) - reduce(csr_array.minimum, matrices)
