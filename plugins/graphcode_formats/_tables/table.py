"""A table as the judge of its ends and the builder of its graph see it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_formats._rows import SAMPLE

Ids: TypeAlias = NDArray[Any]  # integers, or objects: strings as written, with "" for none
Pair: TypeAlias = tuple[int, int]


class Table(ABC):
    """Columns that are read only when asked for.

    Attributes:
        header: the names of the columns, or none.
        width: how many columns there are.
        sample: the first rows as text, each of `width` cells.
    """

    header: list[str]
    width: int
    sample: list[list[str]]

    @abstractmethod
    def ids(self, index: int) -> Ids:
        """A column as ids of vertices."""

    @abstractmethod
    def column(self, index: int) -> Column:
        """A column with the type of its values."""

    def is_weight(self, index: int) -> bool | None:
        """Whether a column holds the weights, if the file says."""
        return None

    def place(self, row: int) -> str:
        """What a message calls a row."""
        return f"Row {row + 1:,}"

    def name(self, index: int) -> str:
        return self.header[index] if index < len(self.header) else ""

    def first_cells(self, index: int) -> list[str]:
        """The cells of a column in the sample, without the empty ones."""
        return [row[index] for row in self.sample if row[index]]


class TypedTable(Table):
    """A table whose file gives each value's type."""

    def __init__(self, header: Sequence[str], columns: Sequence[Column]) -> None:
        self.header, self.width, self._columns = list(header), len(columns), columns
        first = [_as_ids(column.take(slice(SAMPLE))).tolist() for column in columns]
        self.sample = [list(map(str, row)) for row in zip(*first, strict=True)]

    def ids(self, index: int) -> Ids:
        return _as_ids(self._columns[index])

    def column(self, index: int) -> Column:
        return self._columns[index]


def is_text(ids: Ids) -> bool:
    return bool(ids.dtype == object)


def as_texts(ids: Ids) -> list[str]:
    return ids.tolist() if is_text(ids) else list(map(str, ids.tolist()))


def _as_ids(column: Column) -> Ids:
    if column.kind == "float":  # as pandas makes of integers with a gap
        values = column.values
        whole = (np.abs(values) <= 2**53) & (np.trunc(values) == values)
        missing = column.missing | np.isnan(values)
        kind = "integer" if (whole | missing).all() else "float"
        column = Column(kind, np.where(missing, 0, values), missing)  # type: ignore[arg-type]
    if column.kind == "text":
        return column.values
    if column.kind == "integer" and not column.is_time and not column.missing.any():
        return column.values
    return np.array([str(value) for value in column.tolist("")], object)
