"""Any source of a table, as a data frame of its cells."""

import os
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from graphcode_core.protocols import GraphcodeError, PluginError, check_limit, suggest
from graphcode_core.protocols.tables import Source, TableReader
from graphcode_core.protocols.tasks import PluginChoice, installed, options_of, read_bytes, resolve
from graphcode_tables.names import ROW_NAMES, column_names, plain_text
from graphcode_tables.readers.arrays import frame_of_array
from graphcode_tables.readers.delimited import Delimited

_SKLEARN_PREFIX = "sklearn:"
_SKLEARN_TABLES = ("breast_cancer", "diabetes", "digits", "iris", "wine")
_PACKED = re.compile(r"\.(gz|bz2|xz|zst|zip)$", re.IGNORECASE)


class _Shared(dict[str, Any]):
    """pandas copies a frame's attributes whenever a column is taken, which this makes free."""

    def __deepcopy__(self, memo: Any) -> "_Shared":
        return self


def read_table(
    source: Any,
    *,
    reader: PluginChoice | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    named: Collection[str] = (),
    transposed: bool = False,
) -> pd.DataFrame:
    """The cells of a file, `sklearn:NAME`, data frame or array, indexed by line or row number.

    A frame's index is dropped, unless its levels are `named` or the table is to be `transposed`.
    """
    if isinstance(source, str) and source.startswith(_SKLEARN_PREFIX):
        return _tidied(_sklearn_table(source.removeprefix(_SKLEARN_PREFIX)))
    if isinstance(source, str | os.PathLike):
        file = Source(_PACKED.sub("", PurePath(source).name), read_bytes(source), encoding)
        return _tidied(_read(file, _reader_for(file, reader, header=header, sheet=sheet)))
    if isinstance(source, pd.DataFrame):
        return _tidied(_with_index(source, named, transposed))
    if hasattr(source, "column_names") and hasattr(source, "to_pandas"):  # an Arrow table
        return _tidied(_with_index(source.to_pandas(), named, transposed))
    if hasattr(source, "columns") and hasattr(source, "to_numpy"):
        return _tidied(pd.DataFrame(source.to_numpy(), columns=list(source.columns)))
    return _tidied(frame_of_array(source))


def _reader_for(file: Source, choice: PluginChoice | None, **given: Any) -> TableReader:
    if choice is None:
        reader = max(
            installed("table-reader"), key=lambda each: each.match(file), default=Delimited()
        )
    else:
        reader = resolve("table-reader", choice)
    known = options_of(reader)
    if given["sheet"] is not None and "sheet" not in known:
        raise GraphcodeError("The file is no xlsx workbook, so it has no sheets. Omit --sheet.")
    options = {name: value for name, value in given.items() if name in known and value is not None}
    return replace(reader, **options) if options else reader


def _read(file: Source, reader: TableReader) -> pd.DataFrame:
    try:
        frame = reader.read(file)
        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"it gave a {type(frame).__name__}, not a data frame")
    except (GraphcodeError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(
            f"The table reader '{reader.name}' failed ({type(error).__name__}: {error})."
        ) from error
    return frame


def _with_index(frame: pd.DataFrame, named: Collection[str], transposed: bool) -> pd.DataFrame:
    """The frame with the needed levels of its index as its first columns."""
    if transposed and not isinstance(frame.index, pd.RangeIndex):
        names = frame.index.to_flat_index().map(plain_text).rename(ROW_NAMES)
        return frame.set_axis(names).reset_index(allow_duplicates=True)
    levels = [name for name in frame.index.names if name in named and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def _tidied(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with distinct names for its columns, and places for its rows."""
    check_limit("columns", frame.shape[1])
    has_lines = frame.index.name == "line" and frame.index.is_unique
    places = frame.index if has_lines else pd.RangeIndex(1, len(frame) + 1, name="row")
    tidy = frame.set_axis(column_names(frame.columns), axis="columns").set_axis(places)
    # A user's frame may have anything under these keys.
    given = {key: value for key, value in frame.attrs.items() if isinstance(value, Mapping)}
    labels = given.get("labels", {})
    tidy.attrs = {
        "labels": _Shared({name: plain_text(labels[name]) for name in tidy if name in labels}),
        "value_labels": _Shared(given.get("value_labels", {})),
    }
    return tidy


def _sklearn_table(name: str) -> pd.DataFrame:
    from sklearn import datasets

    if name not in _SKLEARN_TABLES:
        raise GraphcodeError(
            f"scikit-learn has no table '{name}'. {suggest(name, _SKLEARN_TABLES)}"
        )
    bunch = getattr(datasets, f"load_{name}")(as_frame=True)
    if "target_names" not in bunch:
        return bunch.frame
    return bunch.data.assign(target=[f"{name}" for name in bunch.target_names[bunch.target]])
