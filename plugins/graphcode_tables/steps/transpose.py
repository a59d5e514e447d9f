"""Turning a table that has its variables in rows."""

import pandas as pd

from graphcode_core.protocols import check_limit, counted, hookimpl, listed, notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_tables.cells import is_number, is_text
from graphcode_tables.columns import is_feature_name, is_id_name
from graphcode_tables.names import column_names

_SAMPLED_ROWS = 200


class Transpose(Step):
    """Takes the rows as variables, named by the first column of text or ids."""

    name = "transpose"
    stage = Stage.CELLS

    def apply(self, table: Table) -> Table:
        cells = table.values
        check_limit("columns", len(cells))
        notes = [name for name in cells if _is_worded(cells[name].iloc[:_SAMPLED_ROWS])]
        ids = [name for name in cells.columns[:2] if is_id_name(name)]
        first = list(cells.columns[:1])
        if ids == first or any(map(is_feature_name, first)):  # two ids would be those of samples
            notes = list(dict.fromkeys(first + notes))
        names = cells[notes[0]] if notes else [None] * len(cells)
        turned = cells.drop(columns=notes).T.set_axis(column_names(names), axis="columns")
        turned = turned.rename_axis(index="column")
        turned.attrs = {}
        named = f", named by {notes[0]}" if notes else ""
        unused = f" Not used: {listed(notes[1:])}." if notes[1:] else ""
        notice(f"Took {counted(len(cells), 'row')} as the variables{named}.{unused}")
        return Table(turned, turned)


def _is_worded(column: pd.Series) -> bool:
    return sum(map(is_text, column)) > sum(map(is_number, column))


@hookimpl
def graphcode_step() -> Step:
    return Transpose()
