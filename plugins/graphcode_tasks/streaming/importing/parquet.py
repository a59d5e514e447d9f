"""Reading Parquet files a row group at a time."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from graphcode_core.protocols import GraphcodeError
from graphcode_formats._arrow import ArrowTable, column_of_arrow
from graphcode_formats._tables.table import TypedTable
from graphcode_tasks.streaming.blocks.layout import ColumnType, Spelling
from graphcode_tasks.streaming.errors import NotStreamable, naming
from graphcode_tasks.streaming.importing.parts import (
    Declared,
    Part,
    are_plain_ids,
    kept_columns,
    saved,
    with_any_ids,
)
from graphcode_tasks.streaming.inputs import Input
from graphcode_tasks.streaming.scratch import to_scratch
from graphcode_tasks.streaming.workers import Workers

_SURVEYED = 1 << 16  # rows
_ROWS = 1 << 18  # in one part


class _Shape(NamedTuple):
    """`names` are those of the ends and then of the columns."""

    names: list[str]
    columns: list[ColumnType]
    has_text_ids: bool


class ParquetReader:
    """A `Reader` of Parquet files."""

    def __init__(self, first: Input, others: list[str], format: Any, keep: frozenset[str]) -> None:
        if first.is_packed or not first.is_shared or format.vertices:
            raise NotStreamable("Parquet is streamed only from plain files, and without vertices=.")
        self._paths = [first.path, *others]
        with _opened(first.path) as file:
            self._types = _types(file)
            batch = next(file.iter_batches(_SURVEYED, use_threads=False), None)
        if batch is None:
            raise NotStreamable("Its first file has no rows.")
        table = ArrowTable(_undictionaried(pa.Table.from_batches([batch])))
        notes = table.notes if format.source is None else {}
        noted: Any = tuple(map(table.header.index, notes["ends"])) if notes else None
        ends = format.find_ends(table, noted)
        if ends.two_mode or notes.get("two_mode"):
            raise NotStreamable("A graph of two modes is not streamed.")
        places, self.columns, self.end_columns, self.dropped = kept_columns(table, ends, keep)
        names = [table.header[at] for at in (*ends.columns, *places)]
        has_text_ids = all(table.column(end).kind == "text" for end in ends.columns)
        self._shape = _Shape(names, self.columns, has_text_ids)
        self._declared = Declared(notes.get("directed"))

    def read(self, workers: Workers) -> Iterator[Part]:
        sizes, jobs = [], []
        for path in self._paths:
            with _opened(path) as file:
                self._check_alike(_types(file))
                for group in range(file.num_row_groups):
                    sizes.append(file.metadata.row_group(group).num_rows)
                    read = partial(_read, self._shape, workers.scratch, Path(path).absolute())
                    jobs.append(partial(read, group))
        found = workers.map("Reading", sum(sizes), zip(accumulate(sizes), jobs, strict=True))
        return (part for parts in found for part in parts)

    def declared(self, rows: int, bounds: tuple[int, int] | None) -> Declared:
        return self._declared

    def spelling(self) -> Spelling:
        raise NotStreamable("With --exact, only a sorted list in text is streamed.")

    def _check_alike(self, types: dict[str, str]) -> None:
        """Values get the first file's types, so another unit of time would change them."""
        if odd := sorted(types.keys() ^ self._types.keys()):
            raise GraphcodeError(
                f"The column {odd[0]!r} is in only one of this file and {self._paths[0]}. "
                "The parts of a graph must be alike."
            )
        for name, _, _, _ in self.columns:
            if types.get(name) != self._types.get(name):
                raise GraphcodeError(
                    f"Its column {name!r} is of type {types[name]}, and that of {self._paths[0]} "
                    f"of type {self._types[name]}. Give it one type."
                )


def _types(file: pq.ParquetFile) -> dict[str, str]:
    """Of each column but the index that pandas adds unasked. Texts are all of one type."""
    return {
        field.name: re.sub("large_|_view", "", str(field.type))
        for field in _undictionaried(file.schema_arrow.empty_table()).schema
        if not field.name.startswith("__index_level_")
    }


@contextmanager
def _opened(path: str | Path) -> Iterator[pq.ParquetFile]:
    options = {"page_checksum_verification": True, "buffer_size": 1 << 20, "pre_buffer": False}
    with naming(path):
        try:
            with pq.ParquetFile(path, **options) as file:
                yield file
        except (pa.ArrowException, OSError) as error:
            raise GraphcodeError(
                f"It is no Parquet file, or is cut short or damaged ({error!s:.120}). "
                "Copy or write it again."
            ) from None


def _read(shape: _Shape, folder: Path, path: Path, group: int) -> list[Part]:
    return [
        saved(found, folder, are_raw=False, has_text_ids=shape.has_text_ids)
        for found in _batches(shape, path, group)
    ]


def _batches(shape: _Shape, path: Path, group: int) -> Iterator[list[Any]]:
    with _opened(path) as file:
        for batch in file.iter_batches(_ROWS, [group], shape.names, use_threads=False):
            table = _undictionaried(pa.Table.from_batches([batch]))
            source, target, *others = (table[name] for name in shape.names)
            values = list(map(_values, others, shape.columns))
            ends = [_ids(source), _ids(target)]
            if all(end is not None and are_plain_ids(end) for end in ends):
                yield [*ends, *values]
            else:
                columns = [column_of_arrow(source), column_of_arrow(target)]
                yield with_any_ids(TypedTable(shape.names[:2], columns), (0, 1), values)


def _undictionaried(table: pa.Table) -> pa.Table:
    """Each row group has a dictionary of its own, so the values are what counts."""
    fields = [
        field.with_type(field.type.value_type) if pa.types.is_dictionary(field.type) else field
        for field in table.schema
    ]
    return table.cast(pa.schema(fields, table.schema.metadata))


def _ids(array: pa.ChunkedArray) -> pa.ChunkedArray | None:
    kind = array.type
    if kind in (pa.uint64(), pa.string(), pa.large_string(), pa.string_view()):
        return array.cast(pa.string())
    return array.cast(pa.int64()) if pa.types.is_integer(kind) else None


def _values(array: pa.ChunkedArray, declared: ColumnType) -> pa.Array:
    column = column_of_arrow(array)
    is_spelled = column.kind == "text" and declared.kind in ("decimal", "mixed")
    if column.kind != declared.kind and not is_spelled:
        raise NotStreamable(
            f"The column {declared.name!r} holds {column.kind} values here and {declared.kind} "
            "ones at first. Give it one type."
        )
    return to_scratch(column)
