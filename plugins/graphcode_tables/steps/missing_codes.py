"""Numbers and words that stand for a missing cell."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from graphcode_core.protocols import counted, hookimpl, listed, notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_tables.cells import decimal_mark, numbers_of, readings
from graphcode_tables.columns import is_counter, is_id_name
from graphcode_tables.names import matching, plain_text
from graphcode_tables.scores import Flags


@dataclass(frozen=True)
class MissingCodes(Step):
    """Empties the cells that hold a code such as -999. One written COLUMN=CODE holds there only."""

    name = "missing-codes"
    stage = Stage.CELLS
    codes: tuple[str, ...] = ()
    decimal: str | None = None

    def apply(self, table: Table) -> Table:
        if not self.codes:
            return table
        cells = table.values.copy()
        mark = self.decimal or decimal_mark(cells)
        for given in self.codes:
            pattern, _, code = given.rpartition("=")
            counts: Counter[str] = Counter()
            for name in matching([pattern], cells) if pattern else cells:
                found = _holds(table.values[name], code, mark, spare_ids=not pattern)
                if found.any():
                    cells[name], counts[name] = cells[name].mask(found), found.sum()
            if counts:
                where = listed(f"{name} ({count:,})" for name, count in counts.most_common())
                notice(f"Took {code} as missing in {counted(counts.total(), 'cell')}: {where}.")
            else:
                notice(f"No cell holds the missing code {given}.")
        return replace(table, values=cells, cells=cells)


def _holds(column: pd.Series, code: str, mark: str | None, spare_ids: bool) -> Flags:
    if not (meanings := readings(code)):
        return np.array([plain_text(cell).lower() == plain_text(code).lower() for cell in column])
    numbers, _ = numbers_of(column, mark)
    is_id = is_id_name(str(column.name)) or is_counter(numbers)  # subject 9 is a subject
    value = next(iter(meanings.values()))
    return (numbers == value) & (not (spare_ids and is_id and value >= 0))


@hookimpl
def graphcode_step() -> Step:
    return MissingCodes()
