"""Counts of uneven depth, and shares of a whole."""

from collections.abc import Callable

import numpy as np

from graphcode_core.protocols import GraphcodeError, counted, hookimpl, listed, notice
from graphcode_core.protocols.tables import Step, Table
from graphcode_tables.frames import by_group
from graphcode_tables.latent.factor import without_hidden
from graphcode_tables.scores import Samples, latent_scores, standardised

_FEWEST_PARTS = 3
_ROWS_PER_STRATUM = 25
_MOST_STRATA = 20
_TIE_BREAK = 1e-9  # so that the order of the file does not decide between rows of equal depth


class LogRatio(Step):
    """Models the logarithms of amounts of which each row shows only the proportions."""

    name = "log-ratio"

    def apply(self, table: Table) -> Table:
        return self.around(lambda ratios: ratios, table)

    def around(self, residuals_of: Callable[[Table], Table], table: Table) -> Table:
        """The log-ratios that a linear fit leaves, free of the rows' totals.

        The totals go last, since what is unknown of them must be measured on what is modelled.
        """
        values = table.values
        if len(negative := values.columns[(values < 0).any()]):
            raise GraphcodeError(
                f"--transform log-ratio is for counts and shares, but there are negative values in "
                f"{listed(negative)}. Choose the parts with --column or --exclude."
            )
        if values.shape[1] < _FEWEST_PARTS:
            raise GraphcodeError(
                f"--transform log-ratio needs {_FEWEST_PARTS} parts, since two have only one ratio."
            )
        notice(
            f"Took the {counted(values.shape[1], 'column')} as parts of a whole, and modelled "
            "their log-ratios, free of each row's total."
        )
        spent = sum(_strata(values.to_numpy()[rows]) for rows in table.parts().values())
        left = residuals_of(table.with_values(by_group(table, _log_ratios), spent))
        amounts = values.loc[left.values.index, left.values.columns].to_numpy()
        ratios = left.values.to_numpy(copy=True)
        for rows in left.parts().values():
            # An error in a row's depth moves all its ratios alike, but for the zeros.
            zeros = (amounts[rows] == 0).sum(axis=0) / (~np.isnan(amounts[rows])).sum(axis=0)
            ratios[rows] = without_hidden(ratios[rows], 1 - zeros)
        return left.with_values(ratios)


def _strata(amounts: Samples) -> int:
    if not (amounts == 0).any():
        return 1
    return min(max(len(amounts) // _ROWS_PER_STRATUM, 1), _MOST_STRATA)


def _log_ratios(amounts: Samples) -> Samples:
    absent, is_zero = np.isnan(amounts), amounts == 0
    least = amounts[amounts > 0].min() if (amounts > 0).any() else 1.0
    logs = np.log(np.maximum(amounts, least / 2))
    logs -= np.nanmean(logs, axis=0)
    depths = np.nansum(logs, axis=1) / np.maximum((~absent).sum(axis=1), 1)
    depths += _TIE_BREAK * np.nansum(logs**2, axis=1)
    ratios = logs - depths[:, None]
    spreads = np.nanstd(ratios, axis=0)
    # A zero in a shallow row is no larger a share than one in a deep row, though its log-ratio
    # is. So zeros tie, and a column that has any is ranked among rows of like depth. The scores
    # of shallow rows vary less, as they say less; scaling them up would drown the deep rows.
    has_zeros = is_zero.any(axis=0)
    ranked = np.where(is_zero, -np.inf, ratios)
    for rows in np.array_split(np.argsort(depths, kind="stable"), _strata(amounts)):
        cells = np.ix_(rows, has_zeros)
        ratios[cells] = latent_scores(ranked[cells])
    ratios[:, has_zeros] = standardised(ratios[:, has_zeros]) * spreads[has_zeros]
    return ratios


@hookimpl
def graphcode_step() -> Step:
    return LogRatio()
