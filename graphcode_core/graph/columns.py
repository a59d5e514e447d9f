"""Typed columns: the values that vertices, edge records and graphs carry."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice
from graphcode_core.graph.literals import decimal_text, from_literal, to_literal

Kind: TypeAlias = Literal["integer", "float", "decimal", "boolean", "text", "mixed"]

ID_DTYPE = "id"  # of a column that holds a file's own identifiers, and is written back as them

_STORAGE: dict[str, Any] = {"integer": np.int64, "float": np.float64, "boolean": np.bool_}
_FILLERS: dict[str, Any] = {"decimal": Decimal(0), "text": "", "mixed": None}
_KIND_OF_TYPE: dict[type, Kind] = {
    int: "integer",
    float: "float",
    Decimal: "decimal",
    bool: "boolean",
    str: "text",
}
_KIND_OF_DTYPE: dict[str, Kind] = {"i": "integer", "u": "integer", "f": "float", "b": "boolean"}
# A leading zero or plus marks a code, such as a postcode or a telephone number.
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_NUMBER = re.compile(
    r"-?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?|-?[Ii]nf|nan|NaN"
)
_TRUTH = {"true": True, "false": False, "1": True, "0": False}
_SAFE_DIGITS = 15  # any decimal of so many digits survives as a float
_PRINTED_DIGITS = 19  # the most that programs print of a float


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Column:
    """Values of one kind, some of which may be missing. Columns are equal if all their bits are.

    Attributes:
        kind: "integer" (int64), "float" (float64), "boolean", or as objects "decimal"
            (`Decimal`), "text" (`str`) or "mixed" (None, lists, tuples, dicts and the above).
        values: one per row. A missing one is zero, false, "" or None.
        missing: bool, one per row.
        dtype: its type in NumPy or pandas if the kind does not tell, such as "float32".
            "id" marks the identifiers that a file gave its vertices or edges.
        is_weight: whether it holds the weights of edges, and not just an attribute.

    Examples:
        >>> weights = gc.Column.from_texts(["0.5", "", "2"])
        >>> weights.kind, weights.tolist()
        ('float', [0.5, None, 2.0])
    """

    kind: Kind
    values: NDArray[Any]
    missing: NDArray[np.bool_]
    dtype: str
    is_weight: bool

    def __init__(
        self,
        kind: Kind,
        values: Sequence[Any] | NDArray[Any],
        missing: ArrayLike | None = None,
        dtype: str = "",
        is_weight: bool = False,
    ) -> None:
        if kind in _STORAGE:
            array = np.asarray(values, _STORAGE[kind])
            is_long = isinstance(values, np.ndarray) and values.dtype.type is np.longdouble
            if is_long and not np.array_equal(array, values, equal_nan=True):
                notice("Long doubles were rounded to doubles. To keep them, give them as text.")
        elif kind not in _FILLERS:
            raise GraphcodeError(f"A column cannot be of kind {kind!r}.")
        elif isinstance(values, np.ndarray):
            array = values.astype(object, copy=False)
        else:
            array = np.fromiter(values, object, len(values))
        mask = np.zeros(len(array), np.bool_) if missing is None else np.asarray(missing, np.bool_)
        if array.ndim != 1 or mask.shape != array.shape:
            raise GraphcodeError("A column needs one value and one mark of absence for each row.")
        if mask.any():
            array = array.copy()
            array[mask] = _FILLERS.get(kind, 0)
        vars(self).update(kind=kind, values=array, missing=mask, dtype=dtype, is_weight=is_weight)

    @classmethod
    def from_values(cls, values: Iterable[Any], absent: Any = None) -> "Column":
        """The column of a NumPy array, a pandas series or Python values.

        `absent` marks a missing one among Python values. Those of several types, and lists, tuples
        and dicts, make a mixed column.

        Examples:
            >>> gc.Column.from_values([3, None, 5])
            <Column: 3 of integer, 1 missing>
        """
        if hasattr(values, "filled"):  # a masked array, whose list has None for its gaps
            values, absent = values.tolist(), None  # type: ignore[attr-defined]
        if hasattr(values, "iloc") or (
            isinstance(values, np.ndarray) and values.dtype.kind in "mM"
        ):
            from graphcode_core.graph.frames import column_of

            return column_of(values)
        if isinstance(values, np.ndarray) and values.dtype.kind in _KIND_OF_DTYPE:
            kind = _KIND_OF_DTYPE[values.dtype.kind]
            if values.ndim == 1 and (kind != "integer" or values.max(initial=0) < 2**63):
                usual = values.dtype == _STORAGE[kind]
                return cls(kind, values, dtype="" if usual else values.dtype.name)
        items = [item.item() if _is_numpy_scalar(item) else item for item in values]
        missing = [item is absent for item in items]
        present = [item for item in items if item is not absent]
        types = set(map(type, present)) or {str}
        kind = _KIND_OF_TYPE.get(types.pop(), "mixed") if len(types) == 1 else "mixed"
        if kind == "integer" and not _fit_int64(present):
            kind = "mixed"
        if kind == "mixed":
            to_literal(present)  # refuses what could not be stored
        return cls(kind, [0 if item is absent else item for item in items], missing)

    @classmethod
    def from_texts(cls, cells: Iterable[str | None], kind: Kind | None = None) -> "Column":
        """The column of some cells of text, of which None is missing.

        Without `kind` it gets the first of integer, float, decimal, boolean and text that loses
        no value. Then "" is missing too, as is "NA" unless the column is text. With `kind`,
        this undoes `texts`, and a cell of another kind raises `ValueError`.
        """
        places: dict[str | None, int] = {}
        rows = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.int32)
        blank: set[str | None] = {None}
        if kind is None:
            kind = _kind_of([cell for cell in places if cell and cell != "NA"])
            blank |= {""} if kind == "text" else {"", "NA"}
        try:
            values = [0 if cell in blank else _PARSERS[kind](cell) for cell in places]
            return cls(kind, values, [cell in blank for cell in places]).take(rows)
        except (KeyError, ArithmeticError):
            raise ValueError(f"A cell is no {kind}.") from None

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        return f"<Column: {len(self)} of {self.kind}, {self.missing.sum()} missing>"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Column)
            and (self.kind, self.dtype) == (other.kind, other.dtype)
            and self.is_weight == other.is_weight
            and np.array_equal(self.missing, other.missing)
            and np.array_equal(self._identities(), other._identities())
        )

    __hash__ = None  # type: ignore[assignment]

    def as_weight(self) -> "Column":
        """The same values, marked as the weights of edges."""
        return replace(self, is_weight=True)

    def as_numbers(self) -> "Column | None":
        """The column as one kind of number, or None if that would change a value."""
        if self.is_numeric:
            return self
        if self.kind == "boolean":
            return replace(self, kind="integer", dtype="")
        present = self.values[~self.missing].tolist()
        if self.kind != "mixed" or not set(map(type, present)) <= {int, float}:
            return None
        filled = np.where(self.missing, 0, self.values)
        if all(type(number) is float or abs(number) <= 2**53 for number in present):
            return replace(self, kind="float", values=filled, dtype="")
        exact = np.array([Decimal(str(number)) for number in filled], object)
        return replace(self, kind="decimal", values=exact, dtype="")

    def take(self, rows: Any) -> "Column":
        """The values at some rows, given as an index array, a mask or a slice."""
        return replace(self, values=self.values[rows], missing=self.missing[rows])

    def spread(self, rows: ArrayLike, length: int) -> "Column":
        """A column of `length` with these values at `rows`, and the others missing."""
        values, missing = np.zeros(length, self.values.dtype), np.ones(length, np.bool_)
        places = np.asarray(rows, np.int64)
        values[places], missing[places] = self.values, self.missing
        return replace(self, values=values, missing=missing)

    def tolist(self, absent: Any = None) -> list[Any]:
        """The values as Python objects, with `absent` for a missing one."""
        items = self._times() if self.is_time else self.values.tolist()
        for row in np.flatnonzero(self.missing).tolist():
            items[row] = absent
        return items

    def texts(self) -> list[str | None]:
        """The values as text, with None for a missing one. Mixed values are written as JSON."""
        spell: Any = {"mixed": to_literal, "decimal": decimal_text}.get(self.kind, str)
        absent = object()
        return [None if item is absent else spell(item) for item in self.tolist(absent)]

    def to_pandas(self) -> Any:
        """The values as a series. Integers and booleans with gaps get a type that allows them."""
        from graphcode_core.graph.frames import series_of

        return series_of(self)

    def ranks(self) -> NDArray[np.int64]:
        """Numbers that are equal where values are identical: 0 if missing, and else from 1."""
        identities = self._identities()
        if identities.dtype == object:
            rank = {text: number for number, text in enumerate(sorted(set(identities)), 1)}
            ranks = np.fromiter(map(rank.__getitem__, identities), np.int64, len(self))
        else:
            ranks = np.unique(identities, return_inverse=True)[1] + 1
        return np.where(self.missing, 0, ranks)

    @property
    def is_time(self) -> bool:
        """Whether its integers count the units of a `datetime64` or `timedelta64` dtype."""
        return self.kind == "integer" and self.dtype.startswith(("datetime64", "timedelta64"))

    @property
    def is_numeric(self) -> bool:
        """Whether its values are integers, floats or decimals, and not times."""
        return self.kind in ("integer", "float", "decimal") and not self.is_time

    def _times(self) -> list[Any]:
        import pandas

        return list(pandas.Series(self.values).astype(self.dtype))

    def _identities(self) -> NDArray[Any]:
        if self.kind in ("decimal", "mixed"):
            return np.array([text or "" for text in self.texts()], object)
        return self.values.view(np.int64) if self.kind == "float" else self.values


Columns: TypeAlias = Mapping[str, Column]

_PARSERS: dict[str, Callable[[Any], Any]] = {
    "integer": int,
    "float": float,
    "decimal": Decimal,
    "boolean": lambda cell: _TRUTH[cell.strip().lower()],
    "text": str,
    "mixed": from_literal,
}


def are_plain_integers(texts: Sequence[str]) -> bool:
    """Whether all are int64 values, each in its one usual spelling."""
    return all(map(_INTEGER.fullmatch, texts)) and _fit_int64(list(map(int, texts)))


def _is_numpy_scalar(item: Any) -> bool:
    return isinstance(item, np.generic) and item.dtype.kind in "biufU"


def _fit_int64(numbers: list[int]) -> bool:
    return min(numbers, default=0) >= -(2**63) and max(numbers, default=0) < 2**63


def _kind_of(cells: list[str]) -> Kind:
    if not cells:
        return "text"
    if are_plain_integers(cells):
        return "integer"
    if all(map(_NUMBER.fullmatch, cells)):
        return "float" if all(map(_is_float, cells)) else "decimal"
    return "boolean" if all(cell.lower() in ("true", "false") for cell in cells) else "text"


def _is_float(cell: str) -> bool:
    """Whether a number is what printing some float gives, so that the float loses nothing."""
    if len(cell) <= _SAFE_DIGITS and "e" not in cell.lower():
        return True
    number, exact = float(cell), Decimal(cell)
    if exact == Decimal(repr(number)):
        return True
    digits = len(exact.as_tuple().digits)
    printed = digits <= _PRINTED_DIGITS and not cell.lstrip("-").isdigit()
    return printed and exact == Decimal(f"{number:.{digits - 1}e}")
