"""The stages of streaming, one after another."""

import glob
import shutil
from dataclasses import replace
from functools import partial
from itertools import chain, takewhile
from pathlib import Path
from typing import NamedTuple

from graphcode_core.protocols import GraphcodeError, check_limit, notice
from graphcode_formats._tables.format import TableFormat, twin_names
from graphcode_formats.edge_list import EdgeList
from graphcode_tasks.streaming import Request
from graphcode_tasks.streaming.blocks.encoding import write_pieces
from graphcode_tasks.streaming.blocks.layout import Archive, Header
from graphcode_tasks.streaming.blocks.pieces import Names
from graphcode_tasks.streaming.errors import NotStreamable
from graphcode_tasks.streaming.exporting.records import exact_text
from graphcode_tasks.streaming.importing import ordering
from graphcode_tasks.streaming.importing.numbering import Numbering, bounds_of, fits_table, number
from graphcode_tasks.streaming.importing.ordering import Keyed, Keying, Ordered
from graphcode_tasks.streaming.importing.parts import Declared, Part, Reader, settled
from graphcode_tasks.streaming.importing.sorter import NO_SORTER, has_sorter
from graphcode_tasks.streaming.importing.text import TextReader
from graphcode_tasks.streaming.inputs import Input, opened
from graphcode_tasks.streaming.memory import Budget
from graphcode_tasks.streaming.scratch import fetch
from graphcode_tasks.streaming.workers import Workers, unique_name


class Streamed(NamedTuple):
    """A block file among the scratch files, and what it lacks of the input."""

    path: Path
    lost: tuple[str, ...]
    dropped_loops: int


def reader_of(first: Input, paths: list[str], request: Request) -> Reader:
    format = first.format(request.format, request.encoding)
    if isinstance(format, TableFormat) and format.vertices is None and not request.exact:
        _mind_vertices(first, format.name, request.keep)
    if isinstance(format, EdgeList):
        return TextReader(first, paths[1:], format, request.encoding, request.keep)
    if format.name == "parquet":
        from graphcode_tasks.streaming.importing.parquet import ParquetReader

        return ParquetReader(first, paths[1:], format, request.keep)
    raise NotStreamable(
        f"Only edge lists and Parquet files are streamed, and this is {format.name}."
    )


def _mind_vertices(file: Input, format: str, keep: frozenset[str]) -> None:
    """A table of vertices beside the edges is not passed over in silence."""
    folder = Path(file.path).parent
    for name in twin_names(file.name):
        if any(folder.glob(f"{glob.escape(name)}*")):  # perhaps packed
            if "attributes" in keep:
                raise NotStreamable(
                    f"A block file cannot hold the table of vertices {name}. "
                    f"To leave it out, use --format {format}:vertices=false."
                )
            notice(f"{name} was not read. For its vertices, use --format {format}:vertices=true.")


def compare(path: Path, original: Input, workers: Workers) -> None:
    """Refuse an exact file that does not give the original's bytes."""
    lines = 0
    with opened(original.path) as (_, _, stream):
        for text in chain(exact_text(Archive(path), workers), [None]):
            expected = stream.read(1 if text is None else len(text))
            if expected != (text or b""):
                pairs = zip(expected.split(b"\n"), (text or b"").split(b"\n"), strict=False)
                line = lines + sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs)) + 1
                raise NotStreamable(
                    f"With --exact, every row must be spelled like the first, and line {line:,} "
                    "is not. Correct it, or use --keep all."
                )
            lines += expected.count(b"\n")


def stream(reader: Reader, request: Request, workers: Workers) -> Streamed:
    keep, scratch, budget = request.keep, workers.scratch, workers.budget
    if request.exact:
        reader.spelling()  # to fail early; whether the last row is closed is known only later
    parts = _parts(reader, request, workers)
    if not parts:
        raise GraphcodeError("The input has no edges.")
    rows = sum(part.rows - part.lone for part in parts)
    check_limit("edges in blocks", rows)
    declared = reader.declared(rows, bounds_of(parts))
    directed = request.exact or ("directions" in keep and declared.directed is not False)
    merges = "repeats" not in keep
    if not (merges or directed or declared.directed is False):  # 1 2 and 2 1 alone are one edge
        paths = [part.path for part in parts]
        merges = not workers.run(partial(ordering.has_parallel_rows, paths, scratch, budget))
    numbering = _numbering(parts, declared, request, workers)
    header = Header(
        vertices=numbering.vertices,
        isolated=bool(declared.vertices or request.drop_loops) or any(part.lone for part in parts),
        directed=directed,
        both_ends=bool(request.both_ends) and not directed,
        names=numbering.names if "names" in keep else "",
        offset=numbering.least if "names" in keep else 0,
        columns=tuple(settled(reader.columns, parts)),
        end_columns=reader.end_columns,
        spelling=reader.spelling() if request.exact else None,
    )
    for column in header.columns:
        if column.is_weight and column.kind == "text" and not request.exact:
            notice(
                f"The column {column.name!r:.40} is kept as text, since not all are plain numbers."
            )
    keyed = _keyed(reader, numbering, header, request, workers)
    ordered = workers.run(partial(ordering.order, keyed, header, scratch, budget, merges=merges))
    for table in keyed:
        table.path.unlink()
    counts = ("records", "edges", "loops", "repeats", "isolated")
    header = replace(header, **{count: getattr(ordered, count) for count in counts})
    path = _written(header, numbering, ordered, workers, request.verify or request.exact)
    loops = sum(table.loops for table in keyed)
    lost = [*["names"] * ("names" not in keep), *_lost(header, keyed, rows - loops, declared)]
    return Streamed(
        path, tuple(dict.fromkeys([*lost, *reader.dropped, *["loops"] * bool(loops)])), loops
    )


