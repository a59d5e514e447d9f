"""Columns as pandas series, and back."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from graphcode_core.graph.columns import ID_DTYPE, Column
from graphcode_core.graph.literals import from_literal, to_literal

_CATEGORY = "category"  # followed by its order and its values, unless they are the usual ones
_NULLABLE = {"integer": "Int64", "boolean": "boolean"}


def column_of(values: Any) -> Column:
    """The values of a series, with its type in `Column.dtype` if their kind does not tell it."""
    import pandas

    series = pandas.Series(values)
    dtype = series.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        column = Column.from_values(series.to_numpy())
        return replace(column, dtype=dtype.name) if column.kind == "mixed" else column
    if isinstance(dtype, pandas.CategoricalDtype):
        codes = series.cat.codes.to_numpy()
        present = Column.from_values(dtype.categories.tolist()).take(codes[codes >= 0])
        usual = (
            not dtype.ordered and dtype == pandas.Series(present.tolist(), dtype=_CATEGORY).dtype
        )
        detail = "" if usual else to_literal([dtype.ordered, dtype.categories.tolist()])
        column = present.spread(np.flatnonzero(codes >= 0), len(codes))
        return replace(column, dtype=_CATEGORY + detail)
    if hasattr(series.array, "asi8") and dtype.kind in "mM":
        return Column("integer", series.array.asi8, series.isna().to_numpy(), str(dtype))
    if dtype == np.dtype(object):
        items = [None if item is pandas.NA or item is pandas.NaT else item for item in series]
    else:
        items = series.to_numpy(object, na_value=None).tolist()
    column = Column.from_values(items)
    return column if series_of(column).dtype == dtype else replace(column, dtype=str(dtype))


def series_of(column: Column) -> Any:
    """The inverse of `column_of`."""
    import pandas

    if column.is_time:
        return pandas.Series(column.values).astype(column.dtype).mask(column.missing)
    if column.dtype.startswith(_CATEGORY):
        ordered, categories = from_literal(column.dtype.removeprefix(_CATEGORY) or "[false,null]")
        return pandas.Series(pandas.Categorical(column.tolist(), categories, ordered))
    if column.dtype and column.dtype != ID_DTYPE:
        with suppress(TypeError, ImportError):  # the type of a library that is not installed
            plain = column.values.dtype != object and not column.missing.any()
            return pandas.Series(column.values if plain else column.tolist(), dtype=column.dtype)
    if column.kind in _NULLABLE and column.missing.any():
        return pandas.Series(column.tolist(), dtype=_NULLABLE[column.kind])
    if column.kind == "float":
        return pandas.Series(np.where(column.missing, np.nan, column.values))
    if column.values.dtype != object:
        return pandas.Series(column.values)
    return pandas.Series(column.tolist(), dtype=None if column.kind == "text" else object)
