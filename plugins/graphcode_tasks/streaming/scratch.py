"""Scratch tables. A column of values is held as nullable 64-bit integers, or as text."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from graphcode_core.protocols import Column
from graphcode_tasks.streaming.workers import unique_name

_AS_INTEGERS = ("integer", "float", "boolean")

_mapped: WeakValueDictionary[Path, Any] = WeakValueDictionary()


def save(table: pa.Table, scratch: Path) -> Path:
    path = scratch / f"{unique_name()}.parquet"
    pq.write_table(table, path, compression="none", use_dictionary=False, write_statistics=False)
    return path


def fetch(path: Path, columns: list[str] | None = None) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return file.read(columns, use_threads=False).combine_chunks()


def in_runs(tables: Iterable[pa.Table], rows: int) -> Iterator[pa.Table]:
    """The same rows in tables of `rows` each, but for the last."""
    held = None
    for table in tables:
        held = table if held is None else pa.concat_tables([held, table])
        while len(held) >= rows:
            yield held.slice(0, rows)
            held = held.slice(rows)
    if held is not None and len(held):
        yield held


def mapped(path: Path, dtype: Any) -> NDArray[Any]:
    """A file as an array. Threads share one mapping, as each would count as memory in use."""
    found = _mapped.get(path)
    if found is None:
        found = np.memmap(path, dtype, "r") if path.stat().st_size else np.zeros(0, dtype)
        found = _mapped.setdefault(path, found)
    return found


def to_scratch(column: Column) -> pa.Array:
    if column.kind not in _AS_INTEGERS:
        return pa.array(column.texts(), pa.string())
    bits = column.values.view(np.int64) if column.kind == "float" else column.values
    return pa.array(bits.astype(np.int64), mask=column.missing)


def from_scratch(values: pa.ChunkedArray, kind: Any) -> Column:
    if kind not in _AS_INTEGERS:
        return Column.from_texts(values.to_pylist(), kind)
    bits = values.fill_null(0).to_numpy()
    return Column(kind, bits.view(float) if kind == "float" else bits, values.is_null().to_numpy())
