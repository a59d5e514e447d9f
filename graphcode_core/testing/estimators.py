"""The checks of an estimator plugin."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from graphcode_core import registry
from graphcode_core.errors import PluginError
from graphcode_core.feedback import collect_notices
from graphcode_core.selection.driver import select_graph
from graphcode_core.selection.samples import Samples

_COLUMNS = 8


def estimator_checks(name: str) -> dict[str, Callable[[], None]]:
    """The checks of an estimator, by title."""
    estimator = registry.get("estimator", name)
    return {
        "penalties fall": partial(_penalties_fall, estimator),
        "graphs are symmetric and repeatable": partial(_fits_validly, estimator),
        "finds a chain": partial(_finds_chain, name),
    }


def _chain() -> np.ndarray:
    """Rows in which each column is the one before plus noise."""
    rows = np.random.default_rng(0).normal(size=(400, _COLUMNS))
    for column in range(1, _COLUMNS):
        rows[:, column] += 0.6 * rows[:, column - 1]
    return rows


def _penalties_fall(estimator: Any) -> None:
    penalties = np.asarray(estimator.penalties(Samples(_chain())), float)
    if not (len(penalties) and np.isfinite(penalties).all() and (np.diff(penalties) < 0).all()):
        raise PluginError("`penalties` must give finite numbers, each below the one before.")


def _fits_validly(estimator: Any) -> None:
    samples, start = Samples(_chain()), None
    for penalty in estimator.penalties(samples)[:40:8]:
        fit, again = (estimator.fit(samples, penalty, start) for _ in range(2))
        edges = np.asarray(fit.adjacency) != 0
        if edges.shape != (_COLUMNS, _COLUMNS) or (edges != edges.T).any():
            raise PluginError("`adjacency` must be symmetric, with a row for each column.")
        if (edges != (np.asarray(again.adjacency) != 0)).any():
            raise PluginError("two fits with the same arguments gave different graphs.")
        start = fit


def _finds_chain(name: str) -> None:
    with collect_notices():
        found = select_graph(_chain(), estimators=[name]).graph.edges
    if np.count_nonzero(found[:, 1] - found[:, 0] == 1) < _COLUMNS - 1:
        raise PluginError("model selection with it misses edges of a plain chain.")
