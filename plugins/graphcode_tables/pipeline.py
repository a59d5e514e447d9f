"""The order of the steps. `select` describes the options."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, PluginError, listed, notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_tables import scores
from graphcode_tables.prepared import Prepared, coarseness, prepared
from graphcode_tables.signs import cells as cell_signs
from graphcode_tables.signs import dependence
from graphcode_tables.steps import shapes
from graphcode_tables.steps.adjust import adjusted
from graphcode_tables.steps.informative import informative
from graphcode_tables.steps.log_ratio import LogRatio
from graphcode_tables.steps.missing_codes import without_codes
from graphcode_tables.steps.rows import (
    Missing,
    usable,
    with_enough_rows,
    with_means,
    without_summaries,
)
from graphcode_tables.steps.series import Series
from graphcode_tables.steps.transpose import Transpose
from graphcode_tables.steps.variables import Variables
from graphcode_tables.steps.within import within_subjects

Transform = Literal["auto", "none", "rank", "log-ratio"]


@dataclass(frozen=True)
class Pipeline:
    """The options of `select` that concern the table, and the steps that they stand for."""

    group: str | None = None
    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    decimal: str | None = None
    missing: Missing = "em"
    transform: Transform = "auto"
    screen: bool = False
    series: bool = False
    within: Sequence[str] = ()
    adjust: Sequence[str] = ()
    transpose: bool = False
    missing_code: Sequence[str] = ()
    levels: Sequence[str] = ()
    steps: Sequence[Step] = ()

    def prepare(self, cells: pd.DataFrame) -> Prepared:
        """The samples in the cells that `read_table` gives."""
        table = self._numbers(Table(cells, cells))
        _advise(cell_signs.missing_codes, table)
        _advise(cell_signs.labelled_categories, table)
        is_explained = not self.transpose and _advise(cell_signs.variables_in_rows, table)
        if self.transform != "log-ratio" and not is_explained:
            is_explained = _advise(cell_signs.parts_of_a_whole, table)
        _advise(dependence.copied_rows, table)
        table, expansions = self._scores(table)
        subjects = None if self.within else dependence.repeated_subjects(table)
        if subjects:
            notice(subjects.advice())
            is_explained = True
        if not self.series:  # the rows of one subject are alike without being a series
            rest = subjects.taken_out_of(table) if subjects else table
            is_explained |= _advise(dependence.serial_dependence, rest)
        if not is_explained:
            _advise(dependence.near_totals, table)
            _advise(dependence.common_factor, table)
        return prepared(table, expansions)

    def _numbers(self, table: Table) -> Table:
        # Every result.json of release 1.0 has such options, and must give the same variables.
        literal = self.missing != "em" and self.transform in ("none", "rank")
        if not literal:
            table = without_summaries(table)
        if self.transpose:
            table = Transpose().apply(table)
        table = without_codes(table, self.missing_code, self.decimal)
        table = self._added(Stage.CELLS, table)
        table = Variables(
            columns=tuple(self.columns),
            exclude=(*self.exclude, *self.adjust),
            group=self.group,
            within=tuple(self.within),
            levels=tuple(self.levels),
            decimal=self.decimal,
            guess_words=not literal and self.transform != "log-ratio",  # words are no amounts
            literal=literal,
        ).apply(table)
        table = self._added(Stage.NUMBERS, table)
        return usable(table, self.missing, keep_sparse=bool(self.columns))

    def _scores(self, table: Table) -> tuple[Table, pd.DataFrame | None]:
        """The table as it is modelled, and the expansions of its levels if they are allowed for."""
        across_gaps = self.missing == "em"
        if self.transform == "log-ratio":
            table = LogRatio().around(self._residuals, table)
        checked, expansions = informative(table, across_gaps), None
        if self.transform == "log-ratio":
            residuals = checked
        elif self.series:
            residuals = self._innovations(checked)
        else:
            scored = self._normalised(checked)
            residuals = self._residuals(scored)
            if self.transform == "auto":
                expansions = coarseness(scored, residuals)
        table = self._added(Stage.SCORES, residuals)
        has_new_columns = not set(table.values) <= set(residuals.values)
        if table.rows_spent > residuals.rows_spent or has_new_columns:
            expansions = None
        if table is not checked:  # x and log x may have become duplicates
            table = informative(with_enough_rows(table), across_gaps)
        if self.screen:
            table = shapes.screened(table)
        elif self.transform in ("none", "rank"):
            _advise(_far_from_normal, table)
        return with_means(table) if self.missing == "mean" else table, expansions

    def _innovations(self, table: Table) -> Table:
        # Ranks would bend a trend, so a series is ranked after its fit. Tied columns are ranked
        # before, since the fit would break the ties of all columns in the same order.
        tied = tuple(shapes.tied_columns(table))
        table = self._normalised(table, spare=tuple(table.values.columns.difference(tied)))
        return self._normalised(self._residuals(table), spare=tied)

    def _residuals(self, table: Table) -> Table:
        """What the subjects, the covariates and the past leave, in the columns' own units."""
        table = within_subjects(table)
        if self.series:
            return Series(tuple(self.adjust), self.decimal).apply(table)
        return adjusted(table, self.adjust, self.decimal)

    def _normalised(self, table: Table, spare: tuple[str, ...] = ()) -> Table:
        if self.transform == "auto":
            return shapes.NormalScores(spare).apply(table)
        return shapes.Ranks(spare).apply(table) if self.transform == "rank" else table

    def _added(self, stage: Stage, table: Table) -> Table:
        for step in self.steps:
            if step.stage is stage:
                table = _applied(step, table)
        return table


def _applied(step: Step, table: Table) -> Table:
    """The result of a step that the user added, or an error that names it."""
    try:
        return _checked(step.apply(table), step.stage)
    except (GraphcodeError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(
            f"The step '{step.name}' failed ({type(error).__name__}: {error})."
        ) from error


def _checked(table: Any, stage: Stage) -> Table:
    if not isinstance(table, Table):
        raise TypeError(f"it gave a {type(table).__name__}, not a Table")
    values = table.values
    if not values.index.is_unique or not values.index.isin(table.cells.index).all():
        raise ValueError("the rows must keep their index")
    if not values.columns.is_unique or not all(isinstance(name, str) for name in values):
        raise ValueError("the columns must have distinct names")
    if stage is Stage.CELLS:
        return replace(table, cells=_updated(table.cells, values))
    if np.isinf(values.to_numpy(float)).any():
        raise ValueError("some values are infinite")
    return table.with_values(values.astype(float)).without({})


def _updated(cells: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """The cells as a step has changed them, so that `--adjust` and the advice see the same."""
    kept = cells.drop(columns=values.columns, errors="ignore")
    updated = pd.concat([values.reindex(cells.index), kept], axis="columns")
    updated.attrs = cells.attrs
    return updated


def _advise(sign: Callable[[Table], str | None], table: Table) -> bool:
    if message := sign(table):
        notice(message)
    return bool(message)


def _far_from_normal(table: Table) -> str | None:
    if not (unfit := shapes.unfit_columns(table, scores.ROUGHLY_NORMAL)):
        return None
    return (
        f"Far from normal ({len(unfit):,} of {table.values.shape[1]:,} columns): {listed(unfit)}. "
        "Their edges may mislead; consider --transform auto or --screen."
    )
