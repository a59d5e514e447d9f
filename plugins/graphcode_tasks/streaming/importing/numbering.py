"""The second stage of streaming: the vertices, numbered in order of their ids."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphcode_core.protocols import check_limit, progress
from graphcode_tasks.streaming.blocks.encoding import RUN_NAMES
from graphcode_tasks.streaming.importing.parts import ENDS, Part, value_names
from graphcode_tasks.streaming.importing.sorter import reading, sorter
from graphcode_tasks.streaming.memory import Budget
from graphcode_tasks.streaming.scratch import fetch, in_runs, mapped, save
from graphcode_tasks.streaming.workers import unique_name

_BYTES_PER_ID = 5  # whether it is present, and its number
_IDS_PER_ROW = 64  # beyond which a table of all ids is mostly empty
_MOST_IDS = 4_000_000_000  # so that their numbers have 32 bits
_STRETCH = 1 << 20
_ROWS = 1 << 18  # in one table


class Numbering(NamedTuple):
    """The vertices, and the tables of rows whose ends `numbers` turns into them.

    Attributes:
        names: as in `Header`.
        name_runs: tables of the names in order.
        least: the first name of a range.
        offset: the least id in `parts`.
        table: a file with the number of each id from `offset`; none if all are present.
    """

    vertices: int
    names: str
    name_runs: list[Path]
    parts: list[Path]
    least: int = 0
    offset: int = 0
    table: Path | None = None

    def numbers(self, ids: pa.ChunkedArray) -> NDArray[np.uint64]:
        places = ids.to_numpy() - self.offset
        if self.table is not None:
            return mapped(self.table, np.uint32).take(places).astype(np.uint64)
        return places.view(np.uint64)


def bounds_of(parts: list[Part]) -> tuple[int, int] | None:
    """The least and the greatest id, if all are integers."""
    bounds = [part.bounds for part in parts if part.bounds]
    if len(bounds) < len(parts):
        return None
    return min(least for least, _ in bounds), max(most for _, most in bounds)


def fits_table(bounds: tuple[int, int], budget: Budget) -> bool:
    """Whether there is room for a table of all ids between the bounds."""
    return bounds[1] - bounds[0] < min(budget.room // _BYTES_PER_ID, _MOST_IDS)


def number(parts: list[Part], scratch: Path, budget: Budget, *, keeps_order: bool) -> Numbering:
    """With `keeps_order`, the rows stay in the order of the input."""
    if bounds := bounds_of(parts):
        span = bounds[1] - bounds[0] + 1
        if fits_table(bounds, budget) and span <= _IDS_PER_ROW * sum(part.rows for part in parts):
            return _by_table([part.path for part in parts], bounds[0], span, scratch)
    return _by_joining(parts, scratch, budget, keeps_order)


def _by_table(paths: list[Path], least: int, span: int, scratch: Path) -> Numbering:
    is_present = np.zeros(span, np.bool_)
    with progress("Numbering", len(paths)) as report:
        for done, path in enumerate(paths, 1):
            for ids in fetch(path, ENDS).columns:
                is_present[ids.drop_null().to_numpy() - least] = True
            report(done)
    vertices = int(np.count_nonzero(is_present))
    if vertices == span:
        return Numbering(vertices, "range", [], paths, least, least)
    table, starts, before = scratch / unique_name(), range(0, span, _STRETCH), 0
    with table.open("wb") as file:
        for start in starts:
            stretch = is_present[start : start + _STRETCH]
            file.write((stretch.cumsum() + (before - 1)).astype(np.uint32).data)
            before += int(np.count_nonzero(stretch))
    ids = (np.flatnonzero(is_present[start:][:_STRETCH]) + start + least for start in starts)
    runs, _ = _name_runs((pa.table({"id": some}) for some in ids), scratch)
    return Numbering(vertices, "integer", runs, paths, offset=least, table=table)


def _by_joining(parts: list[Part], scratch: Path, budget: Budget, keeps_order: bool) -> Numbering:
    bounds, are_digits = bounds_of(parts), all(part.are_digits for part in parts)
    names = "integer" if bounds else "digits" if are_digits else "text"
    kind = "BIGINT" if names == "integer" else "VARCHAR"
    rows = reading([part.path for part in parts])
    with sorter(scratch, budget) as engine:
        ends = " UNION ".join(f"SELECT {end}::{kind} AS id FROM {rows}" for end in ENDS)
        order = "length(id), id" if names == "digits" else "id"
        query = f"SELECT id FROM ({ends}) WHERE id IS NOT NULL ORDER BY {order}"
        runs, vertices = _name_runs(engine.tables("Finding the vertices", query), scratch)
        values = "".join(f", {name}" for name in value_names(len(parts[0].witnesses)))
        query = f"""
            SELECT one.number AS source, other.number AS target {values} FROM {rows} AS edge
            JOIN {reading(runs)} AS one ON edge.source::{kind} = one.id
            JOIN {reading(runs)} AS other ON edge.target::{kind} = other.id
            {"ORDER BY edge.file_index, edge.file_row_number" * keeps_order}
        """
        tables = in_runs(engine.tables("Numbering", query), _ROWS)
        paths = [save(table, scratch) for table in tables]
    if bounds and bounds[1] - bounds[0] == vertices - 1:
        return Numbering(vertices, "range", [], paths, bounds[0])
    return Numbering(vertices, names, runs, paths)


def _name_runs(ids: Iterator[pa.Table], scratch: Path) -> tuple[list[Path], int]:
    """Save ascending ids with their numbers, and count them."""
    paths, count = [], 0
    for run in in_runs(ids, RUN_NAMES):
        numbers = pa.array(np.arange(count, count + len(run)))
        paths.append(save(run.append_column("number", numbers), scratch))
        count += len(run)
    check_limit("vertices in blocks", count)
    return paths, count
