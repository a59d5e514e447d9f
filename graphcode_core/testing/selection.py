"""The checks of the plugins of model selection: steps, estimators and criteria."""

import copy
import math
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import collect_notices
from graphcode_core.protocols.selection import Criterion, Estimator, Fit, Samples, Trial
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_core.selection.driver import select_graph
from graphcode_core.testing.base import Checks, Material, require
from graphcode_core.testing.samples import chain


class _Threshold(Estimator):
    """Gives a criterion without estimators of its own something to score."""

    name = "threshold"

    def fit(self, samples: Samples, penalty: float, start: Fit | None) -> Fit:
        return Fit(np.abs(samples.correlation) > penalty)


def estimator_checks(plugin: Estimator, material: Material) -> Checks:
    """The checks of an estimator, by title."""
    return {
        "penalties fall": partial(_penalties_fall, plugin),
        "graphs are symmetric and repeatable": partial(_fits_validly, plugin),
        "finds a chain": partial(_finds_chain, estimators=[plugin]),
    }


def criterion_checks(plugin: Criterion, material: Material) -> Checks:
    """The checks of a criterion."""
    return {
        "scores are numbers and repeatable": partial(_scores_validly, plugin),
        "same result every time": partial(_selects_repeatably, plugin),
        "finds a chain": partial(_finds_chain, criterion=plugin),
    }


def step_checks(plugin: Step, material: Material) -> Checks:
    """The checks of a step, on a whole table and on one with missing cells."""
    return {
        "applies to a table": partial(_applies_validly, plugin, gaps=False),
        "applies to a table with gaps": partial(_applies_validly, plugin, gaps=True),
    }


def _penalties_fall(estimator: Estimator) -> None:
    penalties = np.asarray(estimator.penalties(Samples(chain())), float)
    require(
        len(penalties) and np.isfinite(penalties).all() and (np.diff(penalties) < 0).all(),
        "`penalties` must give finite numbers, each below the one before.",
    )


def _fits_validly(estimator: Estimator) -> None:
    samples, start = Samples(chain()), None
    for penalty in estimator.penalties(samples)[:40:8]:
        fit, again = (estimator.fit(samples, penalty, start) for _ in range(2))
        edges = np.asarray(fit.adjacency) != 0
        require(
            edges.shape == samples.correlation.shape and (edges == edges.T).all(),
            "`adjacency` must be symmetric, with a row for each column.",
        )
        require(
            (edges == (np.asarray(again.adjacency) != 0)).all(),
            "two fits with the same arguments gave different graphs.",
        )
        start = fit


def _finds_chain(**choices: Any) -> None:
    graph = select_graph(chain(), **choices).graph
    links = np.count_nonzero(np.diff(graph.edges) == 1)
    require(links == graph.vertices - 1, "model selection with it misses edges of a plain chain.")


def _selects_repeatably(criterion: Criterion) -> None:
    runs = [select_graph(chain(rows=40), criterion=criterion) for _ in range(2)]
    first, second = (
        run.graph.to_scipy().toarray() if run.probabilities is None else run.probabilities
        for run in runs
    )
    require(
        np.allclose(first, second) and math.isclose(*(run.chosen.score for run in runs)),
        "the same table gave two results. Draw any random choice from `trial.seed`.",
    )


def _scores_validly(criterion: Criterion) -> None:
    """The search passes over a score that fails, so keep its trials and score them again."""
    trials: list[Trial] = []

    def score(trial: Trial) -> float:
        trials.append(trial)
        return criterion.score(trial)

    watched = copy.copy(criterion)
    object.__setattr__(watched, "score", score)
    with suppress(GraphcodeError):
        select_graph(chain(), criterion=watched, estimators=criterion.estimators or [_Threshold()])
    require(trials, "it was never asked for a score. See that its `estimators` are installed.")
    for trial in trials[:: 1 + len(trials) // 4]:
        first, second = criterion.score(trial), criterion.score(trial)
        require(
            isinstance(first, Real) and first > -math.inf,
            f"`score` must give a number, or infinity to rule a graph out, and not {first!r:.40}.",
        )
        require(
            math.isclose(first, second, rel_tol=1e-3),  # a fit may start from an earlier one
            "the same graph got two scores. Draw any random choice from `trial.seed`.",
        )


def _applies_validly(step: Step, gaps: bool) -> None:
    from pandas import DataFrame

    cells = DataFrame(chain(rows=60) + 10).add_prefix("column ")
    if gaps:
        cells.iloc[3::11, 1] = cells.iloc[5::17, 4] = np.nan
    table = Table(cells.copy(), cells.copy())
    try:
        with collect_notices() as notices:
            result = step.apply(table)
    except GraphcodeError:
        return  # the table does not suit it
    require(
        table.values.equals(cells) and table.cells.equals(cells),
        "it changed the table that it was given. Change a copy, as `with_values` does.",
    )
    require(isinstance(result, Table), "`apply` must give a Table.")
    values = result.values
    require(step.apply(table).values.equals(values), "the same table gave two results.")
    require(
        values.columns.is_unique and all(isinstance(name, str) for name in values.columns),
        "the columns must have distinct names, which are text.",
    )
    require(values.index.isin(result.cells.index).all(), "each row must keep its index in `cells`.")
    if step.stage is not Stage.CELLS:
        are_floats = all(kind.kind == "f" for kind in values.dtypes)
        require(are_floats and not np.isinf(values).any(axis=None), "values must be finite or NaN.")
    require(notices or values.equals(cells), "it changed the table without a `notice`.")
