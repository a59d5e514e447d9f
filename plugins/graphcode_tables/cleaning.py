"""TEMPORARY, until the analysis calls `Prepared.complete`."""

from typing import Any

import numpy as np

from graphcode_tables.pipeline import Pipeline
from graphcode_tables.prepared import Prepared
from graphcode_tables.scores import Samples


class Table(Prepared):
    def pooled(self) -> Samples:
        samples = np.concatenate(list(self.groups.values()))
        return samples[np.argsort((samples**2).sum(axis=1), kind="stable")]


def finite(table: Prepared) -> Table:
    groups = {label: table.complete(rows).values for label, rows in table.groups.items()}
    return Table(**vars(table) | {"groups": groups})


def clean_table(cells: Any, **options: Any) -> Table:
    return finite(Pipeline(**{"missing": "drop", "transform": "none"} | options).prepare(cells))
