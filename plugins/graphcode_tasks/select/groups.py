"""Comparing groups: a model each against one for all, and a permutation test of that.

Each shuffle deals the rows into groups of the true sizes and repeats the whole selection. So
whatever size alone does to a graph, it does to the shuffled groups too. A subject's rows
move together, and a subject that is in several groups only has its labels swapped.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from graphcode_core.protocols import Graph, collect_notices, notice
from graphcode_tables.prepared import Completed, Prepared
from graphcode_tables.scores import Samples, standardised
from graphcode_tasks.select.fitting import (
    Model,
    Options,
    fitted_model,
    resampled_model,
    sum_up_notices,
)
from graphcode_tasks.select.result import LEVEL, Comparison, Pair

EdgeFacts = dict[tuple[int, int], dict[str, Any]]

_STREAM = 2  # keeps these draws apart from the subsamples of the same seed
_TIE = 1e-9
_UNEQUAL = 1.1


class _Split(NamedTuple):
    """One division of the rows into groups, true or shuffled."""

    models: list[Model]
    shared_bits: float
    separate_bits: float

    @property
    def bits_saved(self) -> float:
        return self.shared_bits - self.separate_bits


def compare(
    table: Prepared,
    parts: list[Completed],
    models: list[Model],
    shared: Graph,
    options: Options,
    permutations: int,
    run: Callable[..., Iterator[_Split]],
) -> tuple[Comparison, EdgeFacts]:
    """The comparison of the groups' `models`, and each edge's `found_in` and `p_value`.

    `parts` are the groups' rows, and `shared` is the graph selected from all rows.
    """
    groups = list(map(str, table.groups))
    sizes = [len(samples) for samples in table.groups.values()]
    _caution(sizes, permutations)
    observed = _split(parts, models, shared, options)
    shuffle = partial(_shuffled, table, shared, options)
    splits = list(run(shuffle, range(permutations), label="Permuting")) if permutations else []
    shuffles = [split.models for split in splits]
    sum_up_notices([model for each in shuffles for model in each], "shuffled group")
    shuffled_saved = [split.bits_saved for split in splits]
    exceedances = _exceedances(observed.bits_saved, shuffled_saved)
    facts = _edge_facts(models, shuffles)

    def named(model: Model, found_in: str) -> list[Pair]:
        pairs = (pair for pair in model.pairs() if facts[pair]["found_in"] == found_in)
        return [(table.variables[one], table.variables[other]) for one, other in pairs]

    comparison = Comparison(
        shared_bits=observed.shared_bits,
        separate_bits=observed.separate_bits,
        bits_saved=observed.bits_saved,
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


def _shuffled(table: Prepared, shared: Graph, options: Options, draw: int) -> _Split:
    random = np.random.default_rng([options["seed"], _STREAM, draw])
    rows = np.concatenate(list(table.groups.values()))
    sizes = [len(group) for group in table.groups.values()]
    if table.subjects:
        subjects = np.concatenate([table.subjects[group] for group in table.groups])
        labels = _shuffled_labels(subjects, np.repeat(np.arange(len(sizes)), sizes), random)
        dealt = [rows[labels == label] for label in range(len(sizes))]
    else:
        dealt = np.split(random.permutation(_in_own_order(rows)), np.cumsum(sizes)[:-1])
    parts = [table.complete(group) for group in dealt]
    return _split(parts, [resampled_model(part, options) for part in parts], shared, options)


def _shuffled_labels(
    subjects: NDArray[np.intp], labels: NDArray[np.intp], random: np.random.Generator
) -> NDArray[np.intp]:
    """Each row's new group. A block, the rows of one subject in one group, stays together.

    The blocks of a subject swap labels among themselves, and so do all subjects' only blocks.
    """
    blocks, block_of = np.unique(np.column_stack([subjects, labels]), axis=0, return_inverse=True)
    owners, old = blocks.T
    pools = np.where(np.bincount(owners)[owners] == 1, -1, owners)
    new = np.empty_like(old)
    new[np.argsort(pools, kind="stable")] = old[np.lexsort([random.random(len(old)), pools])]
    return new[block_of.ravel()]


def pooled(parts: list[Completed]) -> Completed:
    """The rows of all groups, each group standardised on its own."""
    values = _in_own_order(np.concatenate([standardised(part.values) for part in parts]))
    if all(part.pair_rows is None for part in parts):
        return Completed(values, None)
    counts = (len(part.values) if part.pair_rows is None else part.pair_rows for part in parts)
    return Completed(values, np.asarray(sum(counts)))


def _in_own_order(rows: Samples) -> Samples:
    """Sorted by length, so that random draws do not depend on the names of the groups."""
    return rows[np.argsort(np.nansum(rows**2, axis=1), kind="stable")]


def _split(parts: list[Completed], models: list[Model], shared: Graph, options: Options) -> _Split:
    # Shuffled groups must be standardised and pooled anew, as the true ones were. Holding the
    # shared model fixed instead triples the false rejections when correlations are strong.
    whole = pooled(parts)
    # An edge that the groups found and the search on all rows missed must not pass for a gain.
    union = Graph(shared.vertices, [pair for model in models for pair in model.pairs()])
    with collect_notices():  # the selection on all rows has given them once
        shared_bits = min(fitted_model(whole, graph, options).bits for graph in (shared, union))
    return _Split(models, shared_bits, sum(model.bits for model in models))


def _exceedances(observed: float, shuffled: list[float]) -> int:
    return sum(bool(value >= observed - _TIE) for value in shuffled)


def _edge_facts(models: list[Model], shuffles: list[list[Model]]) -> EdgeFacts:
    counts = Counter(pair for model in models for pair in model.pairs())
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
