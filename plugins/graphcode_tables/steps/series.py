"""Rows that follow each other in time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from graphcode_core.protocols import GraphcodeError, hookimpl, notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_tables.frames import spans, units_of, with_residuals
from graphcode_tables.scores import Samples, Vector, standardised
from graphcode_tables.steps.adjust import design_of
from graphcode_tables.steps.rows import with_enough_rows

_MOST_LAGS = 12
_ROWS_PER_LAG = 8
_SHORTEST = 3


@dataclass(frozen=True)
class Series(Step):
    """Replaces each variable by what its own past and a trend do not predict."""

    name = "series"
    stage = Stage.SCORES
    _covariates: tuple[str, ...] = ()
    _decimal: str | None = None

    def apply(self, table: Table) -> Table:
        covariates = np.empty((len(table.values), 0))
        if self._covariates:
            table, covariates = design_of(table, self._covariates, self._decimal)
        units = units_of(table)
        if (longest := units.value_counts().max()) < _SHORTEST:
            raise GraphcodeError(
                f"The longest series has {longest} rows, and {_SHORTEST} are needed to tell its "
                "past from its mean. Omit --series."
            )
        times = units.groupby(units).cumcount().to_numpy()
        earlier = _earlier_rows(units)
        values = standardised(table.values.to_numpy())
        # A gap in the past is bridged by the last known value.
        past = pd.DataFrame(values, units.index).groupby(units).ffill().fillna(0).to_numpy()
        trend = times - pd.Series(times).groupby(units.to_numpy()).transform("mean").to_numpy()
        fixed = np.column_stack([np.ones(len(values)), covariates, covariates[earlier[:, 0]]])

        waits = _waits(table, units)
        residuals, orders = np.full(values.shape, np.nan), []
        for rows in table.parts().values():
            for column in range(values.shape[1]):
                known = rows[(times[rows] > 0) & ~np.isnan(values[rows, column])]
                lags = past[earlier[known], column]
                residuals[known, column], order = _innovations(
                    values[known, column], fixed[known], trend[known], lags
                )
                residuals[known, column] /= _growth(
                    values[known, column], lags[:, 0], waits[known, column]
                )
                orders.append(order)
        notice(
            "Took the rows as a series, in the order of the file, and kept of each variable what "
            f"its own past (up to lag {max(orders)}) and a trend do not predict. The first row of "
            "a series has no past and is left out."
        )
        spent = len(table.parts()) * (fixed.shape[1] + float(np.mean(orders)))
        scales = spans(table.values.to_numpy()) / np.fmax(spans(values), 1)
        frame = table.with_values(residuals * scales).values[times > 0]
        table = with_residuals(table, frame, spent, "determined by its past")
        return with_enough_rows(table)


def _earlier_rows(units: pd.Series) -> np.ndarray:
    """For each row and lag, the position of the row so far back in its unit, or of the first."""
    length = int(units.value_counts().median())
    lags = range(1, max(1, min(_MOST_LAGS, length // _ROWS_PER_LAG)) + 1)
    positions = pd.Series(np.arange(len(units))).groupby(units.to_numpy())
    first = positions.transform("first")
    return np.column_stack([positions.shift(lag).fillna(first) for lag in lags]).astype(int)


def _waits(table: Table, units: pd.Series) -> Samples:
    """For each cell, the rows since its column's last value, counting those that were left out."""
    everyone = units_of(table.with_values(table.cells))
    clock = everyone.groupby(everyone).cumcount().loc[units.index].to_numpy(float)[:, None]
    seen = pd.DataFrame(np.where(table.values.notna(), clock, np.nan), units.index)
    last = seen.groupby(units).ffill().groupby(units).shift().to_numpy()
    return np.fmax(clock - last, 1)


def _growth(present: Vector, last: Vector, waits: Vector) -> Vector | float:
    """How much wider than usual a surprise is after a gap, as in a first-order autoregression.

    Columns with the same gaps would otherwise share their largest residuals, and be joined.
    """
    if (waits == 1).all() or not last.any():
        return 1.0
    kept = min(float(present @ last / (last @ last)) ** 2, 1 - 1e-9)
    return np.sqrt((1 - kept**waits) / (1 - kept))


def _innovations(
    present: Vector, fixed: Samples, trend: Vector, lags: Samples
) -> tuple[Vector, int]:
    """The residuals of the autoregression with the least BIC, and its number of lags."""
    best = math.inf, np.zeros(len(present)), 0
    for base in (fixed, np.column_stack([fixed, trend])):
        design = np.column_stack([base, lags])
        scatter, products = design.T @ design, design.T @ present
        for terms in range(base.shape[1], min(design.shape[1], len(present) - 2) + 1):
            slopes = np.linalg.lstsq(scatter[:terms, :terms], products[:terms])[0]
            residuals = present - design[:, :terms] @ slopes
            fit = len(present) * math.log(residuals @ residuals + 1e-20)
            if (cost := fit + terms * math.log(len(present))) < best[0]:
                best = cost, residuals, terms - base.shape[1]
    return best[1:]


@hookimpl
def graphcode_step() -> Step:
    return Series()
