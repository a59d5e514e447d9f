"""Named numbers that kernels and Python can both change in place."""

import inspect
from collections.abc import Iterator
from functools import cache
from typing import Any, ClassVar, Protocol, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

Row = TypeVar("Row", covariant=True)


class Records(Protocol[Row]):
    """The type of a NumPy array of records. A field's name gives that column."""

    @overload
    def __getitem__(self, index: int | np.integer, /) -> Row: ...
    @overload
    def __getitem__(self, rows: slice, /) -> "Records[Row]": ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Row]: ...


class Record:
    """Declares a NumPy record as a class, so that editors and type checkers know its fields.

    A field is an `int` or a `float` (64 bits), a `bool`, another record, or `Annotated` with a
    NumPy type and perhaps a shape. Fields start as zero.

    Examples:
        >>> from typing import Annotated
        >>> class Tally(Record):
        ...     total: int
        ...     recent: Annotated[NDArray[np.int32], np.int32, 4]
        >>> tally = Tally(total=3)
        >>> int(tally.total), tally.recent.shape, len(Tally.zeros(10))
        (3, (4,), 10)
    """

    dtype: ClassVar[np.dtype]
    base: NDArray[Any]  # the array that holds the record

    def __init_subclass__(cls) -> None:
        hints = inspect.get_annotations(cls, eval_str=True)
        if hidden := hints.keys() & dir(np.record):
            raise TypeError(f"Rename {cls.__name__}.{min(hidden)}: NumPy's records use that name.")
        layout = [(name, *getattr(hint, "__metadata__", [hint])) for name, hint in hints.items()]
        cls.dtype = np.dtype((np.record, np.dtype(layout, align=True)))

    def __new__(cls, **values: object) -> Self:
        new = cls.zeros(1)
        for name, value in values.items():
            new[name][0] = value
        return new[0]

    @classmethod
    def zeros(cls, length: int) -> Records[Self]:
        """An array of these records."""
        return np.zeros(length, cls.dtype)


def record(**fields: int | float) -> Any:
    """A record of 64-bit numbers with these names and values, without a class of its own."""
    layout = [(name, "f8" if isinstance(value, float) else "i8") for name, value in fields.items()]
    return np.array([tuple(fields.values())], _record_type(tuple(layout)))[0]


@cache
def _record_type(layout: tuple[tuple[str, str], ...]) -> np.dtype:
    return np.dtype((np.record, list(layout)), align=True)