def _parts(reader: Reader, request: Request, workers: Workers) -> list[Part]:
    """Without DuckDB, reading stops at the first part that shows it to be needed."""
    can_sort, parts = workers.run(has_sorter), []
    for part in reader.read(workers):
        if not can_sort and workers.run(partial(_needs_sorter, part, request, workers.budget)):
            raise NotStreamable(NO_SORTER)
        parts.append(part)
    return parts


def _needs_sorter(part: Part, request: Request, budget: Budget) -> bool:
    if part.bounds is None or not fits_table(part.bounds, budget):
        return True
    if request.exact:  # which is never sorted
        return False
    directed = "directions" in request.keep
    if not directed and (request.both_ends or "repeats" in request.keep):
        return True
    as_they_are = Numbering(0, "range", [], [], offset=part.bounds[0])
    keyed = ordering.key(part.path, as_they_are, Keying(directed, False, request.drop_loops, []))
    keyed.path.unlink()
    return bool(keyed.records and (keyed.span is None or (keyed.has_ties and part.witnesses)))


def _numbering(
    parts: list[Part], declared: Declared, request: Request, workers: Workers
) -> Numbering:
    if vertices := declared.vertices:
        check_limit("vertices in blocks", len(vertices))
        paths, least = [part.path for part in parts], vertices.start
        return Numbering(len(vertices), "range", [], paths, least, least)
    job = partial(number, parts, workers.scratch, workers.budget, keeps_order=request.exact)
    numbering = workers.run(job)
    for path in {part.path for part in parts} - {*numbering.parts}:
        path.unlink()
    return numbering


def _keyed(
    reader: Reader, numbering: Numbering, header: Header, request: Request, workers: Workers
) -> list[Keyed]:
    kinds = [
        None if given.kind or request.exact else column.kind
        for given, column in zip(reader.columns, header.columns, strict=True)
    ]
    keying = Keying(header.directed, header.both_ends, request.drop_loops, kinds)
    light = numbering._replace(name_runs=[], parts=[])
    jobs = (partial(ordering.key, path, light, keying) for path in numbering.parts)
    keyed = []
    for place, table in enumerate(workers.each("Numbering", jobs, len(numbering.parts))):
        keyed.append(table)
        numbering.parts[place].unlink()  # only now, as a job may be run again
    return keyed


def _written(
    header: Header, numbering: Numbering, ordered: Ordered, workers: Workers, verify: bool
) -> Path:
    names = [partial(_load_names, path) for path in numbering.name_runs if header.names]
    runs = [partial(ordering.load_run, path, header) for path in ordered.paths]
    path = workers.scratch / unique_name()
    with path.with_suffix(".body").open("w+b") as body, path.open("wb") as file:
        file.write(write_pieces(header, names, runs, body, workers, run=ordered.run, verify=verify))
        for run in ordered.paths:
            run.unlink()
        body.seek(0)
        shutil.copyfileobj(body, file)
    path.with_suffix(".body").unlink()
    return path


def _load_names(path: Path) -> Names:
    return fetch(path, ["id"])["id"].to_numpy()


def _lost(header: Header, keyed: list[Keyed], rows: int, declared: Declared) -> list[str]:
    """What merging rows and forgetting the order of their ends has cost."""
    records = (header.records + header.loops) // 2 if header.both_ends else header.records
    merged = ["repeated edges"] * (records < rows)
    if header.directed:
        return merged
    turned = sum(table.turned for table in keyed)
    if rows == 2 * header.edges + header.loops and turned == header.edges:
        return []  # each edge was listed once each way
    if declared.directed is False or not (turned or declared.directed):
        return merged
    return ["directions" if declared.directed or merged else "order of ends", *merged]
