"""The third stage of streaming: records in order of their ends, cut into runs of blocks.

A table has the column "key", with the source in its upper half and the target in its lower, and
then the columns of values.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphcode_core.protocols import progress
from graphcode_tasks.streaming.blocks.encoding import run_records
from graphcode_tasks.streaming.blocks.layout import Header
from graphcode_tasks.streaming.blocks.pieces import Edges
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.importing.numbering import Numbering
from graphcode_tasks.streaming.importing.parts import ENDS, typed
from graphcode_tasks.streaming.importing.sorter import reading, sorter
from graphcode_tasks.streaming.memory import Budget
from graphcode_tasks.streaming.scratch import fetch, from_scratch, in_runs, save

_HALF = np.uint64(32)
_LOWER_HALF = np.uint64(2**32 - 1)


class Keying(NamedTuple):
    """How rows become records. `kinds` has the kind for each column whose cells are to be typed."""

    directed: bool
    both_ends: bool
    drop_loops: bool
    kinds: list[str | None]


class Keyed(NamedTuple):
    """A table of records.

    Attributes:
        turned: how many rows had their higher end first.
        loops: how many loops were left out.
        span: its first and last key, if it is in order.
    """

    path: Path
    records: int
    turned: int
    loops: int
    span: tuple[int, int] | None
    has_ties: bool


@dataclass
class Ordered:
    """Runs of `run` records each, and their counts as in `Header`."""

    run: int
    paths: list[Path] = field(default_factory=list)
    records: int = 0
    edges: int = 0
    loops: int = 0
    repeats: bool = False
    isolated: bool = False


def key(path: Path, numbering: Numbering, keying: Keying) -> Keyed:
    """Turn one table of rows into records."""
    table = fetch(path)
    table = table.filter(table["target"].is_valid()) if table["target"].null_count else table
    sources, targets = (numbering.numbers(table[end]) for end in ENDS)
    turned = int(np.count_nonzero(sources > targets))
    if not keying.directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    for place, kind in enumerate(keying.kinds, len(ENDS)):
        if kind:
            table = table.set_column(place, table.column_names[place], typed(table[place], kind))
    table = table.drop_columns(ENDS).add_column(0, "key", pa.array(sources << _HALF | targets))
    is_proper, rows = sources != targets, len(table)
    mirrored = []
    if keying.both_ends:
        mirror = table.set_column(0, "key", pa.array(targets << _HALF | sources))
        mirrored.append(mirror.filter(is_proper))
    table = table.filter(is_proper) if keying.drop_loops else table
    loops, table = rows - len(table), pa.concat_tables([table, *mirrored])
    keys = table["key"].to_numpy()
    is_sorted = len(keys) and (keys[1:] >= keys[:-1]).all()
    span = (int(keys[0]), int(keys[-1])) if is_sorted else None
    has_ties = bool((keys[1:] == keys[:-1]).any())
    return Keyed(save(table, path.parent), len(table), turned, loops, span, has_ties)


def has_parallel_rows(paths: list[Path], scratch: Path, budget: Budget) -> bool:
    """Whether two rows have the same ends in the same order."""
    query = f"""
        SELECT 1 FROM {reading(paths)} WHERE target IS NOT NULL
        GROUP BY source, target HAVING count(*) > 1 LIMIT 1
    """
    with sorter(scratch, budget) as engine:
        return any(map(len, engine.tables("Looking for repeats", query)))


def order(
    keyed: list[Keyed], header: Header, scratch: Path, budget: Budget, *, merges: bool
) -> Ordered:
    """Sort the records unless they are in order.

    Args:
        header: with `isolated` set if some vertex may have no record.
        merges: whether records that agree in their ends and values become one.
    """
    keyed = [table for table in keyed if table.records]
    paths, total = [table.path for table in keyed], sum(table.records for table in keyed)
    spans = [table.span for table in keyed if table.span]
    joints = [(one[1], other[0]) for one, other in pairwise(spans)]
    is_sorted = len(spans) == len(keyed) and all(last <= first for last, first in joints)
    if header.spelling and not is_sorted:
        raise NotStreamable(
            "With --exact, only a list that is sorted by source and then by target is streamed. "
            "Sort it, or use --keep all."
        )
    has_ties = any(table.has_ties for table in keyed) or any(one == other for one, other in joints)
    if is_sorted and (header.spelling or not (header.columns and has_ties)):
        return _cut(map(fetch, paths), total, header, scratch, merges)
    with sorter(scratch, budget) as engine:
        tables = engine.tables("Sorting", f"SELECT * FROM {reading(paths)} ORDER BY ALL")
        return _cut(tables, total, header, scratch, merges)


def load_run(path: Path, header: Header) -> Edges:
    keys, *values = fetch(path).columns
    columns = {
        column.name: from_scratch(cells, "text" if header.spelling else column.kind)
        for column, cells in zip(header.columns, values, strict=True)
    }
    return Edges(*_ends(keys.to_numpy()), columns)


def _ends(keys: NDArray[np.uint64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    return (keys >> _HALF).view(np.int64), (keys & _LOWER_HALF).view(np.int64)


def _cut(
    tables: Iterable[pa.Table], total: int, header: Header, scratch: Path, merges: bool
) -> Ordered:
    found = Ordered(run_records(total))
    is_touched = np.zeros(header.vertices * header.isolated, np.bool_)

    def counted() -> Iterator[pa.Table]:
        done = 0
        for table, is_new_pair, is_new in _with_novelty(tables):
            sources, targets = _ends(table["key"].to_numpy()[is_new_pair])
            found.loops += int(np.count_nonzero(sources == targets))
            found.edges += int(np.count_nonzero(sources != targets))
            if header.isolated:
                is_touched[sources] = is_touched[targets] = True
            report(done := done + len(table))
            table = table.filter(is_new) if merges and not is_new.all() else table
            found.records += len(table)
            yield table

    with progress("Cutting into blocks", total) as report:
        found.paths = [save(run, scratch) for run in in_runs(counted(), found.run)]
    found.repeats = found.records > found.edges + found.loops
    found.edges //= 1 + header.both_ends
    found.isolated = not is_touched.all()
    return found


def _with_novelty(tables: Iterable[pa.Table]) -> Iterator[tuple[pa.Table, Any, Any]]:
    """Each table, and which of its rows differ from the one before in their key, and at all."""
    last = None
    for table in filter(len, tables):
        before = pa.concat_tables([table[:1] if last is None else last, table[:-1]])
        is_new = is_new_pair = table["key"].to_numpy() != before["key"].to_numpy()
        is_new_pair[0] |= last is None
        for now, then in zip(table.columns[1:], before.columns[1:], strict=True):
            differs = pc.coalesce(pc.not_equal(now, then), pc.xor(now.is_null(), then.is_null()))
            is_new = is_new | differs.to_numpy()
        last = table[-1:]
        yield table, is_new_pair, is_new
