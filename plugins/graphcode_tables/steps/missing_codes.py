"""Numbers and words that stand for a missing cell."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from graphcode_core.protocols import counted, listed, notice
from graphcode_core.protocols.tables import Table
from graphcode_tables.cells import decimal_mark, numbers_of, readings
from graphcode_tables.columns import is_counter, is_id, labels_of
from graphcode_tables.names import matching, plain_text
from graphcode_tables.scores import Flags


def without_codes(table: Table, codes: Sequence[str], decimal: str | None) -> Table:
    """The table with no cell that holds a code such as -999. COLUMN=CODE holds there only."""
    if not codes:
        return table
    cells = table.values.copy()
    mark = decimal or decimal_mark(cells)
    for given in codes:
        pattern, _, code = given.rpartition("=")
        if pattern in ("<", ">"):  # "<=5" is a code
            pattern, code = "", given
        counts: Counter[str] = Counter()
        for name in matching([pattern], cells) if pattern else cells:
            found = _holds(table.values[name], code, mark, spare_ids=not pattern)
            if name in cells.attrs.get("value_labels", {}) and not readings(code):
                found = _holds(labels_of(table.values, name), code, mark, spare_ids=False)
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
    is_name = is_id(str(column.name), numbers) or is_counter(numbers)  # subject 9 is a subject
    value = next(iter(meanings.values()))
    return (numbers == value) & (not (spare_ids and is_name and value >= 0))
