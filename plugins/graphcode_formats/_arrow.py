"""Tables of Apache Arrow, as Parquet and Feather hold them, to columns and back."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from graphcode_core.protocols import Column, Graph, GraphcodeError, check_limit, notice
from graphcode_core.protocols.formats import Source
from graphcode_formats._tables.edges import edges_of
from graphcode_formats._tables.ends import PANDAS_INDEX
from graphcode_formats._tables.format import TableFormat
from graphcode_formats._tables.table import Table, TypedTable
from graphcode_formats._tables.writing import edge_table
from graphcode_formats._writing import name_texts

_NOTES = b"graphcode"  # the key in a schema's metadata for what Arrow has no word for


class ArrowTable(TypedTable):
    """A table with `notes`, which are empty unless graphcode wrote it."""

    def __init__(self, table: Any) -> None:
        check_limit("edges", table.num_rows)
        for field in table.schema:
            _tell_of_extension(field)
        named = zip(table.column_names, table.columns, strict=True)
        kept = [(name, array) for name, array in named if name and not _numbers_rows(name, array)]
        kept.sort(key=lambda column: column[0] != PANDAS_INDEX)  # first, as in the data frame
        self.notes = _notes(table.schema.metadata or {}, [name for name, _ in kept])
        noted = self.notes.get("columns", {})
        columns = [_restored(column_of_arrow(array), noted.get(name)) for name, array in kept]
        super().__init__([name for name, _ in kept], columns)

    def is_weight(self, index: int) -> bool | None:
        return self.column(index).is_weight if self.notes else None


class ArrowFormat(TableFormat):
    """A format that PyArrow reads."""

    def load(self, file: Any) -> Any:
        """The `pyarrow.Table` in a file."""
        raise NotImplementedError

    def table(self, source: Source) -> Table:
        import pyarrow

        try:
            table = self.load(pyarrow.BufferReader(source.data))
            table.validate(full=True)
            return ArrowTable(table)
        except GraphcodeError:
            raise
        except (pyarrow.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
            raise GraphcodeError(
                f"It is no {self.name} file, or is cut short or damaged ({error!s:.120}). "
                "Copy or write it again."
            ) from None

    def read(self, source: Source) -> Graph:
        table = self.table(source)
        notes = table.notes if isinstance(table, ArrowTable) and self.source is None else {}
        if not notes:
            ends, declared = self.find_ends(table), {}
        else:
            one, other = map(table.header.index, notes["ends"])
            two_mode = bool(notes["two_mode"]) if self.two_mode is None else self.two_mode
            ends = replace(self, two_mode=two_mode).find_ends(table, (one, other))
            declared = {"directed": bool(notes["directed"]), "multigraph": bool(notes["repeats"])}
        return self.graph(source, table, ends, edges_of(table, ends.columns), **declared)


def column_of_arrow(array: Any) -> Column:
    """The values of an Arrow array, with the missing ones told from NaN."""
    import pyarrow
    from pyarrow import types

    kind, missing = array.type, array.is_null().to_numpy(zero_copy_only=False)
    if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
        zero = pyarrow.array(np.zeros(1, kind.to_pandas_dtype()))[0]
        column = Column.from_values(array.fill_null(zero).to_numpy(zero_copy_only=False))
        return replace(column, missing=missing)
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        return Column("text", _strings(array), missing)
    if types.is_timestamp(kind) or types.is_duration(kind) or types.is_dictionary(kind):
        return Column.from_values(array.to_pandas())
    return Column.from_values(array.to_pylist())


def arrow_of(column: Column) -> Any:
    """The Arrow array of a column. Values that Arrow would change are written as text."""
    import pyarrow

    if column.is_time or column.dtype.startswith("category"):
        with suppress(pyarrow.ArrowException):
            return pyarrow.array(column.to_pandas())
    elif column.values.dtype != object:
        narrow = column.dtype.lower() in np.sctypeDict
        values = column.values.astype(column.dtype.lower()) if narrow else column.values
        return pyarrow.array(values, mask=column.missing)
    elif column.kind != "text":
        with suppress(pyarrow.ArrowException, OverflowError, TypeError, ValueError):
            items = column.tolist()
            unsigned = {*map(type, items)} - {type(None)} == {int}  # too large for int64
            array = pyarrow.array(items, pyarrow.uint64() if unsigned else None)
            if (
                "struct<>" not in str(array.type)
                and column_of_arrow(array).texts() == column.texts()
            ):
                return array
    try:
        return pyarrow.array(column.texts(), pyarrow.string())
    except UnicodeError:
        raise GraphcodeError("Some text is not valid Unicode. Correct it, or try .json.") from None


def arrow_table(graph: Graph) -> Any:
    """The edges of a graph as a `pyarrow.Table`."""
    import pyarrow

    table = edge_table(graph, tell_modes=False)
    if graph.names is not None and graph.names.dtype == object:
        names = pyarrow.array(name_texts(graph, r"^\Z"), pyarrow.string())
    else:
        names = pyarrow.array(np.arange(graph.vertices) if graph.names is None else graph.names)
    arrays = {name: arrow_of(column) for name, column in table.columns.items()}
    notes = {
        "ends": table.ends,
        "directed": graph.directed,
        "repeats": graph.repeats,
        "two_mode": graph.modes is not None,
        "columns": {
            name: [column.kind, column.dtype, column.is_weight]
            for name, column in table.columns.items()
        },
    }
    columns = table.ordered([names.take(end) for end in table.pairs.T], arrays)
    return pyarrow.table(columns, table.header, metadata={_NOTES: json.dumps(notes)})


def _tell_of_extension(field: Any) -> None:
    """Arrow knows such a type by name only once the library that defines it has been imported."""
    noted = (field.metadata or {}).get(b"ARROW:extension:name", b"").decode(errors="replace")
    if kind := getattr(field.type, "extension_name", noted):
        notice(
            f"The column {field.name!r:.40} loses its type {kind!r:.40}, and has the values that "
            "stand for it in the file. To keep their meaning, save them as text."
        )


def _numbers_rows(name: str, array: Any) -> bool:
    return name == PANDAS_INDEX and "int" in str(array.type).partition("<")[0]


def _notes(metadata: dict[bytes, bytes], names: list[str]) -> dict[str, Any]:
    """What graphcode noted, unless another program has since changed the columns."""
    with suppress(KeyError, TypeError, ValueError, RecursionError):
        notes = dict(json.loads(metadata[_NOTES]))
        complete = notes.keys() >= {"directed", "repeats", "two_mode"} and len(notes["ends"]) == 2
        if complete and sorted([*notes["ends"], *notes["columns"].keys()]) == sorted(names):
            return notes
    return {}


def _restored(column: Column, note: Any) -> Column:
    """The column with the kind, type and role that were noted for it, if they still fit."""
    with suppress(TypeError, ValueError):
        kind, dtype, is_weight = note
        if column.kind == "text" and kind in ("decimal", "mixed"):
            column = Column.from_texts(column.tolist(), kind)
        if (
            column.kind == kind
            and not column.is_time
            and not str(dtype).startswith(("date", "time"))
        ):
            column = replace(column, dtype=str(dtype))
        return replace(column, is_weight=bool(is_weight))
    return column


def _strings(array: Any) -> Any:
    """An array of objects in which equal strings are one."""
    text = array.cast("large_string").fill_null("")
    whole = text.combine_chunks() if hasattr(text, "combine_chunks") else text
    coded = whole.dictionary_encode()
    return coded.dictionary.to_numpy(zero_copy_only=False)[coded.indices.to_numpy()]
