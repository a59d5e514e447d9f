"""Writing Parquet a row group at a time."""

from dataclasses import replace
from functools import partial
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from graphcode_core.protocols import Column, notice
from graphcode_formats._arrow import arrow_of
from graphcode_tasks.streaming.blocks.decoding import Blocks, each_block_run, read_records
from graphcode_tasks.streaming.blocks.graphs import no_records
from graphcode_tasks.streaming.blocks.layout import Archive, Header
from graphcode_tasks.streaming.exporting.names import NameFiles, name_files
from graphcode_tasks.streaming.workers import Workers

_AS_TEXT = ("decimal", "mixed")


def write_table(
    archive: Archive, sample: bytes, order: list[int], stream: BinaryIO, workers: Workers
) -> None:
    """Write all records, with the columns and notes that the Parquet file `sample` has."""
    for column in archive.header.columns:
        if column.kind in _AS_TEXT:
            notice(
                f"The column {column.name!r:.40} is written as text, from which graphcode restores "
                "its values. Other programs will see the text."
            )
    headed = pq.read_schema(pa.BufferReader(sample))
    tabled = partial(_table, name_files(archive, workers), order, headed.names)
    schema = tabled(archive.header, []).schema.with_metadata(headed.metadata)
    with pq.ParquetWriter(stream, schema, compression="zstd", write_page_checksum=True) as file:
        for run in each_block_run(archive, workers, tabled):
            file.write_table(run)


def _table(
    names: NameFiles, order: list[int], titles: list[str], header: Header, blocks: Blocks
) -> pa.Table:
    sources, targets, columns = read_records(header, blocks) if blocks else no_records(header)
    fields = [names.of(sources), names.of(targets), *map(_arrow, columns.values())]
    return pa.table([fields[place] for place in order], titles)


def _arrow(column: Column) -> pa.Array:
    """In a type that does not depend on the values at hand. The schema's notes restore the rest."""
    if column.kind in _AS_TEXT:
        return pa.array(column.texts(), pa.string())
    return arrow_of(replace(column, dtype="") if column.dtype.startswith("category") else column)
