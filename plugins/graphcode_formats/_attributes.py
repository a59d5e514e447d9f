"""Collecting the values that a file gives one by one, as far as they are to be kept."""

from collections.abc import Iterable
from typing import Any

from graphcode_core.protocols import Column, check_limit
from graphcode_core.protocols.formats import KEY_COLUMN

UNDIRECTED_COLUMN = "undirected"  # marks the edges among the arcs of a mixed graph


class Attributes:
    """The values of a file's vertices, of its edges or of its graph.

    Args:
        keep: `Source.keep`.
        dropped: gets the word for each value that is not to be kept.
        typed: whether values come with their types. If not, they are text to be typed by column.
    """

    def __init__(self, keep: frozenset[str], dropped: set[str], typed: bool = True) -> None:
        self.keep = keep
        self.dropped = dropped
        self.typed = typed
        self.cells: dict[str, list[Any]] = {}
        self.weights: set[str] = set()

    def put(
        self, row: int, name: str, value: Any, *, weight: bool = False, lost: str | None = None
    ) -> None:
        """Give one row a value. `lost` is what to call its loss, or "" to say nothing of it."""
        self.put_many(row, name, [value], weight=weight, lost=lost)

    def put_many(
        self,
        row: int,
        name: str,
        values: list[Any],
        *,
        weight: bool = False,
        lost: str | None = None,
    ) -> None:
        """`put` for the rows from `row` on."""
        word = "weights" if weight else "repeats" if name == KEY_COLUMN else "attributes"
        if word not in self.keep:
            self.dropped.update(filter(None, [word if lost is None else lost]))
            return
        if name not in self.cells:
            check_limit("columns", len(self.cells) + 1)
        cells = self.cells.setdefault(name, [])
        cells += [None] * (row - len(cells))
        cells[row : row + len(values)] = values
        if weight:
            self.weights.add(name)

    def get(self, row: int, name: str) -> Any:
        cells = self.cells.get(name, [])
        return cells[row] if row < len(cells) else None

    def fill(self, length: int, name: str, default: Any, *, weight: bool = False) -> None:
        """Give a file's default value to the rows that have no other."""
        values = [default if (own := self.get(row, name)) is None else own for row in range(length)]
        if values:
            lost = "default weights" if weight else "default values"
            self.put_many(0, name, values, weight=weight, lost=lost)

    def columns(self, length: int) -> dict[str, Column]:
        columns = {}
        for name, cells in self.cells.items():
            padded = cells + [None] * (length - len(cells))
            column = _typed(padded) if self.typed else Column.from_texts(padded)
            columns[name] = column.as_weight() if name in self.weights else column
        return columns


def _typed(values: Iterable[Any]) -> Column:
    column = Column.from_values(values)
    numbers = column.as_numbers() if column.kind == "mixed" else None
    return numbers if numbers and numbers.kind == "float" else column
