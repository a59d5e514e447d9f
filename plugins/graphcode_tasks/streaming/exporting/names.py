"""The names of all vertices as scratch files, where every worker can look them up."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from graphcode_tasks.streaming.blocks.decoding import each_name_run
from graphcode_tasks.streaming.blocks.layout import Archive
from graphcode_tasks.streaming.blocks.pieces import Names
from graphcode_tasks.streaming.scratch import mapped
from graphcode_tasks.streaming.workers import Workers, unique_name


class NameFiles(NamedTuple):
    """Integers have a file of `values`, texts one of `starts` too, and a range has neither."""

    offset: int
    values: Path | None = None
    starts: Path | None = None

    def of(self, numbers: Any) -> pa.Array:
        if self.values is None:
            return pa.array(numbers + self.offset)
        if self.starts is None:
            return pa.array(mapped(self.values, np.int64).take(numbers))
        starts, values = mapped(self.starts, np.int64), mapped(self.values, np.uint8)
        buffers = map(pa.py_buffer, (starts, values))
        return pa.LargeStringArray.from_buffers(len(starts) - 1, *buffers).take(numbers)


def name_files(
    archive: Archive, workers: Workers, spell: Callable[[Names], Names] = np.asarray
) -> NameFiles:
    """`spell` turns texts into what is to be written."""
    header = archive.header
    if not header.name_blocks:
        return NameFiles(header.offset)
    values = workers.scratch / unique_name()
    starts = None if header.names == "integer" else values.with_suffix(".starts")
    with workers.writing(), ExitStack() as stack:
        value_file = stack.enter_context(values.open("wb"))
        start_file = starts and stack.enter_context(starts.open("wb"))
        for data, places in each_name_run(archive, workers, partial(_name_bytes, spell)):
            if start_file:
                start_file.write((places + value_file.tell()).data)
            value_file.write(data)
        if start_file:
            start_file.write(np.int64(value_file.tell()).tobytes())
    return NameFiles(0, values, starts)


def _name_bytes(spell: Callable[[Names], Names], names: Names) -> tuple[bytes, Any]:
    if names.dtype != object:
        return names.tobytes(), None
    _, starts, data = pa.array(spell(names), pa.large_string()).buffers()
    places = np.frombuffer(starts, np.int64, len(names) + 1)
    return bytes(data[: places[-1]]), places[:-1]
